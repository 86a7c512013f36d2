"""Keeps one chip's plan for its budget, and makes a new one for each command."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
import math

from . import loads, plan
from .chips.base import Chip
from .player import Player
from .segment import Segment


class Planner:
    """Strips get their room first, and the lamps share the rest."""

    def __init__(
        self,
        chip: Chip,
        room_ma: float,
        release: Callable[[Iterable[Player]], None],
        spared: Callable[[Player, Callable[[], None]], None],
    ) -> None:
        """Take what gets lamps off their engines, and what guards one lamp's work."""
        self._chip = chip
        self._release = release
        self._spared = spared
        # The share of the current asked for that the budget withholds.
        self.dimming = 0.0
        # What the last plan leaves each strip and the lamps, and when it is met.
        self.strip_rooms_ma: dict[str, float] = {}
        self.room_ma = self._whole_ma = room_ma
        self.settled_s = -math.inf
        # When the last lamp that was asked for more needs its room.
        self.needed_s = math.inf
        # When the last fade that may give room back ends.
        self.freed_s = -math.inf
        # When the fade of each lamp's latest command ends.
        self._ends_s: dict[Player, float] = {}

    def plan(
        self,
        players: Collection[Player],
        segments: Mapping[str, Segment],
        now_s: float,
        ends_s: Mapping[Player, float],
        strip_ends_s: Sequence[float] = (),
    ) -> None:
        """Fit the lamps into the budget, and start them on what they were asked."""
        for player in players:
            player.cover.expire(now_s)
        riders = [player for player in players if player.is_riding]
        if not self._chip.can_exceed_budget:
            self._release(r for r in riders if r.cover.would_change(1.0, now_s))
            for player in players:
                self._spared(player, partial(plan.move_freely, player, now_s))
            self.dimming, self.strip_rooms_ma = 0.0, dict.fromkeys(segments, math.inf)
            return
        rooms_ma = plan.strip_rooms_ma(players, segments, self._whole_ma)

        def room_ma(at_s: float) -> float:
            return self._whole_ma - sum(
                min(segment.peak_ma_at(at_s), rooms_ma[key])
                for key, segment in segments.items()
            )

        self.room_ma, self.strip_rooms_ma = room_ma(math.inf), rooms_ma
        self.settled_s = max(ends_s.values(), default=now_s)
        shares, strips = plan.share_out(players, self.room_ma), segments.values()
        if riders:
            is_tight = plan.is_tight(players, self.room_ma, now_s)
            self._release(r for r in riders if _must_leave(r, shares, is_tight, now_s))
        needed_s = plan.move(
            shares, strips, ends_s, strip_ends_s, room_ma, now_s, self._spared
        )
        if needed_s is not None:
            self.needed_s = needed_s
        if strips:
            # A lamp that asks for less falls only once the strip has claimed its share.
            latest_s = self._ends_s | dict(ends_s)
            self._ends_s = {p: s for p, s in latest_s.items() if s > now_s}
            falls_s = plan.falls_until_s(players, strips, now_s)
            self.freed_s = max([falls_s, *self._ends_s.values()])
        self.dimming = plan.withheld(players, strips)

    def safe_start(
        self, players: Collection[Player], segments: Collection[Segment], now_s: float
    ) -> list[bytes] | None:
        """Return the levels of the lamps and segments to write first, if any."""
        if not self._chip.can_exceed_budget:
            return None
        levels = plan.safe_start(players, self.room_ma, now_s)
        if levels is None and all(segment.is_sure for segment in segments):
            return None
        return (levels or [player.sample(now_s)[0] for player in players]) + [
            (s if s.is_sure else s.darkened()).sample(now_s)[0] for s in segments
        ]


def resting_ma(players: Iterable[Player], segments: Iterable[Segment]) -> float:
    """Return the total current once all fades have ended, effects at their peak."""
    return sum(
        loads.drawn_ma(p, math.inf)
        if p.cover.alerts
        else loads.rung_ma(p, p.timeline.index, math.inf)
        for p in players
    ) + sum(segment.peak_ma for segment in segments)


def _must_leave(
    rider: Player, shares: plan.Shares, is_tight: bool, now_s: float
) -> bool:
    if rider.cover.would_change(shares.covers.get(rider, 1.0), now_s):
        return True
    # A chip's ramp keeps to no plan, and its currents stay at their peak.
    return not rider.cover.alerts and (
        rider.is_refitted_by(shares.own[rider])
        or (is_tight and any(s.runs(now_s) for s in rider.timeline.courses.spans))
    )
