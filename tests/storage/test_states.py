"""Our own copy of the states: cheap to keep, and harmless to lose."""

import json

import pytest

from homeassistant.helpers.storage import Store
from tests.harness.power import after_a_power_cut
from tests.harness.storage import stored
from tests.harness.strip import Row, groups, try_add_strip

FILE = "lv52xx.states.0"


def our_writes():
    """Return the data of each write to our files since the mock was reset."""
    calls = Store._async_write_data.call_args_list  # noqa: SLF001
    return [call.args[1] for call in calls if "lv52xx" in call.args[0].key]


def bytes_a_day(duration_s):
    size = sum(len(json.dumps(data, indent=2)) for data in our_writes())
    return size * 86400 / duration_s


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
    assert stored(hass_storage, "states").keys() == bench.entry.subentries.keys()


@pytest.mark.parametrize("file", [FILE, "lv52xx.states"])
async def test_a_later_releases_file_is_left_alone(hass_storage, rig, wait, file):
    later = hass_storage[file] = {"version": 2, "key": file, "data": ["?"]}
    bench = await rig.add("lv5217gp")
    await bench.on()
    await wait(15)
    assert (hass_storage[file], bench.rgb) == (later, (19.93,) * 3)


async def test_writes_are_few_and_only_for_changes(rig, wait):
    benches = [await rig.add("lv5217gp") for _ in range(2)]
    await wait(30)
    assert our_writes() == []
    for second in range(60):
        await benches[second % 2].on(brightness=second + 1)
        await wait(1)
    await wait(30)
    assert 6 <= (count := len(our_writes())) <= 8
    await benches[1].on(brightness=60)
    await benches[1].on()
    await benches[0].reload()
    await rig.call("lv52xx.play_pattern", benches[0].light)
    await wait(30)
    assert len(our_writes()) == count


async def test_a_removed_light_is_forgotten(hass_storage, rig, wait):
    bench = await rig.add("lv5207lp")
    await bench.on(bench.lights)
    await wait(15)
    await bench.remove_lights(bench.light)
    await wait(15)
    assert stored(hass_storage, "states").keys() == bench.entry.subentries.keys()


@pytest.mark.parametrize("looping", [1, 255])
async def test_a_loop_on_256_lights_writes_little(
    hass, hass_storage, rig, wait, looping
):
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
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert fresh.hass.states.is_state(single, "off")

    for brightness in (7, None):
        await benches[0].on("all", brightness=brightness or 0)
        await wait(15)
        async with after_a_power_cut(rig, hass_storage) as fresh:
            states = fresh.hass.states.async_all("light")
            assert {state.attributes["brightness"] for state in states} == {brightness}


async def test_pictures_keep_no_turn_off_from_the_disk(hass, hass_storage, rig, wait):
    hass.loop.set_debug(False)
    bench = await rig.add("lv5239ta", layout="none")
    result = await try_add_strip(rig, pixels=f"{bench.entry.title}\ngap: 2552")
    row, key = Row(rig, result["result"], groups(bench)), result["result"].entry_id
    for turn in range(40):
        await row.paint([(turn, n % 256, 9) for n in range(2560)], transition=60)
        await wait(1, step_s=10)
    for brightness in (9, None):
        await row.on(brightness=brightness or 0)
        await wait(11)
        async with after_a_power_cut(rig, hass_storage) as fresh:
            attributes = fresh.twin_of(row).state.attributes
            assert attributes["brightness"] == brightness
            assert "picture" in attributes["effect_list"]
    await wait(3, step_s=100)
    picture = stored(hass_storage, "states")[f"{key}/picture"]
    assert picture.startswith(f"{39:02x}0009")


@pytest.mark.parametrize("count", [1, 64])
async def test_restless_alerts_write_little_and_hold_up_no_other(
    hass, hass_storage, rig, wait, count
):
    hass.loop.set_debug(False)
    benches = [await rig.add("lv5239ta") for _ in range(8)]
    lights, bench = [light for b in benches for light in b.lights], benches[0]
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
        return stored(hass_storage, "alerts").keys()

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
    assert "meter" not in stored(hass_storage, "alerts")


async def test_the_files_go_with_the_last_chip(hass, hass_storage, rig, wait):
    benches, exists = [await rig.add("lv5217gp") for _ in range(2)], []
    for bench in benches:
        await bench.on()
        await bench.alert("Leak")
        await wait(15)
        await hass.config_entries.async_remove(bench.entry.entry_id)
        await wait(15)
        exists.append(any("lv52xx" in file for file in hass_storage))
    assert exists == [True, False]
