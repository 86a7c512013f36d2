"""Shares a current out among lights.

A scale is the part of each light's brightness above 1 that is let through. One scale
for all keeps their order, and turning lights up together makes none of them dimmer.
"""

from collections.abc import Callable, Mapping, Sequence
from operator import getitem

from ..levels.palette import level_below

# What a light draws at a scale. It never falls as the scale rises.
type Demand = Callable[[float], float]

SLACK_MA = 1e-6
_HALVINGS = 20


def scaled(brightness: float, scale: float) -> float:
    """Return what is left of a brightness."""
    return 1 + (brightness - 1) * scale if brightness > 1 else brightness


def largest(fits: Callable[[float], bool], halvings: int = _HALVINGS) -> float:
    """Return the highest value from 0 to 1 that fits, or 0 if none does."""
    if fits(1.0):
        return 1.0
    low, high = 0.0, 1.0
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


def share_out[K](demands: Mapping[K, Demand], room_ma: float) -> dict[K, float | None]:
    """Return one scale for all, or None for the hungriest if even 0 is too much."""
    lit = dict(demands)

    def fits(scale: float) -> bool:
        return sum([demand(scale) for demand in lit.values()]) <= room_ma + SLACK_MA

    if fits(1.0):
        return dict.fromkeys(demands, 1.0)
    while lit and not fits(0.0):
        del lit[max(lit, key=lambda key: lit[key](0.0))]
    scale = largest(fits)
    return {key: scale if key in lit else None for key in demands}


def rise_within(
    tables: Sequence[Sequence[float]], old: bytes, new: bytes, room_ma: float
) -> bytes:
    """Return the new levels, with those that rise going as far as there is room."""
    if (wanted_ma := sum(map(getitem, tables, new))) <= room_ma + SLACK_MA:
        return new
    base = bytes(map(min, old, new))
    if (base_ma := sum(map(getitem, tables, base))) > room_ma + SLACK_MA:
        base, base_ma = bytes(len(new)), 0.0
    part = max(room_ma - base_ma, 0) / (wanted_ma - base_ma)
    return bytes(
        max(low, min(level_below(t, t[low] + (t[high] - t[low]) * part), high))
        for t, low, high in zip(tables, base, new, strict=True)
    )
