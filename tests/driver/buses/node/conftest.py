"""A stand-in node. It answers in the event loop, so time must be real."""

import pytest

from tests.harness.clock import RealClock
from tests.harness.stand_in import StandIn


@pytest.fixture
def clock():
    return RealClock()


@pytest.fixture(params=["proxy", "proxy_v1"])
async def node(hass, rig, request):
    hass.loop.set_debug(False)
    stand_in = StandIn(hass, has_queue=request.param != "proxy_v1")
    await stand_in.add_entry()
    yield stand_in
    for entry in hass.config_entries.async_entries("lv52xx"):
        await hass.config_entries.async_unload(entry.entry_id)
    await stand_in.finish()
