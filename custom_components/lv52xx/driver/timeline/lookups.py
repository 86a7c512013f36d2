"""Joins many ladders or patterns into one array, to search them all at once.

- A "ladder" is a colour's brightness table.
- A "rung" is an index into a ladder.
- "Lightness" is CIE L*, where 100 is a colour's full brightness.
- A "window" is the part of a pattern's period during which the light is lit.
- A "wave" is a pattern together with one of its windows.
- A "breakpoint" is a time at which a wave's brightness jumps or changes slope.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
import math

import numpy as np
from numpy.typing import NDArray

from ..levels.curve import shares_of
from ..levels.ladder import Ladder
from ..levels.table import Frame, padded
from ..pattern import Pattern, Window

type Indexes = NDArray[np.intp]

ALL = slice(None)
# Rounding modes. The value is added to a fractional rung, which is then rounded down.
DOWN, NEAREST, UP = 1e-7, 0.5, 1 - 1e-7

_APART = 200
_STEADY: tuple[tuple[float, float], ...] = ((0.0, 1.0), (1.0, 1.0))


class Ladders:
    """Several ladders, identified by index, with all their rungs in one array."""

    def __init__(self, ladders: Sequence[Ladder], width: int) -> None:
        """Join `ladders` into one array that has `width` channels per rung.

        If a ladder has fewer channels, the remaining channels are dark.
        """
        self.first = np.cumsum([0, *map(len, ladders)])[:-1]
        # Single precision, because there can be hundreds of ladders.
        self.currents_ma = np.zeros((sum(map(len, ladders)), width), np.float32)
        for first, ladder in zip(self.first.tolist(), ladders, strict=True):
            rows = self.currents_ma[first : first + len(ladder)]
            levels = np.frombuffer(ladder.rungs, np.uint8).reshape(len(ladder), -1)
            for color, table in enumerate(ladder.palette.tables):
                rows[:, color] = padded(table).take(levels[:, color])

        # Ladders of different colours mostly share one array of lightness values.
        scales = {id(ladder.lightness): ladder for ladder in ladders}
        numbers = {key: number for number, key in enumerate(scales)}
        own = np.array([numbers[id(ladder.lightness)] for ladder in ladders])
        steps = [np.frombuffer(ladder.lightness) for ladder in scales.values()]
        self._steps = np.concatenate([s + _APART * n for n, s in enumerate(steps)])
        self._rungs = np.concatenate([np.arange(len(s), dtype=float) for s in steps])
        self._offset = own * float(_APART)
        self._bottom = np.array([s[0] for s in steps]).take(own)
        self.dark_below = shares_of(self._bottom) / 2
        self._shares = shares_of(np.concatenate(steps))
        self._first_step = np.cumsum([0, *map(len, steps)]).take(own)

    def rungs(
        self,
        numbers: Indexes | slice,
        lightnesses: Frame,
        rounding: Frame | float = NEAREST,
    ) -> Indexes:
        """Return the rung for each lightness, in the ladders that `numbers` selects.

        Each rung is counted from the start of its own ladder. `rounding` is `DOWN`,
        `NEAREST` or `UP`.
        """
        found = np.clip(lightnesses, self._bottom[numbers], 100) + self._offset[numbers]
        rungs: Frame = np.interp(found, self._steps, self._rungs) + rounding
        return rungs.astype(np.intp)

    def shares(self, rungs: Indexes) -> Frame:
        """Return the brightness of each rung, as a share of its ladder's top rung.

        `rungs` has one rung for each ladder.
        """
        shares: Frame = self._shares.take(rungs + self._first_step)
        return shares


# A strip needs the same ladders again each time it gets a new picture or sensor value.
# The cache holds two entries: the ladders of what the light normally shows, and the
# ladders of its alerts.
@lru_cache(maxsize=2)
def joined(ladders: tuple[Ladder, ...], width: int) -> Ladders:
    """Return `ladders` as one `Ladders` object, with `width` channels."""
    return Ladders(ladders, width)


class Waves:
    """Several waves, identified by index.

    A wave whose pattern is None is a steady light.
    """

    def __init__(self, waves: Iterable[tuple[Pattern | None, Window | None]]) -> None:
        """Join `waves`, which may contain duplicates."""
        distinct: dict[object, int] = {}
        phases: list[float] = []
        gains: list[float] = []
        own, periods_s, ons = [], [], []
        for pattern, window in waves:
            breakpoints, period_s, on = _STEADY, math.inf, 0.0
            if pattern is not None and window is not None:
                breakpoints = pattern.breakpoints(window)
                period_s, on = pattern.period_s, window.on
            if breakpoints not in distinct:
                distinct[breakpoints] = 2 * len(distinct)
                phases += (distinct[breakpoints] + phase for phase, _ in breakpoints)
                gains += (gain for _, gain in breakpoints)
            own.append(distinct[breakpoints])
            periods_s.append(period_s)
            ons.append(on)
        self._phases, self._gains = np.array(phases), np.array(gains)
        self._offset, self._period_s, self._on = map(np.array, (own, periods_s, ons))

    def gains(self, numbers: Indexes | slice, elapsed_s: Frame) -> Frame:
        """Return the brightness, from 0 to 1, of each wave that `numbers` selects.

        `elapsed_s` is the time since the start of any period of the wave's pattern.
        """
        gains: Frame = np.interp(
            self._phase(numbers, elapsed_s), self._phases, self._gains
        )
        return gains

    def wait_s(self, numbers: Indexes | slice, elapsed_s: Frame) -> float:
        """Return the time until the next breakpoint in any of the selected waves."""
        phase = self._phase(numbers, elapsed_s)
        breakpoint_s = self._phases.take(
            self._phases.searchsorted(phase, "right"), mode="clip"
        )
        return float(((breakpoint_s - phase) * self._period_s[numbers]).min())

    def _phase(self, numbers: Indexes | slice, elapsed_s: Frame) -> Frame:
        turns = elapsed_s / self._period_s[numbers] - self._on[numbers]
        phase: Frame = turns - np.floor(turns) + self._offset[numbers]
        return phase
