"""Rounds currents to the nearest levels, for many pixels at once.

A "table" lists a channel's possible currents in ascending order. A "level" is an index
into a table, and level 0 is off.
"""

from collections.abc import Sequence
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import NDArray

from .palette import SLACK_MA, Table

# An array of currents, or of fractions of the full current. The second-to-last axis is
# the pixel, and the last axis is the colour.
type Frame = NDArray[np.float64]
type Levels = NDArray[np.uint8]

# The number of steps in the lookup table. This gives 16 steps per level for the chip
# that has the most levels.
_STEPS = 4096
_SIZE = 256


class LevelTable:
    """A lookup table from currents to levels.

    A pixel that is not black is never rounded to off. Its channel with the highest
    current always gets at least level 1.
    """

    def __init__(self, pixels: Sequence[Sequence[Table]]) -> None:
        """Build the lookup table.

        `pixels[pixel][colour]` is the table of currents, in mA, of the channel that
        drives that colour of that pixel.
        """
        # Compare the tables by identity, because they are long and mostly shared.
        distinct = {id(table): table for pixel in pixels for table in pixel}
        numbers = {key: number for number, key in enumerate(distinct)}
        tables = list(distinct.values())
        self._numbers = np.array([[numbers[id(t)] for t in pixel] for pixel in pixels])
        self._levels = np.concatenate([_look_up(table) for table in tables])
        self._currents_ma = np.concatenate([padded(table) for table in tables])
        per_ma = [_STEPS / table[-1] for table in tables]
        self._steps_per_ma = np.array(per_ma).take(self._numbers)
        self._offsets = self._numbers * (_STEPS + 1) + 0.5

    def levels(self, currents_ma: Frame) -> Levels:
        """Return the nearest level for each current in `currents_ma`.

        A current above a channel's maximum gives that channel's highest level.
        """
        steps = np.minimum(currents_ma * self._steps_per_ma, _STEPS)
        steps += self._offsets
        # numpy's max() is slow along an axis as short as the colour axis.
        colors = (currents_ma[..., c : c + 1] for c in range(currents_ma.shape[-1]))
        is_strongest = currents_ma >= np.maximum(reduce(np.maximum, colors), SLACK_MA)
        levels: Levels = np.maximum(self._levels.take(steps.astype(int)), is_strongest)
        return levels

    def currents_ma(self, levels: Levels) -> Frame:
        """Return the current of each level in `levels`."""
        found: Frame = self._currents_ma.take(self._numbers * _SIZE + levels)
        return found


@lru_cache(maxsize=32)
def padded(table: Table) -> Frame:
    """Return `table` padded to 256 entries, so that any byte is a valid index."""
    return np.pad(table, (0, _SIZE - len(table)), mode="edge")


@lru_cache(maxsize=32)
def _look_up(table: Table) -> Levels:
    currents_ma = np.array(table)
    halfway_ma = (currents_ma[1:] + currents_ma[:-1]) / 2
    wanted_ma = np.linspace(0, table[-1], _STEPS + 1)
    return np.asarray(halfway_ma.searchsorted(wanted_ma), np.uint8)
