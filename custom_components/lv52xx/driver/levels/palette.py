"""The currents that one light may use.

A "table" lists a channel's possible currents in ascending order. A "level" is an index
into a table, and level 0 is off. A light's levels are stored as bytes, one per channel.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import getitem

from .color import Role

type Table = tuple[float, ...]

# A tolerance, so that floating-point error never maps a level's exact current to the
# neighbouring level.
SLACK_MA = 1e-9


def nearest(ascending: Sequence[float], value: float) -> int:
    """Return the index of the item in `ascending` that is closest to `value`."""
    above = bisect_left(ascending, value, hi=len(ascending) - 1)
    if above and value - ascending[above - 1] < ascending[above] - value:
        return above - 1
    return above


def level_below(currents_ma: Sequence[float], current_ma: float) -> int:
    """Return the highest level in `currents_ma` that does not exceed `current_ma`."""
    return bisect_right(currents_ma, current_ma + SLACK_MA) - 1


@dataclass(frozen=True, slots=True)
class Palette:
    """The currents available to each of a light's channels, up to its current limit."""

    roles: tuple[Role, ...]
    tables: tuple[Table, ...]
    # Each channel's current at full output, after white balance.
    full_ma: tuple[float, ...]

    def __hash__(self) -> int:
        """Return a hash that ignores the tables, because they are slow to hash."""
        return hash((self.roles, self.full_ma))

    @property
    def dark(self) -> bytes:
        """Return the levels that switch all channels off."""
        return bytes(len(self.roles))

    def currents_ma(self, levels: bytes) -> list[float]:
        """Return each channel's current at that channel's level in `levels`."""
        return list(map(getitem, self.tables, levels))


@lru_cache(maxsize=16)
def unrounded(palette: Palette) -> Palette:
    """Return an idealised palette, in which every level gives an exact white.

    Each channel gets a copy of the table of the channel with the highest full current.
    The copy is multiplied by a factor that keeps the white balance.

    The chip may be unable to output these currents. The palette is meant for images and
    multicoloured effects, whose currents are rounded to the chip's real levels later.
    """
    most_ma = max(palette.full_ma)
    steps_ma = palette.tables[palette.full_ma.index(most_ma)]
    steps_ma = steps_ma[: max(nearest(steps_ma, most_ma), 1) + 1]
    tables = tuple(
        tuple(ma * (full_ma / most_ma) for ma in steps_ma)
        for full_ma in palette.full_ma
    )
    return Palette(palette.roles, tables, tuple(table[-1] for table in tables))
