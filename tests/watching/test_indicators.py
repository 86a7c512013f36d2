"""An indicator shows a reading as a colour, and several readings share a strip."""

from datetime import timedelta

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from tests.harness.power import after_a_power_cut
from tests.harness.rig import DARK, cause_of
from tests.harness.strip import add_row
from tests.harness.watch import Form, add_bar, add_indicator, set_state, settle

from .test_alerts import notices
from .test_renaming import rename

CO2, LOCK, SOLAR, BATTERY = "sensor.co2", "lock.door", "sensor.solar", "sensor.battery"
AIR = "0: lime, 800: yellow, 1200: red"
GREEN, YELLOW, RED = (0, 19.93, 0), (19.93, 19.93, 0), (19.93, 0, 0)


@pytest.fixture
async def bench(rig):
    await set_state(rig, CO2, "500", unit_of_measurement="ppm")
    return await rig.add("lv5217gp")


@pytest.fixture
async def row(rig):
    for entity_id in (SOLAR, BATTERY):
        await set_state(rig, entity_id, "50")
    await set_state(rig, LOCK, "locked")
    return await add_row(rig, 8)


async def add_energy(row):
    return [
        await add_bar(row, "Solar", SOLAR, colors="red", pixels="1-4", effect="Energy"),
        await add_bar(
            row, "Store", BATTERY, colors="blue", pixels="8-5", effect="energy"
        ),
    ]


async def test_an_led_shows_the_air(hass, hass_storage, rig, bench, wait):
    await add_indicator(bench, "Air", CO2, colors=AIR)
    assert (bench.rgb, bench.state.attributes["effect"]) == (GREEN, "Air")
    await wait(11)
    files, events = dict(hass_storage), async_capture_events(hass, "state_changed")
    for value, rgb in (("800", YELLOW), ("-5", GREEN), ("5000", RED)):
        await set_state(rig, CO2, value)
        assert bench.rgb == rgb
    await wait(11)
    assert [e for e in events if e.data["entity_id"] == bench.light] == []
    assert all(hass_storage[f] is files[f] for f in hass_storage if "lv52xx" in f)
    await bench.press("clear_alerts")
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert fresh.twin_of(bench).rgb == bench.rgb == RED


async def test_it_behaves_as_an_effect(rig, bench):
    form = await add_indicator(bench, "Air", CO2, colors=AIR)
    await bench.off()
    await set_state(rig, CO2, "1300")
    await bench.restart()
    assert (bench.rgb, bench.state.state) == (DARK, "off")
    await bench.on(brightness=1)
    assert bench.rgb == (0.1, 0, 0)
    await bench.on(rgb_color=(0, 0, 255), brightness=255)
    await set_state(rig, CO2, "0")
    assert (bench.rgb, bench.state.attributes["effect"]) == ((0, 0, 19.93), "off")
    await bench.on(effect="air")
    assert bench.rgb == GREEN
    await form.delete()
    assert (bench.rgb, "Air" in bench.state.attributes["effect_list"]) == (DARK, False)


async def test_a_reading_ends_no_fade_and_a_stop_keeps_the_effect(rig, bench):
    await add_indicator(bench, "Air", CO2, colors=AIR)
    await bench.on(brightness=1)
    await bench.on(brightness=255, transition=10)
    await rig.advance(5)
    half = bench.rgb[1]
    await set_state(rig, CO2, "1300")
    assert bench.rgb == pytest.approx((half, 0, 0), abs=0.3)
    await rig.call("lv52xx.stop_transition", bench.light)
    await set_state(rig, CO2, "0")
    await rig.advance(10)
    assert bench.rgb == pytest.approx((0, half, 0), abs=0.3)


async def test_states_and_no_reading(rig, bench):
    await set_state(rig, LOCK, "locked")
    form = await add_indicator(
        bench, "Door", LOCK, colors="Locked: 0, 255, 0, Unlocked: red"
    )
    assert form.data["colors"] == "locked: 0, 255, 0\nunlocked: red"
    for state, rgb in (("unlocked", RED), ("jammed", DARK), ("locked", GREEN)):
        await set_state(rig, LOCK, state)
        assert bench.rgb == rgb
    await set_state(rig, LOCK, "unavailable")
    reds = {red for red, green, _ in await bench.watch(4.2) if red >= green}
    assert (min(reds), max(reds)) == (0, 19.93)


