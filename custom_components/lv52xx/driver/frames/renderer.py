"""Renders the frames of a bus's chips, and finds when each chip's output next changes.

Each numpy call has a fixed overhead that costs more than calculating the pixels,
especially after the thread has slept. So each call renders many frames for all the
chips that are animating.

- A "level" is one of a channel's current steps.
- A "frame" holds the level of each of a chip's channels at one instant.
- A "block" is a series of frames that are rendered together.
- A "breakpoint" is a time at which a fade or pattern starts, ends or changes its slope.
"""

from bisect import bisect_right
from collections.abc import Hashable, Sequence
import math
from typing import NamedTuple

import numpy as np

from ..levels.table import Frame, Levels
from ..timeline.span import MARGIN_S
from .levels import ChipLevels, Columns, Part

_FEWEST_FRAMES = 4
_MOST_FRAMES = 64
_GROWTH = 4
# The number of frames that are rendered in each step of `_next_change()`.
_PROBES = 24


class _Block(NamedTuple):
    times_s: list[float]
    rows: list[bytes]
    slices: dict[Hashable, slice]
    # The earliest time at which a level may differ from the last row.
    next_s: float


class Renderer:
    """Renders the frames of all chips on a bus. Only the bus's thread may use it."""

    def __init__(self, frame_s: float) -> None:
        """Start with no chips. `frame_s` is the shortest time between two frames."""
        self.frame_s = frame_s
        self._parts: dict[Hashable, Part] = {}
        # The final frame of each chip that is no longer animating.
        self._still: dict[Hashable, bytes] = {}
        self._levels: ChipLevels[Hashable] | None = None
        self._columns: Columns | None = None
        self._blocks: list[_Block] = []

    def set_part(self, key: Hashable, part: Part | None) -> None:
        """Add or change the chip with this key, or remove it if `part` is None."""
        self._still.pop(key, None)
        self._parts.pop(key, None)
        if part is not None:
            self._parts[key] = part
        self._levels, self._blocks = None, []

    def sample(self, key: Hashable, at_s: float, now_s: float) -> tuple[bytes, float]:
        """Return the frame of chip `key` at `at_s`, and when that frame next changes.

        `now_s` is the present time, and `at_s` must not be earlier than `now_s`. The
        returned time is infinity if the frame never changes.
        """
        if (frame := self._still.get(key)) is not None:
            return frame, math.inf
        block = self._block_at(at_s, now_s)
        row = bisect_right(block.times_s, at_s) - 1
        frame = block.rows[row][own := block.slices[key]]
        if key in self._still:
            return frame, math.inf
        for later in range(row + 1, len(block.rows)):
            if block.rows[later][own] != frame:
                return frame, block.times_s[later]
        return frame, block.next_s

    def frames(self, keys: Sequence[Hashable], times_s: Frame) -> Levels:
        """Return the levels of the chips in `keys` at the times in `times_s`.

        The result's axes are time, chip and channel, so the chips must all have the
        same number of channels. If an alert or pattern ends during `times_s`, the
        result has no rows for the times from then on.
        """
        levels = self._levels_at(float(times_s[0]))
        rows = levels.at(times_s[times_s + MARGIN_S < levels.until_s])
        own = [
            np.tile(np.frombuffer(self._still[key], np.uint8), (len(rows), 1))
            if key in self._still
            else rows[:, levels.slices[key]]
            for key in keys
        ]
        return np.stack(own, axis=1)

    def _levels_at(self, at_s: float) -> ChipLevels[Hashable]:
        levels = self._levels
        if levels is None or not levels.from_s <= at_s < levels.until_s - MARGIN_S:
            levels = self._levels = ChipLevels(self._parts, at_s, self._columns)
            self._columns = levels.columns
        return levels

    def _block_at(self, at_s: float, now_s: float) -> _Block:
        for block in self._blocks:
            if block.times_s[0] <= at_s < block.next_s:
                return block
        count = _FEWEST_FRAMES
        # Make each block longer than the previous block, as long as the levels keep
        # changing and `set_part()` is not called.
        if self._blocks:
            last = self._blocks[-1]
            if at_s - last.times_s[-1] < _MOST_FRAMES * self.frame_s / 2:
                count = min(max(_GROWTH * len(last.rows), count), _MOST_FRAMES)
        block = self._render(at_s, count)
        self._blocks = [b for b in self._blocks if now_s < b.next_s <= at_s] + [block]
        for key, part in list(self._parts.items()):
            if all(t.is_still(min(at_s, now_s)) for t in part.plan.timelines.values()):
                self._still[key] = block.rows[0][block.slices[key]]
                del self._parts[key]
                self._levels = None
        return block

    def _render(self, start_s: float, count: int) -> _Block:
        """Render a block of up to `count` frames, starting at `start_s`.

        The block ends before the next breakpoint.
        """
        levels = self._levels_at(start_s)
        edge_s, moves = levels.outlook(start_s)
        if edge_s == math.inf and not moves:
            row = levels.at(np.array([start_s])).tobytes()
            return _Block([start_s], [row], levels.slices, math.inf)
        # A frame's number is its clock time divided by `frame_s`, so the frames of all
        # buses are synchronised. A frame just before the breakpoint is left out,
        # because it would delay the frame at the breakpoint.
        first = int((start_s + MARGIN_S) / self.frame_s)
        end = max(int(min(edge_s + MARGIN_S, start_s + 1e9) / self.frame_s), first + 1)
        count = min(count, end - first)
        numbers = first + np.arange(count + 0.0)
        searches = not moves and first + count < end
        if searches:
            numbers = np.append(numbers, _widening(first + count - 1, end))
        times_s = self._time_s(numbers)
        times_s[0] = start_s
        rows, following = levels.at(times_s), first + count
        if searches:
            following = self._next_change(
                levels, numbers[count - 1 :], rows[count - 1 :], end
            )
        return _Block(
            times_s[:count].tolist(),
            [row.tobytes() for row in rows[:count]],
            levels.slices,
            self._time_s(following)
            if following < end
            else max(edge_s, start_s + MARGIN_S),
        )

    def _next_change(
        self, levels: ChipLevels[Hashable], numbers: Frame, rows: Levels, other: int
    ) -> int:
        """Return the number of the first frame that differs from `rows[0]`.

        `numbers` lists the frames that have already been rendered, and `rows` holds
        their levels. `other` is the frame number at which the search ends. It is
        returned if no earlier frame differs.
        """
        shown = rows[0]
        while True:
            differs = np.flatnonzero((rows != shown).any(axis=1))
            if len(differs):
                other = int(numbers[differs[0]])
            same = int(numbers[differs[0] - 1 if len(differs) else -1])
            if other - same <= 1:
                return other
            numbers = np.linspace(same, other - 1, min(other - same, _PROBES)).round()
            rows = levels.at(self._time_s(numbers))

    def _time_s[T: (float, Frame)](self, number: T) -> T:
        return number * self.frame_s - MARGIN_S / 2


def _widening(first: int, end: int) -> Frame:
    """Return geometrically spaced frame numbers between `first` and `end`."""
    steps = (end - 1 - first) ** np.linspace(0, 1, _PROBES)
    return first + steps.round()
