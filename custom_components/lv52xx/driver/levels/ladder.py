"""Brightness tables that keep a colour's hue as the colour is dimmed.

- A "level" is one of a channel's current steps. Level 0 is off.
- A "palette" lists the currents that each of a light's channels can use.
- A "ladder" is one colour's brightness table. Each entry holds one level per channel,
  and the entries run from the dimmest to the brightest.
- A "rung" is an entry of a ladder, identified by its index.
- The "lead channel" is the channel that carries the most current for the colour. On
  rung `n`, the lead channel is at level `n + 1`.
"""

from array import array
from bisect import bisect_left
from copy import copy
from functools import cached_property, lru_cache
from itertools import product
from operator import le, mul
from typing import Self
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from .color import PRIMARIES, chromaticity
from .curve import SCALES, Curve
from .palette import SLACK_MA, Palette, Table, level_below, nearest
from .table import padded

MAX_HUE_ERROR = 0.04
HIGHEST_START = 0.25
# Above this level the steps are so fine that plain rounding keeps the hue.
_FINE_LEVEL = 32
_DOWN_AND_UP = np.array([[1j * SLACK_MA], [-1j * SLACK_MA]])
_BELOW = np.array([[1], [0]])


class Ladder:
    """One colour's brightness table, with a rung for each level of the lead channel."""

    def __init__(self, palette: Palette, weights: tuple[float, ...]) -> None:
        """Build the brightness table for one colour.

        `weights` defines the colour: it holds each channel's output as a fraction of
        that channel's full output. At least one weight must be above zero.
        """
        self.palette, self.weights, self.width = palette, weights, len(weights)
        self._wanted_ma = list(map(mul, weights, palette.full_ma))
        most_ma = max(self._wanted_ma)
        self._lead = self._wanted_ma.index(most_ma)
        self._top = max(1, nearest(palette.tables[self._lead], most_ma))
        self._steps = _steps_of(palette)
        # Stored as bytes to save memory, because every light may have its own ladder.
        exact = self._exact(_FINE_LEVEL + 1, self._top)
        self._fine = bytes(self._steps.halfway.searchsorted(exact).astype(np.uint8))
        self._set_top(self._top)

    def __len__(self) -> int:
        """Return the number of rungs."""
        return len(self.shares)

    @property
    def rungs(self) -> bytes:
        """Return the channel levels of all rungs as one byte string, dimmest first."""
        return (self._coarse[0] + self._fine)[: self._top * self.width]

    @cached_property
    def floor(self) -> int:
        """Return the lowest rung to which the colour can be dimmed and keep its hue.

        If that rung has more than the fraction `HIGHEST_START` of the top rung's
        current, return the highest rung within that limit instead.
        """
        table = self.palette.tables[self._lead]
        highest_start = max(1, level_below(table, table[self._top] * HIGHEST_START))
        return min(self._coarse[1], highest_start) - 1

    def up_to(self, index: int) -> Self:
        """Return a copy of this ladder that ends at rung `index`."""
        floor, cut = self.floor, copy(self)
        cut._set_top(index + 1)  # noqa: SLF001
        cut.floor = min(floor, max(level_below(cut.shares, HIGHEST_START), 0))
        return cut

    def rung(self, index: int) -> bytes:
        """Return each channel's level on rung `index`."""
        if index < _FINE_LEVEL:
            return self._coarse[0][index * self.width : (index + 1) * self.width]
        place = index - _FINE_LEVEL
        return self._fine[place * self.width : (place + 1) * self.width]

    def currents_ma(self, index: int) -> list[float]:
        """Return each channel's current on rung `index`."""
        return self.palette.currents_ma(self.rung(index))

    def index_for(self, brightness: float, curve: Curve, lowest: int) -> int:
        """Return the rung for a brightness from 1 to 255.

        Brightness 1 gives the rung `lowest`, and 255 gives the top rung. The dimming
        curve `curve` determines the rungs for the values between them.
        """
        steps = self._scales[curve]
        bottom = steps[lowest]
        wanted = bottom + (steps[-1] - bottom) * (max(brightness, 1) - 1) / 254
        above = bisect_left(steps, wanted, lowest, len(steps) - 1)
        if above > lowest and wanted - steps[above - 1] <= steps[above] - wanted:
            return above - 1
        return above

    def _set_top(self, level: int) -> None:
        self._top, table = level, self.palette.tables[self._lead]
        self._scales = _scales(table[1 : level + 1])
        self.shares = self._scales[Curve.LINEAR]
        self.lightness = self._scales[Curve.PERCEPTUAL]

    def _exact(self, first: int, last: int) -> NDArray[np.complex128]:
        """Return the exact currents that the channels need to show this colour.

        There is one row for each level of the lead channel, from `first` to `last`
        inclusive. The currents are encoded as complex numbers: see `_Steps`.
        """
        most_ma, steps = self._wanted_ma[self._lead], self._steps
        ratios = [1j * (current_ma / most_ma) for current_ma in self._wanted_ma]
        lead_ma = steps.currents_ma[self._lead, first : last + 1, None]
        return np.asarray(lead_ma * ratios + steps.channels)

    @cached_property
    def _coarse(self) -> tuple[bytes, int]:
        """Calculate the lowest rungs, on which rounding can visibly change the hue.

        Return two values. The first holds the channel levels of these rungs. The second
        is the lead channel's level at and above which the hue is accurate.

        These rungs are slow to calculate, and a light at full brightness does not need
        them. So they are only calculated on first use.
        """
        steps, width, count = self._steps, self.width, min(self._top, _FINE_LEVEL)
        around = steps.keys.searchsorted(self._exact(1, count)[:, None] + _DOWN_AND_UP)
        around = np.minimum(around - _BELOW, steps.lasts).reshape(count, -1)
        # The axes are: level of the lead, way of rounding, channel.
        choices = around.take(steps.roundings, 1)
        x, y, z = steps.xyz.take(choices, 1).sum(axis=-1)
        u, v = chromaticity(steps.per_ma, self._wanted_ma)
        scale = x + 15 * y + 3 * z
        errors = np.hypot(4 * x / scale - u, 9 * y / scale - v)
        best_first = errors.argsort(kind="stable").tolist()

        # Work from the brightest rung down, and never give a channel a higher level
        # than it has on the rung above. This ensures that no channel gets dimmer when
        # the brightness rises.
        packed, above = choices.astype(np.uint8).tobytes(), self._fine[:width]
        mixes, hue_holds_from = b"", 1
        for row in reversed(range(count)):
            for choice in best_first[row]:
                at = (row * 2**width + choice) * width
                if all(map(le, mix := packed[at : at + width], above)):
                    break
            mixes, above = mix + mixes, mix
            if hue_holds_from == 1 and errors[row, choice] > MAX_HUE_ERROR:
                hue_holds_from = row + 2
        return mixes, hue_holds_from


