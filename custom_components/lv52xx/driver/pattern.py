"""Describes a repeating blink pattern, which either the host or the chip can play.

- A "gain" is the factor, from 0 to 1, by which the pattern scales a channel's current.
- A "window" is the part of each period from the start of the fade-in to the start of
  the fade-out.
- A "breakpoint" is a point at which the waveform changes its slope.
"""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from .errors import SettingError
from .levels.color import Role

_SLACK = 1e-9


class Window(NamedTuple):
    """Where the fade-in and the fade-out start, as fractions of the period."""

    on: float
    off: float

    @property
    def length(self) -> float:
        """Return the fraction of the period from `on` to `off`.

        If `off` is less than `on`, the window continues into the next period. If they
        are equal, the length is zero and the LED is never lit.
        """
        return self.off - self.on + (self.off < self.on)


@dataclass(frozen=True, slots=True)
class Pattern:
    """A repeating waveform of current, in the shape of a trapezoid."""

    period_s: float
    window: Window
    fade_in_s: float = 0.0
    fade_out_s: float = 0.0
    color_windows: Mapping[Role, Window] = field(default_factory=dict)
    # The number of pulses in each period. If there are several, they have no fades, and
    # the gap between two pulses is as long as one pulse.
    pulses: int = 1

    def window_for(self, role: Role) -> Window:
        """Return the separate window of the colour `role`, or else `self.window`."""
        return self.color_windows.get(role, self.window)

    def validate(self) -> None:
        """Raise SettingError if the pattern is never lit, or a fade is too long."""
        windows = (self.window, *self.color_windows.values())
        lit_times_s = [w.length * self.period_s for w in windows if w.length]
        if not lit_times_s:
            raise SettingError("pattern_never_lit")
        for cause, fade_s, room_s in (
            ("fade_in_too_long", self.fade_in_s, min(lit_times_s)),
            ("fade_out_too_long", self.fade_out_s, self.period_s - max(lit_times_s)),
        ):
            if fade_s > room_s + _SLACK:
                raise SettingError(cause, fade=fade_s, room=room_s)

    def breakpoints(self, window: Window) -> tuple[tuple[float, float], ...]:
        """Return the waveform's breakpoints as (phase, gain) pairs.

        The phase is the fraction of the period since the window's `on` position.
        """
        lit, breakpoints = window.length, []
        fade_in, fade_out = (
            s / self.period_s for s in (self.fade_in_s, self.fade_out_s)
        )
        for on in (2 * lit * pulse for pulse in range(self.pulses if lit else 0)):
            full, off = on + min(fade_in, lit), on + lit
            dark = min(off + fade_out, 1.0)
            breakpoints += [(on, 0.0), (full, 1.0), (off, 1.0), (dark, 0.0)]
        return (0.0, 0.0), *breakpoints, (1.0, 0.0)

    def gain(self, window: Window, elapsed_s: float) -> tuple[float, float, float]:
        """Return the gain, its slope per second, and the time to the next breakpoint.

        All three values are for `elapsed_s` seconds after the pattern started.
        """
        breakpoints, period_s = self.breakpoints(window), self.period_s
        phase = (elapsed_s / period_s - window.on) % 1 % 1
        after = bisect_right(breakpoints, phase, key=itemgetter(0))
        (start, first), (end, last) = breakpoints[after - 1 : after + 1]
        slope = (last - first) / (end - start)
        gain = first + slope * (phase - start)
        return gain, slope / period_s, (end - phase) * period_s
