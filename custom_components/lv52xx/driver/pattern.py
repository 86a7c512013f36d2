"""The one definition of a repeating pattern, for the host and the chip alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .errors import SettingError
from .levels.color import Role

_SLACK = 1e-9


class Window(NamedTuple):
    """Where the fade-in and the fade-out start, as shares of the period."""

    on: float
    off: float

    @property
    def length(self) -> float:
        """Return the share from on to off, which may wrap. Equal is never lit."""
        return self.off - self.on + (self.off < self.on)


@dataclass(frozen=True, slots=True)
class Pattern:
    """A trapezoid in current that repeats."""

    period_s: float
    window: Window
    fade_in_s: float = 0.0
    fade_out_s: float = 0.0
    color_windows: Mapping[Role, Window] = field(default_factory=dict)
    # Several pulses have hard edges, and gaps as long as themselves.
    pulses: int = 1

    def window_for(self, role: Role) -> Window:
        """Return the window of one colour."""
        return self.color_windows.get(role, self.window)

    def validate(self) -> None:
        """Raise SettingError unless the pattern can be played as it is written."""
        windows = (self.window, *self.color_windows.values())
        lit_times_s = [w.length * self.period_s for w in windows if w.length]
        if not lit_times_s:
            raise SettingError("pattern_never_lit")
        for cause, fade_s, room_s in (
            ("fade_in_too_long", self.fade_in_s, min(lit_times_s)),
            ("fade_out_too_long", self.fade_out_s, self.period_s - max(lit_times_s)),
        ):
            if fade_s > room_s + _SLACK:
                raise SettingError(cause, fade=f"{fade_s:g}", room=f"{room_s:g}")

    def gain(self, window: Window, elapsed_s: float) -> tuple[float, float, float]:
        """Return the gain, its change per second, and for how long that holds."""
        lit_s = window.length * self.period_s
        since_on_s = (elapsed_s - window.on * self.period_s) % self.period_s
        if not lit_s:
            return 0.0, 0.0, self.period_s
        if since_on_s < (2 * self.pulses - 1) * lit_s and self.pulses > 1:
            half, into_s = divmod(since_on_s, lit_s)
            return float(half % 2 == 0), 0.0, lit_s - into_s
        if since_on_s < lit_s:
            if since_on_s >= self.fade_in_s:
                return 1.0, 0.0, lit_s - since_on_s
            rate = 1 / self.fade_in_s
            return since_on_s * rate, rate, self.fade_in_s - since_on_s
        fade_left_s = lit_s + self.fade_out_s - since_on_s
        if fade_left_s > 0 and self.fade_out_s:
            return fade_left_s / self.fade_out_s, -1 / self.fade_out_s, fade_left_s
        return 0.0, 0.0, self.period_s - since_on_s
