"""Start-up, stopping, reloading and removal."""

import errno
import gc
import random
from unittest.mock import patch
import weakref

import pytest
from pytest_homeassistant_custom_component.common import (
    mock_restore_cache_with_extra_data,
)

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import State
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
from homeassistant.util.async_ import get_scheduled_timer_handles

from .harness.clock import worker_threads
from .harness.kernel import SpiDevice, open_paths
from .harness.rig import DARK, FULL_MA
from .harness.strip import add_row
from .harness.watch import settle


@pytest.mark.parametrize(
    ("startup", "was_on", "is_on"),
    [
        ("restore", True, True),
        ("restore", False, False),
        ("off", True, False),
        ("on", False, True),
    ],
)
async def test_start_up_behaviour(rig, startup, was_on, is_on):
    bench = await rig.add("lv5217gp")
    await bench.edit_light(startup=startup)
    await bench.on(hs_color=(120, 100))
    if not was_on:
        await bench.off()
    await bench.restart()
    assert bench.state.state == ("on" if is_on else "off")
    assert bench.rgb == ((0, 19.93, 0) if is_on else DARK)


@pytest.mark.parametrize("seed", [None, *range(8)])
@pytest.mark.parametrize("color", [(255, 160, 0), (0, 255, 255)])
async def test_no_write_raises_a_pin_above_its_target(bench, seed, color):
    await bench.on(brightness=30, rgb_color=color)
    target = bench.chip.pins_ma()
    await bench.unload()
    chance = random.Random(seed)
    for register, mask in bench.chip.WRITABLE.items():
        bench.chip.registers[register] = mask & (
            255 if seed is None else chance.randrange(256)
        )
    if bench.model == "lv5239ta":
        # A lower pulse current is the one exception; see the next test.
        bench.chip.registers.update({r: bench.chip.registers[r] | 4 for r in range(3)})
    trace = bench.record(bench.chip.pins_ma)
    before = bench.chip.pins_ma()
    await bench.reload()
    assert bench.chip.pins_ma() == target
    for _, pins in trace:
        for pin, current_ma in pins.items():
            assert current_ma <= max(before[pin], target[pin]), pin
        before = pins


async def test_a_stale_duty_meets_a_higher_pulse_current_within_one_frame(rig):
    bench, bus = await rig.add_wired("lv5239ta")
    await bench.on(brightness=30, rgb_color=(255, 0, 0))
    target = bench.total
    await bench.unload()
    bench.chip.registers.update(
        dict.fromkeys(range(3), 0) | dict.fromkeys(range(3, 30), 255)
    )
    between_frames = []
    bus.before_transfer = lambda: between_frames.append(bench.total)
    await bench.reload()
    between_frames.append(bench.total)
    assert between_frames == sorted(between_frames, reverse=True)
    assert bench.total == target


async def test_a_restart_does_not_blink(rig, model):
    options = {"charge_pump": "off"} if model == "lv5223gr" else None
    bench = await rig.add(model, options=options)
    await bench.on(bench.lights, brightness=200, rgb_color=(255, 160, 0))
    shown, trace = bench.chip.pins_ma(), bench.record(bench.chip.pins_ma)
    await bench.restart()
    assert trace
    assert all(pins == shown for _, pins in trace)


async def test_the_lv5207lp_takes_over_a_full_load_within_its_rating(rig):
    bench = await rig.add("lv5207lp")
    await bench.on(bench.lights)
    await bench.unload()
    bench.chip.registers.update({0: 0xCE, 1: 0xDF, 2: 0, 3: 0, 4: 0})
    trace = bench.record(lambda: bench.total)
    await bench.reload()
    assert max(total for _, total in trace) == bench.total == pytest.approx(119)


@pytest.mark.parametrize(
    "data", [{"transition": 4}, {"transition": 60}, {"effect": "breathe"}]
)
async def test_stopping_holds_a_fade_and_ends_an_effect(hass, rig, bench, data):
    await bench.on(**data)
    await rig.advance(2)
    expected = (FULL_MA[bench.model],) * 3 if "effect" in data else bench.rgb
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await hass.async_block_till_done()
    with pytest.raises(HomeAssistantError, match="has been stopped"):
        await hass.data["light"].get_entity(bench.light).async_turn_on()
    (steady,) = set(await bench.watch(10, 0.1))
    assert steady == pytest.approx(expected, abs=0.2)
    assert worker_threads() == []


async def test_the_option_turns_lights_off_at_stop(rig, model):
    bench = await rig.add(model, options={"off_at_stop": True})
    await bench.on(bench.lights, effect="breathe")
    await bench.unload()
    assert set(await bench.watch(5, read=lambda: bench.total)) == {0}
    await bench.reload()
    assert bench.state.attributes["effect"] == "breathe"


