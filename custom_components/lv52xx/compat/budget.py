"""The first release's way to fit lights into a budget, which nothing else uses."""

from collections.abc import Sequence
from typing import NamedTuple

from ..driver.levels.ladder import Ladder
from ..driver.levels.palette import Palette, level_below

_SHRINK = 0.97
_SMALLEST_FACTOR = 0.002


class Load(NamedTuple):
    """What one light wants to show."""

    palette: Palette
    # How many LEDs carry each channel's current.
    leds: tuple[int, ...]
    levels: bytes
    ladder: Ladder | None
    # The budget takes a light no lower than this rung.
    lowest: int = 0

    def total_ma(self, levels: bytes) -> float:
        """Return what the light draws at these levels."""
        currents_ma = self.palette.currents_ma(levels)
        return sum(ma * leds for ma, leds in zip(currents_ma, self.leds, strict=True))

    def dimmed(self, factor: float) -> bytes:
        """Return the levels at this factor or below, but never dark."""
        ladder = self.ladder
        if ladder is not None and (index := ladder.index(self.levels)) is not None:
            lower = level_below(ladder.shares, ladder.shares[index] * factor)
            return ladder.rung(max(lower, min(index, self.lowest)))
        return bytes(
            max(level_below(table, table[level] * factor), min(level, 1))
            for table, level in zip(self.palette.tables, self.levels, strict=True)
        )


def total_ma(loads: Sequence[Load], levels: Sequence[bytes]) -> float:
    """Return what all lights draw at these levels."""
    return sum(map(Load.total_ma, loads, levels))


def fit(loads: Sequence[Load], budget_ma: float) -> list[bytes]:
    """Return each light's levels, with a total that is within the budget."""
    levels = [load.levels for load in loads]
    drawn_ma = total_ma(loads, levels)
    if drawn_ma <= budget_ma:
        return levels
    # Lights that cannot dim any further leave less for the rest, hence the search.
    factor = budget_ma / drawn_ma
    while True:
        levels = [load.dimmed(factor) for load in loads]
        if (drawn_ma := total_ma(loads, levels)) <= budget_ma:
            return levels
        if factor < _SMALLEST_FACTOR:
            break
        factor *= min(_SHRINK, budget_ma / drawn_ma)
    # Not even the dimmest mixes fit. The hungriest light goes dark, and the rest share.
    hungriest = max(range(len(loads)), key=lambda i: loads[i].total_ma(levels[i]))
    rest = list(loads)
    rest[hungriest] = rest[hungriest]._replace(levels=rest[hungriest].palette.dark)
    return fit(rest, budget_ma)
