"""Shares the chips' currents out among lights.

Each light gets one scale, as Look.rung() takes it. Those that meet on a full chip get
the same, which keeps their order, and turning them up together makes none dimmer.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from ..light.layout import Load
from ..timeline.look import BUDGET_SLACK_MA
from .demand import Demand

LOWEST_BRIGHTNESS = -1.0
_HALVINGS = 20


# None is for one that stays dark.
type Scales = dict[Demand, float | None]


def share_out(
    alerts: Collection[Demand],
    others: Collection[Demand],
    rooms_ma: Mapping[str, float],
) -> Scales:
    """Give all their first step, then share among the alerts, then among the others."""
    scales: Scales = dict.fromkeys([*alerts, *others], 1.0)
    if not overfull((demand.at(1.0) for demand in scales), rooms_ma):
        return scales
    lit = set(scales)
    while full := overfull((demand.at(LOWEST_BRIGHTNESS) for demand in lit), rooms_ma):
        # Not even that fits. The hungriest goes dark, and an alert last of all.
        chip = min(full)
        there = [d for d in scales if d in lit and chip in d.at(LOWEST_BRIGHTNESS)]
        dark = max(there, key=lambda d: (d in others, d.at(LOWEST_BRIGHTNESS)[chip]))
        lit.remove(dark)
        scales[dark] = None
    first, rest = ([d for d in tier if d in lit] for tier in (alerts, others))
    scales |= _fill(first, less(rooms_ma, (d.at(LOWEST_BRIGHTNESS) for d in rest)))
    return scales | _fill(rest, less(rooms_ma, (d.at(scales[d]) for d in first)))


def _fill(demands: Sequence[Demand], rooms_ma: Mapping[str, float]) -> Scales:
    """Raise all together until a chip is full, and then those that are not on it."""
    scales: Scales = {}
    by_chip: defaultdict[str, list[Demand]] = defaultdict(list)
    for demand in demands:
        for chip in demand.at(1.0):
            by_chip[chip].append(demand)
    for group in connected(demands, lambda demand: demand.at(1.0), by_chip.__getitem__):
        scale, too_much = _common_scale(group, rooms_ma)
        full = overfull((demand.at(too_much) for demand in group), rooms_ma)
        free = [d for d in group if full and full.isdisjoint(d.at(too_much))]
        bound = [demand for demand in group if demand not in free]
        scales |= dict.fromkeys(bound, scale)
        if free:
            scales |= _fill(free, less(rooms_ma, (d.at(scale) for d in bound)))
    return scales


def _common_scale(
    demands: Sequence[Demand], rooms_ma: Mapping[str, float]
) -> tuple[float, float]:
    """Return the highest scale that fits, or else the lowest, and the next one up."""
    low, high = LOWEST_BRIGHTNESS, 1.0
    lows, highs = ([demand.at(scale) for demand in demands] for scale in (low, high))
    if not overfull(highs, rooms_ma):
        return high, high
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        # Most are soon on one rung at both ends, and so give the same load.
        loads = [
            below if below is above else demand.at(middle)
            for demand, below, above in zip(demands, lows, highs, strict=True)
        ]
        if loads == highs or (loads != lows and overfull(loads, rooms_ma)):
            high, highs = middle, loads
        else:
            low, lows = middle, loads
    return low, high


def total(loads: Iterable[Load]) -> Load:
    """Return the sum on each chip."""
    totals_ma: Load = {}
    for load in loads:
        for chip, current_ma in load.items():
            totals_ma[chip] = totals_ma.get(chip, 0.0) + current_ma
    return totals_ma


def less(rooms_ma: Mapping[str, float], loads: Iterable[Load]) -> dict[str, float]:
    """Return the rooms that some loads leave."""
    taken_ma = total(loads)
    return {chip: ma - taken_ma.get(chip, 0.0) for chip, ma in rooms_ma.items()}


def overfull(loads: Iterable[Load], rooms_ma: Mapping[str, float]) -> set[str]:
    """Return the chips on which some loads do not fit."""
    return {c for c, ma in total(loads).items() if ma > rooms_ma[c] + BUDGET_SLACK_MA}


def connected[T](
    items: Iterable[T],
    chips_of: Callable[[T], Iterable[str]],
    items_on: Callable[[str], Iterable[T]],
) -> Iterator[list[T]]:
    """Yield each item with all that share its chips, directly or through others."""
    seen: set[T] = set()
    seen_chips: set[str] = set()
    for first in items:
        if first in seen:
            continue
        seen.add(first)
        group = [first]
        for member in group:
            for chip in [chip for chip in chips_of(member) if chip not in seen_chips]:
                seen_chips.add(chip)
                group += [item for item in items_on(chip) if item not in seen]
                seen.update(items_on(chip))
        yield group
