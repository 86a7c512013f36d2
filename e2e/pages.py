"""Steps through Home Assistant's pages and forms, and reads the card."""

from itertools import compress
import os
from pathlib import Path
import re
import time

from playwright.sync_api import Error, expect

from .demo import lamp

# Set this to a folder to get a picture of each stage.
PICTURES = os.environ.get("LV52XX_PICTURES")
RAW_KEY = re.compile(r"component\.lv52xx|\b[a-z0-9]+_[a-z0-9_]+\b|\{\w+\}|Translation")
EXAMPLES = re.compile(r"dtparam=\S+")
IS_ON_SCREEN = """error => new Promise((done) => new IntersectionObserver(
    ([seen]) => done(seen.intersectionRatio > 0.9)).observe(error))"""
DETAILS = {
    "an alert": "When and how to show it",
    "a level bar": "Range and colours",
    "an indicator": "Choose the colours",
}


def picture(page, name):
    if PICTURES:
        page.wait_for_timeout(700)
        page.screenshot(path=Path(PICTURES) / f"{name}.png", animations="disabled")


def visit(page, demo, path="config/integrations/integration/lv52xx"):
    """Load a page with a fresh entry in the history.

    The frontend goes back in the history when a dialog closes, and also some time
    after a reload with a dialog open. Going back interrupts any page that is loading.
    """
    for retries_left in reversed(range(3)):
        try:
            page.goto("about:blank")
            page.goto(f"{demo.url}/{path}")
        except Error:
            if not retries_left:
                raise
            # A navigation that is still under way would interrupt the next try too.
            page.wait_for_timeout(2000)
        else:
            return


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
    open_sections(dialog)
    picture(page, name)
    shown = dialog.locator("ha-form").first.aria_snapshot()
    assert not RAW_KEY.search(EXAMPLES.sub("", shown)), shown
    return dialog


def open_sections(scope):
    closed = scope.locator("ha-expansion-panel:not([expanded]) #summary")
    for left in reversed(range(closed.count())):
        closed.first.click()
        expect(closed).to_have_count(left)


def open_add_form(page, demo, name):
    visit(page, demo)
    page.get_by_role("button", name="Add device").click()
    return form(page, "Add an LED driver", name)


def pick(dialog, text):
    """Choose from the form's first list, which is too long to be spread out."""
    dialog.locator("ha-selector-select").first.click()
    dialog.get_by_text(text).last.click()


def _row(page, kind, name):
    headline = page.locator("[slot=headline]").get_by_text(name, exact=True)
    return page.locator(f"ha-config-{kind}-row").filter(has=headline)


def choose_in_menu(page, demo, row, name, item):
    """Use the menu of an entry or subentry on the integration's page."""
    visit(page, demo)
    own = _row(page, row, name)
    own.get_by_role("button", name="Menu").first.click()
    own.get_by_role("menuitem", name=item).first.click()
    return own


def submit(dialog):
    dialog.get_by_role("button", name=re.compile("^(Submit|Next)$")).click()


def finish(dialog):
    submit(dialog)
    dialog.get_by_role("button", name=re.compile("finish", re.IGNORECASE)).last.click()


def box(scope, label):
    """Return the box for a text or a number."""
    text, number = (scope.get_by_role(r, name=label) for r in ("textbox", "spinbutton"))
    return text.or_(number).first


def fill(scope, label, text):
    """Type into a box, with the box in the middle of the window if it can be."""
    own = box(scope, label)
    own.evaluate("box => box.scrollIntoView({ block: 'center' })")
    own.fill(text)


def expect_error(dialog, text):
    submit(dialog)
    errors = dialog.locator("ha-alert")
    expect(errors.first).to_contain_text(text)
    expect_soon(
        dialog.page, lambda: any(e.evaluate(IS_ON_SCREEN) for e in errors.all()), True
    )
    picture(dialog.page, f"error-{re.sub(r'\W', '', text)}")


def refuse(dialog, label, bad, text, good=None):
    """Type a bad value and find its error. Then type a good one, if given."""
    fill(dialog, label, bad)
    expect_error(dialog, text)
    if good is not None:
        expect(box(dialog, label)).to_have_value(bad)
        fill(dialog, label, good)


def set_color(scope, code):
    scope.locator("input[type=color]").first.fill(code)


def pick_entity(page, picker, name):
    picker.click()
    page.get_by_placeholder("Search").last.fill(name)
    exact = page.locator("[slot=headline]").get_by_text(name, exact=True)
    page.locator(
        "ha-picker-combo-box ha-combo-box-item:visible", has=exact
    ).first.click()
    expect(page.locator("ha-picker-combo-box")).to_have_count(0)


def _last_form(page, kind, name):
    dialog = page.locator("dialog-data-entry-flow")
    submit(dialog)
    return form(page, DETAILS[kind], name)


def add_watch(page, demo, owner, kind, name, entity):
    """Start to add an alert, a level bar or an indicator, and return its last form."""
    choose_in_menu(page, demo, "entry", owner, f"Add {kind.split(' ', 1)[1]}")
    dialog = form(page, f"Add {kind}", f"{name}-add")
    fill(dialog, "Name", name)
    pick_entity(page, dialog.locator("ha-entity-picker").first, entity)
    return _last_form(page, kind, f"{name}-details")


def edit_watch(page, demo, kind, name):
    """Return the last form of an existing alert, level bar or indicator."""
    visit(page, demo)
    row = _row(page, "sub-entry", name)
    row.get_by_role("button", name=re.compile("^(Edit|Configure)")).first.click()
    form(page, f"Edit {kind}", f"{name}-edit")
    return _last_form(page, kind, f"{name}-reopened")


def save_edit(dialog):
    submit(dialog)
    expect(dialog).to_contain_text("Reconfiguration was successful")


def delete_watch(page, demo, name):
    row = choose_in_menu(page, demo, "sub-entry", name, "Delete")
    page.locator("dialog-box").get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)


def ask(page, method, *arguments):
    """Call a method of the frontend's `hass` object, such as callApi."""
    return page.evaluate(
        """([method, given]) => document.querySelector("home-assistant")
            .hass[method](...given)""",
        [method, list(arguments)],
    )


def call(page, action, **data):
    ask(page, "callService", *action.split("."), data)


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


def _pixel_colors(card):
    """Return the red, green and blue values of each pixel in a strip's row."""
    return card.locator("canvas").evaluate(
        """canvas => {
            const context = canvas.getContext("2d");
            const { data } = context.getImageData(0, 0, canvas.width, 1);
            const colors = [];
            for (let x = 0; x < canvas.width; x += 32) {
                colors.push([...data.slice(4 * x, 4 * x + 3)]);
            }
            return colors;
        }"""
    )


def lit_pixels(card):
    """Return how many pixels of a strip's row are drawn brighter than its last."""
    sums = [sum(color) for color in _pixel_colors(card)]
    return sum(own > sums[-1] for own in sums)


def expect_lit(card, count):
    # First the fade to it, so that no count on the way passes for the last.
    card.page.wait_for_timeout(1500)
    expect_soon(card.page, lambda: lit_pixels(card), count)


def color_seen(page, name):
    """Return the strongest colour of a light's LED on the card."""
    style = lamp(page, name).locator(".led").evaluate("led => led.style.color")
    parts = [int(part) for part in re.findall(r"\d+", style)]
    return ("Red", "Green", "Blue")[parts.index(max(parts))]


def pixel_letters(card):
    """Return a word for each pixel of a strip's card, with the colours that are lit."""
    words = ("".join(compress("rgb", color)) for color in _pixel_colors(card))
    return " ".join(word or "-" for word in words)
