"""Every mix of levels that shows one colour, from the dimmest to the brightest."""

from array import array
from bisect import bisect_left
from functools import lru_cache
from itertools import product
import math
from operator import getitem

from .color import PRIMARIES, chromaticity
from .curve import SCALES, Curve, lightness
from .palette import Palette, level_above, level_below, nearest

MAX_HUE_ERROR = 0.04
HIGHEST_START = 0.25
# Above this level the steps are so fine that plain rounding keeps the hue.
_FINE_LEVEL = 32


class Ladder:
    """One colour's mixes, with a rung for each level of its strongest channel."""

    __slots__ = ("_first_level", "_lead", "lightness", "rungs", "shares", "width")

    def __init__(self, palette: Palette, weights: tuple[float, ...]) -> None:
        """Find the mixes for each channel's share of full output, not all zero."""
        wanted_ma = [w * full for w, full in zip(weights, palette.full_ma, strict=True)]
        self._lead = wanted_ma.index(max(wanted_ma))
        table = palette.tables[self._lead]
        top = max(1, nearest(table, wanted_ma[self._lead]))
        mixes, hue_holds_from = _mixes(palette, wanted_ma, self._lead, top)
        highest_start = max(1, level_below(table, table[top] * HIGHEST_START))
        self._first_level = min(hue_holds_from, highest_start)

        # Packed, because every light may hold a ladder of its own.
        self.width = len(weights)
        self.rungs = b"".join(mixes[self._first_level - 1 :])
        self.shares = array(
            "d", (ma / table[top] for ma in table[self._first_level : top + 1])
        )
        self.lightness = array("d", map(lightness, self.shares))

    def rung(self, index: int) -> bytes:
        """Return the levels of a rung."""
        return self.rungs[index * self.width : (index + 1) * self.width]

    def index(self, levels: bytes) -> int | None:
        """Return the rung that has these levels, if there is one."""
        index = levels[self._lead] - self._first_level
        return index if index >= 0 and self.rung(index) == levels else None

    def index_for(self, brightness: float, curve: Curve) -> int:
        """Return the rung for a brightness: 1 is the first and 255 the last."""
        scale = SCALES[curve]
        bottom, top = scale(self.shares[0]), scale(1.0)
        wanted = bottom + (top - bottom) * (max(brightness, 1) - 1) / 254
        above = bisect_left(self.shares, wanted, hi=len(self.shares) - 1, key=scale)
        around = (max(above - 1, 0), above)
        return min(around, key=lambda index: abs(scale(self.shares[index]) - wanted))

    def near(self, share: float) -> bytes:
        """Return the rung closest to a share of the top one, or darkness."""
        if share < self.shares[0] / 2:
            return bytes(self.width)
        return self.rung(nearest(self.shares, share))


@lru_cache(maxsize=64)
def ladder_for(palette: Palette, weights: tuple[float, ...]) -> Ladder:
    """Return a ladder, shared between lights that are alike."""
    return Ladder(palette, weights)


def _mixes(
    palette: Palette, wanted_ma: list[float], lead: int, top: int
) -> tuple[list[bytes], int]:
    """Return the mix for lead levels 1 to top, and the level from which hue holds."""
    tables = palette.tables
    ratios = [current_ma / wanted_ma[lead] for current_ma in wanted_ma]
    per_ma = [
        (x / full, y / full, z / full)
        for (x, y, z), full in zip(
            (PRIMARIES[role] for role in palette.roles), palette.full_ma, strict=True
        )
    ]
    wanted_uv = chromaticity(per_ma, wanted_ma)

    def hue_error(mix: tuple[int, ...]) -> float:
        return math.dist(wanted_uv, chromaticity(per_ma, map(getitem, tables, mix)))

    fine_ma = tables[lead][_FINE_LEVEL + 1 : top + 1]
    columns = (
        [nearest(table, lead_ma * ratio) for lead_ma in fine_ma]
        for table, ratio in zip(tables, ratios, strict=True)
    )
    mixes = [bytes(mix) for mix in zip(*columns, strict=True)]

    # Downwards, capped by the rung above, so that no channel falls as brightness rises.
    hue_holds_from = 1
    for level in range(min(top, _FINE_LEVEL), 0, -1):
        lead_ma = tables[lead][level]
        caps = mixes[0] if mixes else b"\xff" * len(tables)
        choices = (
            {
                min(level_below(table, lead_ma * ratio), cap),
                min(level_above(table, lead_ma * ratio), cap),
            }
            for table, ratio, cap in zip(tables, ratios, caps, strict=True)
        )
        error, best = min((hue_error(mix), mix) for mix in product(*choices))
        mixes.insert(0, bytes(best))
        if error > MAX_HUE_ERROR:
            hue_holds_from = max(hue_holds_from, level + 1)
    return mixes, hue_holds_from
