"""The demo in Chromium, used as a person would use it."""

import json
import re
import signal
import subprocess

from playwright.sync_api import expect
import psutil
import pytest

from .demo import ROOT, environment, lamp, open_page, running_demo
from .pages import (
    add_watch,
    attributes_of,
    call,
    choose_in_menu,
    color_seen,
    delete_watch,
    edit_watch,
    enter_device,
    expect_error,
    expect_lit,
    expect_pins,
    expect_soon,
    fill,
    finish,
    form,
    lit_pixels,
    open_add_form,
    open_sections,
    pick,
    picture,
    refuse,
    save_edit,
    set_color,
    submit,
    visit,
)

MARKUP = "<img src=x onerror=alert(1)> **Strip**"
# Where core logs an error of its own if a page is left at the wrong moment: while it
# fetches an icon with no network, or compresses a large websocket message.
PAGE_WAS_LEFT = re.compile(
    "_resolve_host_with_throttle|_send_compressed_frame_async_locked"
)


def test_the_demo_opens_on_its_boards_without_a_login(page):
    expect(page.locator("lv52xx-board-card")).to_have_count(7)
    expect(lamp(page, "Desk RGB 1")).to_contain_text("Run by the chip")
    expect(lamp(page, "Door RGB")).to_contain_text("Run by the host")
    led, glows = lamp(page, "Desk RGB 1").locator(".led"), set()
    for _ in range(40):
        glows.add(led.evaluate("led => led.style.opacity"))
        page.wait_for_timeout(100)
    assert len(glows) > 10
    picture(page, "boards")


def test_a_colour_set_in_the_browser_reaches_the_pins(page):
    lamp(page, "Panel RGB").focus()
    page.keyboard.press("Enter")
    dialog = page.locator("ha-more-info-dialog")
    dialog.get_by_role("button", name="Colour", exact=True).click()
    wheel = dialog.locator("ha-hs-color-picker")
    size = wheel.bounding_box()["width"]
    # Cyan is on the wheel's left edge.
    wheel.click(position={"x": 2, "y": size / 2})
    picture(page, "colour")
    page.keyboard.press("Escape")
    expect(wheel).to_be_hidden()
    expect_pins(page, "Panel RGB", RLED=0, GLED=19.4, BLED=19.4)
    card = page.locator("lv52xx-board-card", has_text="LV5207LP")
    card.get_by_text("Registers").click()
    expect(card).to_contain_text("RSW=0 GSW=1 BSW=1")


def test_the_leak_the_door_and_the_alert_form(page, demo):
    def toggle(name):
        page.locator("hui-toggle-entity-row", has_text=name).locator(
            "ha-switch"
        ).click()

    card = page.locator("lv52xx-board-card", has_text="Door RGB")
    toggle("Leak")
    toggle("Door")
    expect(card.locator("li")).to_contain_text(["Leak", "Door"])
    expect_pins(page, "Door RGB", GLED=0, BLED=0)
    picture(page, "alerts")
    toggle("Leak")
    expect(card.locator("li")).to_have_count(1)
    expect_pins(page, "Door RGB", RLED=0, GLED=0)
    toggle("Door")

    draft = {"action": "lv52xx.show_alert", "target": {"entity_id": "light.door_rgb"}}
    page.evaluate(
        "([key, draft]) => localStorage.setItem(key, JSON.stringify(draft))",
        ["panel-dev-action-state-service-data", draft],
    )
    visit(page, demo, "developer-tools/action")
    action = page.locator("ha-service-control")
    action.locator("ha-selector-text").first.get_by_role("textbox").fill(MARKUP)
    expect(action).to_contain_text("Double blink")
    picture(page, "alert-form")
    page.get_by_role("button", name="Perform action").click()
    expect_soon(
        page, lambda: MARKUP in str(attributes_of(page, "light.door_rgb")), True
    )
    visit(page, demo, "")
    expect(card.locator("li")).to_contain_text([MARKUP])
    expect(card.locator("img")).to_have_count(0)
    card.get_by_role("button", name="Dismiss").click()
    expect(card.locator("li")).to_have_count(0)


