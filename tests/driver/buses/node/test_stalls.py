"""Slow is not gone. scripts/test-esphome also runs these on real firmware."""

import asyncio
import errno
import logging

import pytest

from homeassistant.core import callback
from tests.harness.node import until
from tests.harness.rig import DARK, FULL_MA, steps

from .test_chips import BLUE, RED, our_log, shows

FULL = FULL_MA["lv5217gp"]


@pytest.fixture(params=[0.3, 1.1])
def stall_s(request):
    return request.param


@pytest.fixture
def undisturbed(hass, caplog):
    """Return a check that nothing has become unavailable, and nothing was logged."""
    caplog.set_level(logging.INFO, "custom_components.lv52xx")
    states = []

    def start():
        hass.bus.async_listen(
            "state_changed",
            callback(lambda event: states.append(event.data["new_state"])),
        )
        return lambda: (
            (
                [s for s in states if s.state == "unavailable"],
                our_log(caplog),
            )
            == ([], [])
        )

    return start


async def test_a_stall_in_a_refresh_a_fade_an_effect_and_a_call(
    rig, node, stall_s, undisturbed
):
    """Each is on a chip of its own, so that one stall serves them all."""
    refreshed = await node.add(
        rig, "lv5239ta", address=1, options={"refresh_interval": 1}
    )
    faded, called = await node.add(rig, "lv5217gp"), await node.add(rig, "lv5239ta")
    flickering = await node.add(rig, "lv5239ta", two_wire=True)
    is_undisturbed = undisturbed()
    await refreshed.on(rgb_color=RED)
    await called.on(rgb_color=RED)
    await flickering.on(effect="candle", rgb_color=RED)
    await faded.on(transition=0.4 + stall_s, rgb_color=RED)
    await asyncio.sleep(0.5)
    async with node.frozen():
        await asyncio.sleep(0.05)
        steady, fade, call = refreshed.record(), faded.record(), called.record()
        calls = [asyncio.create_task(called.on(rgb_color=(0, 255, 0)))]
        await asyncio.sleep(stall_s / 2)
        calls.append(asyncio.create_task(called.on(rgb_color=BLUE)))
        await asyncio.sleep(stall_s / 2)
    await asyncio.wait_for(asyncio.gather(*calls), 1)
    await shows(called, 0, 0, 1, within_s=0.2)
    await called.off()
    await shows(called, *DARK, within_s=0.2)
    await shows(faded, 1, 0, 0, within_s=0.5)
    flicker = flickering.record()
    await until(lambda: len(flicker) > 10 and steady, 3)

    assert {rgb for _, rgb in steady} == {(FULL_MA["lv5239ta"], 0, 0)}
    reds = [rgb[0] for _, rgb in fade]
    assert reds == sorted(reds)
    if stall_s > 1:
        # No stale burst: at most the frame that it was in, and then the present.
        assert (len(reds) <= 3, {rgb[1] for _, rgb in call}) == (True, {0})
    assert is_undisturbed()


async def test_a_stall_in_an_idle_chips_refresh(rig, node, stall_s, undisturbed):
    options = {"refresh_interval": 1}
    bench = await node.add(rig, "lv5223gr", options=options)
    is_undisturbed = undisturbed()
    await bench.on(rgb_color=RED)
    trace = bench.record()
    await asyncio.sleep(0.8)
    async with node.frozen():
        await asyncio.sleep(stall_s + 0.2)
    await until(lambda: len(trace) > 20)
    await bench.on(rgb_color=BLUE)
    assert (bench.rgb, is_undisturbed()) == ((0, 0, 16), True)
    assert steps(rgb for _, rgb in trace)[0] == (16, 0, 0)
    assert steps(rgb for _, rgb in trace).count(DARK) <= 1


async def test_a_leak_alert_comes_back_after_a_power_loss_and_a_stall(rig, node):
    bench = await node.add(rig, "lv5223gr", options={"refresh_interval": 1})
    await bench.alert("Leak", style="blink", period=0.26)
    await bench.on(bench.lights[1])
    cuts = []

    def cut_after_a_refresh(register, _value):
        if register == 0x09 and not cuts:
            bench.chip.power_cycle()
            cuts.append(bench.total)

    bench.chip.listeners.append(cut_after_a_refresh)
    await until(lambda: cuts == [0])
    async with node.frozen():
        await asyncio.sleep(1.2)
    for shown in ((16, 0, 0), DARK, (16, 0, 0)):
        await until(lambda shown=shown: bench.rgb == shown)
    await until(lambda: min(bench.pins("RLED2", "GLED2", "BLED2")) > 5)


