"""The real clock, which every other test replaces."""

import asyncio

import pytest


@pytest.fixture
def clock():
    """Leave the integration's own clock in place."""


async def test_a_fade_runs_to_its_end_on_the_real_clock(hass, rig):
    bench = await rig.add("lv5223gr", options={"refresh_interval": 0})
    arrived = asyncio.Event()
    bench.chip.listeners.append(
        lambda *_: (
            bench.rgb == (16, 16, 16) and hass.loop.call_soon_threadsafe(arrived.set)
        )
    )
    data = {"entity_id": bench.light, "transition": 0.08}
    await hass.services.async_call("light", "turn_on", data, blocking=True)
    await asyncio.wait_for(arrived.wait(), 30)
    await bench.unload()
    assert bench.rgb == (16, 16, 16)
