"""Defines the timeline, which describes what one light shows over time.

- A "ladder" is a colour's brightness table, and a "rung" is an index into it.
- A "look" is a colour, brightness and effect, with the colour's ladder on one light.
- "Lightness" is perceived brightness (CIE L*), where 100 is a ladder's top rung.
- An "overlay" is an alert, pattern or timer that hides what a light normally shows.
- A light's "own state" is what the light shows when no overlay covers it.
- The "budget" is the total current that a chip must never exceed.
- The "fade generator" is the LV5223GR's hardware for playing fades and patterns.
"""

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
    """A brightness fade, given as a series of points joined by straight lines.

    Each point is a time from `times_s` and the matching value from `lightness`.
    """

    times_s: tuple[float, ...] = ()
    lightness: tuple[float, ...] = ()
    # True if a command asked for the fade. False if the fade only adapts the light to
    # the current that is available in the budget.
    is_asked: bool = False
    # The fade generator's timing for this fade, or None if the generator cannot play
    # the fade. With a timing, the fade is linear in current instead of lightness.
    ramp: Timing | None = None

    @property
    def end_s(self) -> float:
        """Return when the fade ends, or minus infinity if there is no fade."""
        return self.times_s[-1] if self.times_s else -math.inf

    def is_asked_at(self, at_s: float) -> bool:
        """Return whether a command asked for this fade, and it is still running."""
        return self.is_asked and at_s < self.end_s

    def at(self, at_s: float) -> tuple[float, float]:
        """Return the lightness at `at_s`, and the lightness of the fade's next point.

        The fade must still be running at `at_s`.
        """
        times_s = self.times_s
        last = bisect_right(times_s, at_s, 1, len(times_s) - 1)
        progress = Span(times_s[last - 1], times_s[last]).progress(at_s)
        start, end = self.lightness[last - 1 : last + 1]
        if self.ramp is None:
            return between(start, end, progress), end
        return lightness(between(share_of(start), share_of(end), progress)), end