@pytest.mark.parametrize("how", ["remove", "disable", "remove lights"])
async def test_what_is_removed_is_dark(hass, rig, model, how):
    bench, _ = await rig.add_wired(model)
    await bench.on(bench.lights)
    if how == "remove":
        await hass.config_entries.async_remove(bench.entry.entry_id)
    elif how == "disable":
        await hass.config_entries.async_set_disabled_by(
            bench.entry.entry_id, ConfigEntryDisabler.USER
        )
    else:
        await bench.remove_lights()
    assert bench.total == 0
    assert len(worker_threads()) == (how == "remove lights")


async def test_500_joint_reloads_of_chips_on_one_bus(hass, rig):
    hass.loop.set_debug(False)
    assert await async_setup_component(hass, "homeassistant", {})
    bus, benches = rig.kernel.plug("spidev0.0", SpiDevice()), []
    for address in range(2):
        bus.wires.attach(virtual := rig.virtual("lv5239ta", address=address))
        bench = await rig.add("lv5239ta", "spi", virtual, address=address)
        await bench.remove_lights(*bench.lights[1:])
        await bench.on()
        benches.append(bench)
    # Decoding every edge would take most of the time.
    with patch.object(bus.wires, "set"):
        for _ in range(500):
            await rig.call(
                "homeassistant.reload_config_entry", [b.light for b in benches]
            )
            assert [bench.state.state for bench in benches] == ["on", "on"]


async def test_100_reloads_leak_nothing(hass, rig):
    rig.kernel.gpio()
    bench, _ = await rig.add_wired("lv5223gr", enable_line=4)
    await bench.on(effect="breathe")

    def held():
        timers = get_scheduled_timer_handles(hass.loop)
        return (
            len(open_paths()),
            len(worker_threads()),
            sum("Watchdog" in repr(t) for t in timers if not t.cancelled()),
            hass.bus.async_listeners()[EVENT_HOMEASSISTANT_STOP],
            sum(map(len, hass.data["dispatcher"].values())),
        )

    await bench.reload()
    before, boards = held(), []
    assert all(before)
    for _ in range(100):
        boards.append(weakref.ref(bench.entry.runtime_data))
        await bench.reload()
    assert held() == before
    await hass.async_block_till_done()
    gc.collect()
    assert [board for board in boards if board() is not None] == []
    assert bench.chip.gradation_running()


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        ({"on": True, "brightness": "bright", "rgb_color": [0, 0, 255]}, (0, 0, 19.93)),
        ({"on": True, "brightness": None, "rgb_color": [1, 2]}, (19.93,) * 3),
        ({"on": True, "brightness": -4, "rgb_color": [999, 0, 0]}, (19.93,) * 3),
        ({"on": True, "brightness": 1, "hs_color": 7, "effect": ["x"]}, (0.1,) * 3),
        (
            {"on": True, "color_temp_kelvin": {}, "rgbw_color": [0, 0, 0, 9]},
            (19.93,) * 3,
        ),
        ({"on": "yes"}, DARK),
        (["on"], DARK),
    ],
)
async def test_damaged_restore_data(hass, rig, saved, expected):
    bench = await rig.add("lv5217gp")
    await bench.unload()
    await rig.forget(bench.entry)
    mock_restore_cache_with_extra_data(hass, [(State(bench.light, "on"), saved)])
    await bench.reload()
    assert bench.rgb == expected


@pytest.mark.parametrize("how", ["remove", "disable"])
async def test_what_is_given_up_during_set_up_retry_is_dark(hass, rig, model, how):
    bench, bus = await rig.add_wired(model)
    await bench.on(bench.lights)
    bus.failing = errno.EIO
    await bench.reload()
    assert (bench.entry.state, bench.total > 0) == (ConfigEntryState.SETUP_RETRY, True)
    bus.failing = None
    if how == "remove":
        await hass.config_entries.async_remove(bench.entry.entry_id)
    else:
        await hass.config_entries.async_set_disabled_by(
            bench.entry.entry_id, ConfigEntryDisabler.USER
        )
    await hass.async_block_till_done()
    assert bench.total == 0


@pytest.mark.parametrize("startup", ["on", "off"])
@pytest.mark.parametrize("how", ["options", "reload", "disable"])
async def test_the_start_up_state_is_for_a_restart_alone(hass, rig, startup, how):
    row = await add_row(rig, 2, startup=startup)
    (bench,) = row.benches
    await bench.add_light(name="Lamp", startup=startup)
    await (bench.off if startup == "on" else bench.on)([bench.light, row.light])
    before = bench.chip.pins_ma()
    for entry in (bench.entry, row.entry):
        if how == "options":
            await bench.set_options(refresh_interval=60)
        elif how == "reload":
            await hass.config_entries.async_reload(entry.entry_id)
        else:
            for by in (ConfigEntryDisabler.USER, None):
                await hass.config_entries.async_set_disabled_by(entry.entry_id, by)
                await settle(rig)
    await settle(rig)
    assert startup not in (bench.state.state, row.state.state)
    assert bench.chip.pins_ma() == before
    await row.restart()
    assert (bench.state.state, row.state.state) == (startup, startup)
