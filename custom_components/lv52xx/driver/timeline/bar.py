"""Shows a value on a strip, as a bar graph.

A "content" is what the pixels show, such as a solid colour or a picture.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import override

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Frame
from .contents import Content, Moments, Picture, Places, gradient
from .span import MARGIN_S, OVER, Span, between

_SLACK = 1e-9


class Origin(StrEnum):
    """Where a bar grows from."""

    START = "start"
    END = "end"
    CENTER = "center"
    ZERO = "zero"


@dataclass(frozen=True, slots=True, kw_only=True)
class Level:
    """A bar's value and appearance.

    All positions are shares of the range, from 0 at the minimum to 1 at the maximum.
    The value moves from `from_share` to `share` during `span`.
    """

    share: float = field(compare=False)
    from_share: float = field(default=0.0, compare=False)
    span: Span = field(default=OVER, compare=False)
    origin: Origin = Origin.START
    zero: float = 0.0
    # sRGB triples. If empty, the bar has the light's colour.
    colors: bytes = b""
    # The position at which each colour begins. If empty, the colours form a gradient.
    thresholds: tuple[float, ...] = ()

    @property
    def empty(self) -> float:
        """Return the share at which nothing is lit."""
        return self.zero if self.origin is Origin.ZERO else 0.0

    def share_at(self, at_s: float) -> float:
        """Return the value at `at_s`, interpolated linearly over `span`."""
        if not self.span.runs(at_s):
            return self.share
        # Go back slightly in time, so that a countdown's first frame shows a full bar
        # although frames are rendered `MARGIN_S` late.
        progress = self.span.progress(at_s - 2 * MARGIN_S)
        return between(self.from_share, self.share, progress)


@dataclass(frozen=True)
class Bar(Content):
    """A `Level` drawn on a strip. Bars that differ only in value compare equal."""

    level: Level
    # The colours of `level`, one per row, converted for this strip.
    stops: Picture
    count: int

    @property
    @override
    def end_s(self) -> float:
        return self.level.span.end_s

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        level, count = self.level, self.count
        shares = [level.share_at(at_s) for at_s in moments.at_s.ravel().tolist()]
        share = np.array(shares).reshape(moments.at_s.shape)
        length = np.abs(share - level.empty) * count
        # A value just above empty must not look empty, and a value just below full must
        # not look full.
        least = np.minimum(moments.step / self._weakest, 1.0)
        least *= 2 if level.origin in (Origin.CENTER, Origin.ZERO) else 1
        partly = np.maximum(np.minimum(length, count - least), least)
        length = np.where((length > 0) & (length < count), partly, length)
        match level.origin:
            case Origin.START:
                first = 0 * length
            case Origin.END:
                first = count - length
            case Origin.CENTER:
                first = (count - length) / 2
            case Origin.ZERO:
                first = level.zero * count - length * (share < level.zero)
        colors, firsts, lasts = self._colors
        own = self._begun(share[..., 0]).clip(firsts[places.index], lasts[places.index])
        lit: Frame = colors[own]
        return places.covered(first, first + length) * lit

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        colors, firsts, lasts = self._colors
        steps = range((lasts - firsts).max() + 1)
        return [colors[np.minimum(firsts + step, lasts)] for step in steps]

    @cached_property
    def _weakest(self) -> float:
        strongest = self._colors[0].max(axis=1)
        return float(strongest[strongest > 0].min(initial=1.0))

    def _begun(self, shares: Frame) -> NDArray[np.intp]:
        """Return the index of the last threshold that each value has reached."""
        begun = np.searchsorted(self.level.thresholds, shares + _SLACK)
        return np.maximum(begun - 1, 0)

    @cached_property
    def _colors(self) -> tuple[Frame, NDArray[np.intp], NDArray[np.intp]]:
        """Return the colours, and each pixel's first and last index into them.

        If a threshold falls within a pixel, that pixel changes colour when the value
        passes the threshold.
        """
        level, stops, each = self.level, self.stops.frame, np.arange(self.count)
        if not len(stops):
            return np.ones((self.count, 1)), each, each
        along, half = (each + 0.5) / self.count, 0.5 / self.count
        if level.origin is Origin.END:
            along = 1 - along
        elif level.origin is Origin.CENTER:
            along, half = np.abs(2 * along - 1), 2 * half
        if level.thresholds:
            # A value on the boundary between two pixels belongs to the later pixel. The
            # last pixel also includes the maximum.
            ends = along + half - 2 * _SLACK * (along + 2 * half < 1)
            return stops, self._begun(np.maximum(along - half, 0)), self._begun(ends)
        return gradient(stops, along), each, each
