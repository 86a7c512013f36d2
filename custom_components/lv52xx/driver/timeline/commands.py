"""The commands that the driver accepts for a light.

A "target" is what a light should show. A "content" is what the pixels show, such as a
solid colour or a picture. A "layer" is an alert, pattern or timer that covers the
light's own state.
"""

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

    # Each channel's share of full output at brightness 255. Empty if the content has
    # its own colours.
    weights: tuple[float, ...] = ()
    # From 1 to 255, or 0 for off.
    brightness: float = 0
    effect: Effect | None = None
    content: Content = SOLID

    @property
    def is_dark(self) -> bool:
        """Return whether the target is off or black."""
        has_own_colors = not self.weights and self.content != SOLID
        return not (self.brightness and (has_own_colors or any(self.weights)))


OFF = Target()


@dataclass(frozen=True, slots=True)
class Show:
    """Move to a target, from whatever the light shows now."""

    target: Target
    transition_s: float = 0.0
    # Set if the caller did not specify the brightness or the colour. That property then
    # stays as it is, including any running fade.
    keeps_brightness: bool = False
    keeps_color: bool = False
    # The pixels of a picture that the command sets, counted from 0. None if the command
    # is for the whole light.
    pixels: slice | None = None


@dataclass(frozen=True, slots=True)
class Hold:
    """Stop the fades at the brightness and colour that they have reached."""


@dataclass(frozen=True, slots=True)
class SetSpeed:
    """Change the speed of a strip's effects without a jump. Normal speed is 1."""

    speed: float


class LayerKind(Enum):
    """What a layer is for. Alerts are on top, then patterns, then a timer's bar."""

    ALERT = auto()
    PATTERN = auto()
    TIMER = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    """An alert, pattern or timer that covers a light's own state.

    The state keeps running underneath. Layers are compared by identity, so that the
    planner can reuse its work when it gets the same layer again.
    """

    kind: LayerKind
    target: Target
    # None for a steady light.
    pattern: Pattern | None = None
    # The start of any one period of the pattern, and the end of the layer. Both are on
    # the driver's clock.
    epoch_s: float = 0.0
    until_s: float = math.inf
    # Pixel indices, counted from 0. None means all pixels.
    pixels: tuple[int, ...] | None = None
    # The layer with the highest priority is shown. Only alerts set a priority, from 0
    # up.
    priority: int = -1
    # When the alert was raised. Alerts of equal priority take turns from this time,
    # starting with the newest.
    raised_s: float = 0.0


@dataclass(frozen=True, slots=True)
class SetLayers:
    """Replace all of a light's layers. `layers` lists the top layer first."""

    layers: tuple[Layer, ...]


class Fades(NamedTuple):
    """A light's running fades, in a form that stays valid if its chips change."""

    brightness: Span = OVER
    color: Span = OVER
    effect: Span = OVER
    # Where the brightness fade starts, in CIE L*. 100 is the colour's full brightness.
    from_lightness: float = 0.0
    # The colour at the start of a colour fade or a fade to off. The values are each
    # channel's share of full output at full brightness, either once for all pixels or
    # for each pixel in turn.
    from_weights: tuple[float, ...] = ()
    # The share of the light's brightness at which the previous effect stopped.
    from_gain: float = 1.0

    @property
    def spans(self) -> tuple[Span, Span, Span]:
        """Return the spans of the brightness, colour and effect fades."""
        return self.brightness, self.color, self.effect


STILL = Fades()


@dataclass(frozen=True, slots=True)
class Resume:
    """Discard the light's present state, and continue from a stored state."""

    target: Target
    fades: Fades = STILL
    layers: tuple[Layer, ...] = ()
    speed: float = 1.0
    # Whether the pins were left at levels that differ from the start of this state.
    was_elsewhere: bool = False


type Command = Show | Hold | SetSpeed | SetLayers | Resume
