"""An error stands at its field, calls it by its label, and states what is allowed."""

import pytest

from homeassistant.exceptions import ServiceValidationError
from tests.harness.rig import cured
from tests.test_packaging import TEXTS


def message(result, group):
    field, cause = next(iter(result["errors"].items()))
    return field, group["error"][cause].format(**result["description_placeholders"])


@pytest.mark.parametrize(
    ("model", "options", "field", "text"),
    [
        ("lv5223gr", {"rt": -5}, "rt", "RT must be at least"),
        ("lv5223gr", {"vbat": 12}, "vbat", '3 to 5 V, not "12"'),
        ("lv5223gr", {"green_strobe": 0.1}, "green_strobe", "lowest step"),
        ("lv5239ta", {"blue_current": 1}, "blue_current", "lowest step"),
        ("lv5239ta", {"refresh_interval": -1}, "refresh_interval", "from 0 to 86400 s"),
        ("lv5239ta", {"refresh_interval": 0.5}, "refresh_interval", "at least 1 s"),
        ("lv5217gp", {"current_budget": 0.1}, "current_budget", "mA"),
    ],
)
async def test_an_options_error(rig, model, options, field, text):
    bench = await rig.add(model)
    refused = await bench.set_options(**options)
    shown_at, shown = message(refused, TEXTS["options"])
    assert (shown_at, text in shown) == (field, True), shown
    (marker,) = (key for key in refused["data_schema"].schema if key == field)
    assert marker.description == {"suggested_value": options[field]}
    assert refused["description_placeholders"]["name"] == bench.entry.title


async def test_a_new_error_replaces_the_last(hass, rig):
    bench = await rig.add("lv5223gr")
    refused = await bench.set_options(rt=5)
    assert list(refused["errors"]) == ["rt"]
    refused = await cured(hass.config_entries.options, refused, {"vbat": 12})
    assert list(refused["errors"]) == ["vbat"]


async def test_an_error_in_a_section_names_its_field(rig):
    refused = await (await rig.add("lv5217gp")).edit_light(green_balance=5)
    assert message(refused, TEXTS["config_subentries"]["light"]) == (
        "advanced",
        'Green balance must be a number from 10 to 100 %, not "5".',
    )


async def test_a_number_without_a_maximum_states_its_minimum(rig):
    refused = await (await rig.add("lv5217gp")).edit_light(current_limit=-5)
    field, text = message(refused, TEXTS["config_subentries"]["light"])
    assert (field, 'at least 0. You entered "-5"' in text) == ("current_limit", True)


async def test_an_actions_error_has_no_key_and_no_python_in_it(rig):
    bench = await rig.add("lv5217gp")
    with pytest.raises(ServiceValidationError, match=r'^Duration must .* not "0 s"'):
        await bench.alert("Leak", duration={"hours": 0, "minutes": 0, "seconds": 0})
