"""What a lamp shows instead of its own state."""

from dataclasses import replace
import math

from .changes import rung_for
from .commands import Alert, Lamp, Play, Target
from .levels.palette import Palette
from .render.effects import Patterned
from .render.fades import Motion, Steady
from .render.ladder import Ladder
from .turns import highest, turn_at

type _Layer = Alert | Play


class Cover:
    """A lamp's alerts, and below them its pattern. Each runs on while it is hidden."""

    def __init__(self, lamp: Lamp, palette: Palette) -> None:
        """Start with nothing to show."""
        self._lamp = lamp
        self._palette = palette
        self.alerts: tuple[Alert, ...] = ()
        self.play: Play | None = None
        self.motion: Motion | None = None
        self.scale: float | None = 1.0
        # When another motion takes over.
        self.until_s = math.inf
        self._shown: _Layer | None = None

    @property
    def is_active(self) -> bool:
        """Return whether the lamp's own state is hidden."""
        return bool(self.alerts) or self.play is not None

    @property
    def targets(self) -> list[Target]:
        """Return the peaks that can show until something is added or ends."""
        if self.alerts:
            return [alert.target for alert in highest(self.alerts)]
        return [] if self.play is None else [self.play.target]

    def expire(self, now_s: float) -> None:
        """Forget what has ended."""
        if self.play is not None and now_s >= self.play.until_s:
            self.play = None
        if self.alerts:
            self.alerts = tuple(a for a in self.alerts if now_s < a.until_s)

    def would_change(self, scale: float | None, now_s: float) -> bool:
        """Return whether, at this scale, another motion is due."""
        return self._look(self._top(now_s), scale) != self._look(
            self._shown, self.scale
        )

    def fit(self, scale: float | None, now_s: float) -> bool:
        """Take on a scale. Return whether the motion or its end is a new one."""
        is_new, until_s = self.would_change(scale, now_s), self.until_s
        self.scale = scale
        self.advance(now_s)
        return is_new or until_s != self.until_s

    def advance(self, now_s: float) -> None:
        """Find the motion for this time."""
        shown = self._shown = self._top(now_s)
        self.until_s = math.inf if shown is None else shown.until_s
        self.motion = None if shown is None else self._motion(shown, self.scale)

    def pattern_levels(self, scale: float | None, now_s: float) -> bytes | None:
        """Return what the pattern would show if no alert hid it."""
        self.expire(now_s)
        if self.play is None:
            return None
        return self._motion(self.play, scale).sample(now_s)[0]

    def settle(self, now_s: float, *, dark: bool) -> None:
        """End the pattern, and leave the alert that shows lit for good."""
        self.play = None
        top = None if dark else self._top(now_s)
        self.alerts = ()
        if isinstance(top, Alert):
            self.alerts = (replace(top, pattern=None, until_s=math.inf),)
        self.advance(now_s)

    def _top(self, now_s: float) -> _Layer | None:
        self.expire(now_s)
        return turn_at(self.alerts, now_s) if self.alerts else self.play

    def _rung(self, layer: _Layer, scale: float | None) -> tuple[Ladder, int] | None:
        return rung_for(self._lamp, self._palette, layer.target.scaled(scale))

    def _look(self, layer: _Layer | None, scale: float | None) -> object:
        if layer is None:
            return None
        rung = self._rung(layer, scale)
        return rung and rung[0].rung(rung[1]), layer.pattern, layer.epoch_s

    def _motion(self, layer: _Layer, scale: float | None) -> Motion:
        if (rung := self._rung(layer, scale)) is None:
            return Steady(self._palette.dark)
        if layer.pattern is None:
            return Steady(rung[0].rung(rung[1]))
        return Patterned(
            self._palette, *rung, layer.pattern, layer.epoch_s, is_signal=True
        )
