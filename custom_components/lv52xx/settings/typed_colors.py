"""Parses colours, as people type them and as templates write them.

In these functions, `field` is the name of the field to report in an error, and `most`
is the maximum number of colours. A "level" is a red, green or blue value of 0 to 255.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
import re
from typing import Any

from homeassistant.util.color import color_name_to_rgb

from ..driver.errors import SettingError
from .strip import MOST_PIXELS
from .typed_values import LONGEST_TEXT, as_text, parse_reading

_LEVEL = re.compile(r"\d{1,3}(\.\d+)?")
_CODE = re.compile(r"(?:#|0x)?([0-9a-f]{6})|#([0-9a-f]{3})")
_PLAIN_CODE = re.compile(r"#?[0-9a-fA-F]{6}")
_AROUND = " \t\r\n,;'\"{}"
# Enough characters for three levels that a template has written as unrounded floats.
_LONGEST_COLOR = 64
# A threshold has at most this many words: a sign, a number with a comma, and a unit.
_MOST_WORDS = 4


def parse_color(field: str, value: Any) -> tuple[int, ...]:
    """Parse one colour, and return its red, green and blue levels.

    The colour can be given as three numbers, as a hexadecimal code or as a name.
    """
    return tuple(_triple(field, value))


def _triple(field: str, value: Any) -> bytes:
    # Try the formats that programs send first, for speed. A picture can have thousands
    # of colours.
    if isinstance(value, str) and _PLAIN_CODE.fullmatch(value):
        return bytes.fromhex(value[-6:])
    if isinstance(value, list | tuple) and len(value) == 3:
        try:
            return bytes(value)
        except TypeError, ValueError:
            pass
    text = as_text(field, value).lower()
    if digits := _CODE.fullmatch(text):
        return bytes.fromhex(digits[1] or re.sub("(.)", r"\1\1", digits[2]))
    with suppress(ValueError, OverflowError):
        if not re.search(r"\d", text):
            return bytes(color_name_to_rgb(re.sub(r"[_-]", "", text)))
        parts = re.split(r"[\s,;'\"]+", text.removeprefix("rgb").strip("[]() '\""))
        if len(rgb := bytes(round(float(part)) for part in parts)) == 3:
            return rgb
    raise SettingError("invalid_color", field=field, value=value)


def parse_colors(field: str, value: Any, most: int = MOST_PIXELS) -> bytes:
    """Parse one or more colours, and return three RGB bytes for each colour.

    `value` can be a list of colours, a text that has several colours, or one colour.
    """
    colors: Sequence[Any] = [value]
    if isinstance(value, list | tuple) and (
        len(value) > 3 * most or not all(_is_level(as_text(field, v)) for v in value)
    ):
        colors = value
    elif isinstance(value, str | list | tuple):
        text = as_text(field, value, _LONGEST_COLOR * most)
        colors = list(islice(_split(field, text), most + 1)) or colors
    _count(field, len(colors), most)
    return b"".join([_triple(field, color) for color in colors])


def split_thresholds(field: str, value: Any, most: int) -> list[tuple[Any, Any]]:
    """Split a text, mapping or list into (threshold, colour) pairs.

    The thresholds and colours are not parsed yet. The result is empty if `value` does
    not consist of such pairs.
    """
    if isinstance(value, str):
        return _thresholds_in(field, as_text(field, value, LONGEST_TEXT * most), most)
    pairs: list[tuple[Any, Any]] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, Mapping) and item:
            _count(field, len(pairs) + len(item), most)
            pairs += item.items()
        elif isinstance(item, list | tuple) and len(item) == 2:
            _count(field, len(pairs) + 1, most)
            pairs.append((item[0], item[1]))
        else:
            return []
    return pairs


def split_states(field: str, value: Any, most: int) -> list[tuple[str, Any]]:
    """Return (state, colour) pairs from a text such as "locked: lime, open: red"."""
    if not isinstance(value, str):
        return [(as_text(field, s), c) for s, c in split_thresholds(field, value, most)]
    text = as_text(field, value, LONGEST_TEXT * most)
    _count(field, text.count(":"), most)
    if ":" not in text:
        return []
    first, *middle, last = text.split(":")
    texts = [first]
    for part in middle:
        # A colour can contain commas, so the next state is the text after the last
        # separator.
        cut = re.fullmatch(r"(?s)(.*)[,;\n]([^,;\n]*)", as_text(field, part))
        texts += cut.groups() if cut else part.strip().rpartition(" ")[::2]
    texts = [own.strip(_AROUND) for own in (*texts, last)]
    return list(zip(texts[::2], texts[1::2], strict=True))


def _count(field: str, count: int, most: int) -> None:
    if count > most:
        raise SettingError("too_many_colors", field=field, maximum=most)


def _thresholds_in(field: str, text: str, most: int) -> list[tuple[str, str]]:
    _count(field, text.count(":"), most)
    if ":" not in text:
        return []
    # Remove the dashes of a YAML list.
    first, *middle, last = re.sub(r"(?m)^[ \t]{0,40}- ", "", text).split(":")
    texts = [
        first,
        *(t for part in middle for t in _color_and_value(field, part)),
        last,
    ]
    texts = [text.strip(_AROUND) for text in texts]
    return list(zip(texts[::2], texts[1::2], strict=True))


def _color_and_value(field: str, text: str) -> tuple[str, str]:
    """Split the text between two colons into a colour and the next threshold.

    The text is split at a position where both parts can be parsed.
    """
    text = as_text(field, text).strip(_AROUND)
    gaps = list(re.finditer(r"[\s,;'\"{}]+(?=[-+\u2212.\d])", text))
    cuts = [(text[: gap.start()], text[gap.end() :]) for gap in reversed(gaps)]
    for color, value in cuts[:_MOST_WORDS]:
        with suppress(SettingError):
            parse_color(field, color)
            parse_reading(field, value)
            return color, value
    # No split is valid. Return a guess. When the caller parses the two parts, the error
    # will name the part that is invalid.
    return cuts[0] if cuts else (text, text)


def _is_level(text: str) -> bool:
    # A level has at most three digits. A longer number is a colour code such as 112233,
    # which YAML has read as a number.
    return _LEVEL.fullmatch(text) is not None


def _split(field: str, text: str) -> Iterator[str]:
    """Split a text that has several colours, and yield the text of each colour.

    Three levels in a row make one colour, unless a bracket, a semicolon or a line break
    comes between them.
    """
    text = re.sub(r"(?i)rgb(?=\()", "", text)
    for group in re.finditer(r"[^][();,'\"\s][^][();\n]*", text):
        levels: list[str] = []
        for word in _words(field, group[0]):
            if _is_level(word) or levels:
                levels.append(word)
                if len(levels) == 3:
                    yield ", ".join(levels)
                    levels = []
            else:
                yield word
        if levels:
            yield group[0].strip()


def _words(field: str, text: str) -> Iterator[str]:
    for item in re.finditer(r"[^,'\"\s][^,'\"]*", text):
        words = item[0].split()
        # A colour name may contain spaces.
        yield from (
            [item[0].strip()] if words[1:] and _is_color(field, item[0]) else words
        )


def _is_color(field: str, text: str) -> bool:
    try:
        parse_color(field, text)
    except SettingError:
        return False
    return True
