"""A level bar is up to date whenever it shows, and never turns its strip on."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.helpers import entity_registry as er
from tests.harness.rig import cause_of
from tests.harness.strip import add_row
from tests.harness.watch import Form, add_bar, set_state, settle

TANK = "sensor.tank"


@pytest.fixture
async def row(rig):
    await set_state(rig, TANK, "50")
    return await add_row(rig, 4)


def shown(row):
    return row.state.state, row.state.attributes["effect"], row.letters


async def test_saving_shows_it_at_once(rig, row):
    form = await add_bar(row, "Tank", TANK, colors="lime")
    assert shown(row) == ("on", "Tank", "g g - -")
    await form.submit(max=200)
    assert row.letters == "g - - -"
    await row.off()
    await form.submit(name="Cistern", origin="end", colors={"0": "blue"})
    assert shown(row) == ("on", "Cistern", "- - - b")
    assert "Tank" not in row.state.attributes["effect_list"]
    await form.delete()
    assert shown(row) == ("off", None, "- - - -")


async def test_it_stays_off_and_comes_back_up_to_date(rig, row):
    await add_bar(row, "Tank", TANK, colors="lime")
    await rig.call("light.turn_off", "all")
    await set_state(rig, TANK, "75")
    await row.restart()
    assert shown(row) == ("off", None, "- - - -")
    await row.on()
    assert shown(row) == ("on", "Tank", "g g g -")
    await set_state(rig, TANK, "0")
    await row.off()
    await row.on()
    await set_state(rig, TANK, "25")
    await row.restart()
    assert shown(row) == ("on", "Tank", "g - - -")


async def test_a_strip_has_several_and_scenes_pick_them(hass, rig, row):
    await set_state(rig, "climate.hall", "heat", current_temperature=30)
    await add_bar(row, "Tank", TANK, colors="lime")
    warmth = {"attribute": "Current temperature", "max": "40 °C", "colors": "red"}
    await add_bar(row, "Hall warmth", "climate.hall", **warmth)
    await set_state(rig, TANK, "100")
    assert shown(row) == ("on", "Hall warmth", "r r r -")
    await row.on(effect="tank")
    assert shown(row) == ("on", "Tank", "g g g g")
    await row.level(25, colors="blue")
    await set_state(rig, TANK, "50")
    assert shown(row) == ("on", "level", "b - - -")
    await row.on(effect="hall_warmth")
    await row.on(rgb_color=(0, 0, 255))
    await row.restart()
    assert shown(row) == ("on", "Hall warmth", "b b b -")


@pytest.mark.parametrize("kind", ["rgb", "dimmer"])
@pytest.mark.parametrize("unknown", ["unavailable", "unknown", "nan", "full", None])
async def test_an_unknown_value_is_no_reading(rig, unknown, kind):
    bench = await rig.add("lv5239ta", layout="none")
    answers = {"name": "Row", "kind": kind, "pixels": f"{bench.entry.title}: 1-4"}
    entry = (await rig.try_add("strip", None, **answers))["result"]
    await set_state(rig, TANK, "100")
    await Form(rig, entry, "level").submit(name="Tank", watched=TANK)
    full = bench.total
    await set_state(rig, TANK, unknown)
    totals = await bench.watch(2.2, read=lambda: bench.total)
    assert min(totals) < max(totals) / 10 < full / 39
    await set_state(rig, TANK, "100")
    assert set(await bench.watch(2.2, read=lambda: bench.total)) == {full}


async def test_a_reading_costs_no_state_and_no_write(
    hass, hass_storage, rig, row, wait
):
    await add_bar(row, "Tank", TANK, colors="0: red, 50: lime")
    await wait(3, 60)
    for key in [key for key in hass_storage if key.startswith("lv52xx")]:
        del hass_storage[key]
    events = async_capture_events(hass, "state_changed")
    for value in ("10", "unavailable", "100"):
        await set_state(rig, TANK, value)
    await wait(3, 60)
    assert row.letters == "r r g g"
    assert [e for e in events if e.data["entity_id"] == row.light] == []
    assert [key for key in hass_storage if key.startswith("lv52xx")] == []


async def test_a_reading_ends_no_fade_and_no_pattern(rig, row):
    await add_bar(row, "Tank", TANK, colors="red")
    await row.on(brightness=1)
    await row.on(brightness=255, transition=10)
    await rig.advance(5)
    half = row.reds[0]
    await row.call("lv52xx.play_pattern", rgb_color="blue", period=2)
    await set_state(rig, TANK, "75")
    assert row.letters == "b b b b"
    await rig.advance(2.1)
    assert (row.letters, half < row.reds[0] < 0.9) == ("r r r -", True)


async def test_a_new_id_does_not_turn_it_on(hass, rig, row):
    registry = er.async_get(hass)
    old = registry.async_get_or_create("sensor", "test", "1").entity_id
    await add_bar(row, "Tank", old, colors="red")
    await row.off()
    registry.async_update_entity(old, new_entity_id="sensor.new")
    await set_state(rig, "sensor.new", "25")
    assert row.state.state == "off"
    await row.on()
    await settle(rig)
    assert row.letters == "r - - -"


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"name": "Colour loop"}, "name_built_in"),
        ({"name": "None"}, "name_built_in"),
        ({"name": "tank"}, "name_taken"),
        ({"name": "FLAG"}, "name_taken"),
        ({"min": 100}, "empty_range"),
        ({"colors": "0: red, 0: lime"}, "threshold_repeated"),
        ({"watched": "light.row"}, "no_reading"),
        ({"watched": "binary_sensor.leak"}, "no_reading"),
    ],
)
async def test_the_form_names_what_is_wrong(rig, row, answers, error):
    await add_bar(row, "Tank", TANK)
    await row.paint("red", name="Flag")
    form = Form(rig, row.entry, "level")
    result = await form.submit(**{"name": "New", "watched": TANK} | answers)
    assert cause_of(result) == error


@pytest.mark.parametrize("full", ["4000 W", "4", "4 kW"])
async def test_58_a_typed_unit_is_converted(rig, row, full):
    await set_state(rig, TANK, "2", unit_of_measurement="kW")
    await add_bar(row, "Power", TANK, max=full, colors="0: lime, 1000 W: red")
    assert row.letters == "g r - -"
    await set_state(rig, TANK, "3000", unit_of_measurement="W")
    assert row.letters == "g r r -"


async def test_62_an_attribute_by_its_label(rig, row):
    await set_state(rig, "cover.gate", "open", current_position=75)
    await add_bar(row, "Gate", "cover.gate", attribute="Position", colors="red")
    assert row.letters == "r r r -"


async def test_63_a_lamp_that_is_off_has_an_empty_bar(rig, row):
    await set_state(rig, "light.desk", "on", brightness=127)
    await add_bar(row, "Desk", "light.desk", attribute="brightness", colors="red")
    assert row.letters == "r r - -"
    await set_state(rig, "light.desk", "off", brightness=None)
    assert set(await row.watch(3, read=lambda: row.letters)) == {"- - - -"}
