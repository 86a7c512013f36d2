"""Plans the lights' fades so that no chip exceeds its current budget while they run.

On a graph of current against time, a fade stays at or below the straight line from its
start to its end. So the budget only needs to be checked at the times when a fade ends.
This can be wrong by about one current step, which is corrected by a separate check of
each frame.

- A chip's "budget" is the highest total current that its LEDs may draw. Arguments named
  `rooms_ma` give the current that is available on each chip.
- A "timeline" describes what one light shows over time.
- A "rung" is a brightness step: an index into a colour's brightness table.
- A "load" is the current drawn on each chip.
- An "overlay" is an alert, pattern or timer that temporarily covers a light.
- A "waypoint" is a rung that a fade must have at a given time, to leave enough current
  for other lights.
"""

from bisect import bisect_left
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
import math
from typing import NamedTuple

from ..light.layout import Load, Mask
from ..timeline.changes import toward
from ..timeline.span import between
from ..timeline.timeline import Brightness, Timeline
from .demand import Demand
from .shares import overfull, total

# When colour and brightness fade together, the current can rise above the straight line
# between its start and end values. Such a fade is split into this many pieces, and the
# budget is checked at the end of each piece.
_COLOR_PIECES = 4
# The positions in a `_Range` that the search for a waypoint tries, from -1 (the lowest
# rung) to 1 (the planned rung). See `_Range.rung()`.
_PARTS = [part / 256 for part in range(-256, 257)]


class _Range(NamedTuple):
    """The range of rungs that a fade could have at one moment."""

    planned: int
    # The lowest rung that does not force the fade to reverse direction.
    onward: int
    lowest: int

    def rung(self, part: float) -> int:
        """Return the rung at position `part` in this range, from -1 to 1.

        -1 gives `lowest`, 0 gives `onward`, and 1 gives `planned`. Other values are
        interpolated.
        """
        width = self.planned - self.onward if part > 0 else self.onward - self.lowest
        return math.floor(self.onward + width * part)


class Mover:
    """Holds one light's timeline while the light's fades are being planned.

    The loads that this class returns do not include the light's overlays.
    """

    def __init__(
        self, timeline: Timeline, rung: int | None, shown: Mask | None
    ) -> None:
        """Start from `timeline`. The light must end at `rung`, where None means off.

        `shown` marks the pixels that no overlay covers. None means all pixels.
        """
        self.timeline, self.rung, self._shown = timeline, rung, shown
        self._demand: Demand | None = None
        self._before: dict[int, Load] = {}
        # The times and rungs that the fade must pass through.
        self.waypoints: list[tuple[float, int]] = []

    @property
    def own_end_s(self) -> float:
        """Return when the last of this light's brightness and colour fades ends.

        A brightness fade that was only added to fit the budget does not count.
        """
        fade = self.timeline.brightness
        return max(
            fade.end_s if fade.is_asked else -math.inf, self.timeline.color.end_s
        )

    def load(self, at_s: float) -> Load:
        """Return the light's load at `at_s`, with its fades as planned so far."""
        return self.load_on(self.timeline.reached(at_s), at_s)

    def load_on(self, rung: int | None, at_s: float) -> Load:
        """Return the load that the light would have at `at_s` if it were at `rung`.

        `at_s` only determines the colour. A `rung` of None means off, and gives an
        empty load.
        """
        timeline, look = self.timeline, self.timeline.look
        if rung is None or not (self._shown is None or self._shown.any()):
            return {}
        self._demand = self._demand or Demand([(look, self._shown)])
        last = self._demand.on(rung)
        if timeline.before_ma is None or not timeline.color.runs(at_s):
            return last
        if (first := self._before.get(rung)) is None:
            draws_ma = look.layout.draws_ma(
                timeline.before_ma * look.ladder.shares[rung]
            )
            draws_ma = draws_ma if self._shown is None else draws_ma * self._shown
            first = self._before[rung] = look.layout.load(draws_ma)
        progress = timeline.color.progress(at_s)
        return {
            chip: between(first.get(chip, 0.0), last.get(chip, 0.0), progress)
            for chip in first | last
        }

    def frees_room(self, now_s: float) -> bool:
        """Return whether the light's fades will free current on at least one chip.

        That is the case if the light's final load on a chip is lower than its load now.
        """
        end = self.load_on(self.rung, math.inf)
        return any(ma > end.get(chip, 0.0) for chip, ma in self.load(now_s).items())

    def lower(self, at_s: float, rung: int, now_s: float) -> None:
        """Add a waypoint, so that the fade passes through `rung` at `at_s`."""
        timeline, fade = self.timeline, self.timeline.brightness
        if not self.waypoints:
            self.waypoints.append((now_s, timeline.reached(now_s) or 0))
        self.waypoints = [*(w for w in self.waypoints if w[0] < at_s), (at_s, rung)]
        end_s = fade.end_s if fade.end_s > at_s else timeline.color.end_s
        times_s, rungs = zip(*self.waypoints, (end_s, self.rung), strict=True)
        is_asked = fade.is_asked_at(now_s)
        fade = Brightness(times_s, tuple(map(timeline.lightness_of, rungs)), is_asked)
        self.timeline = replace(timeline, brightness=fade)

    def range_at(self, at_s: float, now_s: float) -> _Range:
        """Return the range of rungs to which the light could be lowered at `at_s`."""
        timeline = self.timeline
        planned = timeline.reached(at_s) or 0
        last = self.waypoints[-1][1] if self.waypoints else timeline.reached(now_s)
        onward = min(planned, last or 0, self.rung or 0)
        # During a colour fade, the light may drop as far as rung 0. If the old colour
        # draws more current than the new colour, this may be the only way to fit the
        # budget.
        return _Range(planned, onward, 0 if timeline.color.runs(at_s) else onward)


