"""Edits that arrive while a chip is set up, unloaded or hung."""

import asyncio
from contextlib import asynccontextmanager
import errno
import threading

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.helpers import entity_registry as er
from tests.harness.kernel import I2cBus
from tests.harness.rig import DARK, FULL_MA

from .test_health import issues


@asynccontextmanager
async def held_up(hass, bus, work, transfers=0):
    """Run the body while some work is stuck, after this many transfers."""
    release, stuck, left = threading.Event(), threading.Event(), iter(range(transfers))

    def hang():
        if next(left, None) is None:
            stuck.set()
            release.wait(30)

    bus.before_transfer = hang
    task = asyncio.ensure_future(work)
    await asyncio.to_thread(stuck.wait, 30)
    try:
        yield
    finally:
        release.set()
    await task
    await hass.async_block_till_done()


def save_light(bench, **changes):
    subentry = next(iter(bench.entry.subentries.values()))
    bench.rig.hass.config_entries.async_update_subentry(
        bench.entry, subentry, data={**subentry.data, **changes}
    )


async def set_disabled(bench, disabled=True):
    await bench.rig.hass.config_entries.async_set_disabled_by(
        bench.entry.entry_id, ConfigEntryDisabler.USER if disabled else None
    )


@pytest.fixture
async def wired(rig):
    bench, bus = await rig.add_wired("lv5217gp")
    await bench.on()
    return bench, bus


# The probe comes first, and then the first writes.
DURING_SET_UP = pytest.mark.parametrize("transfers", [0, 1])


@DURING_SET_UP
async def test_a_budget_saved_during_set_up(hass, wired, transfers):
    bench, bus = wired
    await bench.unload()
    bench.chip.power_cycle()
    trace = bench.record(lambda: bench.total)
    async with held_up(hass, bus, bench.reload(), transfers):
        hass.config_entries.async_update_entry(
            bench.entry, options={"current_budget": 10}
        )
    assert 9 < bench.total <= 10
    assert transfers or max(total for _, total in trace) <= 10


@DURING_SET_UP
async def test_a_limit_saved_during_set_up(hass, wired, transfers):
    bench, bus = wired
    await bench.unload()
    async with held_up(hass, bus, bench.reload(), transfers):
        save_light(bench, current_limit=5)
    assert bench.rgb == pytest.approx((4.97,) * 3, abs=0.02)


@DURING_SET_UP
async def test_a_bus_saved_during_set_up(hass, rig, wired, transfers):
    bench, bus = wired
    new = rig.kernel.plug("i2c-3", I2cBus(rig.virtual("lv5217gp")))
    place = {"device": rig.kernel.path("i2c-3"), "bus_id": "i2c-3"}
    await bench.unload()
    async with held_up(hass, bus, bench.reload(), transfers):
        hass.config_entries.async_update_entry(
            bench.entry, data=bench.entry.data | place
        )
    assert (bench.rgb, new.chip.pins_ma()["RLED"]) == (DARK, 19.93)


async def test_a_light_edited_while_its_chip_unloads_on_a_hung_bus(hass, rig, wired):
    bench, bus = wired
    async with held_up(hass, bus, bench.on(brightness=254, rgb_color=(255, 0, 0))):
        reload = hass.async_create_task(
            hass.config_entries.async_reload(bench.entry.entry_id)
        )
        await asyncio.sleep(0.01)
        save_light(bench, current_limit=5)
        await asyncio.sleep(0.01)
    await reload
    assert bench.state.state == "on"
    assert bench.rgb == pytest.approx((4.97, 0, 0), abs=0.25)


async def test_a_light_edited_and_deleted_at_once(hass, wired):
    bench, _ = wired
    save_light(bench, kind="dimmer", channels=["GLED"])
    await bench.remove_lights()
    assert (bench.lights, bench.rgb) == ([], DARK)


async def test_a_chip_edited_and_deleted_at_once(hass, wired):
    bench, _ = wired
    hass.config_entries.async_update_entry(bench.entry, options={"rt": 60})
    await hass.config_entries.async_remove(bench.entry.entry_id)
    await hass.async_block_till_done()
    assert bench.rgb == DARK


