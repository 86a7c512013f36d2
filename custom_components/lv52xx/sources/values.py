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
    """Return what all spellings of one state have in common."""
    text = re.sub(r"[\s_-]+", " ", state.casefold()).strip(" '\"")
    try:
        number, unit = parse_reading("", state)
    except SettingError:
        return _SYNONYMS.get(text, text)
    return text if unit else number


def value_in(state: State, attribute: str | None) -> object:
    """Return the state or an attribute, or None if the entity has no such value now."""
    if attribute is None:
        return None if state.state in ABSENT else state.state
    return None if state.state == STATE_UNAVAILABLE else state.attributes.get(attribute)


def time_in(state: State, attribute: str | None) -> datetime | None:
    """Return the value as a point in time, if it is one."""
    value = value_in(state, attribute)
    if isinstance(value, str) and ":" in value:
        with suppress(ValueError):
            value = dt_util.parse_datetime(value)
    return dt_util.as_utc(value) if isinstance(value, datetime) else None


def numbers_in(values: Sequence[object]) -> tuple[float | None, ...]:
    """Return a list's numbers, with None for each other item.

    The result is empty if the list has no number, or is too long to read quickly.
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
    """Return the unit of a bare number. Its symbol is empty if none is known."""
    if (unit := _stated_unit(hass, state, attribute)).symbol:
        return unit
    with suppress(SettingError):
        symbol = parse_quantity("", value_in(state, attribute))[1]
        # Whoever types a bare number beside a time such as 0:45:00 means minutes.
        return Unit(UnitOfTime.MINUTES if symbol == UnitOfTime.SECONDS else symbol)
    return Unit()


def quantity_in(
    hass: HomeAssistant, state: State, attribute: str | None
) -> tuple[float, str] | None:
    """Return the number and its unit's symbol, or None if the value is no number."""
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
    # Weather entities state their attributes' units. Core implies the rest.
    if symbol := attributes.get(f"{attribute}_unit"):
        return Unit(str(symbol))
    if _TEMPERATURE.search(attribute) and state.domain in ("climate", "water_heater"):
        return Unit(hass.config.units.temperature_unit)
    return Unit(PERCENTAGE) if _PERCENT.search(attribute) else Unit()
