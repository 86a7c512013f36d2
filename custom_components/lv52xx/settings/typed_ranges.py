"""Parses lists of pixels and addresses, such as "0-7" or "5, 2"."""

from collections.abc import Iterator
import re
from typing import Any

from ..driver.errors import SettingError
from .strip import MOST_PIXELS
from .typed_values import as_text

_NUMBER = r"(0x[0-9a-f]{1,8}|[0-9]{1,9}(\.0)?)"
# Enough characters to list every pixel separately, even in the long form that a
# template produces for a list of strings.
_LONGEST_PIXELS = 10 * MOST_PIXELS


def _ranges(text: str, lowest: int, highest: int) -> list[range] | None:
    plain = " ".join(text.lower().split())
    plain = re.sub(r" ?(?:[-\u2010-\u2015]|\.\.+|to) ?", "-", plain)
    ranges = []
    for part in re.findall(r"[^ ,;'\"()[\]]+", plain):
        if not re.fullmatch(rf"{_NUMBER}(-{_NUMBER})?", part):
            return None
        ends = [int(n, 16) if "x" in n else int(float(n)) for n in part.split("-")]
        if min(ends) < lowest or max(ends) > highest:
            return None
        step = 1 if ends[0] <= ends[-1] else -1
        ranges.append(range(ends[0], ends[-1] + step, step))
    return ranges or None


def _in_order(ranges: list[range]) -> list[int]:
    """Return all the numbers in the ranges, in the order that the user typed.

    Raise SettingError for a repeated number, because its position would be ambiguous.
    """
    numbers: dict[int, None] = {}
    for own in ranges:
        if repeated := numbers.keys() & own:
            raise SettingError("number_repeated", value=min(repeated))
        numbers |= dict.fromkeys(own)
    return list(numbers)


def parse_addresses(text: str, count: int, *, order_counts: bool) -> list[int]:
    """Return the addresses in a text. Valid addresses are 0 to `count` - 1.

    If `order_counts` is true, the result keeps the order of the text. Otherwise the
    result is sorted.
    """
    text = as_text("address", text)
    if (ranges := _ranges(text, 0, count - 1)) is None:
        raise SettingError("invalid_addresses", value=text, maximum=count - 1)
    return _in_order(ranges) if order_counts else _sorted(ranges, count)


def parse_pixels(value: Any, count: int, *, order_counts: bool = False) -> list[int]:
    """Return the pixel numbers in a text. Valid numbers are 1 to `count`.

    If `order_counts` is true, the result keeps the order of the text. Otherwise the
    result is sorted.
    """
    text = as_text("pixels", value, _LONGEST_PIXELS)
    if (ranges := _ranges(text, 1, count)) is None:
        raise SettingError("invalid_pixels", value=text, maximum=count)
    return _in_order(ranges) if order_counts else _sorted(ranges, count)


def _sorted(ranges: list[range], highest: int) -> list[int]:
    named = bytearray(highest + 1)
    for own in ranges:
        first = min(own[0], own[-1])
        named[first : first + len(own)] = b"\1" * len(own)
    return [number for number, is_named in enumerate(named) if is_named]


def as_ranges(numbers: list[int]) -> Iterator[str]:
    """Format numbers as texts, joining consecutive numbers into ranges.

    For example, [1, 2, 3, 8, 7, 5] gives "1-3", "8-7" and "5".
    """
    runs: list[list[int]] = []
    for number in numbers:
        if runs and abs(number - runs[-1][-1]) == 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return (f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs)
