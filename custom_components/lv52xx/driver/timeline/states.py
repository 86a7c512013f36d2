"""Calculates the currents of many lights' own states.

- A light's "own state" is its brightness, effect, content and colour. It does not
  include the alerts, patterns and timers that may cover the light.
- A "content" is what the pixels show, such as a solid colour or a picture.
- A "row" is one light's `Timeline` and the indices of the pixels to render.
- A "ladder" is a colour's brightness table, and a "rung" is an index into it.
- "Lightness" is perceived brightness (CIE L*), where 100 is a ladder's top rung.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
import math

import numpy as np

from ..levels.curve import lightnesses_of, share_of, shares_of
from ..levels.table import Frame
from .contents import SOLID, Content, Moments, Places, widened
from .effects import Effect, Tempo
from .gains import Gains
from .lookups import ALL, NEAREST, Indexes, joined
from .overlays import Row
from .span import progresses, side_by_side
from .timeline import Timeline


class States:
    """Renders the own states of several lights, with one column per pixel.

    Any stage of the calculation that no light needs is skipped.
    """

    def __init__(self, rows: Sequence[Row], width: int, at_s: float) -> None:
        """Prepare to render from `at_s` onwards. Every row's light must be lit.

        `width` is the number of colours per pixel in the result.
        """
        self._rows, self._width, self._from_s = rows, width, at_s
        self._timelines = timelines = [timeline for timeline, _ in rows]
        counts = [len(places) for _, places in rows]
        self._bounds = list(pairwise(accumulate(counts, initial=0)))
        self._row_of: Indexes | slice = ALL
        if max(counts) > 1:
            self._row_of = np.repeat(np.arange(len(rows)), counts)
        self._ladders = joined(tuple(t.look.ladder for t in timelines), width)
        dims = any(timeline.dims(at_s) for timeline in timelines)
        self._gains = Gains(timelines, at_s) if dims else None
        self._blends = any(t.color.runs(at_s) for t in timelines)
        self._ends_s = {end_s for timeline in timelines for end_s in timeline.edges_s}
        self.moves = any(
            t.look.content.MOVES or t.look.effect is Effect.CANDLE for t in timelines
        )

    def currents_ma(self, times_s: Frame) -> Frame:
        """Return the currents at `times_s`, indexed by time, pixel and colour."""
        rungs_ma, shares = self._rungs(times_s[:, None])
        currents_ma = rungs_ma[:, self._row_of]
        self._shape(currents_ma, times_s[:, None, None])
        if self._blends:
            before_ma, spans = self._blend
            before_ma = before_ma * shares[:, self._row_of, None]
            progress = progresses(spans, times_s[:, None])[..., None]
            currents_ma = before_ma + (currents_ma - before_ma) * progress
        return currents_ma

    def edge_s(self, at_s: float) -> float:
        """Return the next time when a fade or pattern starts, changes slope or ends."""
        edge_s = min((s for s in self._ends_s if s > at_s), default=math.inf)
        if self._gains is not None and self._gains.has_pattern.any():
            edge_s = min(edge_s, at_s + self._gains.waves.wait_s(ALL, np.array(at_s)))
        return edge_s

    def _rungs(self, times_s: Frame) -> tuple[Frame, Frame]:
        """Return the currents and the brightness of each light's rung at `times_s`.

        The brightness is a share of the brightness of the ladder's top rung.
        """
        ladders, (value, legs, is_ramp, dark_s) = self._ladders, self._brightness
        rounding = legs[0][2]
        for spans, change, own in legs:
            value = value + change * progresses(spans, times_s)
            rounding = np.where(times_s >= spans[0], own, rounding)
        if is_ramp.any():
            value = np.where(is_ramp, lightnesses_of(value), value)
        is_lit = times_s < dark_s
        if self._gains is not None:
            gain = self._gains.at(times_s)
            shares = shares_of(value) * gain
            is_dimmed = gain < 1
            value = np.where(is_dimmed, lightnesses_of(shares), value)
            rounding = np.where(is_dimmed, NEAREST, rounding)
            is_faint = is_dimmed & (shares < ladders.dark_below)
            is_lit &= ~(self._gains.has_pattern & is_faint)
        rungs = ladders.rungs(ALL, value, rounding)
        rungs_ma = ladders.currents_ma.take(rungs + ladders.first, axis=0)
        return rungs_ma * is_lit[..., None], ladders.shares(rungs) * is_lit

    def _shape(self, currents_ma: Frame, times_s: Frame) -> None:
        for content, tempo, step_ma, places, columns in self._contents:
            lit_ma = currents_ma[:, columns]
            step = step_ma / np.maximum(lit_ma[:, :1].max(-1, keepdims=True), step_ma)
            frames = content.at(places, Moments(times_s, tempo.effect_s(times_s), step))
            currents_ma[:, columns] = lit_ma * widened(frames, self._width)

    @cached_property
    def _brightness(self) -> tuple[Frame, list[tuple[Frame, ...]], Frame, Frame]:
        """Return the brightness fades of all rows, as arrays.

        - The start value of each fade.
        - For each straight segment ("leg") of the fades: its start and end times, its
          change in value, and its rounding mode.
        - Whether each fade is linear in current (a "ramp") instead of in lightness.
        - When each light goes dark, or infinity if it stays on.
        """
        at_s, lines, is_ramp = self._from_s, [], []
        for timeline in self._timelines:
            fade = timeline.brightness
            is_ramp.append(at_s < fade.end_s and fade.ramp is not None)
            values = map(share_of, fade.lightness) if is_ramp[-1] else fade.lightness
            points = list(zip(fade.times_s, values, strict=True))
            if at_s >= fade.end_s:
                points = [(at_s, timeline.lightness_of(timeline.rung))]
            lines.append(points)
        most = max(2, *map(len, lines))
        padded = [points + points[-1:] * (most - len(points)) for points in lines]
        times_s, values_at = np.array(padded).T
        legs: list[tuple[Frame, ...]] = []
        for leg in range(most - 1):
            change = values_at[leg + 1] - values_at[leg]
            rounding = map(Timeline.rounding, self._timelines, change.tolist())
            legs.append((times_s[leg : leg + 2], change, np.fromiter(rounding, float)))
        dark_s = [
            t.brightness.end_s if t.rung is None else math.inf for t in self._timelines
        ]
        return values_at[0], legs, np.array(is_ramp), np.array(dark_s)

    @cached_property
    def _contents(self) -> list[tuple[Content, Tempo, float, Places, Indexes | slice]]:
        """Return the contents other than solid colours, with the data to render them.

        Each item holds a content, the speed of its effect, the chips' largest current
        step in mA, the pixels that show the content, and their columns in the result of
        `currents_ma()`.
        """
        alike: dict[object, list[int]] = {}
        for row, timeline in enumerate(self._timelines):
            look = timeline.look
            if look.content is not SOLID:
                # Lights are rendered together only if they have equal animated
                # contents. Other contents, such as bar graphs, can compare equal and
                # still show different things.
                key = look.content, timeline.tempo, look.layout.count
                alike.setdefault(key if look.content.MOVES else row, []).append(row)
        contents = []
        for numbers in alike.values():
            first = self._timelines[numbers[0]]
            layout = first.look.layout
            index = np.array([p for n in numbers for p in self._rows[n][1]])
            columns: Indexes | slice = slice(*self._bounds[numbers[0]])
            if numbers[1:]:
                columns = np.array(
                    [c for n in numbers for c in range(*self._bounds[n])]
                )
            step_ma = max(max(t[1], t[-1] - t[-2]) for t in layout.palette.tables)
            places = Places(index, layout.count)
            contents.append((first.look.content, first.tempo, step_ma, places, columns))
        return contents

    @cached_property
    def _blend(self) -> tuple[Frame, Frame]:
        """Return the starting currents, and the times, of each pixel's colour fade."""
        spans = side_by_side((t.color for t in self._timelines), self._from_s)
        spans = spans[:, self._row_of]
        before_ma = np.zeros((spans.shape[1], self._width))
        for (timeline, places), bounds in zip(self._rows, self._bounds, strict=True):
            own, columns = timeline.before_ma, slice(*bounds)
            if own is not None and timeline.color.runs(self._from_s):
                own = own if len(own) == 1 else own.take(places, axis=0)
                before_ma[columns, : own.shape[1]] = own
                if timeline.pixel_ends_s is not None:
                    spans[1, columns] = timeline.pixel_ends_s.take(places)
        return before_ma, spans