async def test_a_chip_disabled_while_it_is_unloaded_goes_dark(hass, wired):
    bench, bus = wired
    async with held_up(hass, bus, bench.on(brightness=200)):
        unload = hass.async_create_task(bench.unload())
        await asyncio.sleep(0.01)
        bench.entry.disabled_by = ConfigEntryDisabler.USER
    await unload
    assert bench.rgb == DARK


@pytest.mark.parametrize("outage", [False, True])
async def test_a_disabled_entry_never_writes(hass, rig, outage):
    old, bus = await rig.add_wired("lv5223gr")
    await old.on()
    bus.failing = errno.EIO if outage else None
    await set_disabled(old)
    await hass.async_block_till_done()
    bus.chip, bus.failing = rig.virtual("lv5217gp"), None
    bus.log.clear()
    await old.set_options(rt=30)
    await hass.config_entries.async_remove(old.entry.entry_id)
    await hass.async_block_till_done()
    assert bus.log == []


async def test_a_chip_in_the_place_that_an_entry_has_left_is_not_darkened(hass, rig):
    old, bus = await rig.add_wired("lv5223gr")
    await old.unload()
    new = await rig.add("lv5217gp")
    bus.chip, place = rig.virtual("lv5217gp"), dict(old.entry.data)
    hass.config_entries.async_update_entry(new.entry, data=place | {"chip": "lv5217gp"})
    await hass.async_block_till_done()
    bus.log.clear()
    await hass.config_entries.async_remove(old.entry.entry_id)
    assert bus.log == []


@pytest.mark.parametrize(
    "data", [{"transition": 4}, {"transition": 60}, {"effect": "breathe"}]
)
async def test_a_deleted_chip_goes_straight_to_dark(hass, rig, bench, data):
    await bench.on(**data)
    await rig.advance(0.5)
    while "effect" in data and bench.rgb != DARK:
        await rig.advance(0.1)
    before, trace = bench.rgb[0], bench.record()
    await hass.config_entries.async_remove(bench.entry.entry_id)
    assert max([before, *(max(rgb) for _, rgb in trace)]) <= before + 0.01
    assert bench.total == 0


async def test_disabling_a_chip_that_is_retrying_clears_its_repair(hass, rig, wired):
    bench, _ = wired
    rig.kernel.unplug("i2c-1")
    await bench.reload()
    assert bench.entry.state is ConfigEntryState.SETUP_RETRY
    assert issues(hass) == ["i2c_missing"]
    await set_disabled(bench)
    await hass.async_block_till_done()
    assert issues(hass) == []


@pytest.mark.parametrize("transition", [4, 60])
async def test_a_rename_in_a_fade_changes_only_the_name(hass, rig, bench, transition):
    await bench.on(transition=transition)
    await rig.advance(transition / 2)
    trace, events = bench.record(), async_capture_events(hass, "state_changed")
    await bench.edit_light(name="Renamed")
    assert {event.data["new_state"].state for event in events} == {"on"}
    er.async_get(hass).async_update_entity(bench.light, new_entity_id="light.other")
    await hass.async_block_till_done()
    assert (bench.state.name, bench.state.state, trace) == ("Renamed", "on", [])
    await rig.advance(transition / 2 + 1)
    assert bench.rgb[0] == pytest.approx(FULL_MA[bench.model], abs=0.01)


async def test_a_new_kind_of_light_is_the_same_entity(hass, rig):
    bench = await rig.add("lv5223gr")
    await bench.on(color_temp_kelvin=2200)
    events = async_capture_events(hass, "state_changed")
    await bench.edit_light(kind="tunable_white", warm_kelvin=3000)
    ours = [e.data["new_state"] for e in events if e.data["entity_id"] == bench.light]
    assert {state.state for state in ours} == {"on"}
    assert bench.state.attributes["supported_color_modes"] == ["color_temp"]
    assert (bench.state.attributes["color_temp_kelvin"], bench.rgb) == (
        3000,
        (0, 16, 0),
    )


async def test_the_wiring_check_leaves_a_disabled_light_dark(hass, rig):
    bench = await rig.add("lv5207lp")
    er.async_get(hass).async_update_entity(
        bench.light, disabled_by=er.RegistryEntryDisabler.USER
    )
    await bench.press("check_wiring")
    seen = await bench.watch(5, read=lambda: (bench.rgb, bench.total > 0))
    assert set(seen) == {(DARK, True), (DARK, False)}
