"""Fixtures for the tests of watched entities."""

import pytest

from tests.harness.watch import settle


@pytest.fixture
def later(rig, wait):
    async def later(duration_s):
        await rig.advance(duration_s)
        await wait(1, duration_s)
        await settle(rig)

    return later
