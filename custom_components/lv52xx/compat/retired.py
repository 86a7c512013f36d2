"""Released code that the integration itself no longer uses."""

from collections.abc import Sequence
import math
from typing import NamedTuple

from ..driver.changes import lowest_rung
from ..driver.levels.curve import lightness, share_of
from ..driver.levels.palette import Palette, level_above, level_below
from ..driver.player import Player
from ..driver.render.fades import MARGIN_S, LadderFade, Motion, Steady
from ..driver.render.ladder import Ladder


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


_SHRINK = 0.97


_SMALLEST_FACTOR = 0.002


class Load(NamedTuple):
    """What one light wants to show."""

    palette: Palette
    # How many LEDs carry each channel's current.
    leds: tuple[int, ...]
    levels: bytes
    ladder: Ladder | None
    # The budget takes a light no lower than this rung.
    lowest: int = 0

    def total_ma(self, levels: bytes) -> float:
        """Return what the light draws at these levels."""
        currents_ma = self.palette.currents_ma(levels)
        return sum(ma * leds for ma, leds in zip(currents_ma, self.leds, strict=True))

    def dimmed(self, factor: float) -> bytes:
        """Return the levels at this factor or below, but never dark."""
        ladder = self.ladder
        if ladder is not None and (index := ladder.index(self.levels)) is not None:
            lower = level_below(ladder.shares, ladder.shares[index] * factor)
            return ladder.rung(max(lower, min(index, self.lowest)))
        return bytes(
            max(level_below(table, table[level] * factor), min(level, 1))
            for table, level in zip(self.palette.tables, self.levels, strict=True)
        )


def total_ma(loads: Sequence[Load], levels: Sequence[bytes]) -> float:
    """Return what all lights draw at these levels."""
    return sum(map(Load.total_ma, loads, levels))


def fit(loads: Sequence[Load], budget_ma: float) -> list[bytes]:
    """Return each light's levels, with a total that is within the budget."""
    levels = [load.levels for load in loads]
    drawn_ma = total_ma(loads, levels)
    if drawn_ma <= budget_ma:
        return levels
    # Lights that cannot dim any further leave less for the rest, hence the search.
    factor = budget_ma / drawn_ma
    while True:
        levels = [load.dimmed(factor) for load in loads]
        if (drawn_ma := total_ma(loads, levels)) <= budget_ma:
            return levels
        if factor < _SMALLEST_FACTOR:
            break
        factor *= min(_SHRINK, budget_ma / drawn_ma)
    # Not even the dimmest mixes fit. The hungriest light goes dark, and the rest share.
    hungriest = max(range(len(loads)), key=lambda i: loads[i].total_ma(levels[i]))
    rest = list(loads)
    rest[hungriest] = rest[hungriest]._replace(levels=rest[hungriest].palette.dark)
    return fit(rest, budget_ma)


def load(self: Player, levels: bytes) -> Load:
    """Return a lamp's levels as fit() wants them. This is a method of Player."""
    ladder = self.timeline.ladder
    lowest = lowest_rung(self.lamp, ladder)
    return Load(self.palette, self.leds, levels, ladder, lowest)
