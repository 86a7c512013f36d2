"""A chip's channels: what was last written to them, and the last word on the budget."""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import getitem
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .buses.port import Port
from .chips.base import Chip, Steps
from .chips.gradation import Run
from .interface import Film
from .render.budget import SLACK_MA, rise_within

_TABLE_SIZE = 256
_OFFSETS = np.arange(_TABLE_SIZE) * _TABLE_SIZE
# A port may hear of a failure only after a few more writes.
_FRAMES_IN_FLIGHT = 4


class Memo(NamedTuple):
    """What a chip holds after some frame."""

    chip: Chip
    frame: bytes


@lru_cache(maxsize=16)
def _times(currents_ma: tuple[float, ...], leds: int) -> tuple[float, ...]:
    return tuple(current_ma * leds for current_ma in currents_ma)


@lru_cache(maxsize=16)
def _as_array(tables: tuple[tuple[float, ...], ...]) -> NDArray[np.float64]:
    """Return the tables in one row, each with the same room."""
    padded = [np.pad(table, (0, _TABLE_SIZE - len(table))) for table in tables]
    return np.concatenate(padded)


class Output:
    """Turns the lamps' levels into frames, and frames into writes."""

    def __init__(self, chip: Chip, port: Port) -> None:
        """Start with every channel free."""
        self._chip = chip
        self._port = port
        self.room_ma = chip.budget_ma - chip.reserved_ma
        self.written = bytes(len(chip.channels))
        self._recent = deque([self.written], maxlen=_FRAMES_IN_FLIGHT)
        # After an outage: the frames of which the chip may show any mix.
        self._doubts: set[bytes] = set()
        self._tables: list[tuple[float, ...]] = []
        self.arrange(())

    def arrange(self, used: Sequence[int]) -> None:
        """Take note of the channel behind each of the lamps' levels in a row."""
        channels = self._chip.channels
        self._places = bytes(
            used.index(index) if index in used else _TABLE_SIZE - 1
            for index in range(len(channels))
        )
        tables = [
            c.currents_ma if len(c.pins) == 1 else _times(c.currents_ma, len(c.pins))
            for c in channels
        ]
        if self._doubts and tables != self._tables:
            # The old levels now stand for other currents.
            self._doubts |= {bytes(len(tables)), bytes(len(t) - 1 for t in tables)}
        self._tables = tables
        self._currents_ma: NDArray[np.float64] | None = None

    def frame(self, by_lamp: Iterable[bytes], before: bytes) -> bytes:
        """Return the frame that follows another.

        The plan is exact only to a level or so, and what rises waits for that much.
        """
        # A table look-up, since this runs in every frame. Free channels read padding.
        frame = self._places.translate(b"".join(by_lamp).ljust(_TABLE_SIZE, b"\0"))
        if not self._chip.can_exceed_budget:
            return frame
        return rise_within(self._tables, before, frame, self.room_ma)

    def hold_within_budget(self, film: Film) -> bool:
        """Change the frames after the first as frame() would.

        Return whether the order of writes matters, since a mix of two could pass it.
        """
        if not self._chip.can_exceed_budget:
            return False
        if self._currents_ma is None:
            self._currents_ma = _as_array(tuple(self._tables))
        most = np.maximum(film[:-1], film[1:]) + _OFFSETS[: len(self._tables)]
        close = np.flatnonzero(self._currents_ma.take(most).sum(axis=1) > self.room_ma)
        for number in close.tolist():
            before, frame = film[number].tobytes(), film[number + 1].tobytes()
            if (
                held := rise_within(self._tables, before, frame, self.room_ma)
            ) != frame:
                film[number + 1] = list(held)
        return bool(close.size)

    def take_as_written(self, before: bytes, frame: bytes) -> None:
        """Note the last two frames that another has sent. The last may yet fail."""
        deque(self._chip.show(frame), maxlen=0)
        self._recent += before, frame
        self.written = frame

    def write(self, frame: bytes, runs: Sequence[Run | None] = ()) -> None:
        """Show a frame, or raise BusError."""
        if self._doubts:
            self._come_down_for(frame)
        self._recent.append(frame)
        self._play(self._chip.show(frame, runs), frame)
        self.written = frame

    def refresh(self) -> None:
        """Write the registers again."""
        self._play(self._chip.refresh(), self.written)

    def memo(self) -> Memo:
        """Return what the chip holds now."""
        return Memo(self._chip.copy(), self.written)

    def restore(self, memo: object) -> None:
        """Take on that the chip holds what a memo says."""
        assert isinstance(memo, Memo)
        self._chip.become(memo.chip)
        self.written = memo.frame
        self._recent.append(memo.frame)

    def lose(self) -> None:
        """Note that any of the last frames may be the one that the chip shows."""
        self._doubts |= set(self._recent)

    def recover(self) -> None:
        """Go on after an outage, leaving alone what may still be right."""
        memos = [memo for memo in self._port.memos() if isinstance(memo, Memo)]
        self._doubts |= {memo.frame for memo in memos}
        twins = [memo.chip for memo in memos]
        steps = self._chip.recover(twins, may_be_reset=self._port.may_be_reset)
        self._play(steps, self.written)

    def _play(self, steps: Steps, frame: bytes) -> None:
        self._port.play_frame(steps, lambda: Memo(self._chip.copy(), frame))

    def _come_down_for(self, frame: bytes) -> None:
        """Lower what must fall first, if a mix of old and new could pass the budget."""
        frames = (frame, frame, *self._doubts)
        most = bytes(map(max, *frames))
        if sum(map(getitem, self._tables, most)) > self.room_ma + SLACK_MA:
            least = bytes(map(min, *frames))
            self._recent.append(least)
            self._play(self._chip.show(least), least)
        self._doubts = set()
