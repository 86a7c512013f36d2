"""The start and end times of a fade."""

from collections.abc import Iterable
import math
from typing import NamedTuple

import numpy as np

from ..levels.table import Frame

# Each frame is rendered for a time that is later by this margin. Otherwise,
# floating-point error could make a frame miss a change that is due at exactly its time.
MARGIN_S = 1e-6


class Span(NamedTuple):
    """The start and end times of a fade, on the driver's clock.

    The default values describe a fade that has already ended.
    """

    start_s: float = -math.inf
    end_s: float = -math.inf

    def runs(self, now_s: float) -> bool:
        """Return whether `now_s` is before the end of the fade."""
        return now_s < self.end_s

    def progress(self, now_s: float) -> float:
        """Return the fade's progress, from 0 to 1."""
        if now_s >= self.end_s:
            return 1.0
        return max(now_s - self.start_s, 0.0) / (self.end_s - self.start_s)

    def resumed(self, held_s: float, now_s: float) -> Span:
        """Return a span that continues a fade which was paused at `held_s`.

        At `now_s`, the new span has the progress that this span had at `held_s`. The
        end time stays the same. The result is `OVER` if the fade has ended.
        """
        left = 1 - self.progress(min(held_s, now_s))
        if not self.runs(now_s) or not left:
            return OVER
        return Span(self.end_s - (self.end_s - now_s) / left, self.end_s)


OVER = Span()


def span_until(now_s: float, end_s: float) -> Span:
    """Return the span from `now_s` to `end_s`, or `OVER` if no time is left."""
    return Span(now_s, end_s) if end_s - now_s > MARGIN_S else OVER


def side_by_side(spans: Iterable[Span], at_s: float) -> Frame:
    """Return `spans` as an array with a row of start times and a row of end times.

    Spans that have ended by `at_s` are replaced by a span shortly before `at_s`, to
    avoid infinite times. The array is therefore valid only from `at_s` onwards.
    """
    past = Span(at_s - 2, at_s - 1)
    return np.array([span if span.runs(at_s) else past for span in spans]).T


def progresses(spans: Frame, times_s: Frame) -> Frame:
    """Return the progress, from 0 to 1, of each span in a `side_by_side()` array."""
    lengths_s = np.maximum(spans[1] - spans[0], MARGIN_S / 2)
    progress: Frame = np.clip((times_s - spans[0]) / lengths_s, 0, 1)
    return progress


def between(first: float, last: float, progress: float) -> float:
    """Interpolate linearly from `first` to `last`."""
    return first + (last - first) * progress
