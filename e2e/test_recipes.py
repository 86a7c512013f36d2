"""Follows docs/recipes.md in the demo, step by step and without any YAML."""

from datetime import datetime, timedelta
import re
from zoneinfo import ZoneInfo

from playwright.sync_api import expect
import pytest

from .demo import lamp
from .pages import (
    add_watch,
    ask,
    box,
    call,
    edit_watch,
    expect_pins,
    expect_soon,
    fill,
    finish,
    pick_entity,
    picture,
    pixel_letters,
    save_edit,
    set_color,
    visit,
)

pytestmark = pytest.mark.usefixtures("calm")


def alerts_on(boards, light):
    return boards.locator("lv52xx-board-card li", has_text=light)


def colors_lit(boards, light):
    rows = [
        row.split() for row in lamp(boards, light).locator(".pin").all_inner_texts()
    ]
    return [pin for pin, current_ma, _ in rows if float(current_ma)]


def expect_gauge(boards, letters):
    card = boards.locator("lv52xx-board-card", has_text="Strip of 24 pixels")
    expect(card.locator("canvas")).to_be_visible()
    expect_soon(
        boards, lambda: "".join(w[0] for w in pixel_letters(card).split()), letters
    )


def switch(page, name, state):
    call(page, f"input_boolean.turn_{state}", entity_id=f"input_boolean.{name}")


def set_number(page, name, value):
    call(page, "input_number.set_value", entity_id=f"input_number.{name}", value=value)


def time_box(dialog, label, part):
    return dialog.get_by_role("group", name=label).get_by_role("spinbutton", name=part)


def save_automation(page, *, has_name=True):
    page.get_by_role("button", name="Save").click()
    if not has_name:
        dialog = page.locator("ha-dialog-automation-save")
        dialog.get_by_role("button", name="Save").click()
    expect(page).not_to_have_url(re.compile("/new$"))


def test_a_leak_light(page, demo, boards):
    finish(add_watch(page, demo, "Night", "an alert", "Water leak", "Sink"))
    switch(page, "leak", "on")
    expect(alerts_on(boards, "Night RGB")).to_contain_text(["Water leak"])
    expect_soon(boards, lambda: colors_lit(boards, "Night RGB"), ["RLED"])
    switch(page, "leak", "off")
    expect(alerts_on(boards, "Night RGB")).to_have_count(0)
    expect(edit_watch(page, demo, "an alert", "Water leak")).to_contain_text("Wet")


def test_a_doorbell(page, demo, boards):
    dialog = add_watch(page, demo, "Night", "an alert", "Bell", "Doorbell")
    time_box(dialog, "Duration", "ss").fill("8")
    set_color(dialog, "#0000ff")
    finish(dialog)
    call(page, "input_button.press", entity_id="input_button.ring")
    expect(alerts_on(boards, "Night RGB")).to_contain_text(["Bell"])
    expect_soon(boards, lambda: colors_lit(boards, "Night RGB"), ["BLED"])
    expect(alerts_on(boards, "Night RGB")).to_have_count(0)
    edit_watch(page, demo, "an alert", "Bell")
    expect(
        dialog.get_by_role("button", name=re.compile("State [Rr]ing"))
    ).to_be_visible()
    expect(time_box(dialog, "Duration", "ss")).to_have_value(re.compile("^0?8$"))
    expect(dialog.locator("input[type=color]")).to_have_value("#0000ff")


def test_a_door_left_open(page, demo, boards):
    dialog = add_watch(page, demo, "Night", "an alert", "Door left open", "Patio door")
    time_box(dialog, "For at least", "mm").fill("5")
    finish(dialog)
    switch(page, "door", "on")
    expect(alerts_on(boards, "Door RGB")).to_have_count(1)
    expect(alerts_on(boards, "Night RGB")).to_have_count(0)
    edit_watch(page, demo, "an alert", "Door left open")
    expect(dialog.get_by_role("button", name="State Open")).to_be_visible()
    expect(time_box(dialog, "For at least", "mm")).to_have_value(re.compile("^0?5$"))
    # A test cannot wait for five minutes.
    time_box(dialog, "For at least", "mm").fill("0")
    time_box(dialog, "For at least", "ss").fill("2")
    save_edit(dialog)
    expect(alerts_on(boards, "Night RGB")).to_contain_text(["Door left open"])
    switch(page, "door", "off")


def test_an_unlocked_door_and_frost(page, demo, boards):
    finish(add_watch(page, demo, "Night", "an alert", "Unlocked", "Front lock"))
    dialog = add_watch(page, demo, "Night", "an alert", "Frost", "Garden")
    expect(dialog).to_contain_text("°F")
    fill(dialog, "Below", "37")
    fill(dialog, "Hysteresis", "2")
    finish(dialog)
    call(page, "lock.unlock", entity_id="lock.front_lock")
    set_number(page, "garden", 36)
    expect(alerts_on(boards, "Night RGB")).to_contain_text(["Unlocked", "Frost"])
    call(page, "lock.lock", entity_id="lock.front_lock")
    set_number(page, "garden", 39)
    expect(alerts_on(boards, "Night RGB")).to_have_count(0)
    edit_watch(page, demo, "an alert", "Frost")
    expect(box(dialog, "Below")).to_have_value("37")
    expect(box(dialog, "Hysteresis")).to_have_value("2")
    edit_watch(page, demo, "an alert", "Unlocked")
    expect(dialog.get_by_role("button", name="State Unlocked")).to_be_visible()


