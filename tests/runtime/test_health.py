"""Buses that fail or hang, and chips that lose power."""

import asyncio
from contextlib import contextmanager
from datetime import timedelta
import errno
import logging
import threading
import time
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import (
    async_capture_events,
    async_fire_time_changed,
)

from custom_components.lv52xx.runtime.board import Board
from custom_components.lv52xx.runtime.host import async_get_host
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util
from tests.harness.clock import worker_threads
from tests.harness.kernel import I2cBus, Mux, Wires, os_error
from tests.harness.rig import DARK, FULL_MA, RGB_PINS, steps
from tests.harness.strip import add_strip

ERRNOS = (
    errno.EREMOTEIO,
    errno.ENXIO,
    errno.EIO,
    errno.ETIMEDOUT,
    errno.ENODEV,
    errno.EAGAIN,
    errno.EBUSY,
)


def our_log(caplog):
    return [
        record
        for record in caplog.records
        if record.name.startswith("custom_components")
        and record.levelno >= logging.INFO
    ]


def issues(hass):
    return [issue.translation_key for issue in ir.async_get(hass).issues.values()]


async def fire_timers(hass, after_s):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=after_s))
    await hass.async_block_till_done(wait_background_tasks=True)


@contextmanager
def hanging(rig, bus):
    """Make the bus's transfers block, and yield an event for when one has."""
    release, stuck = threading.Event(), threading.Event()

    def hang():
        rig.clock.hung.add(threading.current_thread())
        stuck.set()
        release.wait(30)

    bus.before_transfer = hang
    try:
        yield stuck
    finally:
        bus.before_transfer = lambda: None
        rig.clock.hung.clear()
        release.set()
        rig.clock.settle()


@pytest.mark.parametrize("number", ERRNOS)
async def test_a_glitch_and_then_an_outage(hass, rig, model, number, caplog):
    bench, bus = await rig.add_wired(model)
    full = pytest.approx((FULL_MA[model],) * 3, abs=0.01)
    events = async_capture_events(hass, "state_changed")
    await bench.on(transition=1.3)
    await rig.advance(0.5)
    events.clear()
    bus.glitches = [number]
    await rig.advance(1.1)
    assert (bench.rgb, bus.glitches, events, our_log(caplog)) == (full, [], [], [])

    await bench.on(rgb_color=(0, 0, 255), transition=5)
    bus.failing = number
    await rig.advance(2)
    # Alert brightness is a setting, which can be changed while the chip is away.
    left = [s.domain for s in hass.states.async_all() if s.state != "unavailable"]
    assert left == ["number"]
    bench.chip.power_cycle()
    await rig.advance(120)
    bus.failing = None
    await rig.advance(5)
    assert bench.rgb == pytest.approx((0, 0, FULL_MA[model]), abs=0.01)
    assert bench.state.attributes["rgb_color"] == (0, 0, 255)
    down, back = our_log(caplog)
    assert "is unavailable" in down.getMessage()
    assert "available again" in back.getMessage()
    assert (down.levelno, back.levelno) == (logging.WARNING, logging.INFO)
    assert down.exc_info is None
    assert issues(hass) == []


async def test_a_call_that_fails_says_why_and_is_shown_later(rig):
    bench, bus = await rig.add_wired("lv5223gr")
    bus.failing = errno.EREMOTEIO
    with pytest.raises(
        HomeAssistantError, match="No chip acknowledges at address 0x75"
    ):
        await bench.on(effect="blink", rgb_color=(255, 0, 0))
    await bench.edit_light(current_limit=8)
    bus.failing = None
    await rig.advance(5)
    assert set(await bench.watch(2)) == {DARK, (8, 0, 0)}
    assert bench.chip.gradation_running()


