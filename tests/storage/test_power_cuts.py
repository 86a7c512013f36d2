"""What the user did is on disk within seconds, whatever else is waiting."""

from copy import deepcopy

import pytest

from homeassistant.helpers import entity_registry as er
from tests.harness.power import after_a_power_cut, core_files, full_disk
from tests.harness.rig import DARK
from tests.harness.strip import Row, add_row, groups, try_add_strip
from tests.harness.watch import add_alert, add_bar, set_state, settle

RED = (19.93, 0, 0)


async def add_long_row(rig):
    bench = await rig.add("lv5239ta", layout="none")
    pixels = f"{bench.entry.title}\ngap: 2552"
    result = await try_add_strip(rig, name="Long", pixels=pixels)
    return Row(rig, result["result"], groups(bench))


async def test_alerts_on_256_lights(hass, hass_storage, rig, wait):
    hass.loop.set_debug(False)
    benches = [await rig.add("lv5239ta") for _ in range(32)]
    names = [f"Leak {number}" for number in range(4)]
    for name in names:
        await benches[0].alert(name, "all")
        await wait(2)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        states = fresh.hass.states.async_all("light")
        assert [state.attributes["alerts"] for state in states] == [names] * 256


async def test_every_named_picture_of_a_long_strip(hass, hass_storage, rig, wait):
    hass.loop.set_debug(False)
    long, short = await add_long_row(rig), await add_row(rig, 2)
    for number in range(32):
        await long.paint([(number, n % 256, 9) for n in range(2560)], name=number)
        await wait(6)
    await short.paint("red blue", name="Flag")
    await wait(11)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        names = fresh.twin_of(long).state.attributes["effect_list"]
        assert names[-32:] == [str(number) for number in range(32)]
        assert fresh.twin_of(short).letters == "r b"


async def test_a_write_that_fails_is_tried_again(hass_storage, rig, wait, caplog):
    row = await add_row(rig, 3)
    with full_disk():
        await row.paint("red lime", name="Flag")
        await row.alert("Leak", pixels=3, color_name="blue")
        await wait(30)
    assert caplog.text.count("and will retry: No space left on device") == 3
    await wait(6)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        row = fresh.twin_of(row)
        assert (row.letters, row.state.attributes["effect"]) == ("r g b", "Flag")


async def test_an_urgent_write_overtakes_a_slow_one(hass, hass_storage, rig, wait):
    hass.loop.set_debug(False)
    long, bench = await add_long_row(rig), await rig.add("lv5217gp")
    # After this, the strip's next write is minutes away.
    for turn in range(30):
        await long.paint([(turn, n % 256, 9) for n in range(2560)])
        await wait(1, step_s=10)
    await bench.on(rgb_color=(255, 0, 0))
    await wait(11)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert fresh.twin_of(bench).rgb == RED


@pytest.mark.parametrize("unsaved", ["core.config_entries", "core.entity_registry"])
async def test_a_renamed_sensor_is_found_again(hass, hass_storage, rig, unsaved):
    bench, registry = await rig.add("lv5217gp"), er.async_get(hass)
    sensor = registry.async_get_or_create("binary_sensor", "test", "1")
    await set_state(rig, sensor.entity_id, "off")
    await add_alert(bench, "Leak", sensor.entity_id)
    before = deepcopy(core_files(hass))
    registry.async_update_entity(sensor.entity_id, new_entity_id="binary_sensor.new")
    await set_state(rig, sensor.entity_id, None)
    async with after_a_power_cut(
        rig, hass_storage, {unsaved: before[unsaved]}
    ) as fresh:
        entity_id = er.async_get(fresh.hass).async_get(sensor.id).entity_id
        for state, rgb in (("on", RED), ("off", DARK)):
            await set_state(fresh, entity_id, state)
            assert fresh.twin_of(bench).rgb == rgb


async def test_a_bar_that_was_deleted_just_before_leaves_the_strip_dark(
    hass, hass_storage, rig, wait
):
    row = await add_row(rig, 4)
    await set_state(rig, "sensor.tank", "25")
    form = await add_bar(row, "Tank", "sensor.tank", colors="red")
    await wait(11)
    hass.config_entries.async_remove_subentry(row.entry, form.key)
    await settle(rig)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        row = fresh.twin_of(row)
        assert (row.letters, row.state.state) == ("- - - -", "off")
