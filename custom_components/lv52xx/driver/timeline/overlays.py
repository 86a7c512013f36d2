"""Decides which alert or pattern each pixel shows, and calculates its currents.

A pixel shows the overlay with the highest priority. Overlays of equal priority
alternate, newest first.

- An "overlay" is an alert, pattern or timer that hides what a light normally shows.
- A "turn" is the time for which one overlay is shown before the next one. It lasts a
  whole number of the periods of the overlay's pattern.
- A "round" is one turn of each of a pixel's alternating overlays.
- A "timeline" describes what one light shows over time.
- A "ladder" is a colour's brightness table, and a "rung" is an index into it.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
import math
from typing import NamedTuple

import numpy as np

from ..levels.curve import lightnesses_of
from ..levels.table import Frame
from ..pattern import Window
from .look import Look
from .lookups import Indexes, Ladders, Waves, joined
from .span import MARGIN_S
from .timeline import Overlay, Timeline

# A timeline, and the indices of the pixels to render.
type Row = tuple[Timeline, Sequence[int]]

_TURN_S = 3.0


class Turn(NamedTuple):
    """The overlay that one pixel shows at present, and the times of that turn.

    `column` is the pixel's column in `Overlays`. `epoch_s` is a time at which a period
    of the overlay's pattern starts.
    """

    column: int
    overlay: Overlay
    # The rung of the overlay at its brightest, or None if the overlay is dark.
    rung: int | None
    epoch_s: float
    until_s: float


class Overlays:
    """Calculates the currents of the overlays of several lights.

    Each pixel of each `Row` is one column, and `columns` lists the columns that an
    overlay covers. The object is valid only until `until_s`, when the first of the
    overlays ends.

    The rounds of all pixels are joined in one array, so that one search finds the
    present turn of every pixel.
    """

    def __init__(self, rows: Sequence[Row], width: int, at_s: float) -> None:
        """Collect the overlays that have not ended by `at_s`.

        `width` is the number of colours per pixel in the result.
        """
        self._width = width
        self._overlays: list[tuple[Overlay, int | None]] = []
        self._looks: list[Look] = []
        covered, first = [], 0
        for timeline, places in rows:
            for overlay, rung in timeline.overlays:
                if at_s < overlay.until_s:
                    own = np.arange(first, first + len(places))
                    if overlay.pixels is not None:
                        own = own[overlay.pixels.take(places)]
                    covered.append(own)
                    self._overlays.append((overlay, rung))
                    self._looks.append(overlay.look or timeline.look)
            first += len(places)
        self.until_s = min((s.until_s for s, _ in self._overlays), default=math.inf)
        self.columns: Indexes = np.zeros(0, np.intp)
        if any(map(len, covered)):
            self._lay_out_rounds(covered)

    def currents_ma(self, times_s: Frame) -> Frame:
        """Return the covered pixels' currents, indexed by time, pixel and colour."""
        turns, elapsed_s = self._turns(times_s[:, None])
        numbers = self._numbers[turns][..., None]
        waves, colors, peaks, ladders = self._tables
        gains = waves.gains(numbers * colors + np.arange(colors), elapsed_s[..., None])
        shares = peaks[numbers] * gains
        rungs = ladders.rungs(numbers, lightnesses_of(shares))
        channels = (rungs + ladders.first[numbers]) * self._width + np.arange(
            self._width
        )
        is_lit = shares >= ladders.dark_below[numbers]
        currents_ma: Frame = ladders.currents_ma.take(channels) * is_lit
        return currents_ma

    def edge_s(self, at_s: float) -> float:
        """Return the next time when a pattern changes slope or a turn ends.

        The result is never later than `until_s`.
        """
        if not len(self.columns):
            return self.until_s
        turns, elapsed_s = self._turns(np.array(at_s))
        waves, colors, *_ = self._tables
        numbers = self._numbers[turns][:, None] * colors + np.arange(colors)
        left_s = (self._lengths_s[turns] - elapsed_s)[self._is_shared]
        wait_s = waves.wait_s(numbers, elapsed_s[:, None])
        return min(at_s + float(left_s.min(initial=wait_s)), self.until_s)

    def turns(self, at_s: float) -> Iterator[Turn]:
        """Yield the turn that is running at `at_s`, for each covered pixel."""
        if not len(self.columns):
            return
        turns, elapsed_s = self._turns(np.array(at_s + MARGIN_S))
        for place, column in enumerate(self.columns.tolist()):
            overlay, rung = self._overlays[self._numbers[turns[place]]]
            epoch_s, until_s = overlay.epoch_s, self.until_s
            if self._is_shared[place]:
                epoch_s = float(at_s + MARGIN_S - elapsed_s[place])
                until_s = min(epoch_s + self._lengths_s[turns[place]], until_s)
            yield Turn(column, overlay, rung, epoch_s, until_s)

    def _lay_out_rounds(self, covered: list[Indexes]) -> None:
        overlays = [overlay for overlay, _ in self._overlays]
        columns = np.concatenate(covered)
        numbers = np.repeat(np.arange(len(overlays)), list(map(len, covered)))
        priorities = np.array([overlay.priority for overlay in overlays])[numbers]
        highest = np.full(columns.max() + 1, priorities.min())
        np.maximum.at(highest, columns, priorities)
        shown = np.flatnonzero(priorities == highest[columns])[::-1]
        shown = shown[columns[shown].argsort(kind="stable")]
        self._numbers = numbers = numbers[shown]
        firsts = np.flatnonzero(np.diff(columns[shown], prepend=-1))
        self.columns, counts = (
            columns[shown[firsts]],
            np.diff(firsts, append=len(shown)),
        )

        # A steady overlay has no period. It uses the round's "beat" instead, which is
        # the period of the first overlay in the round that has a pattern. This keeps
        # the two overlays in phase.
        own_s = np.array([s.pattern.period_s if s.pattern else 0.0 for s in overlays])
        own_s, count = own_s[numbers], len(numbers)
        beats = (
            np.minimum.reduceat(np.arange(count) + count * (own_s == 0), firsts) % count
        )
        beats_s = np.repeat(np.where(own_s[beats], own_s[beats], _TURN_S), counts)
        periods_s = np.where(own_s, own_s, beats_s)
        self._lengths_s = periods_s * np.maximum(np.rint(_TURN_S / periods_s), 1)
        self._starts_s = self._lengths_s.cumsum() - self._lengths_s
        self._firsts, self._is_shared = firsts, counts > 1
        self._rounds_s = np.add.reduceat(self._lengths_s, firsts)
        # The first round starts on the first beat after the newest overlay was raised.
        self._beats_s = beats_s[firsts]
        epochs_s = np.array([s.epoch_s for s in overlays])[numbers[beats]]
        raised_s = np.array([s.raised_s for s in overlays])[numbers[firsts]]
        late = np.ceil((raised_s - epochs_s - MARGIN_S) / self._beats_s)
        self._epochs_s = epochs_s + self._is_shared * late * self._beats_s

    def _turns(self, times_s: Frame) -> tuple[Indexes, Frame]:
        """Return each covered pixel's turn index, and the time spent in that turn."""
        since_s = times_s - self._epochs_s
        if not self._is_shared.any():
            into_s = since_s % self._rounds_s
            return np.broadcast_to(self._firsts, into_s.shape), into_s
        # Until the first round starts, the newest overlay is shown.
        into_s = since_s % np.where(since_s < 0, self._beats_s, self._rounds_s)
        into_s += self._starts_s[self._firsts]
        turns = self._starts_s.searchsorted(into_s, "right") - 1
        return turns, into_s - self._starts_s[turns]

    @cached_property
    def _tables(self) -> tuple[Waves, int, Frame, Ladders]:
        """Return the lookup tables from which the currents are calculated.

        - The waveforms of the patterns.
        - The number of waveforms per overlay.
        - Each overlay's highest brightness, as a share of full brightness.
        - The overlays' ladders.
        """
        windows, peaks = [], []
        for (overlay, rung), look in zip(self._overlays, self._looks, strict=True):
            pattern, roles = overlay.pattern, look.layout.lamp.roles
            own = [pattern.window_for(r) if pattern else Window(0, 1) for r in roles]
            windows.append((own * self._width)[: self._width])
            peaks.append(0.0 if rung is None else look.ladder.shares[rung])
        colors = self._width if any(len({*own}) > 1 for own in windows) else 1
        waves = Waves(
            (overlay.pattern, window)
            for (overlay, _), own in zip(self._overlays, windows, strict=True)
            for window in own[:colors]
        )
        ladders = joined(tuple(look.ladder for look in self._looks), self._width)
        return waves, colors, np.array(peaks), ladders
