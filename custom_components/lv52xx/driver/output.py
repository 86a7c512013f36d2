"""A chip's channels: what was last written to them, and the last word on the budget."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from .buses.port import Port
from .chips.base import Chip
from .chips.gradation import Run
from .render.budget import rise_within

_TABLE_SIZE = 256


@lru_cache(maxsize=16)
def _times(currents_ma: tuple[float, ...], leds: int) -> tuple[float, ...]:
    return tuple(current_ma * leds for current_ma in currents_ma)


class Output:
    """Turns the lamps' levels into frames, and frames into writes."""

    def __init__(self, chip: Chip, port: Port) -> None:
        """Start with every channel free."""
        self._chip = chip
        self._port = port
        self.room_ma = chip.budget_ma - chip.reserved_ma
        self.written = bytes(len(chip.channels))
        self.arrange(())

    def arrange(self, used: Sequence[int]) -> None:
        """Take note of the channel behind each of the lamps' levels in a row."""
        channels = self._chip.channels
        self._places = bytes(
            used.index(index) if index in used else _TABLE_SIZE - 1
            for index in range(len(channels))
        )
        self._tables = [
            c.currents_ma if len(c.pins) == 1 else _times(c.currents_ma, len(c.pins))
            for c in channels
        ]

    def by_channel(self, by_lamp: Iterable[bytes]) -> bytes:
        """Return the lamps' levels in the order of the channels."""
        # A table look-up, since this runs in every frame. Free channels read padding.
        return self._places.translate(b"".join(by_lamp).ljust(_TABLE_SIZE, b"\0"))

    def frame(self, by_lamp: Iterable[bytes], before: bytes) -> bytes:
        """Return the frame that follows another.

        The plan is exact only to a level or so, and what rises waits for that much.
        """
        frame = self.by_channel(by_lamp)
        if not self._chip.can_exceed_budget:
            return frame
        return rise_within(self._tables, before, frame, self.room_ma)

    def write(self, frame: bytes, runs: Sequence[Run | None] = ()) -> None:
        """Show a frame, or raise BusError."""
        self._port.play(self._chip.show(frame, runs))
        self.written = frame