async def test_an_outage_that_ends_before_the_event_loop_hears_of_it(hass, rig):
    bench, bus = await rig.add_wired("lv5217gp")
    bus.failing, written = errno.EIO, threading.Event()
    go_on = threading.Event()
    bus.before_transfer = lambda: (written.set(), go_on.wait(5))
    call = hass.loop.create_task(bench.on())
    await hass.async_add_executor_job(written.wait)
    # Without yielding, as if something else held up the event loop.
    go_on.set()
    rig.clock.settle()
    bus.failing = None
    rig.clock.advance(2)
    with pytest.raises(HomeAssistantError):
        await call
    assert (bench.state.state, bench.rgb[0]) == ("on", 19.93)


async def test_an_outage_during_a_hardware_fade(rig):
    bench, bus = await rig.add_wired("lv5223gr")
    await bench.on(transition=1)
    bus.failing = errno.EIO
    await rig.advance(20)
    bus.failing = None
    await rig.advance(5)
    assert set(await bench.watch(10, 0.1)) == {(16, 16, 16)}


async def test_a_bus_that_is_slow_to_fail_is_not_retried(rig):
    bench, bus = await rig.add_wired("lv5217gp")
    bus.failing, start_s = errno.ETIMEDOUT, rig.clock.time
    bus.before_transfer = lambda: rig.clock.sleep(1)
    with pytest.raises(HomeAssistantError):
        await bench.on()
    assert rig.clock.time - start_s < 2


async def test_a_gpio_error_in_mid_frame(rig):
    gpio, wires = rig.kernel.gpio(), Wires()
    gpio.wire(wires, clock=17, data=27)
    wires.attach(virtual := rig.virtual("lv5239ta"), two_wire=True)
    bench = await rig.add("lv5239ta", "gpio_two_wire", virtual)
    gpio.log.clear()

    def fail_once():
        if len(gpio.log) == 50:
            gpio.before_transfer = lambda: None
            raise os_error(errno.EIO)

    gpio.before_transfer = fail_once
    await bench.on(rgb_color=(255, 0, 0))
    assert len(gpio.log) > 130
    assert bench.total == bench.rgb[0] == FULL_MA["lv5239ta"]


async def test_a_hung_bus(hass, rig):
    hung, bus = await rig.add_wired("lv5217gp")
    other, _ = await rig.add_wired("lv5217gp", 2)
    with hanging(rig, bus) as stuck:
        call = hass.loop.create_task(hung.on())
        await hass.async_add_executor_job(stuck.wait)
        await other.on()
        assert other.rgb[0] == 19.93
        with pytest.raises(HomeAssistantError, match="does not respond"):
            await call
        assert (hung.state.state, other.state.state) == ("unavailable", "on")
    await rig.advance(5)
    assert (hung.state.state, hung.rgb[0]) == ("on", 19.93)


async def test_a_strip_does_not_wait_for_a_chip_whose_bus_hangs(hass, rig):
    hung, bus = await rig.add_wired("lv5217gp", layout="none")
    other, _ = await rig.add_wired("lv5217gp", 2, layout="none")
    row = await add_strip(rig, [(b, RGB_PINS["lv5217gp"]) for b in (hung, other)])
    calls = [
        ("light.turn_on", {"rgb_color": (255, 0, 0)}),
        ("lv52xx.show_alert", {"name": "Leak"}),
        ("lv52xx.clear_alert", {}),
        ("lv52xx.set_pixels", {"colors": "blue blue"}),
        ("lv52xx.stop_transition", {}),
    ]
    with hanging(rig, bus):
        await rig.call("light.turn_on", row.light)
        with patch.object(Board, "async_fault_after", autospec=True) as waits:
            waits.return_value = None
            for action, data in calls:
                await rig.call(action, row.light, **data)
        assert {call.args[0].entry for call in waits.call_args_list} == {other.entry}
    await rig.advance(5)
    assert row.letters == "b b"


async def test_a_fade_that_is_stopped_in_a_bus_fault_keeps_its_state_true(rig):
    bench, bus = await rig.add_wired("lv5217gp")
    await bench.on()
    await bench.off(transition=10)
    await rig.advance(2)
    bus.failing = errno.EIO
    # The next step of the fade is due, so stopping it needs a write.
    rig.clock.time += 0.5
    with pytest.raises(HomeAssistantError):
        await rig.call("lv52xx.stop_transition", bench.light)
    bus.failing = None
    await rig.advance(20)
    held = bench.rgb
    assert (bench.state.state, 5 < held[0] < 15) == ("on", True)
    await bench.off()
    await bench.on()
    assert bench.rgb == pytest.approx(held, rel=0.02)