def test_a_leak_alert_comes_back_after_a_power_loss(page):
    def reds_ma(duration_s):
        row, seen = lamp(page, "Desk RGB 2").locator(".pin", has_text="RLED2"), set()
        for _ in range(round(10 * duration_s)):
            seen.add(float(row.locator(".value").inner_text().split()[0]))
            page.wait_for_timeout(100)
        return seen

    def is_dark_after_a_cut():
        # A refresh may restore the chip before the test sees it dark. The test then
        # cuts the power again.
        page.get_by_role("button", name="Press").click()
        page.wait_for_timeout(500)
        return reds_ma(2.5) == {0}

    call(page, "input_boolean.turn_on", entity_id="input_boolean.leak")
    expect_pins(page, "Desk RGB 2", GLED2=0)
    expect_soon(page, is_dark_after_a_cut, True)
    picture(page, "power-cut")
    expect_soon(page, lambda: max(reds_ma(0.5)) > 0, True)
    assert len(reds_ma(2.5)) > 3
    expect_pins(page, "Desk RGB 2", GLED2=0)
    call(page, "input_boolean.turn_off", entity_id="input_boolean.leak")
    expect_pins(page, "Desk RGB 2", RLED2=16, GLED2=5.5)


def test_add_a_chip_and_an_rgbw_light(page, demo):
    def start_flow(connection):
        dialog = open_add_form(page, demo, "add-chip")
        dialog.get_by_text("LV5223GR").click()
        dialog.get_by_role("textbox", name="Name").fill("Hall")
        submit(dialog)
        form(page, "Connect the LV5223GR", "add-connection").get_by_text(
            connection, exact=True
        ).click()
        expect(dialog.get_by_role("spinbutton", name="RT resistor")).to_have_value("27")
        submit(dialog)
        return dialog

    dialog = start_flow("I²C")
    form(page, "I²C wiring", "add-wiring")
    enter_device(dialog, "I²C bus", "250")
    submit(dialog)
    expect(dialog).to_contain_text("There is no I²C bus /dev/i2c-250")
    form(page, "I²C wiring", "add-error")

    start_flow("Simulated").get_by_role(
        "button", name=re.compile("finish", re.IGNORECASE)
    ).click()
    visit(page, demo)
    # The switched pins got no lights, because the form suggests none.
    expect(page.locator("ha-config-sub-entry-row", has_text="Hall")).to_have_count(2)
    for name in ("Hall RGB 1", "Hall RGB 2"):
        row = page.locator("ha-config-sub-entry-row", has_text=name)
        row.get_by_role("button", name="Menu").first.click()
        row.get_by_role("menuitem", name="Delete").first.click()
        page.locator("dialog-box").get_by_role("button", name="Delete").click()
        expect(row).to_have_count(0)
    chip = page.locator("ha-config-entry-row", has_text="Hall")
    chip.get_by_role("button", name="Menu").first.click()
    chip.get_by_role("menuitem", name="Add light").click()
    dialog = form(page, "Add a light", "light-kind")
    dialog.get_by_role("textbox", name="Name").fill(MARKUP)
    dialog.get_by_text("RGB and white").click()
    submit(dialog)
    form(page, "Channels and settings", "light-channels").get_by_text(
        "Dimmest:"
    ).click()
    submit(dialog)
    dialog.get_by_role("button", name=re.compile("finish", re.IGNORECASE)).click()
    chip.get_by_role("button", name="Configure").first.click()
    form(page, "Chip options", "options")

    visit(page, demo, "lv52xx-demo/boards?edit=1")
    page.get_by_role("button", name="Add card").first.click()
    page.get_by_role("tab", name="By card").click()
    page.get_by_role("button", name="LV52xx board").first.click()
    editor = page.locator("hui-dialog-edit-card")
    editor.locator("ha-config-entry-picker").click()
    editor.get_by_text("Hall", exact=True).click()
    expect(editor.locator("lv52xx-board-card")).to_contain_text(MARKUP)
    picture(page, "editor")
    editor.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Done").click()

    expect(page.locator("lv52xx-board-card img")).to_have_count(0)
    lamp(page, MARKUP).click()
    dialog = page.locator("ha-more-info-dialog")
    dialog.get_by_role("button", name=re.compile("Toggle|Turn on")).first.click()
    expect_pins(page, MARKUP, BLED1=0, RLED2=6)
    dialog.get_by_role("button", name="Colour", exact=True).click()
    wheel = dialog.locator("ha-hs-color-picker")
    size = wheel.bounding_box()["width"]
    wheel.click(position={"x": size - 2, "y": size / 2})
    expect_pins(page, MARKUP, RLED1=16, GLED1=0, BLED1=0, RLED2=0)
    picture(page, "rgbw")


