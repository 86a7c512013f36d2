"""What a light shows over time: a colour at a brightness, with an effect on top."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..levels.palette import Palette
from ..pattern import Pattern
from .courses import STILL, Courses, Span, span_until
from .effects import Effect
from .fades import lightness_of
from .ladder import Ladder
from .waves import flicker, wheel


def between(first: float, last: float, progress: float) -> float:
    """Return the value that far along a straight line."""
    return first + (last - first) * progress


@dataclass(frozen=True, slots=True)
class Timeline:
    """Where a light ends up, and the courses that take it there."""

    palette: Palette
    patterns: Mapping[Effect, Pattern]
    # A whole ladder. On the way to darkness, that of the colour last shown.
    ladder: Ladder
    # The rung at the end, or None for darkness.
    index: int | None = None
    effect: Effect | None = None
    courses: Courses = STILL

    @property
    def resting(self) -> bytes:
        """Return the levels at the end, with an effect at its peak."""
        return self.palette.dark if self.index is None else self.ladder.rung(self.index)

    def is_fading_off(self, now_s: float) -> bool:
        """Return whether the light is still on its way to darkness."""
        return self.index is None and self.courses.brightness.runs(now_s)

    def leg(self, now_s: float) -> Timeline:
        """Return the part between two waypoints as a timeline of its own."""
        courses = self.courses
        if not courses.waypoints:
            return self
        (start_s, end_s), index = courses.brightness, self.index
        lightness = courses.from_lightness
        for at_s, rung in courses.waypoints:
            if now_s < at_s:
                end_s, index = at_s, rung
                break
            start_s, lightness = at_s, self.ladder.lightness[rung]
        courses = replace(
            courses,
            brightness=Span(start_s, end_s),
            from_lightness=lightness,
            waypoints=(),
        )
        return replace(self, index=index, courses=courses)

    def straight(self, now_s: float) -> Timeline:
        """Return the timeline that goes on from here without any waypoint."""
        if not self.courses.waypoints:
            return self
        courses = replace(
            self.courses,
            brightness=span_until(now_s, self.courses.brightness.end_s),
            from_lightness=self.ladder.lightness[self.reached(now_s) or 0],
            waypoints=(),
        )
        return replace(self, courses=courses)

    def lightness(self, now_s: float) -> float:
        """Return where the brightness is."""
        if self.courses.waypoints:
            return self.leg(now_s).lightness(now_s)
        end, courses = lightness_of(self.ladder, self.index), self.courses
        if not courses.brightness.runs(now_s):
            return end
        return between(courses.from_lightness, end, courses.brightness.progress(now_s))

    def direction(self, now_s: float) -> float:
        """Return a number above zero while brightness rises, and below as it falls."""
        leg = self.leg(now_s)
        return lightness_of(self.ladder, leg.index) - leg.lightness(now_s)

    def reached(self, now_s: float) -> int | None:
        """Return the rung that the brightness has reached, or None for darkness."""
        if not self.courses.brightness.runs(now_s):
            return self.index
        steps, lightness = self.ladder.lightness, self.lightness(now_s)
        if self.direction(now_s) > 0:
            return max(bisect_right(steps, lightness) - 1, 0)
        return bisect_left(steps, lightness, hi=len(steps) - 1)

    def weights(self, now_s: float) -> tuple[float, ...]:
        """Return where the colour is."""
        end, courses = self.ladder.weights, self.courses
        if self.effect is Effect.COLORLOOP:
            end = wheel(self.palette.roles, now_s)
        if not courses.color.runs(now_s):
            return end
        progress = courses.color.progress(now_s)
        pairs = zip(courses.from_weights, end, strict=True)
        return tuple(between(first, last, progress) for first, last in pairs)

    def gain(self, now_s: float) -> float:
        """Return the share of the brightness that the effect lets through."""
        end, courses = 1.0, self.courses
        if self.effect is Effect.CANDLE:
            end = flicker(now_s)
        elif self.effect is not None and (pattern := self.patterns.get(self.effect)):
            end = pattern.gain(pattern.window, now_s)[0]
        if not courses.effect.runs(now_s):
            return end
        return between(courses.from_gain, end, courses.effect.progress(now_s))