async def test_a_stall_in_a_hardware_fade(rig, node, stall_s, undisturbed):
    bench = await node.add(rig, "lv5223gr")
    is_undisturbed = undisturbed()
    for call, end in ((bench.on, (16, 16, 16)), (bench.off, DARK)):
        await call(transition=0.25)
        async with node.frozen():
            await asyncio.sleep(min(stall_s, 1.1))
        await until(lambda: not bench.chip.gradation_running(), 1)
        await until(lambda end=end: bench.rgb == end, 0.2)
    assert is_undisturbed()


async def test_a_long_silence_is_an_outage_and_ends_at_once(rig, node, monkeypatch):
    for module in ("driver.buses.node", "runtime.esphome"):
        monkeypatch.setattr(f"custom_components.lv52xx.{module}.REPLY_TIMEOUT_S", 1)
    bench, local = await node.add(rig, "lv5217gp"), await rig.add("lv5217gp")
    await bench.on(transition=1)
    await asyncio.sleep(0.3)
    async with node.frozen():
        await asyncio.sleep(0.1)
        before, trace = bench.rgb, bench.record()
        await asyncio.wait_for(local.on(), 1)
        await until(lambda: bench.state.state == "unavailable")
        await asyncio.sleep(1.2)
    await shows(bench, 1, 1, 1, within_s=0.6)
    # The frame that it was in the middle of, and then the fresh start.
    assert len({ma for _, rgb in trace for ma in rgb} - {FULL, *before}) <= 1
    assert min(min(rgb) for _, rgb in trace) > 0


@pytest.mark.parametrize("model", ["lv5207lp", "lv5223gr", "lv5239ta"])
@pytest.mark.parametrize("how", ["reload", "reboot"])
async def test_coming_back_blanks_nothing(rig, node, model, how):
    bench = await node.add(rig, model, options={"current_budget": 60})
    await bench.on(bench.lights[:2], rgb_color=(255, 160, 0))
    await asyncio.sleep(1)
    shown, trace = bench.chip.pins_ma(), bench.record(bench.chip.pins_ma)
    await (node.unload_entry if how == "reload" else node.kill)()
    await until(lambda: bench.state.state == "unavailable")
    await (node.reload_entry if how == "reload" else node.boot)()
    await until(lambda: bench.state.state == "on")
    assert all(pins == shown for _, pins in trace)
    await bench.off(bench.lights)
    await shows(bench, *DARK)


async def test_a_rebooted_node_heals_a_lit_lv5223gr(rig, node):
    bench = await node.add(rig, "lv5223gr")
    await bench.on(rgb_color=BLUE)
    await asyncio.sleep(1)
    await node.kill()
    bench.chip.power_cycle()
    await node.boot()
    await shows(bench, 0, 0, 1)


async def test_a_command_replaces_the_frames_ahead(rig, node):
    bench = await node.add(rig, "lv5217gp")
    for wait_s in (0.02, 0.1, 0.3):
        await bench.on(transition=1, rgb_color=RED)
        await asyncio.sleep(wait_s)
        await bench.off()
        assert bench.rgb == DARK
        trace = bench.record()
        await asyncio.sleep(0.45)
        assert trace == []


async def test_a_fade_in_ends_although_the_network_is_gone(rig, node):
    bench = await node.add(rig, "lv5223gr")
    await bench.on(transition=1)
    await asyncio.sleep(0.2)
    await node.unload_entry()
    await asyncio.sleep(1.2)
    assert bench.chip.gradation_running() is not node.has_queue
    await node.reload_entry()
    await until(lambda: bench.state.state == "on")
    assert (bench.rgb, bench.chip.gradation_running()) == ((16, 16, 16), False)


async def test_a_write_that_fails_in_the_queue_is_heard_of(rig, node):
    bench = await node.add(rig, "lv5217gp")
    await bench.on(transition=0.3)
    await asyncio.sleep(0.15)
    node.i2c.failing = errno.ENXIO
    await until(lambda: bench.state.state == "unavailable", 1)
    node.i2c.failing = None
    await shows(bench, 1, 1, 1)
