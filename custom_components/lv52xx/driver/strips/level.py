"""A strip as a bar that shows a level."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import override

import numpy as np

from ..render.courses import OVER, Span
from ..render.timeline import between
from .contents import Content, Moment, Weights, from_srgb
from .layout import Frame, Places


class Origin(StrEnum):
    """Where a bar grows from."""

    START = "start"
    END = "end"
    CENTER = "center"
    ZERO = "zero"


@dataclass(frozen=True, slots=True, kw_only=True)
class Level:
    """A value and its looks. Every place is a share of the way from min to max."""

    share: float = field(compare=False)
    from_share: float = field(default=0.0, compare=False)
    span: Span = field(default=OVER, compare=False)
    origin: Origin = Origin.START
    zero: float = 0.0
    # sRGB triples. With none, the bar has the light's colour.
    colors: bytes = b""
    # Where each colour begins. With none, the colours are a gradient.
    thresholds: tuple[float, ...] = ()

    @property
    def empty(self) -> float:
        """Return the share at which nothing is lit."""
        return self.zero if self.origin is Origin.ZERO else 0.0

    def share_at(self, at_s: float) -> float:
        """Return where the value is. It moves evenly in time."""
        if not self.span.runs(at_s):
            return self.share
        return between(self.from_share, self.share, self.span.progress(at_s))


@dataclass(frozen=True)
class Bar(Content):
    """A level on a strip. Two that differ only in their value are equal."""

    level: Level
    weights: Weights
    count: int

    @property
    @override
    def end_s(self) -> float:
        return self.level.span.end_s

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        level, count = self.level, self.count
        share = level.share_at(moment.at_s)
        length = abs(share - level.empty) * count
        if 0 < length < count:
            # Anything above empty shows, and anything below full does too.
            least = min(moment.step / self._weakest, 1.0)
            least *= 2 if level.origin in (Origin.CENTER, Origin.ZERO) else 1
            length = max(min(length, count - least), least)
        match level.origin:
            case Origin.START:
                first = 0.0
            case Origin.END:
                first = count - length
            case Origin.CENTER:
                first = (count - length) / 2
            case Origin.ZERO:
                first = level.zero * count - (length if share < level.zero else 0)
        colors: Frame = self._colors[places.index]
        return places.covered(first, first + length) * colors

    @override
    def peaks(self, places: Places) -> list[Frame]:
        return [self._colors]

    @cached_property
    def _weakest(self) -> float:
        strongest = self._colors.max(axis=1)
        return float(strongest[strongest > 0].min(initial=1.0))

    @cached_property
    def _colors(self) -> Frame:
        """Return each pixel's colour, which is that of the value that reaches it."""
        level, width = self.level, len(self.weights)
        if not level.colors:
            return np.tile(self.weights, (self.count, 1))
        along = (np.arange(self.count) + 0.5) / self.count
        if level.origin is Origin.END:
            along = 1 - along
        elif level.origin is Origin.CENTER:
            along = np.abs(2 * along - 1)
        stops = from_srgb(level.colors, width)
        if level.thresholds:
            begun = np.searchsorted(level.thresholds, along + 1e-9)
            return stops.take(np.maximum(begun - 1, 0), axis=0)
        marks = np.linspace(along.min(), along.max() + 1e-9, len(stops))
        mixed = np.stack([np.interp(along, marks, stop) for stop in stops.T], axis=1)
        # Between two colours, the strongest channel does not sag.
        peak = np.interp(along, marks, stops.max(axis=1))
        colors: Frame = mixed * (peak / np.maximum(mixed.max(axis=1), 1e-9))[:, None]
        return colors
