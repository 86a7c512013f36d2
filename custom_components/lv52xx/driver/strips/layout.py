"""Where a strip's pixels are, and which currents they have in common.

A frame holds each channel's share of full output, by pixel and colour.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..chips.description import Channel, Use
from ..commands import Lamp
from ..levels.palette import Palette, level_below
from ..render.ladder import ladder_for

type Frame = NDArray[np.float64]
type Indexes = NDArray[np.intp]

# Shares are looked up in this many steps, 16 to the finest chip's one.
_STEPS = 4096
_SHRINK = 0.995


class Places:
    """Some of a strip's pixels, counted from 0."""

    def __init__(self, index: Indexes, count: int, rank: Indexes | None = None) -> None:
        """Name pixels of a strip that has this many."""
        self.index = index
        self.count = count
        # For each, how many of them come before it on its chip.
        self.rank: Indexes = (np.arange(len(index)) if rank is None else rank)[:, None]
        # As a column, so that it combines with colours.
        self.start: Frame = index[:, None].astype(np.float64)
        self.along: Frame = (self.start + 0.5) / count

    @cached_property
    def chance(self) -> tuple[Frame, ...]:
        """Return three numbers from 0 to 1 for each pixel, the same every time."""
        return tuple(
            np.sin((self.start + 1) * k) * 43758.5453 % 1 for k in (12.9, 78.2, 37.7)
        )

    def covered(self, first: float | Frame, last: float | Frame) -> Frame:
        """Return how much of each pixel lies between two points, given in pixels."""
        return np.clip(last - self.start, 0, 1) - np.clip(first - self.start, 0, 1)


class Host(NamedTuple):
    """A chip that has some of a strip's pixels."""

    bus: str
    channels: tuple[Channel, ...]
    room_ma: float
    use: Use


class Piece(NamedTuple):
    """The pixels on one chip."""

    places: list[int]
    # The chip's channels, by pixel and then by colour.
    indexes: tuple[int, ...]


