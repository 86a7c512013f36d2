"""Computes the channel levels of several chips at once.

The result is an array with one row for each point in time, and one column for each
channel. The first chip's channels come first, then the second chip's, and so on.

- A "level" is one of a channel's current steps. Level 0 is off.
- A "timeline" describes what one light shows over time.
- A "plan" holds the timelines of all the lights on one chip.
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
    # The channels on which the chip plays a fade or pattern by itself, in hardware.
    # They are rendered as off.
    skipped: Set[int] = frozenset()


class _Run(NamedTuple):
    """A light's pixels on one chip, and the column of that chip's first channel."""

    piece: Piece
    first: int


def _places(runs: Sequence[_Run]) -> list[int]:
    return [place for run in runs for place in run.piece.places]


class Columns:
    """Maps each colour of each pixel to a column of the result.

    `places` holds the column numbers, and `table` rounds the pixels' currents to
    levels.
    """

    def __init__(self, runs: Sequence[_Run], width: int) -> None:
        """Assign a column to each colour of each pixel in `runs`.

        `width` is the number of values that are rendered for every pixel. If a pixel
        has fewer colours than that, its extra values go to a last column that is
        discarded.
        """
        self.runs, self.width = runs, width
        columns, tables = [], []
        for piece, first in runs:
            spare = width - len(piece.tables[0])
            columns += [[first + c for c in p] + [-1] * spare for p in piece.channels]
            tables += [pixel + pixel[:1] * spare for pixel in piece.tables]
        self.places, self.table = np.array(columns), LevelTable(tables)


class ChipLevels[K]:
    """Renders all the lights on several chips at once.

    An instance is only valid for the times from `from_s` until `until_s`.
    """

    def __init__(
        self, parts: Mapping[K, Part], at_s: float, columns: Columns | None = None
    ) -> None:
        """Prepare to render the chips in `parts`, from the time `at_s` onwards.

        The levels of a light that shows one constant colour are calculated here, only
        once.

        `columns` may come from an earlier instance. It is reused if both instances
        render the same pixels, for example when a strip is sent a series of images.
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
        """Return the next breakpoint's time, and whether an animation is running.

        A breakpoint is a time at which a fade or pattern starts, ends or changes its
        slope. The time is infinity if there is no breakpoint after `at_s`.

        An animation here is an effect that can change the levels in every frame, such
        as the candle effect. Fades and patterns do not count.
        """
        if self._currents is None:
            return math.inf, False
        return self._currents.edge_s(at_s), self._currents.moves

    def at(self, times_s: Frame) -> Levels:
        """Return one row of channel levels for each time in `times_s`."""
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
        """If rendering a light raises an error, give that light a steady colour.

        This keeps the other lights working. Return the new `Currents` object, which
        renders all the lights.
        """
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
