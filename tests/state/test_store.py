"""The second copy of the states: cheap to keep, and harmless to lose."""

import json

import pytest

from custom_components.lv52xx.state.store import StateStore
from homeassistant.helpers.storage import Store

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


@pytest.mark.parametrize("looping", [1, 255])
async def test_a_loop_on_256_lights_writes_little(hass, rig, wait, looping):
    hass.loop.set_debug(False)
    benches = [await rig.add("lv5239ta") for _ in range(32)]
    single, *others = (light for bench in benches for light in bench.lights)
    await benches[0].on("all")
    write, duration_s = Store._async_write_data, 900  # noqa: SLF001

    async def loop(duration_s):
        for turn in range(duration_s // 10):
            await benches[0].on(others[:looping], brightness=100 + turn % 2)
            await wait(1, step_s=10)

    # The first writes may come at once.
    await loop(120)
    write.reset_mock()
    await loop(duration_s)
    ours = [c.args[1] for c in write.call_args_list if "lv52xx" in c.args[0].key]
    written = sum(len(json.dumps(data, indent=2)) for data in ours)
    assert 0 < written * 86400 / duration_s < 50e6

    await benches[0].off(single)
    await loop(10)
    await wait(5)
    await (fresh := StateStore(hass)).async_load()
    assert fresh.get(benches[0].subentry_id(single))["on"] is False


async def test_the_file_goes_with_the_last_chip(hass, hass_storage, rig, wait):
    benches, exists = [await rig.add("lv5217gp") for _ in range(2)], []
    for bench in benches:
        await bench.on()
        await wait(15)
        await hass.config_entries.async_remove(bench.entry.entry_id)
        await wait(15)
        exists.append(FILE in hass_storage)
    assert exists == [True, False]
