"""A lost answer costs a moment. scripts/test-esphome runs these on real firmware."""

import asyncio
import errno
from itertools import pairwise
import time

import pytest

from tests.harness.node import until
from tests.harness.rig import DARK

from .test_chips import BLUE, RED, shows
from .test_stalls import undisturbed  # noqa: F401

# ruff: noqa: F811

every_proxy = pytest.mark.parametrize(
    "node", ["proxy", "proxy_v2", "proxy_v1"], indirect=True
)


@every_proxy
async def test_a_call_whose_answer_is_lost_returns_soon(rig, node, undisturbed):
    benches = [await node.add(rig, model) for model in ("lv5223gr", "lv5239ta")]
    is_undisturbed = undisturbed()
    for bench in benches:
        await bench.on(rgb_color=RED)
        await asyncio.sleep(0.1)
        trace = bench.record()
        await node.lose_answers(1)
        start_s = time.monotonic()
        await bench.off()
        # It cannot be quicker than the probe, unless nothing was lost.
        assert 0.1 < time.monotonic() - start_s < 0.5
        assert {rgb for _, rgb in trace[-1:]} == {DARK}
        await bench.on(rgb_color=BLUE)
        await shows(bench, 0, 0, 1, within_s=0.2)
    assert is_undisturbed()


@every_proxy
@pytest.mark.parametrize("count", [1, 3])
async def test_a_fade_goes_on(rig, node, undisturbed, count):
    bench = await node.add(rig, "lv5217gp")
    is_undisturbed = undisturbed()
    await bench.on(rgb_color=RED, transition=1.5)
    await asyncio.sleep(0.5)
    trace = bench.record()
    await node.lose_answers(count)
    await shows(bench, 1, 0, 0, within_s=1.5)
    reds, times_s = [rgb[0] for _, rgb in trace], [at_s for at_s, _ in trace]
    assert reds == sorted(reds)
    assert max(b - a for a, b in pairwise(times_s)) < 0.5
    assert is_undisturbed()


@every_proxy
async def test_a_failure_in_a_lost_answer_is_made_good(rig, node, undisturbed):
    bench = await node.add(rig, "lv5217gp")
    await bench.on(rgb_color=RED)
    is_undisturbed = undisturbed()
    node.i2c.failing = errno.ENXIO
    await node.lose_answers(1)
    call = asyncio.create_task(bench.on(rgb_color=BLUE))
    await asyncio.sleep(0.05)
    node.i2c.failing = None
    await call
    await shows(bench, 0, 0, 1, within_s=0)
    assert is_undisturbed()


@every_proxy
async def test_a_lasting_failure_in_a_lost_answer_is_heard_of(rig, node):
    bench = await node.add(rig, "lv5217gp")
    node.i2c.failing = errno.ENXIO
    await node.lose_answers(1)
    await asyncio.gather(bench.on(), return_exceptions=True)
    await until(lambda: bench.state.state == "unavailable", 0.5)
    node.i2c.failing = None
    await until(lambda: bench.state.state != "unavailable")


@every_proxy
async def test_a_start_whose_answer_is_lost(rig, node):
    bench = await node.add(rig, "lv5217gp")
    await bench.on(rgb_color=RED)
    await bench.unload()
    await node.lose_answers(1)
    await asyncio.wait_for(bench.reload(), 2)
    assert bench.state.state == "on"
    await bench.on(rgb_color=BLUE)
    await shows(bench, 0, 0, 1, within_s=0.2)