async def test_a_slow_bus_is_not_taken_for_a_hung_one(rig):
    bench, _ = await rig.add_wired("lv5217gp")
    worker = async_get_host(rig.hass).pool.worker("i2c-1")
    for _ in range(20):
        worker.submit(lambda: time.sleep(0.09))
    await bench.on()
    assert (bench.state.state, bench.rgb[0]) == ("on", 19.93)


async def test_a_long_batch_is_not_taken_for_a_hung_bus(rig):
    bus = rig.kernel.plug("i2c-1", I2cBus())
    mux = bus.muxes[0x70] = Mux({n: rig.virtual("lv5217gp") for n in range(4)})
    benches = [
        await rig.add("lv5217gp", "i2c", chip, mux_address="0x70", mux_channel=channel)
        for channel, chip in mux.chips.items()
    ]
    bus.before_transfer = lambda: time.sleep(0.12)
    await benches[0].on("all")
    assert [bench.state.state for bench in benches] == ["on"] * 4
    bus.before_transfer = lambda: None


async def test_a_bus_that_hangs_in_a_fade_and_through_shutdown(hass, rig):
    bench, bus = await rig.add_wired("lv5217gp")
    await bench.on(transition=10)
    with hanging(rig, bus):
        # The next step is due after a second, and never returns.
        await rig.advance(3)
        await fire_timers(hass, 3)
        assert bench.state.state == "unavailable"
        await bench.unload()
        assert all(thread.daemon for thread in worker_threads())
    assert worker_threads() == []
    assert 0 < bench.rgb[0] < 3


@pytest.mark.logs_errors
async def test_a_bug_in_one_light_spares_the_others(rig, caplog):
    bench = await rig.add("lv5239ta")
    await bench.on(transition=2)
    broken = "custom_components.lv52xx.driver.timeline.gains.flicker"
    with patch(broken, side_effect=ZeroDivisionError):
        await bench.on("light.rgb_2", effect="candle")
        assert len(steps(await bench.watch(2.1))) > 50
    assert bench.pins("LEDR1", "LEDR2") == (FULL_MA["lv5239ta"],) * 2
    assert caplog.text.count("Cannot render") == 1


@pytest.mark.logs_errors
async def test_a_bug_in_a_chip_does_not_kill_the_worker(rig, caplog):
    bench = await rig.add("lv5217gp")
    await bench.on(transition=2)
    with patch.object(
        type(bench.entry.runtime_data.chip), "show", side_effect=KeyError
    ):
        await rig.advance(5)
        assert bench.state.state == "unavailable"
    await rig.advance(2)
    assert bench.rgb[0] == 19.93
    assert caplog.text.count("Unexpected error") == 1


async def test_the_refresh_is_unseen_and_heals(rig, model):
    bench = await rig.add(model)
    await bench.on(bench.lights, rgb_color=(255, 160, 0), brightness=180)
    shown, trace = bench.chip.pins_ma(), bench.record(bench.chip.pins_ma)
    await rig.advance(29)
    assert trace == []
    await rig.advance(62)
    assert len(trace) >= 3 * len(bench.chip.registers)
    assert all(pins == shown for _, pins in trace)
    registers = dict(bench.chip.registers)
    bench.chip.power_cycle()
    await rig.advance(30)
    assert (bench.chip.pins_ma(), bench.chip.registers) == (shown, registers)


async def test_no_refresh_at_interval_zero(rig):
    bench = await rig.add("lv5217gp", options={"refresh_interval": 0})
    await bench.on()
    trace, wakeups = bench.record(), rig.clock.wakeups
    await rig.advance(3600)
    assert (trace, rig.clock.wakeups) == ([], wakeups)


