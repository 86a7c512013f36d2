"""Reads colours the way people type them and templates write them."""

from contextlib import suppress
import re
from typing import Any

from homeassistant.util.color import color_name_to_rgb

from ..driver.errors import SettingError
from .typed_values import refuse_long


def parse_color(field: str, value: Any) -> tuple[int, ...]:
    """Return red, green and blue from a triple, hexadecimal digits or a name."""
    if isinstance(value, list | tuple) and len(value) == 3:
        with suppress(TypeError, ValueError):
            return tuple(bytes(value))
    text = str(value).strip().lower()
    refuse_long(field, text)
    if digits := re.fullmatch(r"(?:#|0x)?([0-9a-f]{6})|#([0-9a-f]{3})", text):
        return tuple(bytes.fromhex(digits[1] or re.sub("(.)", r"\1\1", digits[2])))
    with suppress(ValueError, OverflowError):
        if not re.search(r"\d", text):
            return tuple(color_name_to_rgb(re.sub(r"[_-]", "", text)))
        parts = re.split(r"[\s,;'\"]+", text.removeprefix("rgb").strip("[]() '\""))
        if len(rgb := bytes(round(float(part)) for part in parts)) == 3:
            return tuple(rgb)
    raise SettingError("invalid_color", field=field, value=value)


def parse_colors(field: str, value: Any) -> bytes:
    """Return the triples for a list of colours, a text of several, or just one."""
    if isinstance(value, str):
        with suppress(SettingError):
            return bytes(parse_color(field, value))
        value = re.split(r"\s*[,;\n]\s*|\s+(?=#)", value.strip())
    elif not isinstance(value, list | tuple) or all(
        isinstance(part, int | float) for part in value
    ):
        value = [value]
    return b"".join(bytes(parse_color(field, color)) for color in value)
