"""The time that one fade takes."""

from collections.abc import Iterable
import math
from typing import NamedTuple

import numpy as np

from ..levels.table import Frame

# A frame is rendered this much after its time, so that rounding never hides a step.
MARGIN_S = 1e-6


class Span(NamedTuple):
    """A start and an end on the driver's clock. By default it is long over."""

    start_s: float = -math.inf
    end_s: float = -math.inf

    def runs(self, now_s: float) -> bool:
        """Return whether the fade has yet to end."""
        return now_s < self.end_s

    def progress(self, now_s: float) -> float:
        """Return how far it has come, from 0 to 1."""
        if now_s >= self.end_s:
            return 1.0
        return max(now_s - self.start_s, 0.0) / (self.end_s - self.start_s)

    def resumed(self, held_s: float, now_s: float) -> Span:
        """Return the span that goes on now from where it was held, to the same end."""
        left = 1 - self.progress(min(held_s, now_s))
        if not self.runs(now_s) or not left:
            return OVER
        return Span(self.end_s - (self.end_s - now_s) / left, self.end_s)


OVER = Span()


def span_until(now_s: float, end_s: float) -> Span:
    """Return the span from now, unless no time is left for one."""
    return Span(now_s, end_s) if end_s - now_s > MARGIN_S else OVER


def side_by_side(spans: Iterable[Span], at_s: float) -> Frame:
    """Return a row of starts and one of ends, which are finite, from a time on."""
    past = Span(at_s - 2, at_s - 1)
    return np.array([span if span.runs(at_s) else past for span in spans]).T


def progresses(spans: Frame, times_s: Frame) -> Frame:
    """Return how far some spans have come that lie side by side."""
    lengths_s = np.maximum(spans[1] - spans[0], MARGIN_S / 2)
    progress: Frame = np.clip((times_s - spans[0]) / lengths_s, 0, 1)
    return progress


def between(first: float, last: float, progress: float) -> float:
    """Return the value that far along a straight line."""
    return first + (last - first) * progress
