"""Reads numbers, addresses and paths the way people type them."""

from collections.abc import Mapping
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
from ..driver.buses.wiring import Connection
from ..driver.errors import SettingError

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\D*)")
_AS_PYTHON_HAS_IT = str.maketrans(",\u2212", ".-")
_ADDRESS = r"(0x[0-9a-f]+|[0-9]+(\.0)?)"
SECONDS = {"": 1.0, "s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
PERCENT = {"": 1.0, "%": 1.0}
COUNT = {"": 1.0}
# Matching takes more than linear time, and runs in the event loop.
_LONGEST_TEXT = 255
_LARGEST = 1e15


def refuse_long(field: str, text: str) -> None:
    """Raise SettingError for a text that is too long to be matched."""
    if len(text) > _LONGEST_TEXT:
        raise SettingError("text_too_long", field=field, maximum=_LONGEST_TEXT)


def parse_number(
    field: str, text: str, units: dict[str, float], minimum: float, maximum: float
) -> float:
    """Return a number that may have a decimal comma and one of these units."""
    refuse_long(field, text)
    match = _NUMBER.fullmatch(text.strip().lower().translate(_AS_PYTHON_HAS_IT))
    if match and match[2] in units:
        value = float(match[1]) * units[match[2]]
        if minimum <= value <= maximum and (units is not COUNT or value.is_integer()):
            return value
    raise SettingError(
        "invalid_count" if units is COUNT else "invalid_number",
        field=field,
        value=text,
        minimum=f"{minimum:g}",
        maximum=f"{maximum:g}",
    )


def parse_reading(field: str, value: Any) -> tuple[float, str]:
    """Return any number, and the unit that a sensor's state may come with."""
    text = str(value).strip()
    refuse_long(field, text)
    # Without a space, letters could be a factor such as k.
    unit = re.search(r"(?:\s|(?=[%°]))([^\s\d]+)$", text)
    with suppress(SettingError):
        number = text[: unit.start()] if unit else text
        return parse_number(field, number, {"": 1.0}, -_LARGEST, _LARGEST), (
            unit[1] if unit else ""
        )
    raise SettingError("not_a_number", field=field, value=text[:50])


def parse_duration(field: str, value: Any, minimum: float, maximum: float) -> float:
    """Return the seconds in a number, or in one of Home Assistant's durations."""
    if not isinstance(value, Mapping | timedelta) and ":" not in str(value):
        return parse_number(field, str(value), SECONDS, minimum, maximum)
    refuse_long(field, str(value))
    with suppress(vol.Invalid, OverflowError, ValueError):
        # A template writes a day or more as "1 day, 2:00:00".
        period = (
            dt_util.parse_duration(value)
            if "day" in str(value) and isinstance(value, str)
            else None
        )
        seconds: float = (period or cv.time_period(value)).total_seconds()
        if minimum <= seconds <= maximum:
            return seconds
    raise SettingError(
        "invalid_duration",
        field=field,
        value=value,
        minimum=f"{minimum:g}",
        maximum=f"{maximum:.0f}",
    )


def parse_choice[E: StrEnum](field: str, text: str, choices: type[E]) -> E:
    """Return a choice, whatever its case and its separators."""
    with suppress(ValueError):
        return choices(re.sub(r"[\s-]+", "_", text.strip().lower()))
    raise SettingError(
        "invalid_choice",
        field=field,
        value=text[:_LONGEST_TEXT],
        choices=", ".join(choices),
    )


def parse_mux_address(text: str) -> int:
    """Return a multiplexer's address from 0x70, 70h, 112, or 70 as i2cdetect has it."""
    refuse_long("mux_address", text)
    plain = "".join(text.lower().split())
    for address in MUX_ADDRESSES:
        if plain in (f"{address}", f"{address:x}", f"{address:#x}", f"{address:x}h"):
            return address
    raise SettingError("invalid_mux_address", value=text.strip())


def parse_device(text: str, connection: Connection) -> str:
    """Return a device's path, also from its bare name or number."""
    refuse_long("device", text)
    name = text.replace("\0", "").strip().strip("'\"")
    if re.fullmatch(r"\d+(\.\d+)?", name):
        if connection is Connection.I2C:
            name = f"i2c-{name}"
        else:
            name = f"spidev{name}" if connection.is_spi else f"gpiochip{name}"
    if match := re.fullmatch(r"(?:dev/)?((?:i2c-|spidev|gpiochip)[\d.]+)", name):
        return str(discovery.DEV / match[1])
    return name


def _parse_ranges(text: str, lowest: int, highest: int) -> list[int] | None:
    """Return the numbers in a list such as 0-7 or 5, 2, each once and as typed."""
    plain = re.sub(r"\s*(?:[-\u2010-\u2015]|\.\.+|to)\s*", "-", text.lower())
    numbers: list[int] = []
    for part in re.findall(r"[^\s,;]+", plain):
        if not re.fullmatch(rf"{_ADDRESS}(-{_ADDRESS})?", part):
            return None
        ends = [int(n, 16) if "x" in n else int(float(n)) for n in part.split("-")]
        if min(ends) < lowest or max(ends) > highest:
            return None
        step = 1 if ends[0] <= ends[-1] else -1
        numbers += range(ends[0], ends[-1] + step, step)
    return list(dict.fromkeys(numbers)) or None


def parse_addresses(text: str, count: int) -> list[int]:
    """Return the addresses in a list, in the order typed."""
    refuse_long("address", text)
    if (addresses := _parse_ranges(text, 0, count - 1)) is None:
        raise SettingError("invalid_addresses", value=text.strip(), maximum=count - 1)
    return addresses


def parse_pixels(value: Any, count: int) -> list[int]:
    """Return the pixels, counted from 1, in a text or a list, in the order typed."""
    pixels: list[int] = []
    for item in value if isinstance(value, list | tuple) and value else [value]:
        refuse_long("pixels", str(item))
        if (own := _parse_ranges(str(item), 1, count)) is None:
            raise SettingError("invalid_pixels", value=item, maximum=count)
        pixels += own
    return pixels