_IN_USE: WeakValueDictionary[object, Ladder] = WeakValueDictionary()


# Keep the most recent ladders, in case an alert or a colour is used again.
@lru_cache(maxsize=8)
def ladder_for(palette: Palette, weights: tuple[float, ...]) -> Ladder:
    """Return the ladder for the colour `weights`.

    Calls with equal arguments return the same `Ladder` object.
    """
    if (ladder := _IN_USE.get(key := (palette, weights))) is None:
        ladder = _IN_USE[key] = Ladder(palette, weights)
    return ladder


@lru_cache(maxsize=32)
def _scales(table: Table) -> dict[Curve, array[float]]:
    """Return a lookup table for each dimming curve.

    Each lookup table has one entry for each current in `table`. The entry is that
    current as a fraction of the highest current, passed through the curve's function.

    Ladders share these tables, so that the data needed to render many lights fits in
    the CPU's cache.
    """
    shares = [current_ma / table[-1] for current_ma in table]
    return {curve: array("d", map(scale, shares)) for curve, scale in SCALES.items()}


class _Steps:
    """Holds the currents of all of a palette's channels in one sorted array.

    A single search can then find a level for every channel. The search keys are complex
    numbers: the real part is the channel's index, and the imaginary part is the
    current. Each channel has 256 entries, so the low byte of an array index is the
    level.
    """

    def __init__(self, palette: Palette) -> None:
        width = len(palette.roles)
        self.currents_ma = np.array([padded(table) for table in palette.tables])
        self.channels = np.arange(width)
        self.firsts = self.channels * self.currents_ma.shape[1]
        self.lasts = self.firsts + [len(table) - 1 for table in palette.tables]
        self.keys = (self.channels[:, None] + 1j * self.currents_ma).ravel()
        halfway_ma = (self.currents_ma + np.roll(self.currents_ma, -1, 1)) / 2
        self.halfway = (self.channels[:, None] + 1j * halfway_ma).ravel()
        self.halfway.imag[(self.currents_ma == self.currents_ma[:, -1:]).ravel()] = (
            np.inf
        )
        pairs = zip(palette.roles, palette.full_ma, strict=True)
        self.per_ma = [
            (x / ma, y / ma, z / ma) for r, ma in pairs for x, y, z in [PRIMARIES[r]]
        ]
        self.xyz = (self.currents_ma * np.array(self.per_ma).T[..., None]).reshape(
            3, -1
        )
        # Every way to round each channel down or up.
        self.roundings = (
            np.array([*product((0, 1), repeat=width)]) * width + self.channels
        )


_steps_of = lru_cache(maxsize=16)(_Steps)
