"""Shows a value on a strip, as a bar graph.

A "share" is a position in the bar's range, from 0 at the minimum value to 1 at the
maximum value.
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
    """The value that a bar shows, and the bar's appearance.

    The value moves from `from_share` to `share` during `span`. `zero` is the share from
    which the bar grows if the origin is `Origin.ZERO`.
    """

    share: float = field(compare=False)
    from_share: float = field(default=0.0, compare=False)
    span: Span = field(default=OVER, compare=False)
    origin: Origin = Origin.START
    zero: float = 0.0
    # Three bytes (sRGB) per colour. If empty, the bar has the light's colour.
    colors: bytes = b""
    # The share at which each colour begins. If empty, the colours form a gradient.
    thresholds: tuple[float, ...] = ()

    @property
    def empty(self) -> float:
        """Return the share at which nothing is lit."""
        return self.zero if self.origin is Origin.ZERO else 0.0

    def share_at(self, at_s: float) -> float:
        """Return the bar's value at `at_s`, as a share. It moves at constant speed."""
        if not self.span.runs(at_s):
            return self.share
        # Frames are rendered for a time `MARGIN_S` later than their own. Go back
        # slightly in time, so that a countdown's first frame still shows a full bar.
        progress = self.span.progress(at_s - 2 * MARGIN_S)
        return between(self.from_share, self.share, progress)


@dataclass(frozen=True)
class Bar(Content):
    """A bar graph on a strip that has `count` pixels.

    Two bars compare equal if they differ only in the value that they show.
    """

    level: Level
    # The colours of `level`, one per row, converted to this strip's channels.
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
        """Return, for each of `shares`, the index of the last threshold it reaches."""
        begun = np.searchsorted(self.level.thresholds, shares + _SLACK)
        return np.maximum(begun - 1, 0)

    @cached_property
    def _colors(self) -> tuple[Frame, NDArray[np.intp], NDArray[np.intp]]:
        """Return the bar's colours, and which of them each pixel can show.

        The second and third results give, for each pixel, the index of its first and of
        its last colour. The two differ if a threshold falls within the pixel. That
        pixel then changes colour when the bar's value passes the threshold.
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
