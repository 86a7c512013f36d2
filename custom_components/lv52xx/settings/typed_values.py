"""Reads numbers, addresses and paths the way people type them."""

import re

from ..driver.buses import discovery
from ..driver.buses.i2c import MUX_ADDRESSES
from ..driver.buses.wiring import Connection
from ..driver.errors import SettingError

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\D*)")
_ADDRESS = r"(0x[0-9a-f]+|[0-9]+(\.0)?)"
SECONDS = {"": 1.0, "s": 1.0, "ms": 0.001, "min": 60.0}
PERCENT = {"": 1.0, "%": 1.0}
COUNT = {"": 1.0}
# Matching takes more than linear time, and runs in the event loop.
_LONGEST_TEXT = 255


def _refuse_long(field: str, text: str) -> None:
    if len(text) > _LONGEST_TEXT:
        raise SettingError("text_too_long", field=field, maximum=_LONGEST_TEXT)


def parse_number(
    field: str, text: str, units: dict[str, float], minimum: float, maximum: float
) -> float:
    """Return a number that may have a decimal comma and one of these units."""
    _refuse_long(field, text)
    match = _NUMBER.fullmatch(text.strip().lower().replace(",", "."))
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


def parse_mux_address(text: str) -> int:
    """Return a multiplexer's address from 0x70, 70h, 112, or 70 as i2cdetect has it."""
    _refuse_long("mux_address", text)
    plain = "".join(text.lower().split())
    for address in MUX_ADDRESSES:
        if plain in (f"{address}", f"{address:x}", f"{address:#x}", f"{address:x}h"):
            return address
    raise SettingError("invalid_mux_address", value=text.strip())


def parse_device(text: str, connection: Connection) -> str:
    """Return a device's path, also from its bare name or number."""
    _refuse_long("device", text)
    name = text.replace("\0", "").strip().strip("'\"")
    if re.fullmatch(r"\d+(\.\d+)?", name):
        if connection is Connection.I2C:
            name = f"i2c-{name}"
        else:
            name = f"spidev{name}" if connection.is_spi else f"gpiochip{name}"
    if match := re.fullmatch(r"(?:dev/)?((?:i2c-|spidev|gpiochip)[\d.]+)", name):
        return str(discovery.DEV / match[1])
    return name


def parse_addresses(text: str, count: int) -> list[int]:
    """Return the addresses in a list such as 0-7 or 0, 2, 5, each once and in order."""
    _refuse_long("address", text)
    refusal = SettingError("invalid_addresses", value=text.strip(), maximum=count - 1)
    plain = re.sub(r"\s*(?:[-\u2010-\u2015]|\.\.+|to)\s*", "-", text.lower())
    addresses: set[int] = set()
    for part in re.findall(r"[^\s,;]+", plain):
        if not re.fullmatch(rf"{_ADDRESS}(-{_ADDRESS})?", part):
            raise refusal
        ends = [int(n, 16) if "x" in n else int(float(n)) for n in part.split("-")]
        if max(ends) >= count:
            raise refusal
        addresses.update(range(min(ends), max(ends) + 1))
    if not addresses:
        raise refusal
    return sorted(addresses)