async def test_the_restart_button(rig, bench):
    await bench.on(rgb_color=(255, 0, 0))
    shown = bench.rgb
    bench.chip.power_cycle()
    await bench.press("restart")
    assert bench.rgb == shown


@pytest.mark.parametrize(
    ("model", "advice"), [("lv5217gp", "i2c_arm=on"), ("lv5239ta", "spi=on")]
)
async def test_a_bus_that_is_absent_and_then_appears(hass, rig, model, advice):
    bench, _ = await rig.add_wired(model)
    await bench.on()
    await bench.unload()
    name = bench.entry.data["bus_id"]
    bus = rig.kernel.unplug(name)
    bench.chip.power_cycle()
    await bench.reload()
    assert bench.entry.state is ConfigEntryState.SETUP_RETRY
    assert f"dtparam={advice}" in bench.entry.reason
    assert issues(hass) == [f"{name[:3]}_missing"]
    rig.kernel.plug(name, bus)
    await fire_timers(hass, 10)
    assert (bench.state.state, issues(hass)) == ("on", [])
    assert bench.rgb[0] == FULL_MA[model]


async def test_no_permission_and_a_kernel_driver_raise_repairs(hass, rig):
    bench, bus = await rig.add_wired("lv5207lp")
    with patch("os.open", side_effect=os_error(errno.EACCES)):
        await bench.reload()
    assert issues(hass) == ["no_permission"]
    bus.claimed.add(0x75)
    await bench.reload()
    assert issues(hass) == ["kernel_driver"]
    await hass.config_entries.async_remove(bench.entry.entry_id)
    assert issues(hass) == []


async def test_a_repair_shows_a_path_as_text(hass, rig):
    bench, bus = await rig.add_wired("lv5217gp")
    rig.kernel.plug("[x](y)<b>", bus)
    await bench.reconfigure(device=rig.kernel.path("[x](y)<b>"))
    rig.kernel.unplug("[x](y)<b>")
    await bench.reload()
    (issue,) = ir.async_get(hass).issues.values()
    assert issue.translation_placeholders["device"].endswith(r"/\[x\]\(y\)\<b\>")


async def test_a_busy_gpio_line_and_ten_reloads(hass, rig, model):
    gpio = rig.kernel.gpio()
    bench, _ = await rig.add_wired(model, enable_line=4)
    await bench.on()
    await bench.unload()
    gpio.held_by_others.add(4)
    for _ in range(10):
        await bench.reload()
        assert "Line 4 of GPIO chip pinctrl-bcm2711 is held" in bench.entry.reason
        assert (rig.kernel.open_devices(), worker_threads()) == ([], [])
    assert issues(hass) == ["line_busy"]
    gpio.held_by_others.clear()
    await fire_timers(hass, 100)
    assert (bench.state.state, issues(hass)) == ("on", [])


async def test_a_paused_host_is_not_taken_for_a_hung_bus(hass, rig, caplog):
    bench, bus = await rig.add_wired("lv5217gp")
    await bench.on(transition=10)
    events, trace = async_capture_events(hass, "state_changed"), bench.record()
    with hanging(rig, bus):
        # After a pause, the event loop may well run before the bus's thread does.
        await rig.advance(3)
        async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=3))
        await asyncio.sleep(0.05)
    await hass.async_block_till_done(wait_background_tasks=True)
    await rig.advance(8)
    assert (events, our_log(caplog), bench.rgb[0]) == ([], [], 19.93)
    assert min(min(rgb) for _, rgb in trace) > 0


@pytest.mark.parametrize("model", ["lv5207lp", "lv5213lp", "lv5217gp", "lv5239ta"])
async def test_an_outage_ends_without_a_blank(rig, model):
    bench, bus = await rig.add_wired(model, options={"current_budget": 12})
    await bench.on(bench.lights[:2], rgb_color=(255, 160, 0))
    shown, trace = bench.rgb, bench.record()
    bus.failing = errno.EIO
    await rig.advance(31)
    assert bench.state.state == "unavailable"
    bus.failing = None
    await rig.advance(2)
    assert (bench.state.state, {rgb for _, rgb in trace}) == ("on", {shown})
