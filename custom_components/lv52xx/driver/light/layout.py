"""Maps a light's pixels to chip channels, and calculates the current they draw.

- A pixel's "draw" is the total current of its LEDs.
- A "load" gives, for each chip, the sum of the draws of the pixels on that chip.
- A "gap" is a pixel whose chip or channels are not available.
- A "table" lists a channel's possible currents in ascending order.
- A "level" is an index into a table.
- A "palette" has one table for each colour of a pixel.
- A "frame" holds the currents of the light's pixels at one instant.
- A layout is "uniform" if all its pixels have the same tables and numbers of LEDs.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..levels.palette import Palette, Table
from ..levels.table import Frame, LevelTable
from .lamp import Lamp, Outputs, Pixel, within

type Mask = NDArray[np.bool_]
# The current in mA, by chip. A chip on which nothing is lit may be left out.
type Load = dict[str, float]

_MOST_CHANNELS = 64
_NO_CHIP = (0.0, 1.0)


class Piece(NamedTuple):
    """The part of a light that is on one chip. Each list has one item per pixel."""

    # The pixel indices within the light, counted from 0.
    places: list[int]
    # Each item has one entry per colour: in `channels` the index of the chip's channel,
    # and in `tables` that channel's table, up to its current limit.
    channels: list[tuple[int, ...]]
    tables: list[tuple[Table, ...]]


class _Kind(NamedTuple):
    """A type of pixel. Pixels of one kind draw the same current for a given colour."""

    tables: tuple[Table, ...]
    # How many LEDs carry each channel's current.
    leds: tuple[int, ...]


class _Meter:
    """Calculates pixels' draws, after rounding each current to a channel's level."""

    def __init__(self, kinds: Sequence[_Kind]) -> None:
        self.table = LevelTable([kind.tables for kind in kinds])
        self._leds = np.array([kind.leds for kind in kinds], float)

    def draws_ma(self, currents_ma: Frame) -> Frame:
        rounded_ma = self.table.currents_ma(self.table.levels(currents_ma))
        draws_ma: Frame = np.vecdot(rounded_ma, self._leds)
        return draws_ma


_shared_meter = lru_cache(maxsize=16)(_Meter)


class Layout:
    """An immutable mapping of one light's pixels to the channels of its chips."""

    def __init__(
        self, lamp: Lamp, pixels: Sequence[Pixel], chips: Mapping[str, Outputs]
    ) -> None:
        """Map `pixels` to the channels of `chips`.

        A pixel is a gap if its chip is not in `chips`, or if any of its channels has no
        entry in that chip's `uses`.
        """
        self.lamp, self.pixels = lamp, pixels
        self.count, self.width = len(pixels), len(lamp.roles)
        self.pieces: dict[str, Piece] = {}
        kinds: dict[object, tuple[int, _Kind]] = {}
        kind_of = [-1] * self.count
        for place, (chip, names) in enumerate(pixels):
            outputs = chips.get(chip)
            if outputs is None or not outputs.uses.keys() >= {*names}:
                continue
            indexes = tuple(map([c.name for c in outputs.channels].index, names))
            own = [outputs.channels[index] for index in indexes]
            limits_ma = [outputs.uses[name].limit_ma for name in names]
            # Compare the tables by identity, because they are long and mostly shared.
            key = *((id(c.currents_ma), len(c.pins)) for c in own), *limits_ma
            if key not in kinds:
                tables = map(within, (c.currents_ma for c in own), limits_ma)
                leds = tuple(len(channel.pins) for channel in own)
                kinds[key] = len(kinds), _Kind(tuple(tables), leds)
            kind_of[place], kind = kinds[key]
            piece = self.pieces.setdefault(chip, Piece([], [], []))
            piece.places.append(place)
            piece.channels.append(indexes)
            piece.tables.append(kind.tables)
        self._kinds = [kind for _, kind in kinds.values()]
        # Whether all pixels are of one kind, so that the palette's levels are valid for
        # every pixel.
        self.is_uniform = all(kind == self._kinds[0] for kind in self._kinds)
        self.palette = self._common_palette()
        # Gaps get an extra kind that draws nothing, and an extra chip number after the
        # real chips.
        self._kinds.append(_Kind(self.palette.tables, (0,) * self.width))
        self._kind_of = np.array(kind_of)
        self._chip_of = np.full(self.count, len(self.pieces))
        for number, piece in enumerate(self.pieces.values()):
            self._chip_of[piece.places] = number
        self.rooms_ma = {chip: chips[chip].room_ma for chip in self.pieces}
        gradations = (chips[chip].gradation for chip in self.pieces)
        self.gradation = next(filter(None, gradations), None)

    def is_like(self, other: Layout) -> bool:
        """Return whether `other` is equivalent to this layout."""
        return all(
            getattr(self, name) == getattr(other, name)
            for name in ("lamp", "count", "pieces", "_kinds", "rooms_ma", "gradation")
        )

    @property
    def led_counts(self) -> Sequence[float]:
        """Return how many LEDs of each colour a pixel has, in a uniform layout."""
        return self._kinds[0].leds

    def rung_load(self, currents_ma: Sequence[float]) -> Load:
        """Return the load when every pixel of a uniform layout has `currents_ma`.

        `currents_ma` has one current per colour, taken from the palette.
        """
        draw_ma = math.sumprod(currents_ma, self.led_counts)
        return {chip: len(own.places) * draw_ma for chip, own in self.pieces.items()}

    def draws_ma(self, currents_ma: Frame) -> Frame:
        """Return the current that each pixel draws, for one frame or for several.

        A frame in `currents_ma` has one row per pixel, or a single row for all pixels.
        """
        if currents_ma.shape[-2] == 1:
            return self._by_kind.draws_ma(currents_ma).take(self._kind_of, -1)
        return self._by_pixel.draws_ma(currents_ma)

    def load(self, draws_ma: Frame) -> Load:
        """Return the sum of the pixels' draws on each chip."""
        totals_ma = np.bincount(self._chip_of, draws_ma).tolist()
        return {c: ma for c, ma in zip(self.pieces, totals_ma, strict=False) if ma}

    def currents_ma(self, frames: Mapping[str, bytes]) -> Frame:
        """Return the pixels' currents, given the channel levels of each chip.

        `frames` maps a chip's key to the levels of its channels. If a chip is not in
        `frames`, its pixels count as dark.
        """
        rows = [
            frames.get(chip, b"").ljust(_MOST_CHANNELS, b"\0") for chip in self.pieces
        ]
        levels = np.frombuffer(b"".join(rows) + bytes(_MOST_CHANNELS), np.uint8)
        return self._by_pixel.table.currents_ma(levels.take(self._channel_of))

    def ranks(self, shown: Mask | None) -> NDArray[np.intp]:
        """Return, for each pixel, how many visible pixels precede it on its chip.

        `shown` marks the visible pixels. None means all pixels.
        """
        counts = np.ones(self.count, np.intp) if shown is None else shown
        order = self._chip_of.argsort(kind="stable")
        chips, before = self._chip_of[order], counts[order].cumsum() - counts[order]
        ranks = np.empty(self.count, np.intp)
        ranks[order] = before - before[chips.searchsorted(chips)]
        return ranks

    @cached_property
    def _by_kind(self) -> _Meter:
        return _shared_meter(tuple(self._kinds))

    @cached_property
    def _by_pixel(self) -> _Meter:
        return _Meter([self._kinds[number] for number in self._kind_of.tolist()])

    @cached_property
    def _channel_of(self) -> NDArray[np.intp]:
        channels = np.zeros((self.count, self.width), np.intp)
        for piece in self.pieces.values():
            channels[piece.places] = piece.channels
        channels += self._chip_of[:, None] * _MOST_CHANNELS
        return channels

    def _common_palette(self) -> Palette:
        """Return a palette that every pixel can show, so that all pixels match.

        For each colour, the palette has the largest current steps and the lowest
        maximum current that occur among the pixels.
        """
        tables = []
        for color in range(self.width):
            own = [kind.tables[color] for kind in self._kinds] or [_NO_CHIP]
            coarsest = max(own, key=lambda table: table[1])
            tables.append(within(coarsest, min(table[-1] for table in own)))
        shares = zip(tables, self.lamp.balance, strict=True)
        full_ma = tuple(table[-1] * share for table, share in shares)
        return Palette(self.lamp.roles, tuple(tables), full_ma)