def test_the_board_questions_and_several_addresses(page, demo):
    dialog = open_add_form(page, demo, "wall-chip")
    dialog.get_by_text("LV5239TA").click()
    submit(dialog)
    form(page, "Connect the LV5239TA", "wall-connection")
    supply = dialog.get_by_role("spinbutton", name="LED supply")
    expect(supply).to_have_value("")
    submit(dialog)
    expect(dialog).to_contain_text("Not all required fields are filled in")
    picture(page, "wall-empty")
    supply.fill("5")
    dialog.get_by_text("mA at 24 V").scroll_into_view_if_needed()
    picture(page, "wall-supply")
    dialog.get_by_text("None: I will add my own").click()
    dialog.get_by_role("spinbutton", name="RT resistor").fill("5")
    submit(dialog)
    expect(dialog).to_contain_text("RT must be at least 10.1 kΩ")
    expect(supply).to_have_value("5")
    dialog.get_by_role("spinbutton", name="RT resistor").fill("30")
    submit(dialog)

    form(page, "SPI wiring", "wall-wiring")
    enter_device(dialog, "SPI device", "250.0")
    for typed, answer in (
        ("0-40", "is not a list of addresses"),
        ("0-7", "no SPI device"),
    ):
        dialog.get_by_role("textbox", name="Address").fill(typed)
        submit(dialog)
        expect(dialog).to_contain_text(answer)
    form(page, "SPI wiring", "wall-error")


def test_the_switched_leds_and_a_bus_that_takes_a_confirmation(page, demo):
    def start_flow(connection):
        dialog = open_add_form(page, demo, "porch-chip")
        dialog.get_by_text("LV5223GR").click()
        dialog.get_by_role("textbox", name="Name").fill("Porch")
        submit(dialog)
        form(page, "Connect the LV5223GR", "porch-connection")
        dialog.get_by_text(connection, exact=True).click()
        dialog.locator("ha-selector-boolean ha-switch").click()
        picture(page, "porch-switched")
        submit(dialog)
        return dialog

    dialog = start_flow("I²C")
    form(page, "I²C wiring", "porch-wiring")
    # No host has this bus, but its name is that of a screen's.
    enter_device(dialog, "I²C bus", "/dev/i2c-hdmi")
    submit(dialog)
    expect(dialog).to_contain_text("belongs to a screen")
    form(page, "I²C wiring", "porch-doubt")
    dialog.locator("ha-selector-boolean ha-switch").click()
    picture(page, "porch-confirm")
    submit(dialog)
    expect(dialog).to_contain_text("There is no I²C bus /dev/i2c-hdmi")

    start_flow("Simulated").get_by_role(
        "button", name=re.compile("finish", re.IGNORECASE)
    ).click()
    visit(page, demo)
    expect(page.locator("ha-config-sub-entry-row", has_text="Porch")).to_have_count(5)


def test_the_slider_moves_the_strip(page):
    card = page.locator("lv52xx-board-card", has_text="Strip of 24 pixels")
    slider = page.locator("hui-input-number-entity-row").get_by_role("slider")
    # 77 % of 24 pixels reach into the 19th.
    for key, count in (("Shift", 19), ("Home", 0), ("ArrowRight", 1)):
        slider.press(key)
        expect_lit(card, count)
    card.get_by_role("button", name="Open Gauge").click()
    expect(page.locator("ha-more-info-dialog")).to_contain_text("Tank")
    picture(page, "strip-dialog")


