"""The types that describe a chip to the rest of the integration.

A level is an index into a channel's table of currents.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ..levels.color import Role

DEFAULT_LIMIT_MA = 20.0
# The forward voltage of a red LED, which is the worst case for heat. LEDs of other
# colours have a higher forward voltage, which leaves less voltage across the chip.
LOWEST_FORWARD_V = 1.8


@dataclass(frozen=True, slots=True)
class Channel:
    """One output of a chip, whose level can be set independently of the others."""

    name: str
    # The colour that the pin is named for; any LED may be wired to it.
    color: Role
    # The current at each level, in ascending order. Level 0 is off.
    currents_ma: tuple[float, ...]
    # The channel's pins. Each pin carries the channel's full current to one LED.
    pins: tuple[str, ...]
    can_push_pull: bool = False

    @property
    def dimmable(self) -> bool:
        """Return whether the channel has more levels than off and on."""
        return len(self.currents_ma) > 2


class Use(NamedTuple):
    """A light's settings for one of its channels."""

    limit_ma: float = DEFAULT_LIMIT_MA
    push_pull: bool = False


class DefaultLight(NamedTuple):
    """A light that is created automatically when a chip is added.

    It has either one channel, or three channels for red, green and blue.
    """

    name: str
    channels: tuple[str, ...]
    # Distinguishes lights that have the same name on one chip.
    number: int | None = None


class Field(NamedTuple):
    """A bit field of a register, with its name from the datasheet."""

    name: str
    register: int
    mask: int

    def read(self, value: int) -> int:
        """Extract this field from `value`, the content of the whole register."""
        return (value & self.mask) // (self.mask & -self.mask)


@dataclass(frozen=True, slots=True)
class Toggle:
    """A setting that is on or off."""

    key: str
    default: bool = False


@dataclass(frozen=True, slots=True)
class Choice:
    """A setting with a fixed list of values. The first value is the default."""

    key: str
    values: tuple[str, ...]

    @property
    def default(self) -> str:
        """Return the default."""
        return self.values[0]


@dataclass(frozen=True, slots=True)
class Quantity:
    """A numeric setting."""

    key: str
    default: float | None
    minimum: float
    maximum: float
    unit: str
    # Whether the form that adds a chip asks for this setting. If so, the setting is
    # required in every form.
    is_asked_first: bool = False


type Setting = Toggle | Choice | Quantity

BUDGET = Quantity("current_budget", None, 1, 2400, "mA")
# The current of an on/off output. A resistor on the board sets this current, so the
# user must enter it.
EXTERNAL_CURRENT = Quantity("external_current", DEFAULT_LIMIT_MA, 0.1, 100, "mA")


def rt_setting(default_kohm: float) -> Quantity:
    """Return the setting for the resistor that scales a chip's currents."""
    return Quantity("rt", default_kohm, 0.1, 1000, "kΩ", is_asked_first=True)
