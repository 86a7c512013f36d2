"""Writes frames to a chip, remembers the last frame and enforces the budget.

- Level: a channel's brightness setting, as an index into its table of currents.
- Frame: the levels of all of a chip's channels at one instant.
- Budget: the limit on a chip's total current.
- Driver: the `Chip` object, which remembers the chip's register values.
"""

from collections import deque
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from operator import getitem
from typing import NamedTuple

from ..buses.port import Port
from ..chips.base import Chip, Steps
from ..chips.gradation import Run
from ..levels.palette import Table, level_below
from ..timeline.look import BUDGET_SLACK_MA

# A port may report a failed write only after a few more frames have been written.
_FRAMES_IN_FLIGHT = 4


class Cache(NamedTuple):
    """A frame, and a clone of the driver as it is after that frame has been written."""

    chip: Chip
    frame: bytes


@lru_cache(maxsize=16)
def _times(currents_ma: Table, leds: int) -> Table:
    return tuple(current_ma * leds for current_ma in currents_ma)


def rise_within(
    tables: Sequence[Sequence[float]], old: bytes, new: bytes, room_ma: float
) -> bytes:
    """Return the `new` levels, limited to a total current of `room_ma`.

    Only the increases from the `old` levels are scaled back. If that cannot be enough,
    all levels are scaled down. `tables[channel][level]` is a channel's current in mA.
    """
    if (wanted_ma := sum(map(getitem, tables, new))) <= room_ma + BUDGET_SLACK_MA:
        return new
    base = bytes(map(min, old, new))
    if (base_ma := sum(map(getitem, tables, base))) > room_ma + BUDGET_SLACK_MA:
        base, base_ma = bytes(len(new)), 0.0
    part = max(room_ma - base_ma, 0) / (wanted_ma - base_ma)
    return bytes(
        max(low, min(level_below(t, t[low] + (t[high] - t[low]) * part), high))
        for t, low, high in zip(tables, base, new, strict=True)
    )


class Output:
    """Converts one chip's frames to register writes, and sends them to the port."""

    def __init__(self, chip: Chip, port: Port) -> None:
        """Start without having written anything."""
        self._chip = chip
        self._port = port
        self.room_ma = chip.budget_ma - chip.reserved_ma
        self.written = bytes(len(chip.channels))
        self._recent: deque[bytes] = deque(maxlen=_FRAMES_IN_FLIGHT)
        # The frames that the chip may be showing after an outage or a stop. The chip
        # may also show a mix of these frames, with each channel's level from a
        # different frame.
        self._doubts: set[bytes] = set()
        # For each channel and level, the total current of the channel's LEDs.
        self.tables: tuple[Table, ...] = ()
        self.follow_channels()

    @property
    def possible_frames(self) -> set[bytes]:
        """Return the frames that the chip may be showing now, alone or in a mix.

        The set is empty if nothing is known about the chip's levels.
        """
        return self._doubts | ({self.written} if self._recent else set())

    def follow_channels(self) -> None:
        """Reload each channel's table of currents from the driver.

        The tables change when the lights' settings change.
        """
        tables = tuple(
            c.currents_ma if len(c.pins) == 1 else _times(c.currents_ma, len(c.pins))
            for c in self._chip.channels
        )
        if self._doubts and tables != self.tables:
            # The levels left on the chip now mean different currents, so assume that
            # each channel may be at any level.
            self._doubts |= {bytes(len(tables)), bytes(len(t) - 1 for t in tables)}
        self.tables = tables

    def within_budget(self, frame: bytes, before: bytes) -> bytes:
        """Return `frame`, with its levels reduced if it would exceed the budget.

        `before` is the previous frame. Fades are fitted to the budget in advance, but
        with an error of up to about one level. So a channel's increase may have to wait
        for a later frame.
        """
        if not self._chip.can_exceed_budget:
            return frame
        return rise_within(self.tables, before, frame, self.room_ma)

    def doubt(self, frames: Iterable[bytes]) -> None:
        """Record that the chip may be showing any mix of the given frames."""
        tops = [len(table) - 1 for table in self.tables]
        self._doubts |= {bytes(map(min, frame, tops)) for frame in frames}

    def doubt_channels(self, frame: bytes, unsure: Collection[int]) -> None:
        """Record that the chip shows roughly `frame`, except on the `unsure` channels.

        The `unsure` channels may be at any level.
        """
        sure = bytes(0 if c in unsure else level for c, level in enumerate(frame))
        most = bytes(
            len(self.tables[c]) - 1 if c in unsure else n for c, n in enumerate(frame)
        )
        room_ma = self.room_ma - sum(self.tables[c][-1] for c in unsure)
        self.doubt(
            (most, rise_within(self.tables, bytes(len(frame)), sure, max(room_ma, 0)))
        )

    def take_as_written(self, before: bytes, frame: bytes) -> None:
        """Record the last two frames that prepared.py sent for this chip.

        The write of `frame` may still fail, so the previous frame, `before`, is kept
        too.
        """
        deque(self._chip.show(frame), maxlen=0)
        self._recent += before, frame
        self.written = frame

    def write(self, frame: bytes, runs: Sequence[Run | None] = ()) -> None:
        """Write a frame to the chip, or raise BusError.

        `runs` holds what each of the chip's hardware fade generators should play.
        """
        if self._doubts:
            self._come_down_for(frame)
        self._recent.append(frame)
        self._play(self._chip.show(frame, runs), frame)
        self.written = frame

    def refresh(self, restarting: Collection[Run]) -> None:
        """Rewrite all registers, in case the chip has lost power.

        `restarting` lists the patterns that the chip's hardware should start again.
        """
        self._play(self._chip.refresh(restarting), self.written)

    def write_aside(self, steps: Steps) -> None:
        """Send `steps`, and wait until they have been written.

        The steps are for other addresses or bit orders than the chip's own, so the last
        written frame stays the same.
        """
        self._play(steps, self.written)
        self._port.flush()

    def cache(self) -> Cache:
        """Return a copy of the present register values and the last written frame."""
        return Cache(self._chip.copy(), self.written)

    def restore(self, cache: object) -> None:
        """Set the driver's register values and the last written frame from `cache`."""
        assert isinstance(cache, Cache)
        self._chip.copy_state_of(cache.chip)
        self.written = cache.frame
        self._recent.append(cache.frame)

    def lose(self) -> None:
        """Record that the chip may be showing any of the last few frames."""
        self._doubts |= set(self._recent)

    def recover(self) -> None:
        """Restore the chip after an outage, without disturbing LEDs if possible."""
        caches = [cache for cache in self._port.caches() if isinstance(cache, Cache)]
        self._doubts |= {cache.frame for cache in caches}
        clones = [cache.chip for cache in caches]
        steps = self._chip.recover(clones, may_be_reset=self._port.may_be_reset)
        self._play(steps, self.written)

    def _play(self, steps: Steps, frame: bytes) -> None:
        self._port.play_frame(steps, lambda: Cache(self._chip.copy(), frame))

    def _come_down_for(self, frame: bytes) -> None:
        """Lower some channels before `frame` is written, if the budget requires it.

        While `frame` is being written, the chip shows a mix of old and new levels. If
        any such mix could exceed the budget, the decreases are written first.
        """
        frames = (frame, frame, *self._doubts)
        most = bytes(map(max, *frames))
        if sum(map(getitem, self.tables, most)) > self.room_ma + BUDGET_SLACK_MA:
            least = bytes(map(min, *frames))
            self._recent.append(least)
            self._play(self._chip.show(least), least)
        self._doubts = set()
