"""A slow fade costs what changes, and misses no change."""

from itertools import pairwise
from unittest.mock import patch

import pytest

from custom_components.lv52xx.driver.timeline.currents import Currents
from tests.harness.rig import steps


@pytest.mark.parametrize("transition", [10, 30, 45, 600])
@pytest.mark.parametrize(
    "change",
    [{"color_temp_kelvin": 2690}, {"color_temp_kelvin": 2690, "brightness": 254}],
)
async def test_a_fade_that_hardly_moves_is_hardly_looked_at(rig, transition, change):
    bench = await rig.add("lv5239ta", options={"refresh_interval": 0})
    await bench.on(color_temp_kelvin=2700)
    with patch.object(Currents, "at", autospec=True, side_effect=Currents.at) as looks:
        await bench.on(transition=transition, **change)
        await rig.advance(transition + 1)
    assert 0 < looks.call_count < 12


@pytest.mark.parametrize(
    "change",
    [
        {"rgb_color": (255, 255, 0)},
        {"rgb_color": (255, 255, 0), "brightness": 20},
        {"effect": "colorloop", "transition": 0},
    ],
)
async def test_a_slow_change_shows_every_level_and_wakes_only_for_them(rig, change):
    bench = await rig.add("lv5239ta", options={"refresh_interval": 0})
    await bench.on(rgb_color=(255, 0, 0))
    await bench.on(**{"transition": 120} | change)
    trace, wakeups = bench.record(), rig.clock.wakeups
    await rig.advance(121)
    for pin in zip(*(rgb for _, rgb in trace), strict=True):
        duties = steps(round(ma / 17.65 * 256) for ma in pin)
        assert {abs(a - b) for a, b in pairwise(duties)} <= {1}
    assert 200 < rig.clock.wakeups - wakeups <= 1.5 * len(trace)


async def test_a_fade_that_changes_almost_nothing_wakes_only_a_few_times(rig):
    bench = await rig.add("lv5239ta", options={"refresh_interval": 0, "led_supply": 12})
    await bench.on(bench.lights, color_temp_kelvin=2690)
    expected = bench.chip.pins_ma()
    await bench.on(bench.lights, color_temp_kelvin=2700)
    await bench.on(bench.lights, color_temp_kelvin=2690, transition=600)
    wakeups = rig.clock.wakeups
    await rig.advance(601)
    assert rig.clock.wakeups - wakeups <= 10
    assert bench.chip.pins_ma() == expected
