"""What a lamp shows instead of its own state."""

import math

from .changes import rung_for
from .commands import Lamp, Play
from .render.effects import Patterned
from .render.fades import Motion, Steady
from .render.ladder import Ladder
from .render.palette import Palette


class Cover:
    """A lamp's pattern. The lamp's own state runs on beneath it."""

    def __init__(self, lamp: Lamp, palette: Palette) -> None:
        """Start with nothing to show."""
        self._lamp = lamp
        self._palette = palette
        self.play: Play | None = None
        self.motion: Motion | None = None
        self.scale: float | None = 1.0
        # When another motion takes over.
        self.until_s = math.inf
        self._shown: Play | None = None

    @property
    def is_active(self) -> bool:
        """Return whether the lamp's own state is hidden."""
        return self.play is not None

    def would_change(self, scale: float | None) -> bool:
        """Return whether a scale gives the motion another peak."""
        shown = self._shown
        return shown is not None and self._rung(shown, scale) != self._rung(
            shown, self.scale
        )

    def fit(self, scale: float | None, now_s: float) -> bool:
        """Take on a scale, and return whether the motion is a new one."""
        is_new = self.would_change(scale) or self._shown != self._top(now_s)
        self.scale = scale
        if is_new:
            self.advance(now_s)
        return is_new

    def advance(self, now_s: float) -> None:
        """Find the motion for this time."""
        shown = self._shown = self._top(now_s)
        self.until_s = math.inf if shown is None else shown.until_s
        if shown is None:
            self.motion = None
        elif rung := self._rung(shown, self.scale):
            self.motion = Patterned(
                self._palette, *rung, shown.pattern, shown.epoch_s, is_signal=True
            )
        else:
            self.motion = Steady(self._palette.dark)

    def _top(self, now_s: float) -> Play | None:
        if self.play is not None and now_s >= self.play.until_s:
            self.play = None
        return self.play

    def _rung(self, shown: Play, scale: float | None) -> tuple[Ladder, int] | None:
        return rung_for(self._lamp, self._palette, shown.target.scaled(scale))
