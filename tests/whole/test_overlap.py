"""Reloads, saves, edits, renames, disabling and deletion, all at once."""

import pytest

from tests.harness.clock import RealClock
from tests.harness.overlap import Overlap


@pytest.fixture
def clock():
    return RealClock()


@pytest.mark.parametrize("seed", range(8))
async def test_the_last_saved_configuration_runs(hass, rig, seed):
    hass.loop.set_debug(False)
    await Overlap(rig, seed).run()
