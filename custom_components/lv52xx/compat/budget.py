"""The released way to fit lights into a budget, on top of the planner's shares."""

from collections.abc import Sequence
from typing import NamedTuple, override

from ..driver.budget.shares import FIRST_STEP, Demand, share_out
from ..driver.levels.ladder import Ladder
from ..driver.levels.palette import Palette, level_below

_CHIP = ""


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


class _Demand(Demand):
    """A load, with the planner's scales spread over the factors from 0 to 1."""

    def __init__(self, load: Load) -> None:
        super().__init__(())
        self._own = load

    def levels(self, scale: float | None) -> bytes:
        if scale is None:
            return self._own.palette.dark
        return self._own.dimmed((scale - FIRST_STEP) / (1 - FIRST_STEP))

    @override
    def at(self, scale: float | None) -> dict[str, float]:
        return {_CHIP: self._own.total_ma(self.levels(scale))}


def fit(loads: Sequence[Load], budget_ma: float) -> list[bytes]:
    """Return each light's levels, with a total that is within the budget."""
    demands = list(map(_Demand, loads))
    scales = share_out((), demands, {_CHIP: max(budget_ma, 0)})
    return [demand.levels(scales[demand]) for demand in demands]