def test_a_message_when_an_alert_is_dismissed(page, demo, boards):
    def add(kind, name):
        page.get_by_role("button", name=f"Add {kind}").first.click()
        dialog = page.locator("add-automation-element-dialog")
        dialog.get_by_placeholder("Search").fill(name)
        dialog.locator("ha-combo-box-item:visible", has_text=name).first.click()
        expect(dialog).to_have_count(0)

    visit(page, demo, "config/automation/edit/new")
    add("trigger", "Alert ended")
    pick_entity(page, page.get_by_role("button", name="Add target"), "Door RGB")
    add("action", "Create persistent notification")
    message = page.locator("ha-service-control ha-settings-row", has_text="Message")
    message.first.get_by_role("textbox").fill(
        "{{ trigger.name }}: {{ trigger.reason }}"
    )
    save_automation(page, has_name=False)
    visit(page, demo, page.url.removeprefix(f"{demo.url}/"))
    expect(page.locator("ha-automation-trigger-row")).to_contain_text("Door RGB")
    picture(page, "trigger")
    switch(page, "leak", "on")
    alerts_on(boards, "Door RGB").get_by_role("button").click()

    def messages():
        notes = ask(page, "callWS", {"type": "persistent_notification/get"})
        return [note["message"] for note in notes]

    expect_soon(page, messages, ["Leak: cleared"])
    switch(page, "leak", "off")


def test_air_quality(page, demo, boards):
    dialog = add_watch(page, demo, "Door", "an indicator", "Air", "CO2")
    fill(dialog, "Colours", "0: lime, 800: yellow, 1200: red")
    finish(dialog)
    expect_pins(boards, "Door RGB", RLED=19.9, GLED=19.9, BLED=0)
    set_number(page, "co2", 500)
    expect_pins(boards, "Door RGB", RLED=0, GLED=19.9, BLED=0)


def test_a_washers_countdown(page, demo, boards):
    set_number(page, "level", 45)
    dialog = add_watch(page, demo, "Gauge", "a level bar", "Washer", "Washer time left")
    fill(dialog, "Full at", "1:30:00")
    fill(dialog, "Colours", "0: lime, 15: blue")
    finish(dialog)
    expect_gauge(boards, "g" * 4 + "b" * 8 + "-" * 12)


def test_an_energy_display(page, demo, boards):
    for name, entity, full, color, pixels in (
        ("Sun", "Solar power", "4000 W", "red", "1-8"),
        ("Store", "Battery", "100", "blue", "9-16"),
    ):
        dialog = add_watch(page, demo, "Gauge", "a level bar", name, entity)
        for label, text in (
            *(("Full at", full), ("Colours", color)),
            *(("Pixels", pixels), ("Effect name", "Energy")),
        ):
            fill(dialog, label, text)
        finish(dialog)
    expect_gauge(boards, "rrrrr---bbbb----" + "-" * 8)


def use_blueprint(page, demo, name):
    visit(page, demo, "config/blueprint/dashboard")
    page.get_by_text(name).click()
    editor = page.locator("blueprint-automation-editor")
    expect(editor.locator("ha-entity-picker").first).to_be_visible()
    return editor


def test_stair_lights(page, demo, boards):
    call(page, "light.turn_off", entity_id="light.gauge")
    editor = use_blueprint(page, demo, "LV52xx stair lights")
    for number, name in enumerate(("Stairs bottom", "Stairs top", "Gauge")):
        pick_entity(page, editor.locator("ha-entity-picker").nth(number), name)
    editor.get_by_role("spinbutton").last.fill("1")
    save_automation(page)
    switch(page, "stairs_top", "on")
    card = boards.locator("lv52xx-board-card", has_text="Strip of 24 pixels")
    expect_soon(
        boards, lambda: bool(re.fullmatch("(- )+(rgb ?)+", pixel_letters(card))), True
    )
    expect_gauge(boards, "r" * 24)
    switch(page, "stairs_top", "off")
    expect_gauge(boards, "-" * 24)


def test_a_night_light_that_fades_out(page, demo, boards):
    editor = use_blueprint(page, demo, "LV52xx sleep light")
    pick_entity(page, editor.locator("ha-entity-picker").first, "Panel RGB")
    zone = ZoneInfo(ask(page, "callWS", {"type": "get_config"})["time_zone"])
    bedtime = datetime.now(zone) + timedelta(seconds=15)
    for part, value in zip(
        ("hh", "mm", "ss"), f"{bedtime:%H %M %S}".split(), strict=True
    ):
        editor.get_by_role("spinbutton", name=part).fill(value)
    save_automation(page)
    expect(lamp(boards, "Panel RGB")).to_contain_text("Run by the host")
    expect_pins(boards, "Panel RGB", BLED=0)