def test_add_edit_and_delete_an_alert(page, demo, boards):
    call(page, "input_number.set_value", entity_id="input_number.level", value=10)
    lights = ["light.panel_rgb", "light.panel_backlight"]
    call(page, "light.turn_off", entity_id=lights)
    listed = boards.locator("lv52xx-board-card", has_text="Panel RGB").locator("li")

    dialog = add_watch(page, demo, "Panel", "an alert", "Refill", "Level")
    dialog.get_by_role("textbox", name="Below").fill("little")
    submit(dialog)
    expect(dialog.locator("ha-alert").first).to_contain_text("little")
    picture(page, "Refill-error")
    dialog.get_by_role("textbox", name="Below").fill("20")
    open_sections(dialog)
    pick(dialog, "Steady")
    picture(page, "Refill-filled")
    finish(dialog)
    expect(listed.first).to_contain_text("Refill")
    expect_pins(boards, "Panel RGB", RLED=19.4, GLED=0, BLED=0)

    set_color(edit_watch(page, demo, "an alert", "Refill"), "#0000ff")
    save_edit(dialog)
    expect_pins(boards, "Panel RGB", RLED=0, GLED=0, BLED=19.4)
    picture(boards, "Refill-shown")
    delete_watch(page, demo, "Refill")
    expect(listed).to_have_count(0)
    expect_pins(boards, "Panel RGB", RLED=0, GLED=0, BLED=0)


def test_add_edit_and_delete_a_level_bar_and_a_timer(page, demo, boards):
    call(page, "input_number.set_value", entity_id="input_number.level", value=25)
    card = boards.locator("lv52xx-board-card", has_text="Strip of 24 pixels")
    expect_lit(card, 6)
    dialog = add_watch(page, demo, "Gauge", "a level bar", "Cistern", "Level")
    dialog.get_by_role("textbox", name="Full at").fill("50")
    finish(dialog)
    expect_lit(card, 12)
    fill(edit_watch(page, demo, "a level bar", "Cistern"), "Full at", "200")
    save_edit(dialog)
    expect_lit(card, 3)

    boards.get_by_role("button", name="Start").click()
    expect_soon(boards, lambda: lit_pixels(card) > 12, True)
    picture(boards, "timer-running")
    call(page, "timer.cancel", entity_id="timer.tea")
    expect_lit(card, 3)
    delete_watch(page, demo, "Tea")
    # A quarter is left of it.
    call(page, "timer.start", entity_id="timer.tea", duration=40000)
    call(page, "timer.change", entity_id="timer.tea", duration=-30100)
    expect_lit(card, 3)
    finish(add_watch(page, demo, "Gauge", "a level bar", "Brew", "Tea"))
    expect_lit(card, 6)
    fill(edit_watch(page, demo, "a level bar", "Brew"), "Colours", "blue")
    save_edit(dialog)
    expect_lit(card, 6)
    picture(boards, "Brew-shown")
    delete_watch(page, demo, "Brew")
    expect_lit(card, 3)
    delete_watch(page, demo, "Cistern")
    expect_lit(card, 0)


def test_the_check_mends_the_miswired_chip(page, demo, boards):
    def expect_color(color):
        expect_soon(boards, lambda: color_seen(boards, "Miswired RGB"), color)

    expect_pins(boards, "Miswired RGB", RLED=19.9, GLED=0)
    expect_color("Green")

    dialog = open_add_form(page, demo, "check-choice")
    dialog.get_by_text("Check a chip").click()
    submit(dialog)
    pick(form(page, "Check a chip", "check-chip"), "Miswired")
    submit(dialog)
    for number, color in enumerate(("Green", "Red", "Blue"), 1):
        form(page, f"Question {number}", f"check-{number}")
        expect_color(color)
        lamp(boards, "Miswired RGB").scroll_into_view_if_needed()
        picture(boards, f"check-{number}-board")
        expect(dialog.get_by_role("radio")).to_have_count(6)
        expect(dialog.get_by_role("radio", checked=True)).to_have_count(0)
        expect_error(dialog, "Choose what you see")
        dialog.get_by_text(color, exact=True).click()
        submit(dialog)
    expect(dialog).to_contain_text("red is on GLED, green on RLED and blue on BLED")
    picture(page, "check-summary")
    expect_color("Green")
    submit(dialog)
    expect(dialog).to_contain_text("The changes were made")
    picture(page, "check-done")
    expect_pins(boards, "Miswired RGB", RLED=0, GLED=19.9)
    expect_color("Red")


