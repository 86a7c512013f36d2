"""Plans a chip's budget when a command comes, so that no frame has to.

Every lamp gets an end that fits, and a time by which to reach it.
"""

from collections.abc import Callable, Collection, Mapping
from functools import partial
import math
from typing import NamedTuple

from . import changes, loads
from .commands import Target
from .player import Player
from .render import budget
from .render.effects import Effect
from .render.motions import levels_at
from .render.timeline import Timeline
from .segment import Segment
from .waypoints import set_waypoints

type Scales = dict[Player, float | None]


class Shares(NamedTuple):
    """The scales of the lamps' own states, and of what covers them."""

    own: Scales
    covers: Scales


def share_out(players: Collection[Player], room_ma: float) -> Shares:
    """Return the scales for what the lamps are asked to show."""
    asked = {player: loads.demand(player, player.target) for player in players}
    own = budget.share_out(asked, room_ma)
    covered = {p: loads.top_demand(p) for p in players if p.cover.is_active}
    if not covered:
        return Shares(own, {})
    # What is hidden keeps its share, so a dark pattern lets no neighbour rise.
    bare = {p: asked[p] for p in players if p not in covered and own[p] is not None}
    alerted = {p: covered.pop(p) for p in players if p.cover.alerts}
    first = budget.share_out(alerted, room_ma)
    left_ma = room_ma - sum(loads.at_scale(alerted[p], first[p]) for p in first)
    shown = budget.share_out(bare | covered, left_ma)
    for player in bare:
        scale = shown[player]
        own[player] = None if scale is None else min(scale, own[player] or 0.0)
    return Shares(own, first | {player: shown[player] for player in covered})


def rest_held(
    players: Collection[Player], held: Collection[Player], room_ma: float
) -> None:
    """Give stopped lamps the targets that the budget turns into what they show."""
    left_ma = room_ma - sum(loads.demand(p, p.target)(1.0) for p in held)
    others = {p: loads.demand(p, p.target) for p in players if p not in held}
    scales = budget.share_out(others, left_ma).values()
    for player in held:
        player.rest_at(min((scale or 0.0 for scale in scales), default=1.0))


def strip_rooms_ma(
    players: Collection[Player], segments: Mapping[str, Segment], room_ma: float
) -> dict[str, float]:
    """Return what each strip may draw: what the lamps leave, or else a fair share.

    It does not depend on what a strip shows, so a strip can plan across its chips.
    """
    if not segments:
        return {}
    asked_ma = {player: loads.top_demand(player)(1.0) for player in players}
    alerts_ma = sum(ma for player, ma in asked_ma.items() if player.cover.alerts)
    lamps_ma = sum(asked_ma.values()) - alerts_ma
    left_ma = max(room_ma - alerts_ma, 0.0)
    first_ma = sum(segment.alert_ma for segment in segments.values())
    full_ma = sum(segment.full_ma for segment in segments.values())
    fair_ma = max(left_ma - lamps_ma, left_ma * full_ma / (full_ma + lamps_ma))
    served = min(left_ma / first_ma, 1.0) if first_ma else 0.0
    rest_ma = max(fair_ma - served * first_ma, 0.0)
    return {
        key: round(served * segment.alert_ma + rest_ma * segment.full_ma / full_ma, 7)
        for key, segment in segments.items()
    }


def withheld(players: Collection[Player], segments: Collection[Segment]) -> float:
    """Return the share of the current asked for that the lights do not get."""
    if not segments and all(p.scale == 1 == p.cover.scale for p in players):
        return 0.0
    asked_ma = sum(loads.top_demand(player)(1.0) for player in players)
    asked_ma += sum(segment.asked_ma for segment in segments)
    given_ma = sum(loads.drawn_ma(player, math.inf) for player in players)
    given_ma += sum(segment.peak_ma for segment in segments)
    return max(1 - given_ma / asked_ma, 0.0) if asked_ma else 0.0


def is_tight(players: Collection[Player], room_ma: float, now_s: float) -> bool:
    """Return whether the lamps can pass the budget if each may be at either end."""
    return room_ma + budget.SLACK_MA < sum(
        max(
            loads.levels_ma(player, player.levels),
            loads.drawn_ma(player, now_s),
            loads.top_demand(player)(1.0),
        )
        for player in players
    )


