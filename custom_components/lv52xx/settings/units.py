"""Reads numbers with units, and converts them with Home Assistant's converters."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple, Self

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.components.sensor.const import AMBIGUOUS_UNITS, UNIT_CONVERTERS
from homeassistant.const import CONF_DEVICE_CLASS, UnitOfTime
from homeassistant.util.unit_conversion import BaseUnitConverter, DurationConverter

from ..driver.errors import SettingError
from .typed_values import SECONDS, as_text, parse_duration, parse_reading

CONF_UNIT = "unit"
_LONGEST_S = 1e9
_TIME_UNITS = {
    0.001: UnitOfTime.MILLISECONDS,
    1: UnitOfTime.SECONDS,
    60: UnitOfTime.MINUTES,
    3600: UnitOfTime.HOURS,
    86400: UnitOfTime.DAYS,
    604800: UnitOfTime.WEEKS,
}
# Each of these device classes has a converter that is valid only for that class, for
# example only for one particular gas.
_SPECIAL_CLASSES = (
    SensorDeviceClass.CO,
    SensorDeviceClass.NITROGEN_DIOXIDE,
    SensorDeviceClass.NITROGEN_MONOXIDE,
    SensorDeviceClass.OZONE,
    SensorDeviceClass.SULPHUR_DIOXIDE,
    SensorDeviceClass.TEMPERATURE_DELTA,
)
_GENERAL = [c for kind, c in UNIT_CONVERTERS.items() if kind not in _SPECIAL_CLASSES]


class Unit(NamedTuple):
    """A unit of measurement: its symbol, and the device class of the measured value.

    The symbol may be empty.
    """

    symbol: str = ""
    device_class: str | None = None

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> Self | None:
        """Return the unit in a subentry's data, or None if no unit is stored."""
        if CONF_UNIT not in fields:
            return None
        kind = fields.get(CONF_DEVICE_CLASS)
        return cls(as_text(CONF_UNIT, fields[CONF_UNIT]), str(kind) if kind else None)

    def as_fields(self) -> dict[str, str]:
        """Return the fields that store this unit in a subentry's data."""
        kind = {CONF_DEVICE_CLASS: str(self.device_class)} if self.device_class else {}
        return {CONF_UNIT: str(self.symbol)} | kind

    def can_read(self, symbol: str) -> bool:
        """Return whether values in the unit `symbol` can be converted to this unit."""
        return symbol == self.symbol or _conversion(symbol, self) is not None

    def converted(self, field: str, value: float, symbol: str) -> float:
        """Convert a value from the unit `symbol` to this unit.

        If `symbol` or this unit's symbol is empty, the value is returned unchanged. If
        the conversion is not possible, raise a SettingError that names `field`.
        """
        if not symbol or not self.symbol or symbol == self.symbol:
            return value
        if (found := _conversion(symbol, self)) is not None:
            with suppress(ZeroDivisionError):
                # Round away floating-point errors, so that 39.2 °F gives exactly 4 °C.
                return round(found[0].convert(value, *found[1:]), 9)
        elif symbol.casefold() == self.symbol.casefold():
            return value
        raise SettingError("wrong_unit", field=field, unit=symbol, wanted=self.symbol)


def parse_quantity(
    field: str, value: Any, unit: Unit | None = None
) -> tuple[float, str]:
    """Parse a value, and return its number and its unit symbol.

    A duration such as 1:30:00 is returned in seconds. `unit` is the expected unit, if
    known. The expected unit decides whether "5m" means metres or minutes.
    """
    try:
        return parse_reading(field, value)
    except SettingError as error:
        with suppress(SettingError):
            if unit is None or not unit.symbol or unit.can_read(UnitOfTime.SECONDS):
                return parse_duration(field, value, 0, _LONGEST_S), UnitOfTime.SECONDS
            text = as_text(field, value)
            if unit.can_read(text[-1:]):
                return parse_reading(field, f"{text[:-1]} {text[-1]}")
        raise error from None


def parse_quantities(
    named: Iterable[tuple[str, Any]], unit: Unit | None
) -> tuple[list[float], Unit]:
    """Parse several values, and convert them all to the same unit.

    Return the numbers and that unit. `named` has a (field name, value) pair for each
    value. The numbers are converted to `unit`, or, if `unit` is None, to the first unit
    found in the values.
    """
    typed = [(field, *parse_quantity(field, value, unit)) for field, value in named]
    unit = unit or Unit(next((symbol for *_, symbol in typed if symbol), ""))
    return [unit.converted(*own) for own in typed], unit


@lru_cache(maxsize=64)
def _conversion(
    symbol: str, unit: Unit
) -> tuple[type[BaseUnitConverter], str, str] | None:
    """Find a converter from the unit `symbol` to `unit`, or return None.

    The result is the converter, followed by the two units as the converter spells them.
    """
    own = UNIT_CONVERTERS.get(unit.device_class)
    for converter in [own] if own else _GENERAL:
        source, goal = (_spelled(text, converter) for text in (symbol, unit.symbol))
        if source and goal:
            return converter, source, goal
    return None


def _spelled(symbol: str, converter: type[BaseUnitConverter]) -> str | None:
    """Return a unit symbol that the user typed, spelled as the converter expects.

    Return None if the symbol matches none of the converter's units, or matches several.
    """
    symbol = AMBIGUOUS_UNITS.get(symbol, symbol)
    if symbol in converter.VALID_UNITS:
        return symbol
    if converter is DurationConverter:
        return _TIME_UNITS.get(SECONDS.get(symbol.lower(), 0))
    alike = [u for u in converter.VALID_UNITS if u and _plain(u) == _plain(symbol)]
    return alike[0] if len(alike) == 1 else None


def _plain(symbol: str) -> str:
    return symbol.casefold().replace("°", "").replace("³", "3").replace("²", "2")
