"""What a light can be told."""

from dataclasses import dataclass
from enum import Enum, auto
import math
from typing import NamedTuple

from ..pattern import Pattern
from .contents import SOLID, Content
from .effects import Effect
from .span import OVER, Span


@dataclass(frozen=True, slots=True)
class Target:
    """What a light should show."""

    # Each channel's share of full output at brightness 255. There are none if the
    # content has colours of its own.
    weights: tuple[float, ...] = ()
    # From 1 to 255, or 0 for off.
    brightness: float = 0
    effect: Effect | None = None
    content: Content = SOLID

    @property
    def is_dark(self) -> bool:
        """Return whether it is off or black."""
        has_own_colors = not self.weights and self.content != SOLID
        return not (self.brightness and (has_own_colors or any(self.weights)))


OFF = Target()


@dataclass(frozen=True, slots=True)
class Show:
    """Move to a target, from whatever the light shows now."""

    target: Target
    transition_s: float = 0.0
    # What the call did not name goes on as it was.
    keeps_brightness: bool = False
    keeps_color: bool = False
    # The pixels of a picture that it names, counted from 0.
    pixels: slice | None = None


@dataclass(frozen=True, slots=True)
class Hold:
    """Stay at the brightness and colour that the fades have reached."""


@dataclass(frozen=True, slots=True)
class SetSpeed:
    """Let a strip's own effects go on from where they are. 1 is the usual speed."""

    speed: float


class LayerKind(Enum):
    """What a layer is for. Alerts are on top, then patterns, then a timer's bar."""

    ALERT = auto()
    PATTERN = auto()
    TIMER = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    """Something that shows in place of a light's own state, which runs on beneath it.

    Layers are compared by identity. The planner reuses its work for a layer that it
    gets again.
    """

    kind: LayerKind
    target: Target
    # None for a steady light.
    pattern: Pattern | None = None
    # When some period starts, and when the layer ends, on the driver's clock.
    epoch_s: float = 0.0
    until_s: float = math.inf
    # Counted from 0. None means all.
    pixels: tuple[int, ...] | None = None
    # The highest shows. Only alerts have a priority of their own, from 0 up.
    priority: int = -1
    # When an alert was raised. From then, the last one among equals shows first.
    raised_s: float = 0.0


@dataclass(frozen=True, slots=True)
class SetLayers:
    """Have these layers, from the top down, and no others."""

    layers: tuple[Layer, ...]


class Fades(NamedTuple):
    """A light's running fades, in a form that outlasts its layout."""

    brightness: Span = OVER
    color: Span = OVER
    effect: Span = OVER
    # CIE L*, where 100 is the top of the colour's ladder.
    from_lightness: float = 0.0
    # What a change of colour or a fade to off leaves: each channel's share of full
    # output at that top, for one pixel or for each.
    from_weights: tuple[float, ...] = ()
    # The share of its brightness that the last effect left the light at.
    from_gain: float = 1.0

    @property
    def spans(self) -> tuple[Span, Span, Span]:
        """Return the times of all three."""
        return self.brightness, self.color, self.effect


STILL = Fades()


@dataclass(frozen=True, slots=True)
class Resume:
    """Forget all else, and go on from what was stored."""

    target: Target
    fades: Fades = STILL
    layers: tuple[Layer, ...] = ()
    speed: float = 1.0
    # Whether the pins were left at other levels than those it starts from.
    was_elsewhere: bool = False


type Command = Show | Hold | SetSpeed | SetLayers | Resume
