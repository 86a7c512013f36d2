"""When a light's brightness, colour and effect move, and from where."""

from dataclasses import dataclass, replace
import math
from typing import NamedTuple, Self

from .fades import MARGIN_S


class Span(NamedTuple):
    """The time of one fade, on the driver's clock. By default it is long over."""

    start_s: float = -math.inf
    end_s: float = -math.inf

    def runs(self, now_s: float) -> bool:
        """Return whether the fade has yet to end."""
        return now_s < self.end_s

    def progress(self, now_s: float) -> float:
        """Return how far it has come, from 0 to 1."""
        if now_s >= self.end_s:
            return 1.0
        return max(now_s - self.start_s, 0.0) / (self.end_s - self.start_s)

    def resumed(self, held_s: float, now_s: float) -> Span:
        """Return the span that goes on now from where it was held, to the same end."""
        left = 1 - self.progress(min(held_s, now_s))
        if not self.runs(now_s) or not left:
            return OVER
        return Span(self.end_s - (self.end_s - now_s) / left, self.end_s)


OVER = Span()


class Waypoint(NamedTuple):
    """A rung that a fade passes at a set time, to leave room for other lights."""

    at_s: float
    rung: int


def span_until(now_s: float, end_s: float) -> Span:
    """Return the span from now, unless no time is left for one."""
    return Span(now_s, end_s) if end_s - now_s > MARGIN_S else OVER


@dataclass(frozen=True, slots=True)
class Courses:
    """The three fades that lead to a light's target, each in its own time."""

    brightness: Span = OVER
    # CIE L*, where 100 is the top of the colour's ladder.
    from_lightness: float = 0.0
    # No call named this brightness; it moves for the colour's range or for the budget.
    follows_color: bool = False
    waypoints: tuple[Waypoint, ...] = ()
    color: Span = OVER
    from_weights: tuple[float, ...] = ()
    effect: Span = OVER
    # The share of its brightness that the last effect left the light at.
    from_gain: float = 1.0

    @property
    def spans(self) -> tuple[Span, Span, Span]:
        """Return the times of all three."""
        return self.brightness, self.color, self.effect

    def resumed(self, held_s: float, now_s: float) -> Self:
        """Return the courses that go on now from where they were held."""
        brightness, color, effect = (s.resumed(held_s, now_s) for s in self.spans)
        return replace(self, brightness=brightness, color=color, effect=effect)


STILL = Courses()
