"""The nearest levels for any currents, on many pixels at once."""

from collections.abc import Sequence
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import NDArray

from .palette import SLACK_MA, Table

# Currents or shares, with the pixel and then the colour as the last two axes.
type Frame = NDArray[np.float64]
type Levels = NDArray[np.uint8]

# Currents are looked up in this many steps, 16 to the finest chip's one.
_STEPS = 4096
_SIZE = 256


class LevelTable:
    """Rounds currents. A pixel that is not black is lit, by its strongest colour."""

    def __init__(self, pixels: Sequence[Sequence[Table]]) -> None:
        """Take each pixel's currents, by colour and level."""
        # By identity, because the tables are long and mostly shared.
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
        """Return the levels, none of which passes its table."""
        steps = np.minimum(currents_ma * self._steps_per_ma, _STEPS)
        steps += self._offsets
        # numpy's own max() is slow along so short an axis.
        colors = (currents_ma[..., c : c + 1] for c in range(currents_ma.shape[-1]))
        is_strongest = currents_ma >= np.maximum(reduce(np.maximum, colors), SLACK_MA)
        levels: Levels = np.maximum(self._levels.take(steps.astype(int)), is_strongest)
        return levels

    def currents_ma(self, levels: Levels) -> Frame:
        """Return the currents that some levels stand for."""
        found: Frame = self._currents_ma.take(self._numbers * _SIZE + levels)
        return found


@lru_cache(maxsize=32)
def padded(table: Table) -> Frame:
    """Return a table as an array that any byte can index."""
    return np.pad(table, (0, _SIZE - len(table)), mode="edge")


@lru_cache(maxsize=32)
def _look_up(table: Table) -> Levels:
    currents_ma = np.array(table)
    halfway_ma = (currents_ma[1:] + currents_ma[:-1]) / 2
    wanted_ma = np.linspace(0, table[-1], _STEPS + 1)
    return np.asarray(halfway_ma.searchsorted(wanted_ma), np.uint8)
