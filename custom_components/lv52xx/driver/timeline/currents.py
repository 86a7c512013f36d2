"""The one function from times to currents, for any pixels of any lights."""

from collections.abc import Sequence
import math

import numpy as np

from ..levels.table import Frame
from .overlays import Overlays, Row
from .span import MARGIN_S
from .states import States
from .timeline import Timeline


class Currents:
    """Some rows' pixels as columns, from one time until the next signal ends."""

    def __init__(self, rows: Sequence[Row], at_s: float) -> None:
        """Take at least one row."""
        rows = [(timeline.as_shown(), places) for timeline, places in rows]
        self.width = max(timeline.look.layout.width for timeline, _ in rows)
        self._overlays = Overlays(rows, self.width, at_s + MARGIN_S)
        self.until_s = self._overlays.until_s
        covered, self._count = set(self._overlays.columns.tolist()), 0
        # What is dark, or hidden on all these pixels, is not rendered.
        lit, self._lit_columns = [], list[int]()
        for timeline, places in rows:
            columns = range(self._count, self._count + len(places))
            self._count += len(places)
            if timeline.is_lit(at_s) and not covered.issuperset(columns):
                lit.append((timeline, places))
                self._lit_columns += columns
        self._states = States(lit, self.width, at_s) if lit else None
        # Whether any frame may differ from the last, or only fades and patterns move.
        self.moves = self._states is not None and self._states.moves

    def at(self, times_s: Frame) -> Frame:
        """Return the currents by time, column and colour."""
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
        """Return the next time at which a fade or pattern may turn, start or end."""
        at_s += MARGIN_S
        own_s = self._states.edge_s(at_s) if self._states else math.inf
        return min(own_s, self._overlays.edge_s(at_s))


def currents_of(timeline: Timeline, times_s: Sequence[float]) -> Frame:
    """Return all of one light's currents at ascending times."""
    row = timeline, range(timeline.look.layout.count)
    return Currents([row], times_s[0]).at(np.array(times_s))
