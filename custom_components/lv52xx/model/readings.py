"""The latest values of level bars and indicators, and how a light shows them.

- A "level bar" is a subentry that shows an entity's value as the length of a bar.
- An "indicator" is a subentry that shows an entity's value as a colour.
- A "reading" is the value and the appearance of one level bar or indicator.
- A "display" is all the readings that have the same effect name, shown together.
"""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ..driver.timeline.bar import Bar, Level
from ..driver.timeline.contents import Content, Picture
from ..driver.timeline.panel import Breathing, MovingPanel, Panel, Part, Swatches
from ..driver.timeline.span import OVER, Span
from ..settings.lamp import LampConfig
from .mixing import Weights, frame_from_srgb

# A reading without a value is shown as one breathing pixel of this colour, which cannot
# be mistaken for a real value.
AMBER = bytes((255, 165, 0))
_BLACK = bytes(3)


class Slot(NamedTuple):
    """Where a reading shows: under which effect name, and on which pixels."""

    # The ID of the reading's subentry.
    key: str
    effect: str
    # The reading's pixels, counted from 1. None means all.
    pixels: tuple[int, ...] | None = None
    # Names that the effect had before, which old scenes may still use.
    former_names: tuple[str, ...] = ()

    def overlaps(self, other: Slot) -> bool:
        """Return whether two readings have a pixel in common."""
        if self.pixels is None or other.pixels is None:
            return True
        return not set(self.pixels).isdisjoint(other.pixels)


@dataclass(frozen=True)
class BarReading:
    """A level bar's reading."""

    slot: Slot
    looks: Level
    # How full the bar is, from 0 to 1. None while the value is unknown.
    share: float | None
    # For a countdown: how full the bar is at the start, and the time span during which
    # the bar moves.
    from_share: float = 0.0
    span: Span = OVER

    @property
    def is_known(self) -> bool:
        """Return whether the reading has a value."""
        return self.share is not None

    @property
    def colors(self) -> bytes:
        """Return the bar's own colours, or no bytes if it uses the light's colour."""
        return self.looks.colors

    @property
    def level(self) -> Level:
        """Return the bar to draw. The bar is empty while the value is unknown."""
        share = self.looks.empty if self.share is None else self.share
        return replace(
            self.looks, share=share, from_share=self.from_share, span=self.span
        )


@dataclass(frozen=True)
class ColorReading:
    """An indicator's reading."""

    slot: Slot
    # The colours as sRGB triples, and the value at which each colour begins. The lowest
    # value comes first.
    colors: bytes
    starts: tuple[float, ...]
    # One value, or several values to spread over the pixels. A value of None is shown
    # as dark. The tuple is empty while the entity's value is unknown.
    values: tuple[float | None, ...]

    @property
    def is_known(self) -> bool:
        """Return whether the reading has a value."""
        return bool(self.values)

    def choices(self, count: int) -> tuple[int, ...]:
        """Return, for each of `count` pixels, the index of the pixel's colour.

        A dark pixel gets an index that is one past the last colour.
        """
        values, choices = self.values, []
        for pixel in range(count):
            first, end = (n * len(values) // count for n in (pixel, pixel + 1))
            own = [v for v in values[first : max(end, first + 1)] if v is not None]
            begun = bisect_right(self.starts, fmean(own)) if own else None
            choices.append(len(self.starts) if begun is None else max(begun - 1, 0))
        return tuple(choices)

    def color(self) -> bytes:
        """Return the sRGB colour to show on a light that has only one pixel."""
        (choice,) = self.choices(1)
        return self.colors[3 * choice : 3 * choice + 3] or _BLACK


type Reading = BarReading | ColorReading


class Display(NamedTuple):
    """The readings that show together, as one effect."""

    readings: tuple[Reading, ...]

    @property
    def name(self) -> str:
        """Return the effect's name."""
        return self.readings[0].slot.effect

    @property
    def only_bar(self) -> BarReading | None:
        """Return the level bar if the display has no other reading, or else None."""
        first, *others = self.readings
        return first if isinstance(first, BarReading) and not others else None

    @property
    def has_own_colors(self) -> bool:
        """Return whether at least one of the readings has colours of its own."""
        return any(reading.colors for reading in self.readings)

    @property
    def is_known(self) -> bool:
        """Return whether any of the readings has a value."""
        return any(reading.is_known for reading in self.readings)

    def without_colors(self) -> Display:
        """Return a copy in which the bar uses the light's colour instead of its own.

        The display must consist of a single level bar.
        """
        bar = self.only_bar
        assert bar is not None
        looks = replace(bar.looks, colors=b"", thresholds=())
        return Display((replace(bar, looks=looks),))

    def first_pixels(self, count: int) -> bytes:
        """Return the sRGB colours to show while none of the readings has a value.

        The first pixel of each reading is amber. The rest of the `count` pixels are
        dark.
        """
        firsts = {(reading.slot.pixels or (1,))[0] for reading in self.readings}
        return b"".join(AMBER if n + 1 in firsts else _BLACK for n in range(count))

    def content(self, config: LampConfig, count: int, tint: Weights | None) -> Content:
        """Return what the driver shows on a strip of `count` pixels.

        `tint` is the light's colour, for the readings that have no colours of their
        own. If `tint` is None, the result has only a brightness for each pixel, and the
        driver applies the light's colour.
        """
        parts = [_part(reading, config, count, tint) for reading in self.readings]
        parts = [part for part in parts if part.pixels]
        if len(parts) == 1 and parts[0].pixels == tuple(range(count)):
            return parts[0].content
        kind = MovingPanel if any(part.content.MOVES for part in parts) else Panel
        owner = self.readings[0].slot.key
        width = 1 if tint is None else len(tint)
        return (
            kind(tuple(parts), count, width, owner)
            if parts
            else Picture(np.zeros((1, 1)))
        )


# Cached, so that an unchanged reading keeps its `Part` and its rendered frames.
@lru_cache(maxsize=256)
def _part(
    reading: Reading, config: LampConfig, count: int, tint: Weights | None
) -> Part:
    numbers = reading.slot.pixels or range(1, count + 1)
    pixels = tuple(number - 1 for number in numbers if number <= count)
    if not reading.is_known:
        frame = frame_from_srgb(AMBER.ljust(3 * len(pixels), b"\0"), config)
        return Part(Breathing(frame if tint else frame.max(1, keepdims=True)), pixels)
    if isinstance(reading, ColorReading):
        colors = Picture(frame_from_srgb(reading.colors + _BLACK, config))
        return Part(Swatches(colors, reading.choices(len(pixels))), pixels)
    stops = frame_from_srgb(reading.colors, config)
    if tint is not None and not reading.colors:
        stops = np.array([tint])
    return Part(Bar(reading.level, Picture(stops), len(pixels)), pixels)
