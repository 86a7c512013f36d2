"""Keeps overlapping fades within the budget on their way to ends that fit.

Between two ends a fade's current sags rather than bulges, so only the times at which
some fade ends need a look.
"""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import NamedTuple

from . import changes, loads
from .player import Player
from .render import budget
from .render.courses import Waypoint
from .segment import Segment

# A change of both colour and brightness can bulge, and is looked at this often.
_COLOR_PIECES = 8
_RUNG_HALVINGS = 10


def set_waypoints(
    players: Collection[Player],
    segments: Collection[Segment],
    room_ma: Callable[[float], float],
    now_s: float,
) -> None:
    """Hold fades lower wherever their overlap would pass the budget."""
    bare = [player for player in players if not player.cover.is_active]
    times_s = {now_s}
    times_s |= {s for each in segments for s in each.pace.rise_ends_s if s > now_s}
    for player in bare:
        courses = player.timeline.courses
        times_s |= {span.end_s for span in courses.spans if span.runs(now_s)}
        if courses.color.runs(now_s) and courses.brightness.runs(now_s):
            piece_s = (courses.color.end_s - now_s) / _COLOR_PIECES
            times_s |= {now_s + piece_s * n for n in range(1, _COLOR_PIECES)}
    # By the last of them, every lamp is at its end.
    for at_s in sorted(times_s)[:-1]:
        drawn_ma = {player: loads.drawn_ma(player, at_s) for player in players}
        if sum(drawn_ma.values()) > room_ma(at_s) + budget.SLACK_MA:
            moving = [player for player in bare if _moves_after(player, at_s)]
            fixed_ma = sum(ma for p, ma in drawn_ma.items() if p not in moving)
            _lower(moving, room_ma(at_s) - fixed_ma, at_s, now_s)


def _moves_after(player: Player, at_s: float) -> bool:
    courses = player.timeline.courses
    return courses.brightness.runs(at_s) or courses.color.runs(at_s)


class _Leeway(NamedTuple):
    """How low a fade can be at some time."""

    planned: int
    # Any lower, and it would have to turn back.
    onward: int
    lowest: int

    @classmethod
    def of(cls, player: Player, at_s: float, now_s: float) -> _Leeway:
        timeline = player.timeline
        courses, planned = timeline.courses, timeline.reached(at_s) or 0
        last = courses.waypoints[-1].rung if courses.waypoints else None
        before = timeline.reached(now_s) or 0 if last is None else last
        onward = min(planned, before, timeline.index or 0)
        # A colour that draws more than the one it leads to has no other way.
        return cls(planned, onward, 0 if courses.color.runs(at_s) else onward)

    def rung(self, part: float) -> int:
        if part >= 0.5:
            return self.onward + int((self.planned - self.onward) * (2 * part - 1))
        return self.lowest + int((self.onward - self.lowest) * 2 * part)


def _fits(
    leeways: Mapping[Player, _Leeway], room_ma: float, at_s: float, part: float
) -> bool:
    drawn_ma = sum(loads.rung_ma(p, way.rung(part), at_s) for p, way in leeways.items())
    return drawn_ma <= room_ma + budget.SLACK_MA


def _lower(moving: list[Player], room_ma: float, at_s: float, now_s: float) -> None:
    leeways = {player: _Leeway.of(player, at_s, now_s) for player in moving}
    part = budget.largest(partial(_fits, leeways, room_ma, at_s), _RUNG_HALVINGS)
    for player, leeway in leeways.items():
        if (rung := leeway.rung(part)) < leeway.planned:
            waypoint = Waypoint(at_s, rung)
            player.follow(changes.passing(player.timeline, waypoint, now_s), now_s)