async def test_the_accepted_form_shows_a_lock(rig, bench):
    await set_state(rig, LOCK, "unlocked")
    await add_indicator(bench, "Door", LOCK)
    assert bench.rgb == RED


async def test_it_shows_on_the_chosen_lights(hass, rig, bench):
    shelf = await rig.add("lv5239ta")
    form = await add_indicator(shelf, "Air", CO2, colors=AIR, lights=shelf.lights[:2])
    await form.submit(lights=shelf.lights[1:3])
    assert {pin for pin, ma in shelf.chip.pins_ma().items() if ma} == {"LEDG2", "LEDG3"}
    await shelf.remove_lights(*shelf.lights[1:3])
    assert [key for key, _ in notices(hass)] == ["alert_unseen"]


async def test_a_dimmer_needs_colours_that_differ_on_it(rig, bench):
    await bench.edit_light(kind="dimmer")
    form = Form(rig, bench.entry, "indicator")
    refused = await form.submit(name="Air", watched=CO2, colors=AIR)
    assert cause_of(refused) == "colors_look_alike"
    await form.submit(name="Air", watched=CO2, colors="0: black, 400: gray, 900: white")
    dim = bench.total
    await set_state(rig, CO2, "900")
    assert 0 < dim < bench.total / 2
    await set_state(rig, CO2, "0")
    assert bench.total == 0


@pytest.mark.parametrize(
    ("prices", "letters"),
    [
        ([1] * 48 + [9] * 24 + [4, 8] * 12, "g g g g r r r r"),
        ([9, "1"], "r r r r g g g g"),
        ([1, None, 9, 1], "g g - - r r g g"),
    ],
)
async def test_a_list_is_spread_over_the_pixels(rig, row, prices, letters):
    await set_state(rig, "sensor.price", "1", today=[1])
    await add_indicator(
        row, "Prices", "sensor.price", attribute="today", colors="0: lime, 5: red"
    )
    await set_state(rig, "sensor.price", "1", today=prices)
    await row.restart()
    assert row.letters == letters


@pytest.mark.parametrize(
    ("watched", "answers", "cause"),
    [
        (SOLAR, {"colors": "red, lime"}, "pairs_needed"),
        (SOLAR, {"colors": "low: red"}, "not_a_number"),
        (SOLAR, {"colors": "1: red, 1.0: lime"}, "threshold_repeated"),
        (SOLAR, {"colors": "2 kW: red"}, "needless_unit"),
        (LOCK, {"colors": "red"}, "pairs_needed"),
        (LOCK, {"colors": ": red"}, "pairs_needed"),
        (LOCK, {"colors": "shut: red"}, "unknown_state"),
        (LOCK, {"colors": "locked: red, Locked: lime"}, "state_repeated"),
        (LOCK, {"colors": "locked: bleu"}, "invalid_color"),
        (LOCK, {"pixels": "9"}, "invalid_pixels"),
        (LOCK, {"pixels": "4-5", "effect": "ENERGY"}, "pixels_overlap"),
        (LOCK, {"name": "Energy"}, "pixels_overlap"),
        (LOCK, {"name": "solar"}, "name_taken"),
        (LOCK, {"effect": "fire"}, "name_built_in"),
        ("event.bell", {}, "no_indication"),
        ("sensor.new", {"colors": "a: red, >3: lime"}, "state_is_expression"),
    ],
)
async def test_the_form_names_what_is_wrong(rig, row, watched, answers, cause):
    await add_energy(row)
    form = Form(rig, row.entry, "indicator")
    assert (
        cause_of(await form.submit(**{"name": "A", "watched": watched} | answers))
        == cause
    )


async def test_an_entity_that_is_not_there_yet(rig, row):
    await add_indicator(
        row, "Power", "sensor.new", colors="0: lime, 1 kW: red", pixels="1"
    )
    await set_state(rig, "sensor.new", "999", unit_of_measurement="W")
    assert row.letters == "g - - - - - - -"


async def test_readings_with_one_effect_show_together(rig, row):
    solar, _ = await add_energy(row)
    assert (row.letters, row.state.attributes["effect"]) == (
        "r r - - - - b b",
        "Energy",
    )
    assert row.state.attributes["effect_list"][-2:] == ["fire", "Energy"]
    await add_indicator(row, "Door", LOCK, pixels="3", effect="Hall")
    await add_bar(row, "Plain", SOLAR, pixels="5-8", effect="Hall")
    assert row.letters == "- - g - rgb rgb - -"
    await set_state(rig, BATTERY, "100")
    await row.on(effect="Energy")
    await row.restart()
    assert row.letters == "r r - - b b b b"
    await solar.delete()
    assert (row.letters, row.state.attributes["effect"]) == (
        "- - - - b b b b",
        "energy",
    )


