"""What a lamp draws, with whatever moves counted at its peak."""

import math

from .changes import lowest_rung
from .commands import Target
from .levels.palette import nearest
from .player import Player
from .render.budget import Demand, scaled
from .render.effects import ColorLoop, Effect
from .render.ladder import Ladder, ladder_for
from .render.timeline import between
from .render.waves import WHEEL_SIDE_S


def levels_ma(player: Player, levels: bytes) -> float:
    """Return what some levels draw."""
    return math.sumprod(player.palette.currents_ma(levels), player.leds)


def _peak_ma(
    player: Player, ladder: Ladder, index: int, effect: Effect | None
) -> float:
    if effect is not Effect.COLORLOOP:
        return levels_ma(player, ladder.rung(index))
    # Yellow, cyan and magenta.
    loop = ColorLoop(player.palette, ladder.shares[index])
    return max(levels_ma(player, loop.sample(n * WHEEL_SIDE_S)[0]) for n in (1, 3, 5))


def demand(player: Player, target: Target) -> Demand:
    """Return what a lamp draws for a target, by scale."""
    if not target.brightness or not any(target.weights):
        return lambda _scale: 0.0
    ladder = ladder_for(player.palette, target.weights, True)
    curve, lowest = player.lamp.curve, lowest_rung(player.lamp, ladder)
    by_rung: dict[int, float] = {}

    def current_ma(scale: float) -> float:
        index = ladder.index_for(scaled(target.brightness, scale), curve, lowest)
        if index not in by_rung:
            by_rung[index] = _peak_ma(player, ladder, index, target.effect)
        return by_rung[index]

    return current_ma


def top_demand(player: Player) -> Demand:
    """Return what a lamp's cover draws, or else its own state, by scale."""
    demands = [demand(player, t) for t in player.cover.targets or [player.target]]
    if len(demands) == 1:
        return demands[0]
    return lambda scale: max(each(scale) for each in demands)


def at_scale(demand: Demand, scale: float | None) -> float:
    """Return what a demand comes to."""
    return 0.0 if scale is None else demand(scale)


def rung_ma(player: Player, index: int | None, at_s: float) -> float:
    """Return what a lamp's own state draws on a rung, in its colour at that time."""
    if index is None:
        return 0.0
    timeline, ladder = player.timeline, player.timeline.ladder
    last_ma = _peak_ma(player, ladder, index, timeline.effect)
    if not (color := timeline.courses.color).runs(at_s):
        return last_ma
    first = ladder_for(player.palette, timeline.courses.from_weights, True)
    rung = first.rung(nearest(first.lightness, ladder.lightness[index]))
    return between(levels_ma(player, rung), last_ma, color.progress(at_s))


def drawn_ma(player: Player, at_s: float) -> float:
    """Return what a lamp draws at some time, as things stand."""
    if player.cover.is_active:
        return at_scale(top_demand(player), player.cover.scale)
    return rung_ma(player, player.timeline.reached(at_s), at_s)
