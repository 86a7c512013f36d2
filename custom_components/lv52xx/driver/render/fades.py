"""Steady light and fades, as functions of time.

A fade shows each level when the ideal output arrives there, so it never runs
ahead and its last step falls exactly on its end.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
import math
from typing import Protocol

from .ladder import Ladder

# Waking this much after a threshold means that rounding never hides the step.
MARGIN_S = 1e-6


class Motion(Protocol):
    """What a light does over time."""

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""


class Steady:
    """Levels that stay."""

    __slots__ = ("_levels",)

    def __init__(self, levels: bytes) -> None:
        """Hold these levels."""
        self._levels = levels

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        return self._levels, math.inf


def lightness_of(ladder: Ladder, index: int | None) -> float:
    """Return the lightness of a rung, or of darkness."""
    steps = ladder.lightness
    if index is not None:
        return steps[index]
    # Darkness counts as one more step, so the dimmest rung gets its turn.
    return 2 * steps[0] - steps[1] if len(steps) > 1 else 0.0


class LadderFade:
    """A fade of one colour, at an even pace in lightness."""

    __slots__ = ("_end", "_end_s", "_pace_s", "_rungs", "_steps", "_width", "_zero_s")

    def __init__(
        self,
        ladder: Ladder,
        first: int,
        last: int | None,
        start_s: float,
        duration_s: float,
        *,
        from_lightness: float | None = None,
    ) -> None:
        """Fade between two different rungs, or to darkness if last is None.

        A fade that takes over from another can start between two rungs.
        """
        steps = ladder.lightness
        self._end = bytes(ladder.width) if last is None else ladder.rung(last)
        self._rungs, self._steps, self._width = ladder.rungs, steps, ladder.width
        start = steps[first] if from_lightness is None else from_lightness
        # The lightness is zero at _zero_s, and each unit of it takes _pace_s.
        self._pace_s = duration_s / (lightness_of(ladder, last) - start)
        self._zero_s = start_s - start * self._pace_s
        self._end_s = start_s + duration_s

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        # No helper calls: this runs for every fading light in every frame.
        end_s, pace_s, steps = self._end_s, self._pace_s, self._steps
        if now_s >= end_s:
            return self._end, math.inf
        reached = (now_s + MARGIN_S / 2 - self._zero_s) / pace_s
        if pace_s > 0:
            following = bisect_right(steps, reached, 0, len(steps) - 1)
            index = following - 1 if following else 0
        else:
            index = bisect_left(steps, reached, 0, len(steps) - 1)
            following = index - 1
        due_s = self._zero_s + steps[following] * pace_s + MARGIN_S
        at = index * self._width
        return (
            self._rungs[at : at + self._width],
            due_s if due_s < end_s and following >= 0 else end_s,
        )

    def levels_at(self, times_s: Sequence[float]) -> list[bytes]:
        """Return what sample() would for each ascending time, at half the cost."""
        running = bisect_left(times_s, self._end_s)
        steps, rungs, width = self._steps, self._rungs, self._width
        zero_s, pace_s, top = self._zero_s - MARGIN_S / 2, self._pace_s, len(steps) - 1
        # Rising, the rung is the one below the place found; falling, the one at it.
        find, back = (bisect_right, 1) if pace_s > 0 else (bisect_left, 0)
        return [
            rungs[
                (
                    at := width
                    * (find(steps, (at_s - zero_s) / pace_s, back, top) - back)
                ) : at + width
            ]
            for at_s in times_s[:running]
        ] + [self._end] * (len(times_s) - running)
