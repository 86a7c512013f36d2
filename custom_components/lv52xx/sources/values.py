"""Reads the value, number and unit in an entity's state or in one of its attributes."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
import math
import re

from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    PERCENTAGE,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..driver.errors import SettingError
from ..settings.typed_values import parse_reading
from ..settings.units import Unit, parse_quantity

ABSENT = (STATE_UNAVAILABLE, STATE_UNKNOWN)
EVENT_TYPE = "event_type"
_MOST_NUMBERS = 4096
_SYNONYMS = {"true": "on", "false": "off"}
_TEMPERATURE = re.compile(r"(^|_)(temperature|temp)($|_(high|low)$)")
_PERCENT = re.compile(r"(humidity|position|percentage|battery_level)$")


@lru_cache(maxsize=256)
def plain_state(state: str) -> str | float:
    """Return a state in a normalised form, for comparing states.

    Different spellings of a state give the same result: for example "ON" and "true", or
    "1" and "1.0". A number without a unit is returned as a float.
    """
    text = re.sub(r"[\s_-]+", " ", state.casefold()).strip(" '\"")
    try:
        number, unit = parse_reading("", state)
    except SettingError:
        return _SYNONYMS.get(text, text)
    return text if unit else number


def value_in(state: State, attribute: str | None) -> object:
    """Return the value of `attribute`, or the state itself if `attribute` is None.

    Return None if the entity has no such value now, for example if it is unavailable.
    """
    if attribute is None:
        return None if state.state in ABSENT else state.state
    return None if state.state == STATE_UNAVAILABLE else state.attributes.get(attribute)


def time_in(state: State, attribute: str | None) -> datetime | None:
    """Return the state or attribute as a UTC time, or None if it is not a time."""
    value = value_in(state, attribute)
    if isinstance(value, str) and ":" in value:
        with suppress(ValueError):
            value = dt_util.parse_datetime(value)
    return dt_util.as_utc(value) if isinstance(value, datetime) else None


def numbers_in(values: Sequence[object]) -> tuple[float | None, ...]:
    """Convert each item of a list to a number, or to None if it is not a number.

    The result is empty if the list has no numbers, or is too long to read quickly.
    """
    numbers = tuple(map(_as_number, values)) if len(values) <= _MOST_NUMBERS else ()
    return numbers if any(number is not None for number in numbers) else ()


def _as_number(value: object) -> float | None:
    with suppress(OverflowError, ValueError):
        if isinstance(value, int | float | str) and math.isfinite(
            number := float(value)
        ):
            return number
    return None


def unit_of(hass: HomeAssistant, state: State, attribute: str | None) -> Unit:
    """Return the unit of an entity's state or attribute.

    If the user types a number without a unit, the number is assumed to be in this unit.
    The unit's symbol is empty if no unit is known.
    """
    if (unit := _stated_unit(hass, state, attribute)).symbol:
        return unit
    with suppress(SettingError):
        symbol = parse_quantity("", value_in(state, attribute))[1]
        # If the entity's value is a time such as 0:45:00, a user who types a plain
        # number means minutes.
        return Unit(UnitOfTime.MINUTES if symbol == UnitOfTime.SECONDS else symbol)
    return Unit()


def quantity_in(
    hass: HomeAssistant, state: State, attribute: str | None
) -> tuple[float, str] | None:
    """Return the number in an entity's state or attribute, and its unit symbol.

    Return None if the value is not a number.
    """
    with suppress(SettingError):
        number, symbol = parse_quantity("", value_in(state, attribute))
        return number, symbol or _stated_unit(hass, state, attribute).symbol
    return None


def _stated_unit(hass: HomeAssistant, state: State, attribute: str | None) -> Unit:
    attributes = state.attributes
    if attribute is None:
        symbol = attributes.get(ATTR_UNIT_OF_MEASUREMENT)
        return (
            Unit(str(symbol), attributes.get(ATTR_DEVICE_CLASS)) if symbol else Unit()
        )
    # Weather entities give the unit of each attribute. For other entities, the unit
    # follows from Home Assistant's conventions.
    if symbol := attributes.get(f"{attribute}_unit"):
        return Unit(str(symbol))
    if _TEMPERATURE.search(attribute) and state.domain in ("climate", "water_heater"):
        return Unit(hass.config.units.temperature_unit)
    return Unit(PERCENTAGE) if _PERCENT.search(attribute) else Unit()
