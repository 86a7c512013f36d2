"""Turns a timeline into levels, by the cheapest motion that is true to it."""

from bisect import bisect_right
from dataclasses import replace
import math

from .courses import OVER
from .curve import lightness, share_of
from .effects import Candle, ColorLoop, Effect, Patterned
from .fades import LadderFade, Motion, Steady
from .ladder import Ladder, ladder_for
from .palette import Palette, nearest
from .timeline import Timeline
from .waves import next_frame_s

# Rounding from this far behind shows a rung when it is reached, as a plain fade does.
_LAG_RUNGS = 0.499
_LOOKS_PER_LEVEL = 8
# Looking ahead in finer steps than this costs more than rendering every frame.
_FINEST_LOOK_S = 0.016
_EVERY_FRAME_S = 0.001


def motion_for(timeline: Timeline, now_s: float) -> tuple[Motion, float]:
    """Return the motion for now, and when another one takes over."""
    courses = timeline.courses
    running = [span for span in courses.spans if span.runs(now_s)]
    if not running:
        return _at_rest(timeline), math.inf
    if timeline.effect or courses.color.runs(now_s) or courses.effect.runs(now_s):
        until_s = min(span.end_s for span in running)
        shortest_s = min(span.end_s - span.start_s for span in running)
        return _Blend(timeline, shortest_s, until_s), until_s
    if not timeline.direction(now_s):
        return Steady(timeline.resting), math.inf
    start_s, end_s = courses.brightness
    fade = LadderFade(
        timeline.ladder,
        0,
        timeline.index,
        start_s,
        end_s - start_s,
        from_lightness=courses.from_lightness,
    )
    return fade, math.inf


def levels_to_leave(timeline: Timeline, now_s: float) -> bytes:
    """Return where the fades are, without any effect. A fade to off is finished."""
    if timeline.index is None:
        return timeline.palette.dark
    courses = replace(timeline.courses, effect=OVER)
    return levels_at(replace(timeline, effect=None, courses=courses), now_s)


def levels_at(timeline: Timeline, now_s: float) -> bytes:
    """Return the levels at one instant."""
    return motion_for(timeline, now_s)[0].sample(now_s)[0]


def _at_rest(timeline: Timeline) -> Motion:
    ladder, index, effect = timeline.ladder, timeline.index, timeline.effect
    if index is None or effect is None:
        return Steady(timeline.resting)
    if effect is Effect.CANDLE:
        return Candle(ladder, index)
    if effect is Effect.COLORLOOP:
        return ColorLoop(timeline.palette, ladder.shares[index])
    return Patterned(timeline.palette, ladder, index, timeline.patterns[effect])


class _Blend:
    """Any mix of courses. Two colours blend in current, so the light does not sag."""

    def __init__(self, timeline: Timeline, shortest_s: float, until_s: float) -> None:
        self._timeline = timeline
        self._until_s = until_s
        weights = timeline.courses.from_weights or timeline.ladder.weights
        self._from = ladder_for(timeline.palette, weights, True)
        most_levels = max(map(len, timeline.palette.tables))
        self._look_s = shortest_s / most_levels / _LOOKS_PER_LEVEL
        # Both colours' currents at the last brightness, which often stands still.
        self._brightness: float | None = None
        self._ends_ma: tuple[list[float], list[float]] = ([], [])

    def sample(self, now_s: float) -> tuple[bytes, float]:
        levels = self._levels(now_s)
        if self._timeline.effect is not None:
            due_s = next_frame_s(now_s)
        elif self._look_s < _FINEST_LOOK_S:
            due_s = now_s + _EVERY_FRAME_S
        else:
            due_s = now_s + self._look_s
            while due_s < self._until_s and self._levels(due_s) == levels:
                due_s += self._look_s
        return levels, min(due_s, self._until_s)

    def _levels(self, now_s: float) -> bytes:
        timeline = self._timeline
        palette, brightness = timeline.palette, timeline.lightness(now_s)
        if (gain := timeline.gain(now_s)) != 1:
            share = share_of(brightness) * gain
            goes_dark = timeline.effect in timeline.patterns
            if goes_dark and share < timeline.ladder.shares[0] / 2:
                return palette.dark
            brightness = lightness(share)
        if brightness != self._brightness:
            direction = 0 if timeline.effect else timeline.direction(now_s)
            lag = math.copysign(_LAG_RUNGS, direction) if direction else 0.0
            self._brightness = brightness
            self._ends_ma = (
                _currents_ma(palette, self._from, brightness, lag),
                _currents_ma(palette, timeline.ladder, brightness, lag),
            )
        first_ma, last_ma = self._ends_ma
        if timeline.effect is Effect.COLORLOOP:
            looped, _ = ColorLoop(palette, share_of(brightness)).sample(now_s)
            last_ma = palette.currents_ma(looped)
        progress = timeline.courses.color.progress(now_s)
        mix_ma = [
            a + (b - a) * progress for a, b in zip(first_ma, last_ma, strict=True)
        ]
        levels = bytes(map(nearest, palette.tables, mix_ma))
        if any(levels):
            return levels
        return bytes(current_ma == max(mix_ma) for current_ma in mix_ma)


def _currents_ma(
    palette: Palette, ladder: Ladder, brightness: float, lag: float
) -> list[float]:
    """Return a colour's currents at a lightness, which may be between two rungs."""
    steps = ladder.lightness
    if not (top := len(steps) - 1):
        return palette.currents_ma(ladder.rung(0))
    above = bisect_right(steps, brightness, 1, top)
    place = above - (steps[above] - brightness) / (steps[above] - steps[above - 1])
    place = min(max(place - lag, 0), top)
    below = min(int(place), top - 1)
    part = place - below
    return [
        table[low] + (table[high] - table[low]) * part
        for table, low, high in zip(
            palette.tables, ladder.rung(below), ladder.rung(below + 1), strict=True
        )
    ]
