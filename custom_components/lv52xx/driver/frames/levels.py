"""Computes the channel levels of several chips at once.

The result has one row for each time. A row holds all channels of the first chip, then
those of the second, and so on.

A "plan" describes what the lights on one chip show over time. A "timeline" describes
what one light shows over time.
"""

from collections.abc import Mapping, Sequence, Set
import logging
import math
from typing import NamedTuple
from weakref import WeakSet

import numpy as np

from ..budget.plan import Plan
from ..levels.table import Frame, Levels, LevelTable
from ..light.layout import Piece
from ..timeline.commands import Target
from ..timeline.currents import Currents
from ..timeline.look import Look
from ..timeline.timeline import Timeline

_LOGGER = logging.getLogger(__name__)
# The timelines that failed to render, so that each failure is logged only once.
_FAILED: WeakSet[Timeline] = WeakSet()


class Part(NamedTuple):
    """What to render for one chip: its plan and its number of channels."""

    plan: Plan
    channels: int
    # The channels that the chip's fade generators play. They are rendered as off.
    skipped: Set[int] = frozenset()


class _Run(NamedTuple):
    """A light's pixels on one chip, and the column of that chip's first channel."""

    piece: Piece
    first: int


def _places(runs: Sequence[_Run]) -> list[int]:
    return [place for run in runs for place in run.piece.places]


class Columns:
    """The column of each pixel's colours, and the table that rounds them to levels."""

    def __init__(self, runs: Sequence[_Run], width: int) -> None:
        """Assign a column to each colour of each pixel.

        A pixel with fewer than `width` colours sends its unused values to a spare last
        column.
        """
        self.runs, self.width = runs, width
        columns, tables = [], []
        for piece, first in runs:
            spare = width - len(piece.tables[0])
            columns += [[first + c for c in p] + [-1] * spare for p in piece.channels]
            tables += [pixel + pixel[:1] * spare for pixel in piece.tables]
        self.places, self.table = np.array(columns), LevelTable(tables)


class ChipLevels[K]:
    """Renders all lights on several chips at once, from `from_s` until `until_s`."""

    def __init__(
        self, parts: Mapping[K, Part], at_s: float, columns: Columns | None = None
    ) -> None:
        """Collect the pixels to render from `at_s` on, leaving out steady colours.

        `columns` may come from an earlier instance. It is reused if both instances
        render the same pixels, as happens when a light gets one picture after another.
        """
        self.columns = columns
        self.slices: dict[K, slice] = {}
        self.from_s = at_s
        self._lights: dict[Timeline, list[_Run]] = {}
        self._steady = bytearray()
        for key, part in parts.items():
            first = len(self._steady)
            self.slices[key] = slice(first, first + part.channels)
            self._steady += bytes(part.channels)
            for timeline in part.plan.timelines.values():
                if timeline.overlays or timeline.is_lit(at_s):
                    self._add(timeline, part, first)
        self._steady.append(0)
        self._currents: Currents | None = None
        self._prepare()

    @property
    def until_s(self) -> float:
        """Return when the next alert or pattern ends, or infinity if none does."""
        return self._currents.until_s if self._currents else math.inf

    def outlook(self, at_s: float) -> tuple[float, bool]:
        """Return the next breakpoint's time, and whether an effect is animating.

        A breakpoint is where a fade or pattern starts, ends or changes its slope.
        """
        if self._currents is None:
            return math.inf, False
        return self._currents.edge_s(at_s), self._currents.moves

    def at(self, times_s: Frame) -> Levels:
        """Return a row of levels for each time."""
        rows = np.frombuffer(self._steady * len(times_s), np.uint8).reshape(
            len(times_s), -1
        )
        if self._currents is not None and self.columns is not None:
            try:
                currents_ma = self._currents.at(times_s)
            except Exception:  # noqa: BLE001
                currents_ma = self._without_bugs(times_s).at(times_s)
            rows[:, self.columns.places] = self.columns.table.levels(currents_ma)
        return rows[:, :-1]

    def _add(self, timeline: Timeline, part: Part, first: int) -> None:
        piece = timeline.look.layout.pieces[part.plan.chip]
        if part.skipped:
            pixels = [
                p for p in zip(*piece, strict=True) if p[1][0] not in part.skipped
            ]
            if not pixels:
                return
            piece = Piece._make(map(list, zip(*pixels, strict=True)))
        if (levels := timeline.steady_levels(self.from_s)) is None:
            self._lights.setdefault(timeline, []).append(_Run(piece, first))
            return
        for channels in piece.channels:
            for channel, level in zip(channels, levels, strict=True):
                self._steady[first + channel] = level

    def _prepare(self) -> None:
        if not (lights := self._lights):
            return
        rows = [(timeline, _places(runs)) for timeline, runs in lights.items()]
        self._currents = Currents(rows, self.from_s)
        runs, old = [run for own in lights.values() for run in own], self.columns
        if old is None or (old.runs, old.width) != (runs, self._currents.width):
            self.columns = Columns(runs, self._currents.width)

    def _without_bugs(self, times_s: Frame) -> Currents:
        """Show a steady colour on each light that fails to render, so the rest work."""
        for timeline, own in list(self._lights.items()):
            try:
                Currents([(timeline, _places(own))], self.from_s).at(times_s)
            except Exception:
                if timeline not in _FAILED:
                    _FAILED.add(timeline)
                    _LOGGER.exception("Cannot render %s", timeline.look.target)
                del self._lights[timeline]
                look = timeline.look
                plain = Look(look.layout, Target(look.target.weights, 255))
                rung = timeline.rung and min(timeline.rung, len(plain.ladder) - 1)
                self._lights[Timeline(plain, rung)] = own
        self._prepare()
        assert self._currents is not None
        return self._currents
