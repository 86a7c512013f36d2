"""Released code that the integration itself no longer uses."""

import math

from ..driver.render.curve import lightness, share_of
from ..driver.render.fades import MARGIN_S, LadderFade, Motion, Steady
from ..driver.render.ladder import Ladder
from ..driver.render.palette import Palette, level_above, level_below


class Crossfade:
    """A fade between any two mixes.

    The currents blend in a straight line, so a change of colour does not sag
    half way, at the pace that keeps the lightness of their sum even.
    """

    __slots__ = ("_duration_s", "_end", "_lines", "_shares", "_span", "_start_s")

    def __init__(
        self,
        palette: Palette,
        start: bytes,
        end: bytes,
        start_s: float,
        duration_s: float,
    ) -> None:
        """Fade from one set of levels to another."""
        from_ma, to_ma = palette.currents_ma(start), palette.currents_ma(end)
        self._lines = [
            (table, first, last - first)
            for table, first, last in zip(palette.tables, from_ma, to_ma, strict=True)
        ]
        first, last = (sum(ma) / sum(palette.full_ma) for ma in (from_ma, to_ma))
        self._shares = (first, last - first) if abs(last - first) > 1e-3 else None
        self._span = (lightness(first), lightness(last) - lightness(first))
        self._end = end
        self._start_s = start_s
        self._duration_s = duration_s

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        end_s = self._start_s + self._duration_s
        if now_s >= end_s:
            return self._end, math.inf
        blend = self._blend((now_s - self._start_s) / self._duration_s)
        next_blend = 1.0
        levels = bytearray()
        for (table, from_ma, change_ma), last in zip(
            self._lines, self._end, strict=True
        ):
            current_ma = from_ma + change_ma * blend
            if change_ma > 0:
                level = level_below(table, current_ma)
                following = level + 1
            else:
                level = level_above(table, current_ma)
                following = level - 1
            levels.append(level)
            if level != last:
                next_blend = min(next_blend, (table[following] - from_ma) / change_ma)
        due_s = self._start_s + self._progress(next_blend) * self._duration_s
        return bytes(levels), min(due_s + MARGIN_S, end_s)

    def _blend(self, progress: float) -> float:
        if self._shares is None:
            return progress
        first, change = self._shares
        return (share_of(self._span[0] + self._span[1] * progress) - first) / change

    def _progress(self, blend: float) -> float:
        if self._shares is None:
            return blend
        first, change = self._shares
        return (lightness(first + change * blend) - self._span[0]) / self._span[1]


def fade(
    palette: Palette,
    ladder: Ladder | None,
    start: bytes,
    end: bytes,
    *,
    start_s: float,
    duration_s: float,
) -> Motion:
    """Return the motion from start to end, along the ladder if both are on it.

    This is for callers with two sets of levels. A lamp's fades come from its timeline.
    """
    if start == end or not duration_s > MARGIN_S:
        return Steady(end)
    if ladder is not None:
        first = ladder.index(start) if any(start) else 0
        last = ladder.index(end)
        if first is not None and first == last:
            return Steady(end)
        if first is not None and (last is not None or not any(end)):
            return LadderFade(ladder, first, last, start_s, duration_s)
    return Crossfade(palette, start, end, start_s, duration_s)
