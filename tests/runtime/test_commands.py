"""Calls that are planned together."""

import asyncio
from unittest.mock import patch

import pytest

from custom_components.lv52xx.driver.budget.planner import Planner


def turn_on(hass, light):
    call = hass.services.async_call("light", "turn_on", {"entity_id": light}, True)
    return hass.async_create_task(call)


async def test_a_cancelled_call_takes_no_other_with_it(hass, rig):
    bench = await rig.add("lv5239ta")
    first, second = (turn_on(hass, light) for light in bench.lights[:2])
    assert not first.done()
    first.cancel()
    await second
    assert first.cancelled()
    assert all(bench.pins("LEDR1", "LEDR2"))


@pytest.mark.logs_errors
async def test_a_bug_in_the_planner_fails_its_calls_and_no_later_one(hass, rig, caplog):
    bench = await rig.add("lv5239ta")
    with patch.object(Planner, "obey_in_steps", side_effect=KeyError):
        calls = [turn_on(hass, light) for light in bench.lights[:2]]
        outcomes = await asyncio.gather(*calls, return_exceptions=True)
    assert list(map(type, outcomes)) == [KeyError] * 2
    assert caplog.text.count("Cannot plan") == 1
    await bench.on()
    assert all(bench.rgb)
