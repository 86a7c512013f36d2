"""The currents that one light may use.

A level is an index into a channel's ascending currents, and level 0 is off.
A light's levels are bytes, one for each of its channels.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import getitem

from .color import Role

type Table = tuple[float, ...]

# Keeps float noise from turning a level's own current into that of its neighbour.
SLACK_MA = 1e-9


def nearest(ascending: Sequence[float], value: float) -> int:
    """Return the index of the closest value."""
    above = bisect_left(ascending, value, hi=len(ascending) - 1)
    if above and value - ascending[above - 1] < ascending[above] - value:
        return above - 1
    return above


def level_below(currents_ma: Sequence[float], current_ma: float) -> int:
    """Return the highest level that does not exceed a current."""
    return bisect_right(currents_ma, current_ma + SLACK_MA) - 1


@dataclass(frozen=True, slots=True)
class Palette:
    """A light's channels, cut off at its current limit."""

    roles: tuple[Role, ...]
    tables: tuple[Table, ...]
    # Each channel's current at full output, after white balance.
    full_ma: tuple[float, ...]

    def __hash__(self) -> int:
        """Leave out the tables, which are long."""
        return hash((self.roles, self.full_ma))

    @property
    def dark(self) -> bytes:
        """Return the levels for off."""
        return bytes(len(self.roles))

    def currents_ma(self, levels: bytes) -> list[float]:
        """Return each channel's current."""
        return list(map(getitem, self.tables, levels))


@lru_cache(maxsize=16)
def unrounded(palette: Palette) -> Palette:
    """Return a palette in which every colour has the strongest one's steps, to scale.

    Its white is exact at every level, so it can carry colours that are rounded later.
    """
    most_ma = max(palette.full_ma)
    steps_ma = palette.tables[palette.full_ma.index(most_ma)]
    steps_ma = steps_ma[: max(nearest(steps_ma, most_ma), 1) + 1]
    tables = tuple(
        tuple(ma * (full_ma / most_ma) for ma in steps_ma)
        for full_ma in palette.full_ma
    )
    return Palette(palette.roles, tables, tuple(table[-1] for table in tables))
