"""Every mix of levels that shows one colour, from the dimmest to the brightest."""

from array import array
from bisect import bisect_left
from functools import lru_cache
from itertools import pairwise, product
import math
from operator import getitem

from ..levels.color import PRIMARIES, chromaticity
from ..levels.curve import SCALES, Curve
from ..levels.palette import Palette, level_below, nearest

MAX_HUE_ERROR = 0.04
HIGHEST_START = 0.25
# Above this level the steps are so fine that plain rounding keeps the hue.
_FINE_LEVEL = 32


class Ladder:
    """One colour's mixes, with a rung for each level of its strongest channel."""

    __slots__ = (
        "_first_level",
        "_lead",
        "_scales",
        "floor",
        "lightness",
        "rungs",
        "shares",
        "weights",
        "width",
    )

    def __init__(
        self, palette: Palette, weights: tuple[float, ...], whole: bool = False
    ) -> None:
        """Find the mixes for each channel's share of full output, not all zero.

        The rungs start where the hue holds, or on a whole ladder at the first level.
        """
        wanted_ma = [w * full for w, full in zip(weights, palette.full_ma, strict=True)]
        self._lead = wanted_ma.index(max(wanted_ma))
        table = palette.tables[self._lead]
        top = max(1, nearest(table, wanted_ma[self._lead]))
        mixes, hue_holds_from = _mixes(palette, wanted_ma, self._lead, top)
        highest_start = max(1, level_below(table, table[top] * HIGHEST_START))
        floor_level = min(hue_holds_from, highest_start)
        self._first_level = 1 if whole else floor_level
        # The dimmest rung that is true to the colour.
        self.floor = floor_level - self._first_level
        self.weights = weights

        # Packed, because every light may hold a ladder of its own.
        self.width = len(weights)
        self.rungs = mixes[(self._first_level - 1) * self.width :]
        self._scales = _scales(table[self._first_level : top + 1])
        self.shares = self._scales[Curve.LINEAR]
        self.lightness = self._scales[Curve.PERCEPTUAL]

    def rung(self, index: int) -> bytes:
        """Return the levels of a rung."""
        return self.rungs[index * self.width : (index + 1) * self.width]

    def index(self, levels: bytes) -> int | None:
        """Return the rung that has these levels, if there is one."""
        index = levels[self._lead] - self._first_level
        return index if index >= 0 and self.rung(index) == levels else None

    def index_for(self, brightness: float, curve: Curve, lowest: int = 0) -> int:
        """Return the rung for a brightness: 1 is the lowest and 255 the last."""
        steps = self._scales[curve]
        bottom = steps[lowest]
        wanted = bottom + (steps[-1] - bottom) * (max(brightness, 1) - 1) / 254
        above = bisect_left(steps, wanted, lowest, len(steps) - 1)
        if above > lowest and wanted - steps[above - 1] <= steps[above] - wanted:
            return above - 1
        return above

    def index_like(self, levels: bytes) -> int:
        """Return the rung whose strongest channel is nearest to these levels."""
        return min(max(levels[self._lead] - self._first_level, 0), len(self.shares) - 1)

    def near(self, share: float) -> bytes:
        """Return the rung closest to a share of the top one, or darkness."""
        if share < self.shares[0] / 2:
            return bytes(self.width)
        return self.rung(nearest(self.shares, share))


@lru_cache(maxsize=64)
def ladder_for(
    palette: Palette, weights: tuple[float, ...], whole: bool = False
) -> Ladder:
    """Return a ladder, shared between lights that are alike."""
    return Ladder(palette, weights, whole)


@lru_cache(maxsize=32)
def _scales(table: tuple[float, ...]) -> dict[Curve, array[float]]:
    """Return each level's share of the highest one, on each curve's scale.

    Shared between ladders, which keeps a frame of many lights within the CPU's cache.
    """
    shares = [current_ma / table[-1] for current_ma in table]
    return {curve: array("d", map(scale, shares)) for curve, scale in SCALES.items()}


@lru_cache(maxsize=32)
def _halfway_ma(table: tuple[float, ...]) -> list[float]:
    return [(low + high) / 2 for low, high in pairwise(table)]


def _mixes(
    palette: Palette, wanted_ma: list[float], lead: int, top: int
) -> tuple[bytes, int]:
    """Return the mixes for lead levels 1 to top, and the level from which hue holds."""
    tables, width = palette.tables, len(wanted_ma)
    ratios = [current_ma / wanted_ma[lead] for current_ma in wanted_ma]

    fine_ma = tables[lead][_FINE_LEVEL + 1 : top + 1]
    fine = bytearray(width * len(fine_ma))
    for channel, (table, ratio) in enumerate(zip(tables, ratios, strict=True)):
        halfway = _halfway_ma(table)
        fine[channel::width] = [bisect_left(halfway, ma * ratio) for ma in fine_ma]

    per_ma = [
        (x / full, y / full, z / full)
        for (x, y, z), full in zip(
            (PRIMARIES[role] for role in palette.roles), palette.full_ma, strict=True
        )
    ]
    wanted_uv = chromaticity(per_ma, wanted_ma)

    def hue_error(mix: tuple[int, ...]) -> float:
        return math.dist(wanted_uv, chromaticity(per_ma, map(getitem, tables, mix)))

    # Downwards, capped by the rung above, so that no channel falls as brightness rises.
    mixes, hue_holds_from = bytes(fine), 1
    for level in range(min(top, _FINE_LEVEL), 0, -1):
        lead_ma = tables[lead][level]
        choices = []
        for table, ratio, cap in zip(
            tables, ratios, mixes or b"\xff" * width, strict=False
        ):
            below = level_below(table, lead_ma * ratio)
            is_exact = math.isclose(table[below], lead_ma * ratio)
            above = below if is_exact else min(below + 1, len(table) - 1)
            choices.append({min(below, cap), min(above, cap)})
        error, best = min([(hue_error(mix), mix) for mix in product(*choices)])
        mixes = bytes(best) + mixes
        if error > MAX_HUE_ERROR:
            hue_holds_from = max(hue_holds_from, level + 1)
    return mixes, hue_holds_from