def safe_start(
    players: Collection[Player], room_ma: float, now_s: float
) -> list[bytes] | None:
    """Return levels to write first, if those that a stop left could pass the budget."""
    unsure = {
        p: Target((1.0,) * len(p.indexes), 255) if p.is_elsewhere else p.target
        for p in players
        if p.is_elsewhere or p.target.effect is Effect.COLORLOOP
    }
    if not unsure:
        return None
    most = {
        p: loads.demand(p, unsure[p]) if p in unsure else loads.top_demand(p)
        for p in players
    }
    scales = budget.share_out(most, room_ma)
    if all(scale == 1 for scale in scales.values()):
        return None
    levels = []
    for player, scale in scales.items():
        rung = changes.rung_for(
            player.lamp, player.palette, player.target.scaled(scale)
        )
        if rung is None or player in unsure or player.cover.alerts:
            levels.append(player.palette.dark)
        else:
            shown = levels_at(player.timeline, now_s)
            levels.append(bytes(map(min, shown, rung[0].rung(rung[1]))))
    return levels


def move_freely(player: Player, now_s: float) -> None:
    """Start a lamp on all that it was asked, since its chip cannot pass its budget."""
    if player.is_refitted_by(1.0):
        player.refit(1.0, now_s, now_s)
    player.move(1.0, now_s)
    player.fit_cover(1.0, now_s)


def falls_until_s(
    players: Collection[Player], segments: Collection[Segment], now_s: float
) -> float:
    """Return when the last fade that gives room back ends."""
    ends_s = [segment.pace.falls_until_s for segment in segments]
    for player in players:
        timeline, courses = player.timeline, player.timeline.courses
        if changes.has_own_fade(timeline, now_s) and timeline.direction(now_s) < 0:
            ends_s.append(courses.brightness.end_s)
        if courses.color.runs(now_s) and (
            loads.drawn_ma(player, now_s) > loads.drawn_ma(player, math.inf)
        ):
            ends_s.append(courses.color.end_s)
    return max(ends_s, default=-math.inf)


def move(
    shares: Shares,
    segments: Collection[Segment],
    ends_s: Mapping[Player, float],
    strip_ends_s: Collection[float],
    room_ma: Callable[[float], float],
    now_s: float,
    spared: Callable[[Player, Callable[[], None]], None],
) -> float | None:
    """Start the lamps on their shares, given when each new command's fade ends.

    Their room depends on the time, since a strip that fades on takes its own slowly.
    Return when the first of those that draws more needs its room.
    """
    if not (players := shares.own.keys()):
        return None
    before_ma = {player: loads.drawn_ma(player, now_s) for player in ends_s}
    refitted = {p for p, scale in shares.own.items() if p.is_refitted_by(scale)}
    for player, scale in shares.own.items():
        if player not in refitted:
            spared(player, partial(player.move, scale, now_s))
        player.fit_cover(shares.covers.get(player, 1.0), now_s)
    rises_s = [
        s for p, s in ends_s.items() if loads.drawn_ma(p, math.inf) > before_ma[p]
    ]
    taken_s = min(
        rises_s,
        default=max(min([*ends_s.values(), *strip_ends_s], default=now_s), now_s),
    )
    falls_s = falls_until_s(players, segments, now_s)
    freed_s = max([now_s, falls_s, *ends_s.values(), *strip_ends_s])
    for player, scale in shares.own.items():
        timeline = player.timeline
        if player in refitted or _waits_past(timeline, freed_s, now_s):
            end_s = _end_s(player, scale, now_s, taken_s, freed_s)
            spared(player, partial(player.refit, scale, now_s, end_s))
        elif timeline.courses.waypoints:
            player.follow(timeline.straight(now_s), now_s)
    set_waypoints(players, segments, room_ma, now_s)
    return min(rises_s, default=None)


def _waits_past(timeline: Timeline, freed_s: float, now_s: float) -> bool:
    """Return whether a lamp takes room back more slowly than that comes free."""
    courses = timeline.courses
    return (
        courses.follows_color
        and courses.brightness.end_s > freed_s
        and not courses.color.runs(now_s)
        and timeline.direction(now_s) > 0
    )


def _end_s(
    player: Player, scale: float | None, now_s: float, taken_s: float, freed_s: float
) -> float:
    """Return when a lamp reaches an end that others have moved."""
    timeline, index = player.timeline, player.index_at(scale)
    here = timeline.reached(now_s)
    step = (-1 if index is None else index) - (-1 if here is None else here)
    needed_s = taken_s if step < 0 else freed_s
    if not changes.has_own_fade(timeline, now_s):
        return needed_s
    own_s = timeline.courses.brightness.end_s
    if step > 0 > timeline.direction(now_s):
        return max(own_s, needed_s)
    return needed_s if step < 0 < timeline.direction(now_s) else own_s