@dataclass(frozen=True, slots=True, eq=False)
class Overlay:
    """An alert, pattern or timer (a `Layer`), prepared for one light.

    `look` is the look for the layer's target, and `pixels` marks the covered pixels, or
    is None for all pixels. The other fields are the same as in `Layer`.
    """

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
    """Everything that one light shows over time.

    The light shows its look at some brightness, and an effect may dim that look.
    Together these are the light's own state. The overlays are shown on top of it.
    """

    # During a fade to off, this is the look that was last shown.
    look: Look
    # The rung that the light shows once its brightness fade has ended. None means off.
    rung: int | None = None
    brightness: Brightness = Brightness()  # noqa: RUF009
    # During a colour fade, the currents change linearly. `before_ma` holds the old
    # colour's currents, scaled to the ladder's top rung. It is None if there is no
    # colour fade.
    color: Span = OVER
    before_ma: Frame | None = None
    # When each pixel's fade ends, if commands have set pixels separately. None if the
    # pixels have no end times of their own.
    pixel_ends_s: Frame | None = None
    # A new effect fades in during `effect`. It starts from `from_gain`, the factor by
    # which the previous effect was dimming the light when it stopped.
    effect: Span = OVER
    from_gain: float = 1.0
    tempo: Tempo = Tempo()  # noqa: RUF009
    # The top overlay comes first. Each overlay is paired with its rung at its
    # brightest, or with None if the overlay is dark.
    overlays: tuple[tuple[Overlay, int | None], ...] = ()

    @property
    def fade_ends_s(self) -> tuple[float, float, float]:
        """Return when the fades of brightness, colour and effect end."""
        return self.brightness.end_s, self.color.end_s, self.effect.end_s

    @property
    def edges_s(self) -> tuple[float, ...]:
        """Return the times at which the fades change slope or end."""
        ends_s = self.color.end_s, self.effect.end_s, self.look.content.end_s
        return *self.brightness.times_s, *ends_s

    def as_shown(self) -> Timeline:
        """Return a timeline in which a timer's bar graph replaces the own state.

        If there is no timer, the result is this timeline.
        """
        if not (self.overlays and self.overlays[-1][0].kind is LayerKind.TIMER):
            return self
        timer, rung = self.overlays[-1]
        return Timeline(timer.look or self.look, rung, overlays=self.overlays[:-1])

    def is_lit(self, at_s: float) -> bool:
        """Return whether the light's own state is on, or is still fading to off."""
        return self.rung is not None or at_s < self.brightness.end_s

    def moves(self, at_s: float) -> bool:
        """Return whether the own state is animating, ignoring any brightness fade."""
        content = self.look.content
        changes = at_s < max(self.color.end_s, content.end_s)
        return content.MOVES or changes or self.dims(at_s)

    def is_still(self, at_s: float) -> bool:
        """Return whether the light's output stays constant from `at_s` onwards."""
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
        """Return the channel levels that every pixel keeps from `at_s` onwards.

        A level is an index into the list of currents that a channel can produce. Return
        None if the levels will change, or may differ between pixels.
        """
        if not self.is_still(at_s):
            return None
        tops = ((s.look, rung) for s, rung in self.overlays if at_s < s.until_s)
        look, rung = next(tops, (self.look, self.rung))
        if look is None or rung is None:
            return self.look.layout.palette.dark
        return look.ladder.rung(rung) if look.shows_rungs else None

    def lightness_of(self, rung: int | None) -> float:
        """Return the lightness of `rung`, where None means off."""
        steps = self.look.ladder.lightness
        if rung is not None:
            return steps[rung]
        # Off counts as one step below rung 0, so that a fade also spends some time
        # on rung 0.
        return 2 * steps[0] - steps[1] if len(steps) > 1 else 0.0

    def rounding(self, change: float) -> float:
        """Return how to round a lightness to a rung, during a brightness fade.

        `change` is the change in lightness, which is negative if the light is dimming.
        A light that shows a single colour is rounded towards the start of the fade. The
        light is then never ahead of the fade, and reaches its final rung exactly when
        the fade ends.
        """
        if self.brightness.ramp is not None:
            return DOWN
        if self.look.has_own_colors:
            return NEAREST
        return UP if change < 0 else DOWN

    def reached(self, at_s: float) -> int | None:
        """Return the rung shown at `at_s`, or None if the light is off."""
        fade, steps = self.brightness, self.look.ladder.lightness
        if at_s >= fade.end_s:
            return self.rung
        here, heading = fade.at(at_s)
        place = np.interp(here, steps, _RUNGS[: len(steps)])
        return int(place + self.rounding(heading - here))

    def lightness_to_leave(self, at_s: float, goal: float) -> float:
        """Return the lightness from which a new fade to `goal` should start.

        If a fade in the same direction is running, the new fade starts from the exact
        lightness of that fade, which may lie between two rungs. Otherwise, or if the
        running fade uses the fade generator's timing, the new fade starts from the rung
        that is shown.
        """
        fade = self.brightness
        if at_s < fade.end_s and fade.ramp is None:
            here, heading = fade.at(at_s)
            if (heading - here) * (goal - here) > 0:
                return here
        return self.lightness_of(self.reached(at_s))

    def dims(self, at_s: float) -> bool:
        """Return whether an effect dims the light, or is still fading out."""
        return self.look.effect is not None or self.effect.runs(at_s)

    def undimmed(self) -> Timeline:
        """Return the light's own state, without overlays or an effect that dims."""
        look = self.look.undimmed()
        return replace(self, look=look, effect=OVER, overlays=())

    def to_leave(self, *, pause: bool) -> Timeline:
        """Return the timeline that the chip should keep showing when the driver stops.

        Alerts become steadily lit. `pause` is true for a short stop, such as a reload,
        and then nothing else changes. If `pause` is false, patterns, timers and dimming
        effects are removed, and a light that is fading to off goes dark at once.
        """
        overlays = []
        for overlay, rung in self.overlays:
            if overlay.kind is not LayerKind.ALERT:
                overlays += [(overlay, rung)] * pause
            else:
                # Keep the pattern's period. The periods decide when alerts of equal
                # priority alternate, so the same alert stays visible.
                lit = overlay.pattern and Pattern(overlay.pattern.period_s, _ALWAYS)
                overlays.append((replace(overlay, pattern=lit), rung))
        own = self if pause else self.undimmed()
        if self.rung is None and not pause:
            own = Timeline(self.look)
        return replace(own, overlays=tuple(overlays))
