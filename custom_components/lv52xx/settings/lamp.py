"""A light's settings, as its subentry stores them.

A "lamp" is a light or a switch that uses channels of one chip.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Any, Self

from homeassistant.components.light import DEFAULT_MAX_KELVIN, DEFAULT_MIN_KELVIN
from homeassistant.config_entries import ConfigEntry

from ..const import CONF_CHIP, SUBENTRY_LIGHT
from ..driver.chips import CHIPS, Chip
from ..driver.chips.description import DEFAULT_LIMIT_MA, Channel, Use
from ..driver.errors import SettingError
from ..driver.levels.color import Role
from ..driver.levels.curve import Curve
from ..driver.light.lamp import Lamp

# Home Assistant has no version field for a subentry, so the version is in its data.
SUBENTRY_VERSION = 1
# A white LED of this colour temperature is assumed to match the sRGB white point.
NEUTRAL_KELVIN = 6500
RGB = (Role.RED, Role.GREEN, Role.BLUE)


class Kind(StrEnum):
    """The kinds of lamp."""

    DIMMER = "dimmer"
    TUNABLE_WHITE = "tunable_white"
    RGB = "rgb"
    RGBW = "rgbw"
    RGBWW = "rgbww"
    ON_OFF = "on_off"
    SWITCH = "switch"

    @property
    def roles(self) -> tuple[Role, ...]:
        """Return the colours of this kind's channels, in Home Assistant's order."""
        return _ROLES.get(self, (Role.WHITE,))

    @property
    def dimmable(self) -> bool:
        """Return whether this kind of lamp can be dimmed."""
        return self not in (Kind.ON_OFF, Kind.SWITCH)

    def suits(self, channel: Channel) -> bool:
        """Return whether this kind of lamp can use `channel`."""
        if self is Kind.SWITCH:
            return channel.can_push_pull
        return channel.dimmable == self.dimmable


_ROLES = {
    Kind.TUNABLE_WHITE: (Role.COLD_WHITE, Role.WARM_WHITE),
    Kind.RGB: RGB,
    Kind.RGBW: (*RGB, Role.WHITE),
    Kind.RGBWW: (*RGB, Role.COLD_WHITE, Role.WARM_WHITE),
}


class Startup(StrEnum):
    """What a light does when Home Assistant starts."""

    RESTORE = "restore"
    OFF = "off"
    ON = "on"


class LowEnd(StrEnum):
    """How dim a light is at its lowest brightness, which is 1.

    TRUE_COLOR uses the lowest current at which the colour is still correct. DIMMEST
    uses the lowest current that the chip can produce.
    """

    TRUE_COLOR = "true_color"
    DIMMEST = "dimmest"


@dataclass(frozen=True, slots=True, kw_only=True)
class LampConfig:
    """The settings of one light or switch."""

    name: str
    kind: Kind
    channels: tuple[str, ...]
    current_limit: float = DEFAULT_LIMIT_MA
    # In percent, one value for each channel. Empty means 100 for all channels.
    white_balance: tuple[float, ...] = ()
    curve: Curve = Curve.PERCEPTUAL
    transition: float = 0.0
    startup: Startup = Startup.RESTORE
    warm_kelvin: int = 2700
    cold_kelvin: int = 6500
    low_end: LowEnd = LowEnd.TRUE_COLOR
    white_kelvin: int = NEUTRAL_KELVIN

    @classmethod
    def from_data(cls, name: str, data: Mapping[str, Any]) -> Self:
        """Create the settings from a subentry's title (`name`) and its data."""
        return cls(
            name=name,
            kind=Kind(data["kind"]),
            channels=tuple(data["channels"]),
            current_limit=data["current_limit"],
            white_balance=tuple(data["white_balance"]),
            curve=Curve(data["curve"]),
            transition=data["transition"],
            startup=Startup(data["startup"]),
            warm_kelvin=data["warm_kelvin"],
            cold_kelvin=data["cold_kelvin"],
            white_kelvin=data.get("white_kelvin", NEUTRAL_KELVIN),
            low_end=LowEnd(data.get("low_end", LowEnd.TRUE_COLOR)),
        )

    def as_data(self) -> dict[str, Any]:
        """Return these settings as the data to store in a subentry."""
        return {
            "version": SUBENTRY_VERSION,
            "kind": self.kind.value,
            "channels": list(self.channels),
            "current_limit": self.current_limit,
            "white_balance": list(self.white_balance),
            "curve": self.curve.value,
            "transition": self.transition,
            "startup": self.startup.value,
            "warm_kelvin": self.warm_kelvin,
            "cold_kelvin": self.cold_kelvin,
            "white_kelvin": self.white_kelvin,
            "low_end": self.low_end.value,
        }

    @property
    def kelvin_range(self) -> tuple[int, int]:
        """Return the warmest and coldest colour temperature that this light accepts."""
        if Role.WARM_WHITE in self.kind.roles:
            return self.warm_kelvin, self.cold_kelvin
        return DEFAULT_MIN_KELVIN, DEFAULT_MAX_KELVIN

    @property
    def use(self) -> Use:
        """Return the current limit and output mode of each of this light's channels."""
        return Use(self.current_limit, push_pull=self.kind is Kind.SWITCH)

    @property
    def lamp(self) -> Lamp:
        """Return this light's settings in the form that the driver needs."""
        percents = self.white_balance or (100,) * len(self.channels)
        return Lamp(
            self.channels,
            self.kind.roles,
            tuple(percent / 100 for percent in percents),
            self.use,
            self.curve,
            dims_to_first_step=self.low_end is LowEnd.DIMMEST,
        )

    def check_limit(self, chip: Chip) -> None:
        """Raise SettingError if the current limit is outside the chip's range."""
        if self.current_limit > chip.MAX_PIN_MA:
            raise SettingError("limit_too_high", maximum=chip.MAX_PIN_MA)
        own = (c for c in chip.channels if c.name in self.channels and c.dimmable)
        lowest_ma = max((channel.currents_ma[1] for channel in own), default=0)
        if self.current_limit < lowest_ma:
            raise SettingError("limit_too_low", light=self.name, minimum=lowest_ma)