def set_ends(movers: Collection[Mover], asked_end_s: float, now_s: float) -> None:
    """Make each light fade to its final rung, and choose when that fade ends.

    `asked_end_s` is when the transitions of the newest commands end.

    - A fade that a command asked for keeps its own end time.
    - A light that must dim to fit the budget dims during those transitions.
    - A light that may now be brighter reaches its final rung when the last of the fades
      that free current ends.
    """
    fading = [mover for mover in movers if mover.own_end_s > now_s]
    last_s = max((mover.own_end_s for mover in fading), default=now_s)
    freed_s: float | None = None
    for mover in movers:
        timeline, fade = mover.timeline, mover.timeline.brightness
        is_asked, here = fade.is_asked_at(now_s), timeline.reached(now_s)
        if now_s >= fade.end_s and timeline.rung == mover.rung:
            continue
        if is_asked:
            end_s = fade.end_s
        elif (mover.rung or 0) < (here or 0) or mover.rung is None:
            end_s = min(max(asked_end_s, fade.end_s), last_s)
        else:
            if freed_s is None:
                ends_s = (m.own_end_s for m in fading if m.frees_room(now_s))
                freed_s = max(ends_s, default=now_s)
            end_s = freed_s
        if (timeline.rung, fade.end_s) != (mover.rung, end_s) or fade.times_s[2:]:
            mover.timeline = toward(
                timeline, mover.rung, now_s, end_s, is_asked=is_asked
            )


def set_waypoints(
    movers: Collection[Mover], rooms_ma: Mapping[str, float], now_s: float
) -> None:
    """Add waypoints to dim the fades that would together exceed the budget.

    A simpler method would be to delay a light's fade-in until enough current is free.
    But a light that is switched on would then stay dim until the other lights on its
    chip had finished fading off.
    """
    times_s = {now_s}
    for timeline in (mover.timeline for mover in movers):
        ends_s = timeline.brightness.end_s, timeline.color.end_s
        times_s |= {end_s for end_s in ends_s if end_s > now_s}
        if min(ends_s) > now_s:
            piece_s = (timeline.color.end_s - now_s) / _COLOR_PIECES
            times_s |= {now_s + piece_s * n for n in range(1, _COLOR_PIECES)}
    # Skip the last time, because by then every light has reached its final rung.
    for at_s in sorted(times_s)[:-1]:
        loads = {mover: mover.load(at_s) for mover in movers}
        if not (full := overfull(loads.values(), rooms_ma)):
            continue
        ranges = {
            mover: mover.range_at(at_s, now_s)
            for mover, load in loads.items()
            if not full.isdisjoint(load)
            and max(mover.timeline.brightness.end_s, mover.timeline.color.end_s) > at_s
        }
        fixed = total(load for mover, load in loads.items() if mover not in ranges)
        is_over = partial(_is_over, ranges, fixed, rooms_ma, at_s)
        part = _PARTS[bisect_left(_PARTS, True, 1, key=is_over) - 1]
        for mover, own in ranges.items():
            if (rung := own.rung(part)) < own.planned:
                mover.lower(at_s, rung, now_s)


def tight_chips(
    movers: Collection[Mover], rooms_ma: Mapping[str, float], now_s: float
) -> set[str]:
    """Return the chips that could exceed their budget during the fades.

    This assumes the worst case: each light draws either its present load or its final
    load, whichever is higher.
    """
    loads = []
    for mover in movers:
        first, last = mover.load(now_s), mover.load(math.inf)
        loads.append({c: max(first.get(c, 0), last.get(c, 0)) for c in first | last})
    return overfull(loads, rooms_ma)


def _is_over(
    ranges: Mapping[Mover, _Range],
    fixed: Load,
    rooms_ma: Mapping[str, float],
    at_s: float,
    part: float,
) -> bool:
    loads = (mover.load_on(own.rung(part), at_s) for mover, own in ranges.items())
    return bool(overfull((fixed, *loads), rooms_ma))
