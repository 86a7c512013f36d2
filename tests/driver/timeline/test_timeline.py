"""What the planner asks a timeline is what its frames show."""

from hypothesis import given, strategies as st
import numpy as np
import pytest

from custom_components.lv52xx.driver.budget.planner import Planner
from custom_components.lv52xx.driver.chips import CHIPS
from custom_components.lv52xx.driver.light.lamp import Outputs, Pixel
from custom_components.lv52xx.driver.timeline.commands import Show, Target
from custom_components.lv52xx.driver.timeline.contents import SOLID, Picture
from custom_components.lv52xx.driver.timeline.currents import currents_of
from custom_components.lv52xx.driver.timeline.span import MARGIN_S
from custom_components.lv52xx.settings.lamp import Kind, LampConfig
from tests.harness.rig import ALL_CHIPS, RGB_PINS

# Near enough to a time of the LV5223GR's, so that its fades from and to off are ramps.
FADE_S = 2.1
BRIGHTNESS = st.just(0) | st.integers(0, 255)
LOOKS = [((1.0, 0.4, 0.05), SOLID), ((), Picture(np.ones((1, 3))))]


def timeline_after(model, *shows):
    channels = tuple(RGB_PINS[model])
    config, planner = LampConfig(name="", kind=Kind.RGB, channels=channels), Planner()
    uses = dict.fromkeys(channels, config.use)
    planner.set_chips({"chip": Outputs.of(CHIPS[model]({}), uses)}, 0)
    planner.set_light("light", config.lamp, [Pixel("chip", channels)], 0)
    planner.obey([("light", show) for show in shows], 0)
    return planner.lights["light"].timeline


@given(st.sampled_from(ALL_CHIPS), st.sampled_from(LOOKS), BRIGHTNESS, BRIGHTNESS)
def test_the_rung_that_a_fade_has_reached_is_the_one_that_shows(
    model, look, first, last
):
    start, end = (Target(look[0], b, content=look[1]) for b in (first, last))
    timeline = timeline_after(model, Show(start), Show(end, FADE_S))
    times_s = np.linspace(0, 1.2 * FADE_S, 97).tolist()
    rungs = [timeline.reached(at_s + MARGIN_S) for at_s in times_s]
    ladder = timeline.look.ladder
    expected = [[0] * 3 if r is None else ladder.currents_ma(r) for r in rungs]
    shown = currents_of(timeline, times_s)[:, 0]
    assert shown == pytest.approx(np.array(expected), abs=1e-4)
