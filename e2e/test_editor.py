"""Every field of every action is typed into the visual editor, saved, and run."""

import json
import re

from playwright.sync_api import expect
import pytest

from .demo import ROOT
from .pages import (
    ask,
    attributes_of,
    expect_soon,
    open_sections,
    picture,
    pixel_letters,
    visit,
)

pytestmark = pytest.mark.usefixtures("calm")
STRIP = "light.hallway"
TEXTS = json.loads((ROOT / "custom_components/lv52xx/translations/en.json").read_text())
POSITIONS = {
    f"{color}{edge}_position": share
    for color in ("", "red_", "green_", "blue_", "white_")
    for edge, share in (("on", 0), ("off", 100))
}
PATTERN = {"period": 60, "repeat": 2, "fade_in": 0, "fade_out": 0, "phase_offset": 5}
# For each action in turn: what to enter, and what the strip's eight pixels then show.
CASES = {
    "show_level": (
        {
            "value": "{{ states('input_number.level') }}",
            "start_value": "input_number.battery",
            "min": 7,
            "max": 147,
            "transition": 0.5,
            "colors": "0: red, 42: #0000ff",
            "origin": "end",
        },
        "- - - - b b r r",
    ),
    "set_pixels": (
        {
            "colors": "red, #ff8800, blue",
            "fit": "repeat",
            "motion": "none",
            "start": 1,
            "transition": 0.5,
            "name": "Flag",
        },
        "r rg b r rg b r rg",
    ),
    "show_alert": (
        {
            "name": "Post",
            "priority": 70,
            "rgb_color": [0, 255, 0],
            "brightness": 200,
            "style": "steady",
            "period": 2,
            "duration": {"hours": 0, "minutes": 30, "seconds": 0},
            "pixels": "1-2",
        },
        "g g b r rg b r rg",
    ),
    "clear_alert": ({"name": "post"}, "r rg b r rg b r rg"),
    "play_pattern": (
        PATTERN | POSITIONS | {"rgb_color": [0, 0, 255], "brightness": 200},
        "b b b b b b b b",
    ),
    "stop_pattern": ({}, "r rg b r rg b r rg"),
    "stop_transition": ({}, "r rg b r rg b r rg"),
    "delete_picture": ({"name": "Flag"}, "r rg b r rg b r rg"),
}
LABELS = {"end": "The end", "repeat": "Repeat", "none": "Still", "steady": "Steady"}


def open_action(page, demo, action):
    visit(page, demo, f"config/automation/edit/{action}")
    page.locator("ha-automation-action-row").first.click()
    control = page.locator("ha-service-control")
    expect(control).to_contain_text(TEXTS["services"][action]["description"])
    open_sections(control)
    return control


def row_for(control, action, field):
    label = TEXTS["services"][action]["fields"][field]["name"]
    heading = control.page.locator("[slot=heading]").get_by_text(label, exact=True)
    return control.locator("ha-settings-row", has=heading)


def input_in(row, field, value):
    """Return the element that takes a value, and the text for it if it takes any."""
    if field == "rgb_color":
        return row.locator("input[type=color]"), f"#{bytes(value).hex()}"
    if field == "duration":
        return row.get_by_role("spinbutton", name="mm"), str(value["minutes"])
    if field in ("origin", "fit", "motion", "style"):
        return row.get_by_role("radio", name=LABELS[value], exact=True), None
    return row.get_by_role("textbox").or_(row.get_by_role("spinbutton")), str(value)


def test_the_cases_have_every_field():
    fields = {a: own.get("fields", {}).keys() for a, own in TEXTS["services"].items()}
    assert fields == {action: data.keys() for action, (data, _) in CASES.items()}


@pytest.mark.parametrize("action", CASES)
def test_an_action(page, demo, action):
    data, letters = CASES[action]
    path = f"config/automation/config/{action}"
    step = {"action": f"lv52xx.{action}", "target": {"entity_id": STRIP}}
    ask(
        page,
        "callApi",
        "POST",
        path,
        {"alias": action, "triggers": [], "actions": [step]},
    )
    control = open_action(page, demo, action)
    for field, value in data.items():
        row = row_for(control, action, field)
        if row.get_by_role("checkbox", checked=False).count():
            row.locator("ha-checkbox").first.click()
        element, text = input_in(row, field, value)
        if text is None:
            element.click()
        else:
            element.fill(text)
            element.blur()
    if data:
        page.get_by_role("button", name="Save").click()
    expect_soon(
        page,
        lambda: ask(page, "callApi", "GET", path)["actions"][0].get("data", {}),
        data,
    )

    control = open_action(page, demo, action)
    for field, value in data.items():
        element, text = input_in(row_for(control, action, field), field, value)
        if text is None:
            expect(element).to_be_checked()
        elif field.endswith("value"):
            expect(element).to_have_text(text)
        else:
            expect(element).to_have_value(text)
    assert not re.search(r"double_blink|component\.", control.aria_snapshot())
    picture(page, f"editor-{action}")

    (saved,) = ask(page, "callApi", "GET", path)["actions"]
    ask(page, "callWS", {"type": "execute_script", "sequence": [saved]})
    visit(page, demo, "lv52xx-demo/house")
    card = page.locator("lv52xx-board-card", has_text="Hallway")
    expect(card.locator("canvas")).to_be_visible()
    expect_soon(page, lambda: pixel_letters(card), letters)
    has_flag = "Flag" in attributes_of(page, STRIP)["effect_list"]
    assert has_flag == (action not in ("show_level", "delete_picture"))
