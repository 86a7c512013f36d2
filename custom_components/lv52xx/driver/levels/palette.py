"""The currents that one light may use.

A level is an index into a channel's ascending currents, and level 0 is off.
A light's levels are bytes, one for each of its channels.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
import math

from .color import Role

# Keeps float noise from turning a level's own current into that of its neighbour.
_SLACK_MA = 1e-9


def nearest(ascending: Sequence[float], value: float) -> int:
    """Return the index of the closest value."""
    above = bisect_left(ascending, value, hi=len(ascending) - 1)
    if above and value - ascending[above - 1] < ascending[above] - value:
        return above - 1
    return above


def part_to_next_level(
    currents_ma: Sequence[float], from_ma: float, to_ma: float
) -> float:
    """Return how far along a line the nearest level changes. It may be over 1."""
    level = nearest(currents_ma, from_ma)
    following = level + 1 if to_ma > from_ma else level - 1
    if to_ma == from_ma or not 0 <= following < len(currents_ma):
        return math.inf
    halfway_ma = (currents_ma[level] + currents_ma[following]) / 2
    return (halfway_ma - from_ma) / (to_ma - from_ma)


def level_below(currents_ma: Sequence[float], current_ma: float) -> int:
    """Return the highest level that does not exceed a current."""
    return bisect_right(currents_ma, current_ma + _SLACK_MA) - 1


def level_above(currents_ma: Sequence[float], current_ma: float) -> int:
    """Return the lowest level that reaches a current, or else the highest."""
    return bisect_left(currents_ma, current_ma - _SLACK_MA, hi=len(currents_ma) - 1)


@dataclass(frozen=True, slots=True)
class Palette:
    """A light's channels, cut off at its current limit."""

    roles: tuple[Role, ...]
    tables: tuple[tuple[float, ...], ...]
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
        return [table[level] for table, level in zip(self.tables, levels, strict=True)]