def lamp_configs(entry: ConfigEntry) -> dict[str, LampConfig]:
    """Return the settings of a chip's lights and switches, by subentry ID.

    Settings that are invalid, or that a later release stored, are left out.
    """
    model, configs = entry.data[CONF_CHIP], {}
    for key, subentry in entry.subentries.items():
        with suppress(KeyError, TypeError, ValueError):
            config = LampConfig.from_data(subentry.title, subentry.data)
            if (
                subentry.subentry_type == SUBENTRY_LIGHT
                and subentry.data.get("version", 1) <= SUBENTRY_VERSION
                and _is_sound(config, model)
            ):
                configs[key] = config
    return configs


@cache
def suited_channels(model: str, kind: Kind) -> frozenset[str]:
    """Return the names of the channels that a kind of lamp can use on a chip model."""
    return frozenset(c.name for c in CHIPS[model]({}).channels if kind.suits(c))


def _is_sound(config: LampConfig, model: str) -> bool:
    count = len(config.kind.roles)
    return (
        len(set(config.channels)) == len(config.channels) == count
        and suited_channels(model, config.kind).issuperset(config.channels)
        and has_sound_numbers(config)
    )


def has_sound_numbers(config: LampConfig) -> bool:
    """Return whether the numbers in a light's stored settings are valid."""
    count = len(config.kind.roles)
    return (
        len(config.channels) == count
        and len(config.white_balance) in (0, count)
        and all(1 <= percent <= 100 for percent in config.white_balance)
        and config.current_limit >= 0
        and config.transition >= 0
        and config.white_kelvin > 0
        and 0 < config.warm_kelvin < config.cold_kelvin
    )
