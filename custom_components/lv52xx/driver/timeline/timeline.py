"""One light from one command on: its look, its fades, and what lies over them."""

from bisect import bisect_right
from dataclasses import dataclass, replace
import math
from typing import NamedTuple

import numpy as np

from ..chips.gradation import Timing
from ..levels.curve import lightness, share_of
from ..levels.table import Frame
from ..light.layout import Mask
from ..pattern import Pattern, Window
from .commands import LayerKind
from .effects import Tempo
from .look import Look
from .lookups import DOWN, NEAREST, UP
from .span import OVER, Span, between

_RUNGS = np.arange(256.0)
_ALWAYS = Window(0, 1)


class Brightness(NamedTuple):
    """A fade in CIE L*, where 100 is the ladder's top: lines between points."""

    times_s: tuple[float, ...] = ()
    lightness: tuple[float, ...] = ()
    # Whether a call named it, or it only makes or takes room in the budget.
    is_asked: bool = False
    # Set for one that an engine could play. It is straight in current instead.
    ramp: Timing | None = None

    @property
    def end_s(self) -> float:
        """Return when it arrives."""
        return self.times_s[-1] if self.times_s else -math.inf

    def is_asked_at(self, at_s: float) -> bool:
        """Return whether a brightness that a call named is still on its way."""
        return self.is_asked and at_s < self.end_s

    def at(self, at_s: float) -> tuple[float, float]:
        """Return the lightness before its end, and where that is heading."""
        times_s = self.times_s
        last = bisect_right(times_s, at_s, 1, len(times_s) - 1)
        progress = Span(times_s[last - 1], times_s[last]).progress(at_s)
        start, end = self.lightness[last - 1 : last + 1]
        if self.ramp is None:
            return between(start, end, progress), end
        return lightness(between(share_of(start), share_of(end), progress)), end


@dataclass(frozen=True, slots=True, eq=False)
class Overlay:
    """A `Layer`, with its target and pixels worked out for one light."""

    kind: LayerKind
    # None for black.
    look: Look | None
    pattern: Pattern | None
    epoch_s: float
    until_s: float
    priority: int
    pixels: Mask | None
    raised_s: float


@dataclass(frozen=True, slots=True, weakref_slot=True, eq=False)
class Timeline:
    """From the top: signals, an effect that dims, and a look at its brightness."""

    # On the way to darkness, the one that was last shown.
    look: Look
    # Where the brightness ends. None is darkness.
    rung: int | None = None
    brightness: Brightness = Brightness()  # noqa: RUF009
    # A change of colour blends in current, from what this has for the ladder's top.
    color: Span = OVER
    before_ma: Frame | None = None
    # For a picture: when each pixel's own fade ends.
    pixel_ends_s: Frame | None = None
    # An effect sets in from the share of the brightness that the last one left.
    effect: Span = OVER
    from_gain: float = 1.0
    tempo: Tempo = Tempo()  # noqa: RUF009
    # The highest first, each with the rung of its peak. None is darkness.
    overlays: tuple[tuple[Overlay, int | None], ...] = ()

    @property
    def fade_ends_s(self) -> tuple[float, float, float]:
        """Return when the fades of brightness, colour and effect end."""
        return self.brightness.end_s, self.color.end_s, self.effect.end_s

    @property
    def edges_s(self) -> tuple[float, ...]:
        """Return when its fades bend or end."""
        ends_s = self.color.end_s, self.effect.end_s, self.look.content.end_s
        return *self.brightness.times_s, *ends_s

    def as_shown(self) -> Timeline:
        """Return the timeline whose own state is the timer's bar, if it has one."""
        if not (self.overlays and self.overlays[-1][0].kind is LayerKind.TIMER):
            return self
        timer, rung = self.overlays[-1]
        return Timeline(timer.look or self.look, rung, overlays=self.overlays[:-1])

    def is_lit(self, at_s: float) -> bool:
        """Return whether its own state is on, or still fading off."""
        return self.rung is not None or at_s < self.brightness.end_s

    def moves(self, at_s: float) -> bool:
        """Return whether anything of its own but the brightness changes."""
        content = self.look.content
        changes = at_s < max(self.color.end_s, content.end_s)
        return content.MOVES or changes or self.dims(at_s)

    def is_still(self, at_s: float) -> bool:
        """Return whether it shows the same from this time on."""
        if (shown := self.as_shown()) is not self:
            return shown.is_still(at_s)
        overlays = [overlay for overlay, _ in self.overlays if at_s < overlay.until_s]
        if not overlays:
            is_moving = self.rung is not None and self.moves(at_s)
            return at_s >= self.brightness.end_s and not is_moving
        top, *others = overlays
        is_plain = top.pattern is None and top.pixels is None
        is_alone = all(other.priority < top.priority for other in others)
        return is_plain and is_alone and top.until_s == math.inf

    def steady_levels(self, at_s: float) -> bytes | None:
        """Return the levels of all its pixels, if they stay dark or on one rung."""
        if not self.is_still(at_s):
            return None
        tops = ((s.look, rung) for s, rung in self.overlays if at_s < s.until_s)
        look, rung = next(tops, (self.look, self.rung))
        if look is None or rung is None:
            return self.look.layout.palette.dark
        return look.ladder.rung(rung) if look.shows_rungs else None

    def lightness_of(self, rung: int | None) -> float:
        """Return the lightness of a rung, or of darkness."""
        steps = self.look.ladder.lightness
        if rung is not None:
            return steps[rung]
        # Darkness counts as one more step, so the dimmest rung gets its turn.
        return 2 * steps[0] - steps[1] if len(steps) > 1 else 0.0

    def rounding(self, change: float) -> float:
        """Return how a change of its lightness is rounded to rungs.

        One colour never runs ahead, and so ends on time.
        """
        if self.brightness.ramp is not None:
            return DOWN
        if self.look.has_own_colors:
            return NEAREST
        return UP if change < 0 else DOWN

    def reached(self, at_s: float) -> int | None:
        """Return the rung that shows."""
        fade, steps = self.brightness, self.look.ladder.lightness
        if at_s >= fade.end_s:
            return self.rung
        here, heading = fade.at(at_s)
        place = np.interp(here, steps, _RUNGS[: len(steps)])
        return int(place + self.rounding(heading - here))

    def lightness_to_leave(self, at_s: float, goal: float) -> float:
        """Return where a new fade starts. One that turns back starts on its rung."""
        fade = self.brightness
        if at_s < fade.end_s and fade.ramp is None:
            here, heading = fade.at(at_s)
            if (heading - here) * (goal - here) > 0:
                return here
        return self.lightness_of(self.reached(at_s))

    def dims(self, at_s: float) -> bool:
        """Return whether an effect dims it, or has yet to stop doing so."""
        return self.look.effect is not None or self.effect.runs(at_s)

    def undimmed(self) -> Timeline:
        """Return its own state alone, without an effect that dims."""
        look = self.look.undimmed()
        return replace(self, look=look, effect=OVER, overlays=())

    def to_leave(self, *, pause: bool) -> Timeline:
        """Return what a stop leaves: alerts lit, and unless it is short, no more."""
        overlays = []
        for overlay, rung in self.overlays:
            if overlay.kind is not LayerKind.ALERT:
                overlays += [(overlay, rung)] * pause
            else:
                # With its period, so that the same one has its turn.
                lit = overlay.pattern and Pattern(overlay.pattern.period_s, _ALWAYS)
                overlays.append((replace(overlay, pattern=lit), rung))
        own = self if pause else self.undimmed()
        if self.rung is None and not pause:
            own = Timeline(self.look)
        return replace(own, overlays=tuple(overlays))