async def test_one_missing_reading_leaves_the_others_steady(rig, row):
    await add_energy(row)
    await set_state(rig, BATTERY, "unavailable")
    seen = await row.watch(4.2)
    assert len({tuple(pixels[:7]) for pixels in seen}) == 1
    assert {bool(pixels[7][0]) for pixels in seen} == {True, False}


async def test_a_reading_never_changes_the_others_brightness(rig):
    row = await add_row(rig, 8, {"current_budget": 60})
    await set_state(rig, LOCK, "locked")
    await add_bar(row, "Solar", SOLAR, colors="red", pixels="1-2", effect="All")
    await set_state(rig, SOLAR, "100")
    await add_indicator(
        row,
        "Door",
        LOCK,
        colors="locked: blue, open: white",
        pixels="3-8",
        effect="All",
    )
    red = row.pixels[0]
    await set_state(rig, LOCK, "open")
    assert row.pixels[0] == red
    assert 55 < row.benches[0].total <= 60


async def test_64_a_scene_outlasts_a_rename_and_new_colours(hass, rig, row):
    await async_setup_component(hass, "scene", {})
    form = await add_bar(row, "Tank", SOLAR)
    scene = {"scene_id": "tank", "snapshot_entities": [row.light]}
    await hass.services.async_call("scene", "create", scene, blocking=True)
    await rename(form, "Cistern")
    await form.submit(name="Well", colors="blue")
    await row.off()
    await row.restart()
    await rig.call("scene.turn_on", "scene.tank")
    await settle(rig)
    assert (row.letters, row.state.attributes["effect"]) == ("b b b b - - - -", "Well")
    await row.paint("red", name="Tank")
    await row.on(effect="Tank")
    assert row.letters == "r - - - - - - -"


async def test_67_a_bar_may_be_full_at_its_lower_number(rig, row):
    await set_state(rig, SOLAR, "-18")
    await add_bar(row, "Freezer", SOLAR, min=0, max=-24, colors="0: red, -12: blue")
    await row.restart()
    assert row.letters == "r r r r b b - -"


@pytest.mark.parametrize("full", ["1:30:00", "90", "1 h 30 min", "1.5 h"])
async def test_68_a_washers_time_left(rig, row, full):
    await set_state(rig, "sensor.washer", "0:45:00")
    await add_bar(row, "Washer", "sensor.washer", max=full, colors="red")
    await row.restart()
    assert row.letters == "r r r r - - - -"


async def test_a_washers_finishing_time(rig, row, freezer, wait):
    end = (dt_util.utcnow() + timedelta(minutes=100)).isoformat()
    await set_state(rig, "sensor.washer", end, device_class="timestamp")
    await add_bar(row, "Washer", "sensor.washer", max=80, colors="red")
    lit = []
    for minutes in (19, 12, 30, 40):
        await rig.advance(60 * minutes)
        await wait(1, 60 * minutes)
        await row.restart()
        lit.append(row.letters.count("r"))
    assert lit == [8, 7, 4, 0]


@pytest.mark.parametrize("kind", ["dimmer", "rgb"])
@pytest.mark.parametrize("was_on", [False, True])
async def test_a_fade_to_a_black_reading_can_be_stopped(rig, bench, kind, was_on):
    await bench.edit_light(kind=kind)
    await add_indicator(bench, "Air", CO2, colors="0: black, 900: white")
    await bench.on(effect="off")
    if not was_on:
        await bench.off()
    await bench.on(effect="Air", transition=10)
    await rig.advance(5)
    await rig.call("lv52xx.stop_transition", bench.light)
    await rig.advance(10)
    assert (bench.total, bench.state.attributes["effect"]) == (0, "Air")
    await set_state(rig, CO2, "900")
    assert bench.total > 0


async def test_a_stopped_fade_shows_no_wrong_reading(rig, bench):
    await add_indicator(bench, "Air", CO2, colors=AIR)
    await bench.on(rgb_color=(255, 0, 0))
    await bench.on(effect="Air", transition=10)
    await rig.advance(5)
    await rig.call("lv52xx.stop_transition", bench.light)
    await settle(rig)
    red, green, _ = bench.rgb
    assert (red, green > 5, bench.state.attributes["effect"]) == (0, True, "Air")
