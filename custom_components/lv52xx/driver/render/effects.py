"""Effects, as functions of the clock alone, so that all lights are in phase."""

from enum import StrEnum
import math
from operator import mul

from ..levels.palette import Palette, nearest, part_to_next_level
from ..pattern import Pattern, Window
from .fades import MARGIN_S
from .ladder import Ladder
from .waves import (
    COLORLOOP_PERIOD_S as COLORLOOP_PERIOD_S,
    WHEEL_SIDE_S,
    flicker,
    next_frame_s,
    wheel,
    wheel_corner,
)


class Effect(StrEnum):
    """The effects that a light can run."""

    BREATHE = "breathe"
    BLINK = "blink"
    COLORLOOP = "colorloop"
    CANDLE = "candle"


# These times are ones that the LV5223GR's gradation has.
PATTERNS = {
    Effect.BREATHE: Pattern(4.194304, Window(0, 0.5), 1.572864, 1.572864),
    Effect.BLINK: Pattern(1.048576, Window(0, 0.5)),
}


class Patterned:
    """A pattern, played with one rung of a ladder as its peak."""

    def __init__(
        self,
        palette: Palette,
        ladder: Ladder,
        index: int,
        pattern: Pattern,
        epoch_s: float = 0.0,
        *,
        is_signal: bool = False,
    ) -> None:
        """Play a pattern of which some period starts at epoch_s."""
        self.pattern = pattern
        self.epoch_s = epoch_s
        # Whether every pulse counts, the first one too.
        self.is_signal = is_signal
        self.peak = ladder.rung(index)
        self.windows = [pattern.window_for(role) for role in palette.roles]
        self._palette = palette
        self._ladder = ladder
        self._share = ladder.shares[index]

    def into_pulse_s(self, now_s: float) -> float:
        """Return for how long the oldest running pulse has run, or 0 in the dark."""
        pattern, into_s = self.pattern, 0.0
        for window, level in zip(self.windows, self.peak, strict=True):
            since_on_s = (
                now_s - self.epoch_s - window.on * pattern.period_s
            ) % pattern.period_s
            lit_s = window.length * pattern.period_s
            if level and lit_s and since_on_s < lit_s + pattern.fade_out_s:
                into_s = max(into_s, since_on_s)
        return into_s

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        gains: dict[Window, float] = {}
        wait_s = math.inf
        for window in set(self.windows):
            gains[window], rate, holds_s = self.pattern.gain(
                window, now_s - self.epoch_s
            )
            wait_s = min(wait_s, holds_s)
            if rate:
                # Twice for each level, at instants that all such lights share.
                step_s = 0.5 / max(self.peak) / abs(rate)
                wait_s = min(wait_s, step_s - now_s % step_s)
        if len(gains) == 1:
            levels = self._ladder.near(self._share * gains[self.windows[0]])
        else:
            levels = bytes(
                nearest(table, table[level] * gains[window])
                for table, level, window in zip(
                    self._palette.tables, self.peak, self.windows, strict=True
                )
            )
        return levels, now_s + wait_s + MARGIN_S


class ColorLoop:
    """A walk around the colour wheel."""

    def __init__(self, palette: Palette, share: float) -> None:
        """Loop with the strongest colour at this share of full output."""
        self._palette = palette
        self._peaks_ma = [
            max(full_ma * share, table[1])
            for table, full_ma in zip(palette.tables, palette.full_ma, strict=True)
        ]

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        tables, roles = self._palette.tables, self._palette.roles
        # Until the next corner of the wheel, one channel moves in a straight line.
        corner = int(now_s // WHEEL_SIDE_S) + 1
        mix_ma = list(map(mul, self._peaks_ma, wheel(roles, now_s)))
        corner_ma = map(mul, self._peaks_ma, wheel_corner(roles, corner % 6))
        part = min(1, *map(part_to_next_level, tables, mix_ma, corner_ma))
        due_s = now_s + (corner * WHEEL_SIDE_S - now_s) * part
        return bytes(map(nearest, tables, mix_ma)), next_frame_s(due_s)


class Candle:
    """A flicker below one rung of a ladder."""

    def __init__(self, ladder: Ladder, index: int) -> None:
        """Flicker with this rung as the peak."""
        self._ladder = ladder
        self._share = ladder.shares[index]

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        index = nearest(self._ladder.shares, self._share * flicker(now_s))
        return self._ladder.rung(index), next_frame_s(now_s)
