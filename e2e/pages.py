"""Steps through Home Assistant's pages and forms, and reads the card."""

from contextlib import suppress
import os
from pathlib import Path
import re
import time

from playwright.sync_api import Error, expect

from .demo import lamp

# Set this to a folder to get a picture of each stage.
PICTURES = os.environ.get("LV52XX_PICTURES")
RAW_KEY = re.compile(r"component\.lv52xx|\b[a-z0-9]+_[a-z0-9_]+\b|\{\w+\}|Translation")
EXAMPLES = re.compile(r"dtparam=\S+|current_temperature")


def picture(page, name):
    if PICTURES:
        page.wait_for_timeout(700)
        page.screenshot(path=Path(PICTURES) / f"{name}.png", animations="disabled")


def visit(page, demo, path="config/integrations/integration/lv52xx"):
    """Load a page with a fresh entry in the history.

    After a reload with a dialog open, the frontend steps back at some later time.
    """
    # A dialog that is closing steps back too, which can stop this.
    with suppress(Error):
        page.goto("about:blank")
    page.goto(f"{demo.url}/{path}")


def expect_soon(page, read, wanted):
    """Do what expect() does, for what only a script can read."""
    give_up = time.monotonic() + 30
    while (seen := read()) != wanted:
        assert time.monotonic() < give_up, seen
        page.wait_for_timeout(100)


def form(page, title, name):
    """Return the open form, having checked that all of it is translated."""
    dialog = page.locator("dialog-data-entry-flow")
    expect(dialog.get_by_text(title, exact=True)).to_be_visible()
    expect(dialog.locator("ha-form").first).to_be_visible()
    for panel in dialog.locator("ha-expansion-panel:not([expanded]) #summary").all():
        panel.click()
    picture(page, name)
    shown = dialog.locator("ha-form").first.aria_snapshot()
    assert not RAW_KEY.search(EXAMPLES.sub("", shown)), shown
    return dialog


def open_add_form(page, demo, name):
    visit(page, demo)
    page.get_by_role("button", name="Add device").click()
    return form(page, "Add an LED driver", name)


def pick(dialog, text):
    """Choose from the form's first list, which is too long to be spread out."""
    dialog.locator("ha-selector-select").first.click()
    dialog.get_by_text(text).last.click()


def choose_in_menu(page, demo, row, name, item):
    """Use the menu of an entry or subentry on the integration's page."""
    visit(page, demo)
    own = page.locator(f"ha-config-{row}-row").filter(
        has=page.locator("[slot=headline]").get_by_text(name, exact=True)
    )
    own.get_by_role("button", name="Menu").first.click()
    own.get_by_role("menuitem", name=item).first.click()
    return own


def submit(dialog):
    dialog.get_by_role("button", name=re.compile("^(Submit|Next)$")).click()


def finish(dialog):
    submit(dialog)
    dialog.get_by_role("button", name=re.compile("finish", re.IGNORECASE)).last.click()


def call(page, action, **data):
    page.evaluate(
        """([action, data]) => document.querySelector("home-assistant").hass
            .callService(...action.split("."), data)""",
        [action, data],
    )


def attributes_of(page, entity_id):
    return page.evaluate(
        """id => document.querySelector("home-assistant").hass.states[id].attributes""",
        entity_id,
    )


def enter_device(dialog, label, text):
    if (typed := dialog.get_by_role("textbox", name=label)).count():
        typed.fill(text)
    else:
        # This host has buses, so there is a list with a search box.
        dialog.locator("ha-selector-select").first.click()
        dialog.get_by_placeholder("Search").fill(text)
        dialog.get_by_role("option", name=text).click()


def expect_pins(page, name, **currents_ma):
    for pin, current_ma in currents_ma.items():
        row = lamp(page, name).locator(".pin", has_text=pin)
        expect(row.locator(".value")).to_have_text(f"{current_ma:.1f} mA")


def lit_pixels(card):
    """Return how many pixels of a strip's row are drawn brighter than its last."""
    return card.locator("canvas").evaluate(
        """canvas => {
            const context = canvas.getContext("2d");
            const { data } = context.getImageData(0, 0, canvas.width, 1);
            const sums = [];
            for (let x = 0; x < canvas.width; x += 32) {
                sums.push(data[4 * x] + data[4 * x + 1] + data[4 * x + 2]);
            }
            return sums.filter((sum) => sum > sums.at(-1)).length;
        }"""
    )


def expect_lit(card, count):
    # First the fade to it, so that no count on the way passes for the last.
    card.page.wait_for_timeout(1500)
    expect_soon(card.page, lambda: lit_pixels(card), count)


def color_seen(page, name):
    """Return the strongest colour of a light's LED on the card."""
    style = lamp(page, name).locator(".led").evaluate("led => led.style.color")
    parts = [int(part) for part in re.findall(r"\d+", style)]
    return ("Red", "Green", "Blue")[parts.index(max(parts))]
