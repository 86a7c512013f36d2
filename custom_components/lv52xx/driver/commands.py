"""What the driver is told: which lamps there are, and what each should show."""

from dataclasses import dataclass

from .chips.description import Use
from .levels.color import Role
from .levels.curve import Curve
from .pattern import Pattern
from .render import budget
from .render.courses import Courses
from .render.effects import Effect
from .segment import Segment


@dataclass(frozen=True, slots=True)
class Lamp:
    """Some of a chip's channels that make one light."""

    channels: tuple[str, ...]
    roles: tuple[Role, ...]
    # Each channel's share of its current limit at full output.
    balance: tuple[float, ...]
    use: Use
    curve: Curve = Curve.PERCEPTUAL
    # Whether brightness 1 is the first level even where the hue drifts.
    dims_to_first_step: bool = False


@dataclass(frozen=True, slots=True)
class Target:
    """What a lamp should show."""

    # Each channel's share of full output at brightness 255.
    weights: tuple[float, ...] = ()
    # From 1 to 255, or 0 for off.
    brightness: float = 0
    effect: Effect | None = None

    def scaled(self, scale: float | None) -> Target:
        """Return what the budget leaves of this. With no scale it is dark."""
        if scale == 1:
            return self
        brightness = 0 if scale is None else budget.scaled(self.brightness, scale)
        return Target(self.weights, brightness, self.effect)


OFF = Target()


@dataclass(frozen=True, slots=True)
class Show:
    """Move to a target, from whatever the lamp shows now."""

    target: Target
    transition_s: float = 0.0
    # What the call did not name stays on its own course.
    keeps_brightness: bool = False
    keeps_color: bool = False


@dataclass(frozen=True, slots=True)
class Resume:
    """Go on towards a target by courses that began earlier."""

    target: Target
    courses: Courses
    # Whether the pins were left at other levels than those it starts from.
    was_elsewhere: bool = False


@dataclass(frozen=True, slots=True)
class Hold:
    """Stay at the brightness and colour that the fades have reached."""


@dataclass(frozen=True, slots=True)
class Play:
    """Play a pattern for a while, then return to what was shown."""

    target: Target
    pattern: Pattern
    # When some period starts, and when the playing ends, on the driver's clock.
    epoch_s: float
    until_s: float


@dataclass(frozen=True, slots=True)
class StopPlaying:
    """End a pattern early."""


@dataclass(frozen=True, slots=True)
class Alert:
    """Something to show above a lamp's pattern and its own state."""

    target: Target
    # None for a steady light.
    pattern: Pattern | None
    epoch_s: float
    until_s: float
    priority: int


@dataclass(frozen=True, slots=True)
class SetAlerts:
    """Have these alerts, and no others."""

    alerts: tuple[Alert, ...]


@dataclass(frozen=True, slots=True)
class SetSegment:
    """Show this part of a strip, or free its channels. Its key is the strip's."""

    segment: Segment | None


type Command = Show | Resume | Hold | Play | StopPlaying | SetAlerts | SetSegment
