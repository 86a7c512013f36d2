"""The second copy of the states: cheap to keep, and harmless to lose."""

import json
from unittest.mock import patch

import pytest

from custom_components.lv52xx.state.alerts import AlertStore
from custom_components.lv52xx.state.store import StateStore
from homeassistant.helpers.storage import Store
from tests.harness.strip import Row, groups, try_add_strip

from .test_memory import FILE


# The mocked storage complains itself.
@pytest.mark.logs_errors
@pytest.mark.parametrize(
    "envelope",
    [
        {"versiom": 1, "key": FILE, "data": {}},
        {"version": 1, "key": FILE, "dara": {}},
        {"version": "l", "key": FILE, "data": {}},
        {"version": 1, "minor_version": None, "key": FILE, "data": 7},
    ],
    ids=str,
)
async def test_a_damaged_file_is_replaced(hass_storage, rig, wait, envelope):
    hass_storage[FILE] = envelope
    bench = await rig.add("lv5217gp")
    await bench.on()
    await wait(15)
    assert hass_storage[FILE]["data"].keys() == bench.entry.subentries.keys()


def bytes_a_day(duration_s):
    """Return what our files have cost since the mock was reset."""
    calls = Store._async_write_data.call_args_list  # noqa: SLF001
    ours = [call.args[1] for call in calls if "lv52xx" in call.args[0].key]
    return sum(len(json.dumps(data, indent=2)) for data in ours) * 86400 / duration_s


async def after_a_power_cut(hass, kind):
    """Return a store that knows only the disk, and writes nothing."""
    with patch.object(Store, "async_delay_save"):
        await (fresh := kind(hass)).async_load()
    return fresh


@pytest.mark.parametrize("looping", [1, 255])
async def test_a_loop_on_256_lights_writes_little(hass, rig, wait, looping):
    hass.loop.set_debug(False)
    benches = [await rig.add("lv5239ta") for _ in range(32)]
    single, *others = (light for bench in benches for light in bench.lights)
    await benches[0].on("all")

    async def loop(duration_s):
        for turn in range(duration_s // 10):
            await benches[0].on(others[:looping], brightness=100 + turn % 2)
            await wait(1, step_s=10)

    # The first writes may come at once.
    await loop(120)
    Store._async_write_data.reset_mock()  # noqa: SLF001
    await loop(900)
    assert 0 < bytes_a_day(900) < 50e6

    await benches[0].off(single)
    await loop(10)
    await wait(5)
    fresh = await after_a_power_cut(hass, StateStore)
    assert fresh.get(benches[0].subentry_id(single))["on"] is False

    keys = [key for bench in benches for key in bench.entry.subentries]
    for brightness in (7, 0):
        await benches[0].on("all", brightness=brightness)
        await wait(15)
        records = map((await after_a_power_cut(hass, StateStore)).get, keys)
        assert {r["on"] * r["brightness"] for r in records} == {brightness}


async def test_pictures_keep_no_turn_off_from_the_disk(hass, hass_storage, rig, wait):
    hass.loop.set_debug(False)
    bench = await rig.add("lv5239ta", layout="none")
    result = await try_add_strip(rig, pixels=f"{bench.entry.title}\ngap: 2552")
    row, key = Row(rig, result["result"], groups(bench)), result["result"].entry_id
    for turn in range(40):
        await row.paint([(turn, n % 256, 9) for n in range(2560)], transition=60)
        await wait(1, step_s=10)
    assert len(json.dumps(hass_storage[FILE])) < 17_000
    for data in ({"brightness": 9}, {"brightness": 0}):
        await row.on(**data)
        await wait(11)
        record = (await after_a_power_cut(hass, StateStore)).get(key)
        assert record["on"] * record["brightness"] == data["brightness"]
        assert len(record["picture"]) == 6 * 2560
    await wait(3, step_s=100)
    assert hass_storage[FILE]["data"][key]["picture"].startswith(f"{39:02x}0009")


@pytest.mark.parametrize("count", [1, 64])
async def test_restless_alerts_write_little_and_hold_up_no_other(
    hass, rig, wait, count
):
    hass.loop.set_debug(False)
    benches = [await rig.add("lv5239ta") for _ in range(8)]
    lights, bench = [light for b in benches for light in b.lights], benches[0]
    key = bench.subentry_id(bench.light)
    for number in range(10):
        await bench.alert(f"old {number}", priority=1)

    async def loop(duration_s):
        for turn in range(duration_s):
            await bench.alert(
                "meter", lights[:count], rgb_color=(turn % 256, 9, 9), style="steady"
            )
            await bench.on(brightness=1 + turn % 2)
            await wait(1)

    async def on_disk():
        await loop(2)
        return {
            alert.name for alert in (await after_a_power_cut(hass, AlertStore)).of(key)
        }

    await loop(90)
    Store._async_write_data.reset_mock()  # noqa: SLF001
    await loop(300)
    assert 0 < bytes_a_day(300) < 50e6
    await bench.alert("leak")
    assert "leak" in await on_disk()
    await bench.clear("old 3")
    assert {"leak", "old 3", "old 4"} & await on_disk() == {"leak", "old 4"}
    await bench.clear("meter", lights)
    await wait(2)
    assert (await after_a_power_cut(hass, AlertStore)).of(key)[1].name == "old 0"


async def test_the_file_goes_with_the_last_chip(hass, hass_storage, rig, wait):
    benches, exists = [await rig.add("lv5217gp") for _ in range(2)], []
    for bench in benches:
        await bench.on()
        await wait(15)
        await hass.config_entries.async_remove(bench.entry.entry_id)
        await wait(15)
        exists.append(FILE in hass_storage)
    assert exists == [True, False]
