"""Calculates the currents of selected pixels of several lights, at given times.

- A "timeline" describes what one light shows over time.
- An "overlay" is an alert, pattern or timer that hides what a light normally shows.
- A light's "own state" is what the light shows when no overlay covers it.
"""

from collections.abc import Sequence
import math

import numpy as np

from ..levels.table import Frame
from .overlays import Overlays, Row
from .span import MARGIN_S
from .states import States
from .timeline import Timeline


class Currents:
    """Calculates the currents of the pixels of several lights.

    Each `Row` is a timeline and the indices of the pixels to render. In the result of
    `at()`, each of those pixels is one column, in the order given. The object is valid
    only until `until_s`, when the first of the overlays ends.
    """

    def __init__(self, rows: Sequence[Row], at_s: float) -> None:
        """Prepare to render from `at_s` onwards. `rows` must not be empty."""
        rows = [(timeline.as_shown(), places) for timeline, places in rows]
        self.width = max(timeline.look.layout.width for timeline, _ in rows)
        self._overlays = Overlays(rows, self.width, at_s + MARGIN_S)
        self.until_s = self._overlays.until_s
        covered, self._count = set(self._overlays.columns.tolist()), 0
        # Skip a light's own state if it is dark, or if overlays cover all its columns.
        lit, self._lit_columns = [], list[int]()
        for timeline, places in rows:
            columns = range(self._count, self._count + len(places))
            self._count += len(places)
            if timeline.is_lit(at_s) and not covered.issuperset(columns):
                lit.append((timeline, places))
                self._lit_columns += columns
        self._states = States(lit, self.width, at_s) if lit else None
        # True if every frame may differ from the one before. If false, the currents
        # change only through fades and patterns.
        self.moves = self._states is not None and self._states.moves

    def at(self, times_s: Frame) -> Frame:
        """Return the currents at `times_s`, indexed by time, pixel and colour."""
        times_s, covered = times_s + MARGIN_S, self._overlays.columns
        own_ma = self._states.currents_ma(times_s) if self._states else None
        shape = len(times_s), self._count, self.width
        if own_ma is not None and own_ma.shape == shape and not len(covered):
            return own_ma
        currents_ma = np.zeros(shape)
        if own_ma is not None:
            currents_ma[:, self._lit_columns] = own_ma
        if len(covered):
            currents_ma[:, covered] = self._overlays.currents_ma(times_s)
        return currents_ma

    def edge_s(self, at_s: float) -> float:
        """Return the next time when a fade or pattern starts, changes slope or ends."""
        at_s += MARGIN_S
        own_s = self._states.edge_s(at_s) if self._states else math.inf
        return min(own_s, self._overlays.edge_s(at_s))


def currents_of(timeline: Timeline, times_s: Sequence[float]) -> Frame:
    """Return the currents of all of a light's pixels, at each time in `times_s`.

    The times must be in ascending order.
    """
    row = timeline, range(timeline.look.layout.count)
    return Currents([row], times_s[0]).at(np.array(times_s))
