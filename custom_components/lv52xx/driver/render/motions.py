"""Turns a timeline into levels, by the cheapest motion that is true to it."""

from bisect import bisect_right
from dataclasses import replace
import math

from ..levels.curve import lightness, share_of
from ..levels.palette import Palette, nearest, part_to_next_level
from .courses import OVER
from .effects import Candle, ColorLoop, Effect, Patterned
from .fades import MARGIN_S, LadderFade, Motion, Steady
from .ladder import Ladder, ladder_for
from .timeline import Timeline, between
from .waves import next_frame_s

# Rounding from this far behind shows a rung when it is reached, as a plain fade does.
_LAG_RUNGS = 0.499
# A curved course is nearly straight over this part of its time.
_STRAIGHT_PIECES = 16
# A search ends after this many, so that no command waits long for 256 of them.
_PIECES_AT_ONCE = 4
# In a quick fade, checking a change that is this near costs more than a spare frame.
_SOON_S = 0.016
_SLOW_PIECE_S = 1.0
_NEAR_ENOUGH = 0.9
# The gain of an effect that never rests, its rate, and how long that holds.
_EVER = (1.0, 1.0, 0.0)
_PAST_THE_CHANGE_S = 0.001


def motion_for(timeline: Timeline, now_s: float) -> tuple[Motion, float]:
    """Return the motion for now, and when another one takes over."""
    if (leg := timeline.leg(now_s)) is not timeline:
        motion, until_s = motion_for(leg, now_s)
        span = leg.courses.brightness
        return motion, min(until_s, span.end_s) if span.runs(now_s) else until_s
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
    if timeline.effect is Effect.COLORLOOP:
        # At its present hue, because the budget has no room for its white.
        return levels_at(timeline, now_s)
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
        self._straight_s = shortest_s / _STRAIGHT_PIECES
        # Both colours' currents at the last brightness, which often stands still.
        self._brightness: float | None = None
        self._ends_ma: tuple[list[float], list[float]] = ([], [])

    def sample(self, now_s: float) -> tuple[bytes, float]:
        timeline, until_s = self._timeline, self._until_s
        mix_ma = self._mix_ma(now_s)
        levels = bytes(map(nearest, timeline.palette.tables, mix_ma))
        if not any(levels) and (most_ma := max(mix_ma)):
            levels = bytes(current_ma == most_ma for current_ma in mix_ma)
        if timeline.effect is not None:
            pattern = timeline.patterns.get(timeline.effect)
            _, rate, holds_s = pattern.gain(pattern.window, now_s) if pattern else _EVER
            if rate:
                return levels, min(next_frame_s(now_s), until_s)
            until_s = min(until_s, now_s + holds_s + MARGIN_S)
        return levels, self._next_change_s(mix_ma, now_s, until_s)

    def _next_change_s(
        self, mix_ma: list[float], now_s: float, until_s: float
    ) -> float:
        """Draw lines to the currents a while ahead, until one meets another level."""
        timeline, tables = self._timeline, self._timeline.palette.tables
        is_curved = timeline.effect or timeline.courses.brightness.runs(now_s)
        piece_s = self._straight_s if is_curved else math.inf
        # Short of the end, where a pattern's edge may be.
        from_s, last_s = now_s, until_s - 2 * MARGIN_S
        to_s = min(from_s + piece_s, last_s)
        while from_s < last_s:
            if from_s - now_s > (_PIECES_AT_ONCE - 0.5) * piece_s:
                return from_s
            to_ma = self._mix_ma(to_s)
            if (part := min(map(part_to_next_level, tables, mix_ma, to_ma))) > 1:
                from_s, mix_ma, to_s = to_s, to_ma, min(to_s + piece_s, last_s)
                continue
            met_s = min(between(from_s, to_s, part) + _PAST_THE_CHANGE_S, to_s)
            if not is_curved or (piece_s < _SLOW_PIECE_S and met_s - now_s < _SOON_S):
                return met_s
            if met_s == to_s or (part > _NEAR_ENOUGH and to_s - from_s < piece_s / 2):
                return to_s
            to_s = met_s
        return until_s

    def _mix_ma(self, now_s: float) -> list[float]:
        timeline = self._timeline
        palette, brightness = timeline.palette, timeline.lightness(now_s)
        if (gain := timeline.gain(now_s)) != 1:
            share = share_of(brightness) * gain
            goes_dark = timeline.effect in timeline.patterns
            if goes_dark and share < timeline.ladder.shares[0] / 2:
                return [0.0] * len(palette.tables)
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
        return [a + (b - a) * progress for a, b in zip(first_ma, last_ma, strict=True)]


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