class Layout:
    """Turns frames into levels and currents. It is never changed."""

    def __init__(
        self,
        lamp: Lamp,
        pixels: Sequence[tuple[str, Sequence[str]]],
        hosts: Mapping[str, Host],
    ) -> None:
        """Lay out pixels, each a chip and its channels. Those with no host are gaps."""
        self.lamp, self.hosts = lamp, hosts
        self.count, self.width = len(pixels), len(lamp.roles)
        self.pieces = _pieces(pixels, hosts)
        self.everywhere = self.ranked(np.ones(self.count, np.intp))
        self._chip_of = np.full(self.count, len(self.pieces))
        self._leds = np.zeros((self.count, self.width))
        self._offsets: Indexes = np.zeros((self.count, self.width), np.intp)
        # Each table that some colour has, and where its look-up begins.
        tables: dict[tuple[tuple[float, ...], int], int] = {}
        cut: dict[tuple[int, float, int], int] = {}
        for number, (chip, piece) in enumerate(self.pieces.items()):
            host, offsets = hosts[chip], []
            channels = [host.channels[index] for index in piece.indexes]
            for place, channel in enumerate(channels):
                # By identity first, because the tables are long and mostly shared.
                key = id(channel.currents_ma), host.use.limit_ma, place % self.width
                if key not in cut:
                    table = _within(channel.currents_ma, host.use.limit_ma)
                    cut[key] = tables.setdefault(
                        (table, key[2]), len(tables) * (_STEPS + 1)
                    )
                offsets.append(cut[key])
            self._chip_of[piece.places] = number
            self._offsets[piece.places] = np.reshape(offsets, (-1, self.width))
            leds = [len(channel.pins) for channel in channels]
            self._leds[piece.places] = np.reshape(leds, (-1, self.width))
        self._tables = list(tables) or [((0.0, 1.0), 0)]
        # The weakest chip decides, so that all pixels look alike.
        most_ma = min(table[-1] for table, _ in self._tables)
        self.full_ma = tuple(most_ma * share for share in lamp.balance)
        self._levels, self._currents_ma = _look_ups(self._tables, self.full_ma)
        # As shares: the least that lights every pixel, and the widest step of any.
        self.first = min(max(t[1] / self.full_ma[c] for t, c in self._tables), 1.0)
        self.step = max(max(np.diff(t)) / self.full_ma[c] for t, c in self._tables)

    def ranked(self, counts: Indexes) -> Places:
        """Return all pixels, where only those with a 1 count towards a rank."""
        rank = np.zeros(self.count, np.intp)
        for places, _ in self.pieces.values():
            rank[places] = counts[places].cumsum() - counts[places]
        return Places(np.arange(self.count), self.count, rank)

    def levels(self, frame: Frame, offsets: Indexes) -> bytes:
        """Return the levels of some pixels, given their offsets."""
        return self._levels.take(_steps(frame) + offsets).tobytes()

    def offsets(self, places: Places) -> Indexes:
        """Return what levels() needs to know of some pixels."""
        return self._offsets[places.index]

    def loads_ma(self, peaks: Iterable[Frame], factor: float = 1.0) -> Frame:
        """Return what each chip draws if each pixel has the worst of some frames."""
        worst = np.zeros(self.count)
        for peak in peaks:
            currents_ma = self._currents_ma.take(_steps(peak * factor) + self._offsets)
            np.maximum(worst, (currents_ma * self._leds).sum(axis=1), out=worst)
        chips = len(self.pieces)
        return np.bincount(self._chip_of, worst, chips + 1)[:chips].astype(np.float64)

    def fit(self, peaks: Sequence[Frame], rooms_ma: Frame) -> float:
        """Return the one factor at which frames fit on every chip."""
        factor, rooms_ma = 1.0, np.maximum(rooms_ma, 0) + 1e-6
        while (over := (self.loads_ma(peaks, factor) / rooms_ma).max(initial=0)) > 1:
            # Rounding to levels blurs the last step, so that is taken in small ones.
            factor *= min(1.03 / over, _SHRINK)
        return factor

    def floor(self, weights: tuple[float, ...]) -> float:
        """Return the share of brightness 1, at which every pixel keeps a colour."""
        if self.lamp.dims_to_first_step or self.width == 1 or not any(weights):
            return self.first
        ladders = (
            ladder_for(
                Palette(self.lamp.roles, (table,) * 3, self.full_ma), weights, True
            )
            for table in {table for table, _ in self._tables}
        )
        return max(self.first, *(ladder.shares[ladder.floor] for ladder in ladders))


def _steps(frame: Frame) -> Indexes:
    return np.minimum(frame * _STEPS + 0.5, _STEPS).astype(np.intp)


def _within(table: tuple[float, ...], limit_ma: float) -> tuple[float, ...]:
    return table[: max(level_below(table, limit_ma), 1) + 1]


def _pieces(
    pixels: Sequence[tuple[str, Sequence[str]]], hosts: Mapping[str, Host]
) -> dict[str, Piece]:
    places: dict[str, list[int]] = {}
    for place, (chip, _) in enumerate(pixels):
        if chip in hosts:
            places.setdefault(chip, []).append(place)
    pieces = {}
    for chip, own in places.items():
        indexes = {c.name: i for i, c in enumerate(hosts[chip].channels)}
        names = [name for place in own for name in pixels[place][1]]
        pieces[chip] = Piece(own, tuple(indexes[name] for name in names))
    return pieces


def _look_ups(
    tables: Sequence[tuple[tuple[float, ...], int]], full_ma: Sequence[float]
) -> tuple[NDArray[np.uint8], Frame]:
    """Return the nearest level and its current, by table and share."""
    levels, currents_ma = [], []
    for table, color in tables:
        steps_ma = np.array(table)
        wanted_ma = np.linspace(0, full_ma[color], _STEPS + 1)
        levels.append(np.searchsorted((steps_ma[1:] + steps_ma[:-1]) / 2, wanted_ma))
        currents_ma.append(steps_ma[levels[-1]])
    return np.concatenate(levels).astype(np.uint8), np.concatenate(currents_ma)
