"""The commands that the driver accepts for a light.

- A "target" is the colour, brightness and effect that a light should show.
- A "content" is what the pixels show, such as a solid colour or a picture.
- A light's "own state" is its target and the fades that lead to the target.
- A "layer" is an alert, pattern or timer that is shown instead of the own state.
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
    """Change a light from whatever it shows now to `target`."""

    target: Target
    transition_s: float = 0.0
    # True if the caller did not specify the brightness, or the colour. That property
    # then stays as it is. If it is fading, the fade continues.
    keeps_brightness: bool = False
    keeps_color: bool = False
    # The pixels of a picture that the command sets, counted from 0. None if the command
    # is for the whole light.
    pixels: slice | None = None


@dataclass(frozen=True, slots=True)
class Hold:
    """Stop a light's fades at the brightness and colour that they have reached."""


@dataclass(frozen=True, slots=True)
class SetSpeed:
    """Change the speed of a strip's effects. Normal speed is 1.

    A running effect continues from its present position.
    """

    speed: float


class LayerKind(Enum):
    """What a layer is for. Alerts are on top, then patterns, then a timer's bar."""

    ALERT = auto()
    PATTERN = auto()
    TIMER = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    """An alert, pattern or timer that is shown instead of a light's own state.

    The fades and effects of the own state keep running while they are hidden. Layers
    are compared by identity, so that the driver can reuse its calculations when it gets
    the same layer object again.
    """

    kind: LayerKind
    target: Target
    # None for a steady light.
    pattern: Pattern | None = None
    # `epoch_s` is a time at which a period of the pattern starts. `until_s` is when the
    # layer ends. Both are on the driver's clock.
    epoch_s: float = 0.0
    until_s: float = math.inf
    # The indices of the pixels that the layer covers, from 0. None means all pixels.
    pixels: tuple[int, ...] | None = None
    # The layer with the highest priority is shown. Alerts have a priority of 0 or more,
    # and all other layers keep the default.
    priority: int = -1
    # When the alert was raised. Alerts of equal priority take turns from this time,
    # starting with the newest.
    raised_s: float = 0.0


@dataclass(frozen=True, slots=True)
class SetLayers:
    """Replace all of a light's layers. `layers` lists the top layer first."""

    layers: tuple[Layer, ...]


class Fades(NamedTuple):
    """A light's running fades, in a form that does not depend on the light's chips."""

    brightness: Span = OVER
    color: Span = OVER
    effect: Span = OVER
    # The lightness (CIE L*) at which the brightness fade starts. 100 is the colour's
    # full brightness.
    from_lightness: float = 0.0
    # The colour at the start of a colour fade, or of a fade to off. Each value is one
    # channel's share of full output at full brightness. The tuple holds either one
    # colour for all pixels, or the colour of each pixel in order.
    from_weights: tuple[float, ...] = ()
    # How far the previous effect had dimmed the light when it stopped, as a factor from
    # 0 (dark) to 1 (not dimmed).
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
    # True if the chip's outputs, as the driver left them when it stopped, may differ
    # from what this state shows at first.
    was_elsewhere: bool = False


type Command = Show | Hold | SetSpeed | SetLayers | Resume
