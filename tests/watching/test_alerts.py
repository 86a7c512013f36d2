"""An alert shows exactly while its condition holds."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.lv52xx.const import DOMAIN
from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er, issue_registry as ir
from homeassistant.setup import async_setup_component
from tests.harness.rig import DARK, FULL_MA, cause_of
from tests.harness.strip import add_row
from tests.harness.watch import Form, add_alert, set_state, settle

LEAK = "binary_sensor.leak"
RED, BLUE = (FULL_MA["lv5217gp"], 0, 0), (0, 0, FULL_MA["lv5217gp"])


@pytest.fixture
async def bench(rig):
    return await rig.add("lv5217gp")


def notices(hass):
    return [
        (issue.translation_key, issue.translation_placeholders)
        for (domain, _), issue in ir.async_get(hass).issues.items()
        if domain == DOMAIN
    ]


async def test_the_accepted_form_makes_a_leak_light(rig, bench):
    await set_state(rig, LEAK, "on")
    await (form := Form(rig, bench.entry, "alert")).submit(name="Leak", watched=LEAK)
    # The form showed the colour that it meant.
    assert bench.entry.subentries[form.key].data["rgb_color"] == [255, 0, 0]
    reds = {rgb[0] for rgb in await bench.watch(2.2)}
    assert (min(reds), max(reds), len(reds) > 20) == (0, RED[0], True)
    assert (bench.state.state, bench.state.attributes["alerts"]) == ("off", ["Leak"])
    await set_state(rig, LEAK, "off")
    assert set(await bench.watch(2.2)) == {DARK}
    assert notices(rig.hass) == []


@pytest.mark.parametrize(
    ("condition", "holds", "does_not"),
    [
        ({"state": "Not Home"}, ["not_home"], ["home"]),
        ({"state": ["open", "opening"]}, ["open", "opening"], ["closed"]),
        ({"state": "True"}, ["on"], ["off"]),
        ({"state": 5}, ["5.0"], ["-5", "five"]),
        ({"state": "2.5"}, ["2.50"], ["2", "5"]),
        ({"state": "unavailable"}, ["unavailable"], ["on"]),
        ({"above": "30 °C"}, ["30.1"], ["30", "-40"]),
        ({"below": 0}, ["-1"], ["0"]),
        ({"above": 10, "below": 30}, ["20"], ["5", "35"]),
        ({"above": 30, "below": 10}, ["5", "35"], ["20"]),
    ],
)
async def test_conditions(rig, bench, condition, holds, does_not):
    await add_alert(bench, "A", "sensor.x", **condition)
    for state in (*holds, *does_not, *holds):
        await set_state(rig, "sensor.x", state)
        assert bench.rgb == (RED if state in holds else DARK), state


async def test_a_state_may_be_typed_as_it_is_shown(hass, rig, bench):
    await async_setup_component(hass, "binary_sensor", {})
    await set_state(rig, LEAK, "unavailable", device_class="moisture")
    await add_alert(bench, "Leak", LEAK, state="wet")
    for state, rgb in (("on", RED), ("off", DARK)):
        await set_state(rig, LEAK, state, device_class="moisture")
        assert bench.rgb == rgb


@pytest.mark.parametrize("absent", ["unavailable", "unknown", None])
async def test_an_absent_entity_leaves_it_as_it_is(rig, bench, absent):
    await add_alert(bench, "Leak", LEAK)
    for state, rgb in (("on", RED), ("off", DARK)):
        await set_state(rig, LEAK, state)
        await set_state(rig, LEAK, absent)
        await bench.restart()
        assert bench.rgb == rgb


async def test_it_follows_while_its_chip_is_disabled(hass, rig, bench):
    await add_alert(bench, "Leak", LEAK)
    for state, rgb in (("on", RED), ("off", DARK)):
        entries, key = hass.config_entries, bench.entry.entry_id
        await entries.async_set_disabled_by(key, ConfigEntryDisabler.USER)
        await set_state(rig, LEAK, state)
        await entries.async_set_disabled_by(key, None)
        await settle(rig)
        assert bench.rgb == rgb


@pytest.mark.parametrize("how", ["by name", "all", "button"])
async def test_clearing_silences_it_until_it_comes_again(rig, bench, how):
    await set_state(rig, "sensor.x", "40")
    form = await add_alert(bench, "Hot", "sensor.x", above=30)
    if how == "button":
        await bench.press("clear_alerts")
    else:
        await bench.clear("Hot" if how == "by name" else None)
    for state in ("41", "unavailable", "42"):
        await set_state(rig, "sensor.x", state)
        await bench.reload()
        assert (bench.rgb, bench.state.attributes["alerts"]) == (DARK, [])
    await set_state(rig, "sensor.x", "20")
    await set_state(rig, "sensor.x", "40")
    assert bench.rgb == RED
    await bench.clear()
    await form.submit()
    assert bench.rgb == RED


async def test_no_alert_outlives_its_cause(rig, bench):
    await bench.on(rgb_color=(0, 0, 255))
    await set_state(rig, LEAK, "on")
    form = await add_alert(bench, "Leak", LEAK)
    await form.submit(name="Flood")
    assert (bench.rgb, bench.state.attributes["alerts"]) == (RED, ["Flood"])
    await set_state(rig, LEAK, "off")
    assert (bench.rgb, bench.state.attributes["alerts"]) == (BLUE, [])
    await set_state(rig, LEAK, "on")
    await form.delete()
    assert (bench.rgb, bench.state.attributes["alerts"]) == (BLUE, [])


async def test_an_action_cannot_replace_it(rig, bench):
    await set_state(rig, LEAK, "on")
    await add_alert(bench, "Leak", LEAK)
    look = {"color_name": "blue", "style": "steady", "priority": 60}
    await bench.alert("Leak", duration=1, **look)
    assert (bench.rgb, bench.state.attributes["alerts"]) == (BLUE, ["Leak"])
    await rig.advance(2)
    assert bench.rgb == RED


async def test_it_shows_on_the_chosen_lights_or_pixels(hass, rig):
    bench, row = await rig.add("lv5239ta"), await add_row(rig, 4)
    await set_state(rig, LEAK, "on")
    form = await add_alert(
        bench, "A", LEAK, lights=bench.lights[1:3], color_name="blue"
    )
    await add_alert(row, "B", LEAK, pixels="2-3", rgb_color=[0, 255, 0])
    assert row.letters == "- g g -"
    er.async_get(hass).async_update_entity(bench.lights[1], new_entity_id="light.new")
    await form.submit(rgb_color=[255, 0, 0])
    assert {pin for pin, ma in bench.chip.pins_ma().items() if ma} == {"LEDR2", "LEDR3"}
    await form.submit(lights=[])
    assert bench.total == pytest.approx(8 * FULL_MA["lv5239ta"])


async def test_it_follows_a_new_id_and_names_one_that_is_gone(hass, rig, bench):
    registry = er.async_get(hass)
    old = registry.async_get_or_create("binary_sensor", "test", "1")
    await set_state(rig, old.entity_id, "on")
    form = await add_alert(bench, "Leak", old.id)
    registry.async_update_entity(old.entity_id, new_entity_id=LEAK)
    await set_state(rig, old.entity_id, None)
    assert (bench.rgb, notices(hass)) == (RED, [])
    await set_state(rig, LEAK, "off")
    assert bench.rgb == DARK
    registry.async_remove(LEAK)
    await set_state(rig, LEAK, None)
    assert notices(hass) == [("watched_gone", {"name": "Leak", "entity_id": LEAK})]
    await form.delete()
    assert notices(hass) == []


async def test_a_notice_names_one_whose_lights_are_gone(hass, rig):
    bench = await rig.add("lv5239ta")
    first, second, *_ = bench.lights
    form = await add_alert(bench, "*Leak*", LEAK, lights=[first, second])
    await add_alert(bench, "Door", LEAK)
    await bench.remove_lights(first)
    assert notices(hass) == []
    await bench.remove_lights(second)
    assert notices(hass) == [
        ("alert_unseen", {"name": "LV5239TA", "alerts": r"\*Leak\*"})
    ]
    await form.submit(lights=bench.lights[:1])
    assert notices(hass) == []
    await bench.remove_lights()
    assert [given["alerts"] for _, given in notices(hass)] == [r"\*Leak\*, Door"]
    await hass.config_entries.async_remove(bench.entry.entry_id)
    assert notices(hass) == []


async def test_a_notice_names_one_whose_pixels_are_gone(hass, rig):
    row = await add_row(rig)
    form = await add_alert(row, "Leak", LEAK, pixels="5-8")
    await row.edit(pixels="LV5239TA: 1-5")
    assert notices(hass) == []
    await row.edit(pixels="LV5239TA: 1-4")
    assert notices(hass) == [("alert_unseen", {"name": "Row", "alerts": "Leak"})]
    await form.delete()
    assert notices(hass) == []


async def test_an_entity_that_is_late_gets_no_notice(hass, rig, bench, wait):
    hass.set_state(CoreState.starting)
    owner = MockConfigEntry(domain="test", state=ConfigEntryState.SETUP_RETRY)
    owner.add_to_hass(hass)
    registry = er.async_get(hass)
    registered = registry.async_get_or_create("sensor", "test", "1", config_entry=owner)
    for name in (LEAK, "sensor.never", registered.entity_id):
        await add_alert(bench, name, name, state="on")
    await wait(2, 600)
    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await wait(2, 60)
    assert notices(hass) == []
    await set_state(rig, LEAK, "off")
    await wait(2, 60)
    assert [given["entity_id"] for _, given in notices(hass)] == ["sensor.never"]
    await set_state(rig, "sensor.never", "1")
    assert notices(hass) == []


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"name": " "}, "name_needed"),
        ({"name": "Taken"}, "name_taken"),
        ({"name": " taken"}, "name_taken"),
        ({"rgb_color": [0, 0, 0]}, "black_alert"),
        ({"state": []}, "state_needed"),
        ({"pixels": "9"}, "invalid_pixels"),
        ({"period": "0"}, "invalid_number"),
        ({"watched": "0" * 32}, "invalid_entity"),
    ],
)
async def test_the_form_names_what_is_wrong(rig, answers, error):
    row = await add_row(rig)
    await add_alert(row, "Taken", LEAK)
    form = Form(rig, row.entry, "alert")
    result = await form.submit(**{"name": "A", "watched": LEAK} | answers)
    assert cause_of(result) == error


async def test_the_form_needs_something_to_show_on(hass, rig):
    row = await add_row(rig)
    chip = row.benches[0].entry
    assert (await Form(rig, chip, "alert").open())["reason"] == "no_lights"
    for entry, reason in ((chip, "chip_unreadable"), (row.entry, "light_unreadable")):
        await hass.config_entries.async_unload(entry.entry_id)
        hass.config_entries.async_update_entry(entry, version=2)
        assert (await Form(rig, entry, "alert").open())["reason"] == reason


async def test_a_later_releases_alert_is_set_aside(hass, rig, bench):
    await set_state(rig, LEAK, "on")
    form = await add_alert(bench, "Leak", LEAK)
    subentry = bench.entry.subentries[form.key]
    data = {**subentry.data, "version": 3}
    hass.config_entries.async_update_subentry(bench.entry, subentry, data=data)
    await settle(rig)
    assert (bench.rgb, [key for key, _ in notices(hass)]) == (
        DARK,
        ["watch_unreadable"],
    )
