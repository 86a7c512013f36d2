"""Divides each chip's current budget among the lights on that chip.

When a chip is short of current, its lights are all dimmed by the same scale. So a light
that was set brighter than another stays brighter. Also, raising the brightness of all
the lights together never makes one of them dimmer.

- A chip's "budget" is the highest total current that its LEDs may draw. Arguments named
  `rooms_ma` give the current that is available on each chip.
- A chip is "full" when all of its available current is in use.
- A "scale" says how far a light is dimmed, from 1 (not dimmed) to -1 (as dim as the
  chip allows). See `Look.rung()`.
- A "load" is the current drawn on each chip.
- A "demand" calculates the load of one light, or of that light's alerts, at any scale.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from ..light.layout import Load
from ..timeline.look import BUDGET_SLACK_MA
from .demand import Demand

LOWEST_BRIGHTNESS = -1.0
_HALVINGS = 20


# A scale of None means that the light stays off.
type Scales = dict[Demand, float | None]


def share_out(
    alerts: Collection[Demand],
    others: Collection[Demand],
    rooms_ma: Mapping[str, float],
) -> Scales:
    """Return a scale for each demand, so that together the demands fit the budget.

    First, every demand gets enough current for its lowest brightness. Then the demands
    in `alerts` share the remaining current. Finally, the demands in `others` share any
    current that is still left.

    A scale of None means that there is not enough current even for the lowest
    brightness, so the light stays off.
    """
    scales: Scales = dict.fromkeys([*alerts, *others], 1.0)
    if not overfull((demand.at(1.0) for demand in scales), rooms_ma):
        return scales
    lit = set(scales)
    while full := overfull((demand.at(LOWEST_BRIGHTNESS) for demand in lit), rooms_ma):
        # Even the lowest brightness exceeds the budget. Switch off the demand that
        # draws the most current, and choose an alert only if nothing else is left.
        chip = min(full)
        there = [d for d in scales if d in lit and chip in d.at(LOWEST_BRIGHTNESS)]
        dark = max(there, key=lambda d: (d in others, d.at(LOWEST_BRIGHTNESS)[chip]))
        lit.remove(dark)
        scales[dark] = None
    first, rest = ([d for d in tier if d in lit] for tier in (alerts, others))
    scales |= _fill(first, less(rooms_ma, (d.at(LOWEST_BRIGHTNESS) for d in rest)))
    return scales | _fill(rest, less(rooms_ma, (d.at(scales[d]) for d in first)))


def _fill(demands: Sequence[Demand], rooms_ma: Mapping[str, float]) -> Scales:
    """Return the highest scale for each demand that the current in `rooms_ma` allows.

    All scales are raised together until one chip is full. The scales of the demands
    that do not use that chip are then raised further.
    """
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
    """Search for the highest scale at which all `demands` together fit in `rooms_ma`.

    Return that scale, and a slightly higher scale that does not fit. If no scale fits,
    the first value is `LOWEST_BRIGHTNESS`. If the demands fit without dimming, both
    values are 1.
    """
    low, high = LOWEST_BRIGHTNESS, 1.0
    lows, highs = ([demand.at(scale) for demand in demands] for scale in (low, high))
    if not overfull(highs, rooms_ma):
        return high, high
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        # After a few steps of this binary search, most demands have the same load at
        # `low` and at `high`. Their load at `middle` need not be calculated.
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
    """Return the total current on each chip."""
    totals_ma: Load = {}
    for load in loads:
        for chip, current_ma in load.items():
            totals_ma[chip] = totals_ma.get(chip, 0.0) + current_ma
    return totals_ma


def less(rooms_ma: Mapping[str, float], loads: Iterable[Load]) -> dict[str, float]:
    """Return the current that remains on each chip after subtracting `loads`."""
    taken_ma = total(loads)
    return {chip: ma - taken_ma.get(chip, 0.0) for chip, ma in rooms_ma.items()}


def overfull(loads: Iterable[Load], rooms_ma: Mapping[str, float]) -> set[str]:
    """Return the chips on which the sum of `loads` exceeds the available current."""
    return {c for c, ma in total(loads).items() if ma > rooms_ma[c] + BUDGET_SLACK_MA}


def connected[T](
    items: Iterable[T],
    chips_of: Callable[[T], Iterable[str]],
    items_on: Callable[[str], Iterable[T]],
) -> Iterator[list[T]]:
    """Yield the groups of items that share chips, directly or through other items.

    `chips_of` returns the chips that an item uses, and `items_on` returns the items
    that use a chip. A group can therefore include items that are not in `items`.
    """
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