def test_add_and_edit_a_strip(page, demo):
    dialog = open_add_form(page, demo, "strip-chip")
    dialog.get_by_text("LV5239TA").click()
    dialog.get_by_role("textbox", name="Name").fill("Ledge" * 21)
    submit(dialog)
    expect(dialog).to_contain_text("at most 100 characters")
    picture(page, "strip-long-name")
    dialog.get_by_role("textbox", name="Name").fill("Ledge")
    submit(dialog)
    form(page, "Connect the LV5239TA", "strip-connection")
    dialog.get_by_role("spinbutton", name="LED supply").fill("5")
    dialog.get_by_text("Simulated", exact=True).click()
    dialog.get_by_text("None: I will add my own").click()
    finish(dialog)

    dialog = open_add_form(page, demo, "strip-choice")
    dialog.get_by_text("A strip, on chips").click()
    submit(dialog)
    form(page, "Strip", "strip-name").get_by_role("textbox", name="Name").fill("Meter")
    submit(dialog)
    pixels = form(page, "Pixels and settings", "strip-pixels").get_by_role("textbox")
    expect(pixels).to_have_value(re.compile("Ledge: 1-8"))
    pixels.fill("Ledge: 1-9")
    submit(dialog)
    expect(dialog).to_contain_text("is not a list of pixels from 1 to 8")
    pixels.fill("ledge: 4-1")
    finish(dialog)

    for before, after in (("Ledge: 4-1", "Ledge"), ("Ledge: 1-8", "Ledge: 2")):
        choose_in_menu(page, demo, "entry", "Meter", "Reconfigure")
        submit(form(page, "Strip", "strip-edit"))
        form(page, "Pixels and settings", "strip-edit-pixels")
        expect(pixels).to_have_value(before)
        pixels.fill(after)
        submit(dialog)
        expect(dialog).to_contain_text("The strip was changed")


def test_the_esphome_steps(page, demo):
    dialog = open_add_form(page, demo, "node-chip")
    dialog.get_by_text("LV5239TA").click()
    dialog.get_by_role("textbox", name="Name").fill("Stairs")
    submit(dialog)
    form(page, "Connect the LV5239TA", "node-connection")
    dialog.get_by_role("spinbutton", name="LED supply").fill("5")
    dialog.get_by_text("ESPHome device", exact=True).click()
    submit(dialog)
    expect(dialog.get_by_text("Add the proxy: step 1 of 2")).to_be_visible()
    proxy = ROOT / "custom_components/lv52xx/proxy/lv52xx-proxy.yaml"
    expect(dialog.get_by_role("textbox")).to_have_value(proxy.read_text())
    picture(page, "node-file")
    submit(dialog)
    expect(dialog.get_by_role("textbox")).to_have_value(re.compile("lv52xx_pins"))
    submit(dialog)
    expect(dialog).to_contain_text("Check that it is installed")
    picture(page, "node-package")

    page.evaluate(
        """document.querySelector("home-assistant").hass
            .callApi("POST", "config/config_entries/flow", { handler: "esphome" })"""
    )
    submit(dialog)
    form(page, "ESPHome wiring", "node-wiring")
    for name, pin in (("Clock", 18), ("Data", 19), ("Select", 23)):
        box = dialog.get_by_role("spinbutton", name=f"{name} pin")
        expect(box).to_have_value("")
        box.fill(str(pin))
    refuse(dialog, "Data pin", "18", "GPIO line 18 is given twice", "19")
    submit(dialog)
    dialog.get_by_role("button", name=re.compile("finish", re.IGNORECASE)).click()
    visit(page, demo)
    expect(page.locator("ha-config-sub-entry-row", has_text="Stairs")).to_have_count(8)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_card_fits_a_phone_and_follows_the_theme(browser, demo, scheme):
    page = open_page(
        browser, demo, viewport={"width": 340, "height": 800}, color_scheme=scheme
    )
    card = page.locator("lv52xx-board-card", has_text="Desk RGB 1")
    card.get_by_text("Registers").click()
    expect(card).to_contain_text("GRON1=1")
    assert card.locator("ha-card").evaluate(
        "card => card.scrollWidth <= card.clientWidth"
    )
    color = lamp(page, "Desk RGB 1").evaluate("lamp => getComputedStyle(lamp).color")
    assert (int(re.findall(r"\d+", color)[0]) > 128) is (scheme == "dark")
    picture(page, f"phone-{scheme}")
    page.context.close()


