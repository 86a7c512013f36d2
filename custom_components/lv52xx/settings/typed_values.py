"""Parses numbers, times and texts, as people type them and as templates write them.

Each parser accepts any value, checks its size before parsing it, and raises only
SettingError. `field` is the name of the field to report in that error.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import timedelta
from enum import StrEnum
import re
from typing import Any

import voluptuous as vol

from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util

from ..driver.buses import discovery
from ..driver.buses.i2c import MUX_ADDRESSES
from ..driver.errors import SettingError, plain_number
from ..driver.interface import Connection

_TERM = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s.+-]*)"
# In a number such as 1,500, the comma could be a thousands or a decimal separator.
_AMBIGUOUS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?!\d)")
_AS_PYTHON_HAS_IT = str.maketrans(",\u2212", ".-")
SECONDS = {
    name: seconds
    for seconds, names in (
        (0.001, "ms,msec,millisecond,milliseconds"),
        (1.0, ",s,sec,secs,second,seconds"),
        (60.0, "m,min,mins,minute,minutes"),
        (3600.0, "h,hr,hrs,hour,hours"),
        (86400.0, "d,day,days"),
        (604800.0, "w,week,weeks"),
    )
    for name in names.split(",")
}
PERCENT = {"": 1.0, "%": 1.0}
COUNT = {"": 1.0}
_ANY = {"": 1.0}
# Texts are limited in length, because regular expressions can be very slow on long
# texts, and would block the event loop.
LONGEST_TEXT = 255
LONGEST_NAME = 100
_DEEPEST = 3
_LARGEST = 1e15


def is_blank(value: Any) -> bool:
    """Return whether a value is empty, so that its field counts as omitted."""
    if isinstance(value, str):
        return not value or (len(value) <= LONGEST_TEXT and value.isspace())
    return value is None or (isinstance(value, Collection) and not value)


class CountsIfEmpty(vol.Optional):
    """Marks an optional field for which an empty value has a meaning.

    Other optional fields are treated as omitted when they are empty.
    """

    def __init__(self, name: str, kind: type = object) -> None:
        """Mark the field `name`. An empty value is kept only if its type is `kind`."""
        super().__init__(name)
        self.kind = kind


def without_blanks(fields: Iterable[Any], data: Mapping[str, Any]) -> dict[str, Any]:
    """Return `data` without the optional fields that are empty.

    `fields` has the keys of the schema, which say which fields are optional.
    """
    counts = {
        str(field): field.kind if isinstance(field, CountsIfEmpty) else ()
        for field in fields
        if isinstance(field, vol.Optional)
    }
    return {
        name: value
        for name, value in data.items()
        if isinstance(value, counts.get(name, object)) or not is_blank(value)
    }


def as_text(field: str, value: Any, longest: int = LONGEST_TEXT) -> str:
    """Return a value as text, or raise SettingError if it is too long.

    The size is checked first, so that a huge value is never converted.
    """
    if _room_after(value, longest, _DEEPEST) < 0 or len(text := str(value)) > longest:
        raise SettingError("text_too_long", field=field, maximum=longest)
    return text.strip()


def _room_after(value: Any, room: int, depth: int) -> int:
    if isinstance(value, str | bytes):
        return room - len(value)
    if isinstance(value, int):
        # Python refuses to convert an integer with thousands of digits to text.
        return room - 1 if value.bit_length() < 4 * LONGEST_TEXT else -1
    if not isinstance(value, Collection):
        return room - 1
    room = room - len(value) if depth else -1
    for item in value.items() if isinstance(value, Mapping) else value:
        if room < 0:
            break
        room = _room_after(item, room, depth - 1)
    return room


def parse_name(field: str, value: Any) -> str:
    """Return a value as a name that is safe to store and to send as UTF-8.

    Raise SettingError if the name is empty or too long.
    """
    if is_blank(value):
        raise SettingError("name_needed")
    # Replace any lone Unicode surrogate, because UTF-8 cannot encode it.
    return as_text(field, value, LONGEST_NAME).encode(errors="replace").decode()


def folded_name(name: str) -> str:
    """Return a name with its case and spacing normalised, for comparing names."""
    return " ".join(name.split()).casefold()


def _number(field: str, text: str, units: Mapping[str, float]) -> float | None:
    """Parse a number with a unit, and multiply it by that unit's factor in `units`.

    If the text has several terms, such as "1 h 30 min", the terms are added up. Return
    None if the text is invalid. Raise `SettingError` for an ambiguous number, such as
    "1,000".
    """
    if _AMBIGUOUS.search(text):
        raise SettingError("ambiguous_number", field=field, value=text)
    text = re.sub(r"(?<=[a-z])(?:,| and)\s*", " ", text.lower())
    parts = re.split(
        r"(?:(?<=[a-z])\s+|(?<=[a-df-z]))(?=\d)", text.translate(_AS_PYTHON_HAS_IT)
    )
    terms = [match for part in parts if (match := re.fullmatch(_TERM, part))]
    if len(terms) < len(parts) or any(term[2] not in units for term in terms):
        return None
    if terms[1:] and not all(term[2] and term[1][0] != "-" for term in terms):
        return None
    return sum(float(term[1]) * units[term[2]] for term in terms)


def _limits(
    minimum: float, maximum: float, units: Mapping[str, float]
) -> dict[str, str]:
    lowest, unit = plain_number(minimum), " %" * (units is PERCENT)
    if units is SECONDS and maximum > units["day"]:
        lowest, maximum, unit = f"{lowest} s", maximum / units["day"], " days"
    elif units is SECONDS:
        unit = " s"
    return {"minimum": lowest, "maximum": plain_number(maximum) + unit}


def parse_number(
    field: str, text: Any, units: dict[str, float], minimum: float, maximum: float
) -> float:
    """Parse a number that may have a decimal comma and a unit, and check its range.

    `units` maps each allowed unit to the factor by which it multiplies the number.
    """
    if units is SECONDS and (value := _period(field, text)) is not None:
        cause = "invalid_duration"
    else:
        value = _number(field, as_text(field, text), units)
        cause = "invalid_count" if units is COUNT else "invalid_number"
    if (
        value is not None
        and minimum <= value <= maximum
        and (units is not COUNT or value.is_integer())
    ):
        return value
    typed = as_text(field, text)
    if isinstance(text, Mapping):
        # The error would otherwise show a duration selector's value as a Python dict.
        typed = ", ".join(f"{n} {unit}" for unit, n in text.items() if n) or "0 s"
    raise SettingError(
        cause,
        field=field,
        value=typed,
        **_limits(minimum, maximum, units),
    )


def _period(field: str, value: Any) -> float | None:
    """Parse a duration in one of Home Assistant's formats, and return it in seconds.

    Return None if the value does not look like such a duration. Return -1 if the value
    looks like a duration but is invalid.
    """
    text = as_text(field, value)
    is_object = isinstance(value, Mapping | timedelta)
    if not (is_object or ":" in text or text.startswith("P")):
        return None
    with suppress(vol.Invalid, OverflowError, TypeError, ValueError):
        # A template writes a day or more as "1 day, 2:00:00".
        is_long = not is_object and ("day" in text or ":" not in text)
        period = dt_util.parse_duration(text) if is_long else None
        seconds: float = (
            period or cv.time_period(value if is_object else text)
        ).total_seconds()
        return seconds
    return -1.0


def parse_duration(field: str, value: Any, minimum: float, maximum: float) -> float:
    """Parse a duration, check its range, and return it in seconds.

    `value` can be a number, a text, or a duration in one of Home Assistant's formats.
    `minimum` and `maximum` are in seconds.
    """
    return parse_number(field, value, SECONDS, minimum, maximum)


def parse_brightness(field: str, value: Any) -> int:
    """Return a brightness from 1 to 255, given as a number or as a percentage.

    Like light.turn_on, this truncates fractions and clamps values above 255.
    """
    text = as_text(field, value)
    if (number := _number(field, text, {"": 1.0, "%": 2.55 + 1e-9})) and number > 0:
        return max(int(min(number, 255)), 1)
    raise SettingError(
        "invalid_number", field=field, value=text, minimum=1, maximum=255
    )


def parse_reading(field: str, value: Any) -> tuple[float, str]:
    """Parse a value such as "21.5 °C", and return its number and its unit symbol.

    The symbol is empty if the value has no unit.
    """
    text = as_text(field, value)
    # A lone k, m, M or G directly after the digits could be a multiplier, so it is not
    # accepted as a unit.
    unit = re.search(r"(?:\s|(?<=\d)(?![kKmMG]$))([^\s\d.,][^\s\d]*)$", text)
    number = _number(field, text[: unit.start()].strip() if unit else text, _ANY)
    if number is None or abs(number) > _LARGEST:
        raise SettingError("not_a_number", field=field, value=text)
    return number, unit[1] if unit else ""


def parse_choice[E: StrEnum](field: str, value: Any, choices: type[E]) -> E:
    """Return the enum member that a value names, ignoring case and separators.

    The spelling "centre" is accepted for "center".
    """
    text = as_text(field, value)
    with suppress(ValueError):
        return choices(re.sub(r"[\s-]+", "_", text.lower().replace("centre", "center")))
    raise SettingError(
        "invalid_choice", field=field, value=text, choices=", ".join(choices)
    )


def parse_mux_address(text: str) -> int:
    """Parse the address of an I2C multiplexer.

    The same address can be written as 0x70, 70h, 112, or just 70. The last form is what
    i2cdetect prints.
    """
    plain = "".join(as_text("mux_address", text).lower().split())
    for address in MUX_ADDRESSES:
        if plain in (f"{address}", f"{address:x}", f"{address:#x}", f"{address:x}h"):
            return address
    raise SettingError("invalid_mux_address", value=text.strip())


def parse_device(text: str, connection: Connection) -> str:
    """Return the full path of a device file, such as /dev/i2c-1.

    `text` can be the full path, the file name ("i2c-1") or only the number ("1").
    """
    name = as_text("device", text).replace("\0", "").strip().strip("'\"")
    if re.fullmatch(r"\d+(\.\d+)?", name):
        if connection is Connection.I2C:
            name = f"i2c-{name}"
        else:
            name = f"spidev{name}" if connection.is_spi else f"gpiochip{name}"
    if match := re.fullmatch(r"(?:dev/)?((?:i2c-|spidev|gpiochip)[\d.]+)", name):
        return str(discovery.DEV / match[1])
    return name
