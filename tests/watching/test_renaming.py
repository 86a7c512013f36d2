"""Core's Rename takes any title without asking us. No rename may lose anything."""

import pytest

from homeassistant.helpers import entity_registry as er
from tests.harness.strip import add_row
from tests.harness.watch import add_alert, add_bar, set_state, settle

TANK = "sensor.tank"


@pytest.fixture
async def row(rig):
    await set_state(rig, TANK, "50")
    return await add_row(rig, 4)


async def rename(form, title):
    subentry = form.entry.subentries[form.key]
    form.rig.hass.config_entries.async_update_subentry(
        form.entry, subentry, title=title
    )
    await settle(form.rig)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Cistern", "Cistern"),
        ("Flag", "Flag 2"),
        ("fire", "fire 2"),
        ("Colour Loop", "Colour Loop 2"),
        ("OFF", "OFF 2"),
        ("other", "other 2"),
        (" ", TANK),
        ("x" * 101, "x" * 100),
    ],
)
async def test_a_bar_gets_a_name_of_its_own(row, title, name):
    await row.paint("blue blue", name="Flag")
    await add_bar(row, "Other", TANK, colors="lime")
    await rename(await add_bar(row, "Tank", TANK, colors="red"), title)
    await row.restart()
    assert (row.state.attributes["effect"], row.letters) == (name, "r r - -")
    effects = row.state.attributes["effect_list"]
    assert len(effects) == len(set(effects))
    for effect, letters in (("Flag", "b b"), ("Other", "g g"), (name, "r r")):
        await row.on(effect=effect)
        assert row.letters == f"{letters} - -"


@pytest.mark.parametrize("title", ["x" * 101, "", " ", "Door"])
async def test_an_alert_stays_lit(row, title):
    await add_alert(row, "Door", TANK, above=10, pixels="1", color_name="blue")
    await rename(await add_alert(row, "Full", TANK, above=10, pixels="2"), title)
    assert row.letters == "b r - -"


async def test_renaming_a_sensor_shows_no_missing_reading(hass, rig, row):
    registry = er.async_get(hass)
    old = registry.async_get_or_create("sensor", "test", "1").entity_id
    await set_state(rig, old, "50")
    await add_bar(row, "Tank", old, colors="red")
    trace = row.record()
    registry.async_update_entity(old, new_entity_id="sensor.new")
    await set_state(rig, old, None)
    await set_state(rig, "sensor.new", "50")
    assert trace == []
    await set_state(rig, "sensor.new", "100")
    assert row.letters == "r r r r"


async def test_deleting_the_bar_that_shows_never_raises_the_current(row):
    form = await add_bar(row, "Tank", TANK, colors="red")
    before, trace = sum(map(sum, row.pixels)), row.record()
    await form.delete()
    assert max(sum(map(sum, pixels)) for pixels in trace) < before
    assert (row.state.state, row.letters) == ("off", "- - - -")
