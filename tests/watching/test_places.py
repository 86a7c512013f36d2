"""Where an alert shows, how brightly, and how soon."""

from copy import deepcopy

import pytest

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.helpers import entity_registry as er
from tests.harness.power import after_a_power_cut
from tests.harness.rig import DARK, FIRST_MA, FULL_MA, cause_of
from tests.harness.storage import stored
from tests.harness.strip import add_row
from tests.harness.watch import Form, add_alert, set_state, settle

from .test_alerts import LEAK, RED, notices


async def test_one_leak_shows_in_two_rooms(hass, rig):
    hall, desk = [await rig.add("lv5217gp") for _ in range(2)]
    await set_state(rig, LEAK, "on")
    await add_alert(hall, "Leak", LEAK, lights=[hall.light, desk.light])
    await desk.restart()
    assert (hall.rgb, desk.rgb) == (RED, RED)
    await hall.remove_lights()
    assert (desk.rgb, notices(hass)) == (RED, [])
    await hass.config_entries.async_remove(desk.entry.entry_id)
    await settle(rig)
    assert [key for key, _ in notices(hass)] == ["alert_unseen"]


async def test_a_light_that_is_renamed_while_the_form_is_open(hass, rig):
    bench = await rig.add("lv5239ta")
    await set_state(rig, LEAK, "on")
    form, (first, second, *_) = Form(rig, bench.entry, "alert"), bench.lights
    details = await form.details(name="Leak", watched=LEAK)
    er.async_get(hass).async_update_entity(second, new_entity_id="light.new")
    await form.go_on(details, lights=[second], style="steady")
    await settle(rig)
    assert {pin for pin, ma in bench.chip.pins_ma().items() if ma} == {"LEDR2"}
    details = await form.details(name="Other", watched=LEAK)
    await bench.remove_lights(first)
    assert cause_of(await form.go_on(details, lights=[first])) == "light_gone"


async def test_pixels_need_a_strip(rig):
    row, bench = await add_row(rig), await rig.add("lv5217gp")
    answers = {"name": "A", "watched": LEAK, "pixels": "1", "lights": [bench.light]}
    refused = await Form(rig, row.entry, "alert").submit(**answers)
    assert cause_of(refused) == "pixels_without_strip"


async def test_a_repair_names_an_alert_whose_only_chip_is_deleted(hass, rig):
    row = await add_row(rig, 10)
    await add_alert(row, "Near", LEAK, pixels="8-9")
    await add_alert(row, "Far", LEAK, pixels="9")
    await hass.config_entries.async_remove(row.benches[1].entry.entry_id)
    await settle(rig)
    assert ("alert_unseen", {"name": "Row", "alerts": "Far"}) in notices(hass)


async def test_alert_brightness(hass_storage, rig, bench, wait):
    (number,) = bench.entities("number")
    assert number.endswith("_alert_brightness")
    await bench.alert("Mail", style="steady", priority=89)
    reds = []
    for percent in (100, 50, 0):
        await rig.call("number.set_value", number, value=percent)
        reds.append(bench.rgb[0])
    full, first = FULL_MA[bench.model], FIRST_MA[bench.model]
    assert reds[::2] == pytest.approx([full, first], abs=0.01)
    assert first < reds[1] < full / 2
    await wait(2)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert fresh.twin_of(bench).rgb[0] == reds[2]
    await bench.alert("Leak", style="steady", priority=90)
    assert bench.rgb[0] == reds[0]


async def test_a_deleted_chips_alert_brightness_is_forgotten(
    hass_storage, rig, bench, wait
):
    await rig.call("number.set_value", bench.entities("number")[0], value=20)
    await wait(2)
    name = "lv52xx.alert_brightness.0"
    files = {name: deepcopy(hass_storage[name])}
    files[name]["data"]["records"]["gone"] = 50
    async with after_a_power_cut(rig, hass_storage, files) as fresh:
        fresh.hass.bus.async_fire(EVENT_HOMEASSISTANT_FINAL_WRITE)
        await fresh.hass.async_block_till_done()
        assert stored(hass_storage, "alert_brightness") == {bench.entry.entry_id: 20}


async def test_a_strip_has_its_own_alert_brightness(rig):
    row = await add_row(rig, 2)
    await row.alert("Mail")
    await rig.call("number.set_value", "number.row_alert_brightness", value=20)
    assert all(0 < red < 0.1 for red in row.reds)


@pytest.mark.parametrize("old", ["steady", "breathe", "blink"])
@pytest.mark.parametrize("new", ["steady", "breathe"])
@pytest.mark.parametrize("after_s", [0.4, 1.9, 3.3, 5.2])
async def test_a_new_alert_shows_at_once_beside_an_equal_one(rig, old, new, after_s):
    bench = await rig.add("lv5217gp")
    await bench.alert("Mail", style=old)
    await rig.advance(after_s)
    await bench.alert("Bell", style=new, color_name="blue", duration=2)
    seen = [bench.rgb, *await bench.watch(1.98)]
    assert not any(red for red, *_ in seen)
    assert max(blue for *_, blue in seen) > 15
    assert any(red for red, *_ in await bench.watch(2.2))


async def test_equal_alerts_go_on_taking_turns(rig):
    bench = await rig.add("lv5217gp")
    await bench.alert("Mail", style="steady")
    await rig.advance(1)
    await bench.alert("Bell", style="steady", color_name="blue")
    await rig.advance(0.5)
    seen = [rgb[0] > 0 for rgb in await bench.watch(11, 1) if rgb != DARK]
    assert seen == [False] * 2 + [True] * 3 + [False] * 3 + [True] * 3