def test_the_demo_stays_on_loopback_and_ends_cleanly(demo):
    sockets = psutil.Process(demo.process.pid).net_connections()
    assert {connection.laddr.ip for connection in sockets} == {"127.0.0.1"}
    port = demo.url.rpartition(":")[2]
    second = subprocess.run(
        [ROOT / "scripts/demo", "--port", port], capture_output=True, text=True
    )
    assert f"Port {port} cannot be used" in second.stderr
    demo.process.send_signal(signal.SIGINT)
    assert demo.process.wait(30) == 0
    records = re.split(r"(?m)^(?=\d{4}-)", demo.log.read_text())
    assert [
        record
        for record in records
        if re.search("ERROR|Traceback|Detected|blocking", record)
        and not PAGE_WAS_LEFT.search(record)
    ] == []


def test_the_repair_asks_for_a_stored_chips_led_supply(browser, tmp_path):
    stored = tmp_path / "config/.storage/core.config_entries"
    with running_demo(tmp_path) as first:
        page = open_page(browser, first)
        expect_soon(page, stored.exists, True)
        page.context.close()
    content = json.loads(stored.read_text())
    (shelf,) = (e for e in content["data"]["entries"] if e["title"] == "Shelf")
    shelf |= {"options": {}, "minor_version": 2}
    stored.write_text(json.dumps(content))
    with running_demo(tmp_path) as upgraded:
        boards, page = (open_page(browser, upgraded) for _ in range(2))
        card = boards.locator("lv52xx-board-card", has_text="Shelf RGB 1")
        expect(card).to_contain_text("of 24 mA")
        visit(page, upgraded, "config/repairs")
        page.get_by_role("listitem").filter(has_text="Shelf needs its LED").click()
        dialog = page.locator("dialog-data-entry-flow")
        expect(dialog).to_contain_text("How much current Shelf can give")
        picture(page, "repair")
        supply = dialog.get_by_role("spinbutton", name="LED supply")
        expect(supply).to_have_value("")
        refuse(dialog, "LED supply", "50", "from 3 to 42 V", "12")
        submit(dialog)
        expect(card).to_contain_text("of 98 mA")
        for opened in (boards, page):
            opened.context.close()


def test_a_page_that_is_opened_during_the_start_shows_the_cards(browser, tmp_path):
    page = browser.new_context(service_workers="block").new_page()
    with running_demo(tmp_path, is_early=True) as starting:
        page.goto(starting.url, timeout=120000)
        expect_pins(page, "Desk RGB 2", RLED2=16.0)
        page.context.close()


def test_the_oldest_home_assistant_boots_and_shows_the_card(browser, tmp_path):
    python = environment("oldest") / "bin/python"
    with running_demo(tmp_path, python, "-P", ROOT / "demo/start.py") as oldest:
        page = open_page(browser, oldest)
        expect_pins(page, "Desk RGB 2", RLED2=16, GLED2=5.5, BLED2=0)
        page.context.close()
