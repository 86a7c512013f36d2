"""A bad value in any form gives an error that is on screen, without any scrolling."""

import re

from playwright.sync_api import expect
import pytest

from .pages import (
    add_watch,
    choose_in_menu,
    enter_device,
    expect_error,
    fill,
    finish,
    form,
    open_add_form,
    open_sections,
    pick_entity,
    picture,
    refuse,
    submit,
    visit,
)

pytestmark = pytest.mark.usefixtures("calm")
LONG = "x" * 101


@pytest.fixture(autouse=True)
def small_window(page):
    page.set_viewport_size({"width": 1280, "height": 800})


def test_the_forms_of_a_new_chip(page, demo):
    for connection, title in (("SPI, 3 wires", "SPI"), ("GPIO lines, 2 wires", "GPIO")):
        dialog = open_add_form(page, demo, "bad-chip")
        dialog.get_by_text("LV5239TA").click()
        refuse(dialog, "Name", LONG, "Name is too long", "Wall")
        submit(dialog)
        form(page, "Connect the LV5239TA", "bad-connection")
        dialog.get_by_text(connection).click()
        refuse(dialog, "LED supply", "50", "from 3 to 42 V", "5")
        refuse(dialog, "RT resistor", "-5", "at least 10.1 kΩ", "30")
        submit(dialog)
        form(page, f"{title} wiring", "bad-wiring")
        enter_device(dialog, "SPI device" if title == "SPI" else "GPIO chip", "250")
        if title == "SPI":
            refuse(dialog, "Clock speed", "1", "Clock speed must be a number from 10")
        else:
            fill(dialog, "Clock line", "4")
            refuse(dialog, "Data line", "1.5", "Data line must be a whole number")

    choose_in_menu(page, demo, "entry", "Night", "Reconfigure")
    form(page, "Reconnect the LV5213LP", "bad-reconnect").get_by_text("SPI, 3").click()
    submit(dialog)
    enter_device(form(page, "SPI wiring", "bad-rewiring"), "SPI device", "250.0")
    expect_error(dialog, "There is no SPI device")


def test_the_options(page, demo):
    visit(page, demo)
    chip = page.locator("ha-config-entry-row", has_text="Desk RGB 1")
    chip.get_by_role("button", name="Configure").first.click()
    dialog = form(page, "Chip options", "bad-options")
    expect(dialog).to_contain_text("These options are for Desk")
    refuse(dialog, "Refresh interval", "0.5", "at least 1 s", "30")
    refuse(dialog, "GLED2 strobe current", "0.1", "lowest step", "")
    refuse(dialog, "Oscillator frequency", "5", "from 100 to 2000 kHz", "500")
    refuse(dialog, "RT resistor", "-5", "RT must be at least")


def test_the_forms_of_a_light(page, demo):
    visit(page, demo)
    row = page.locator("ha-config-sub-entry-row", has_text="Panel RGB")
    row.get_by_role("button", name=re.compile("^(Edit|Configure)")).first.click()
    dialog = form(page, "Edit the light", "bad-light")
    refuse(dialog, "Name", LONG, "Name is too long", "Panel RGB")
    submit(dialog)
    form(page, "Channels and settings", "bad-channels")
    refuse(dialog, "Current limit", "99", "The limit is above", "20")
    form(page, "Channels and settings", "bad-balance")
    refuse(dialog, "Blue balance", "5", "Blue balance must be a number from 10 to 100")


def test_the_forms_of_a_strip_that_takes_over_lights(page, demo):
    dialog = open_add_form(page, demo, "bad-strip")
    dialog.get_by_text("A strip, on chips").click()
    submit(dialog)
    form(page, "Strip", "bad-strip-name")
    refuse(dialog, "Name", "gauge", "already a strip called", "Ledge")
    submit(dialog)
    form(page, "Pixels and settings", "bad-pixels")
    refuse(dialog, "Pixels", "Shelv", 'no chip "Shelv"', "Shelf: 7-8")
    refuse(dialog, "Default transition", "-1", "from 0 to 6553 s", "0")
    submit(dialog)
    expect(dialog).to_contain_text("Shelf RGB 7, Shelf RGB 8")
    picture(page, "replace")
    finish(dialog)
    visit(page, demo, "")
    card = page.locator("lv52xx-board-card", has_text="Shelf RGB 1")
    expect(card).to_contain_text("Ledge, pixel 2")
    expect(card).not_to_contain_text("Shelf RGB 8")


def test_the_forms_that_watch_an_entity(page, demo):
    dialog = add_watch(page, demo, "Gauge", "an alert", "Frost", "Garden")
    refuse(dialog, "Below", "3 kW", "cannot be converted to °F", "37")
    for label, bad, text, good in (
        ("Hysteresis", "-1", "Hysteresis must be 0 or more", ""),
        ("Period", "soon", "Period must be a number", ""),
        ("Pixels", "25", "pixels from 1 to 24", ""),
    ):
        open_sections(dialog)
        refuse(dialog, label, bad, text)
        open_sections(dialog)
        fill(dialog, label, good)

    add_watch(page, demo, "Energy", "a level bar", "Tank", "Level")
    refuse(dialog, "Colours", "bleu", '"bleu" in Colours is not a colour', "blue")
    form(page, "Range and colours", "bad-bar")
    refuse(dialog, "Effect name", "Energy", '"Solar" already uses some of these pixels')

    add_watch(page, demo, "Night", "an indicator", "Lock", "Front lock")
    refuse(dialog, "Colours", "shut: red", 'never in the state "shut"')

    choose_in_menu(page, demo, "entry", "Gauge", "Add indicator")
    fill(form(page, "Add an indicator", "bad-indicator"), "Name", "Fire")
    pick_entity(page, dialog.locator("ha-entity-picker").first, "Level")
    expect_error(dialog, "one of the built-in effects")
    fill(dialog, "Name", "Hue")
    pick_entity(page, dialog.locator("ha-entity-picker").first, "Panel RGB")
    submit(dialog)
    form(page, "State or attribute", "bad-attribute")
    pick_entity(page, dialog.locator("ha-entity-attribute-picker"), "Available effects")
    expect_error(dialog, "An indicator cannot show this")


def test_the_cards_of_a_disabled_chip_and_its_strip(page, demo):
    for name in ("Night", "Gauge chip 3"):
        row = choose_in_menu(page, demo, "entry", name, "Disable")
        page.locator("dialog-box").get_by_role("button", name="Disable").click()
        expect(row.get_by_role("button", name="Enable").first).to_be_visible()
    visit(page, demo, "")
    cards = page.locator("lv52xx-board-card")
    expect(cards.filter(has_text="Night")).to_contain_text("This is disabled")
    expect(cards.filter(has_text="Gauge")).to_contain_text("or deleted: 17-24")
    visit(page, demo, "config/repairs")
    expect(page.get_by_text("Gauge: some pixels have no chip")).to_be_visible()
