"""Where a light's pixels are, which currents they can have, and what they draw."""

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
    """The pixels on one chip. Each list has an item for each pixel."""

    # Counted from 0.
    places: list[int]
    # The chip's channels, and their currents up to the limit, by colour.
    channels: list[tuple[int, ...]]
    tables: list[tuple[Table, ...]]


class _Kind(NamedTuple):
    """What pixels have in common that draw the same for the same colour."""

    tables: tuple[Table, ...]
    # How many LEDs carry each channel's current.
    leds: tuple[int, ...]


class _Meter:
    """Tells what pixels of some kinds draw."""

    def __init__(self, kinds: Sequence[_Kind]) -> None:
        self.table = LevelTable([kind.tables for kind in kinds])
        self._leds = np.array([kind.leds for kind in kinds], float)

    def draws_ma(self, currents_ma: Frame) -> Frame:
        rounded_ma = self.table.currents_ma(self.table.levels(currents_ma))
        draws_ma: Frame = np.vecdot(rounded_ma, self._leds)
        return draws_ma


_shared_meter = lru_cache(maxsize=16)(_Meter)


class Layout:
    """A light on its chips. It is never changed."""

    def __init__(
        self, lamp: Lamp, pixels: Sequence[Pixel], chips: Mapping[str, Outputs]
    ) -> None:
        """Lay out the pixels on those of their chips that there are."""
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
            # By identity, because the tables are long and mostly shared.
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
        # Whether the palette's levels are every pixel's own.
        self.is_uniform = all(kind == self._kinds[0] for kind in self._kinds)
        self.palette = self._common_palette()
        # A gap has the last kind, and the chip after the last.
        self._kinds.append(_Kind(self.palette.tables, (0,) * self.width))
        self._kind_of = np.array(kind_of)
        self._chip_of = np.full(self.count, len(self.pieces))
        for number, piece in enumerate(self.pieces.values()):
            self._chip_of[piece.places] = number
        self.rooms_ma = {chip: chips[chip].room_ma for chip in self.pieces}
        gradations = (chips[chip].gradation for chip in self.pieces)
        self.gradation = next(filter(None, gradations), None)

    def is_like(self, other: Layout) -> bool:
        """Return whether another layout would make no difference."""
        return all(
            getattr(self, name) == getattr(other, name)
            for name in ("lamp", "count", "pieces", "_kinds", "rooms_ma", "gradation")
        )

    @property
    def led_counts(self) -> Sequence[float]:
        """Return how many LEDs each colour of uniform pixels drives."""
        return self._kinds[0].leds

    def rung_load(self, currents_ma: Sequence[float]) -> Load:
        """Return what uniform pixels draw with one mix of the palette's currents."""
        draw_ma = math.sumprod(currents_ma, self.led_counts)
        return {chip: len(own.places) * draw_ma for chip, own in self.pieces.items()}

    def draws_ma(self, currents_ma: Frame) -> Frame:
        """Return what each pixel draws for a frame, or for each of several."""
        if currents_ma.shape[-2] == 1:
            return self._by_kind.draws_ma(currents_ma).take(self._kind_of, -1)
        return self._by_pixel.draws_ma(currents_ma)

    def load(self, draws_ma: Frame) -> Load:
        """Return what the pixels' draws come to on each chip."""
        totals_ma = np.bincount(self._chip_of, draws_ma).tolist()
        return {c: ma for c, ma in zip(self.pieces, totals_ma, strict=False) if ma}

    def currents_ma(self, frames: Mapping[str, bytes]) -> Frame:
        """Return the pixels' currents, given the levels on some of their chips."""
        rows = [
            frames.get(chip, b"").ljust(_MOST_CHANNELS, b"\0") for chip in self.pieces
        ]
        levels = np.frombuffer(b"".join(rows) + bytes(_MOST_CHANNELS), np.uint8)
        return self._by_pixel.table.currents_ma(levels.take(self._channel_of))

    def ranks(self, shown: Mask | None) -> NDArray[np.intp]:
        """Return for each pixel how many that show come before it on its chip."""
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
        """Take the coarsest steps, up to the weakest top, so that all look alike."""
        tables = []
        for color in range(self.width):
            own = [kind.tables[color] for kind in self._kinds] or [_NO_CHIP]
            coarsest = max(own, key=lambda table: table[1])
            tables.append(within(coarsest, min(table[-1] for table in own)))
        shares = zip(tables, self.lamp.balance, strict=True)
        full_ma = tuple(table[-1] * share for table, share in shares)
        return Palette(self.lamp.roles, tuple(tables), full_ma)
