"""Calculates how much effects dim their lights, for many lights at once.

- A "gain" is the factor by which an effect, such as breathe, multiplies a light's
  brightness. It ranges from 0 (dark) to 1 (not dimmed).
- A "timeline" describes what one light shows over time.
"""

from collections.abc import Sequence

import numpy as np

from ..levels.table import Frame
from .effects import Effect, flicker
from .lookups import ALL, Waves
from .span import MARGIN_S, progresses, side_by_side
from .timeline import Timeline


class Gains:
    """The gains of several timelines, with one column per timeline."""

    def __init__(self, timelines: Sequence[Timeline], at_s: float) -> None:
        """Prepare to calculate gains for `at_s` and later times."""
        patterns = [timeline.look.pattern for timeline in timelines]
        self.has_pattern = np.array([pattern is not None for pattern in patterns])
        self.waves = Waves((p, p.window if p else None) for p in patterns)
        self._is_candle = np.array([t.look.effect is Effect.CANDLE for t in timelines])
        self._first: Frame = np.array([timeline.from_gain for timeline in timelines])
        self._spans = side_by_side((timeline.effect for timeline in timelines), at_s)

    def at(self, times_s: Frame) -> Frame:
        """Return one row of gains for each time in the column vector `times_s`."""
        gains = self.waves.gains(ALL, times_s)
        if self._is_candle.any():
            gains = np.where(self._is_candle, flicker(times_s), gains)
        return self._first + (gains - self._first) * progresses(self._spans, times_s)


def gain_of(timeline: Timeline, at_s: float) -> float:
    """Return one light's gain at `at_s`, which is 1 if no effect dims the light."""
    if not timeline.dims(at_s):
        return 1.0
    return float(Gains([timeline], at_s).at(np.array([[at_s + MARGIN_S]])).item())
