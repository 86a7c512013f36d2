"""Reads colours the way people type them and templates write them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
import re
from typing import Any

from homeassistant.util.color import color_name_to_rgb

from ..driver.errors import SettingError
from .typed_values import refuse_long

_LEVEL = re.compile(r"\d{1,3}(\.\d+)?")
_THRESHOLD = re.compile(r"(?<![\w.#])([-+]?[\d.]{1,20}) ?%?['\"]? ?:")
_AROUND = " \n,;'\"{}"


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
    if isinstance(value, list | tuple) and not all(map(_is_level, value)):
        colors = value
    elif isinstance(value, str | list | tuple):
        colors = list(_split(field, str(value))) or [value]
    else:
        colors = [value]
    return b"".join(bytes(parse_color(field, color)) for color in colors)


def split_thresholds(value: Any) -> list[tuple[Any, Any]]:
    """Return values and their colours, or nothing if this is no list of thresholds."""
    if isinstance(value, str):
        before, *parts = _THRESHOLD.split(value)
        if before.strip(_AROUND):
            return []
        colors = (color.strip(_AROUND) for color in parts[1::2])
        return list(zip(parts[::2], colors, strict=True))
    pairs: list[tuple[Any, Any]] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, Mapping):
            pairs += item.items()
        elif isinstance(item, list | tuple) and len(item) == 2:
            pairs.append((item[0], item[1]))
        else:
            return []
    return pairs


def _is_level(value: Any) -> bool:
    # YAML reads a code such as 112233 as a number.
    return _LEVEL.fullmatch(str(value)) is not None


def _split(field: str, text: str) -> Iterator[str]:
    """Yield each colour's text. No triple reaches past a bracket or a semicolon."""
    for group in re.split(r"(?i)rgb(?=\()|[][();\n]", text):
        levels: list[str] = []
        for word in _words(field, group):
            if _is_level(word) or levels:
                levels.append(word)
                if len(levels) == 3:
                    yield ", ".join(levels)
                    levels = []
            else:
                yield word
        if levels:
            yield group.strip()


def _words(field: str, text: str) -> Iterator[str]:
    for item in re.findall(r"[^,'\"]+", text):
        try:
            parse_color(field, item)
        except SettingError:
            yield from item.split()
        else:
            # A name may have spaces.
            yield item.strip()
