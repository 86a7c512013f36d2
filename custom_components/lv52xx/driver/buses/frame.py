"""Collects one frame's writes to all the chips on a bus, to send them together.

- A frame is one update of the LEDs.
- A link is the object that sends bytes to one chip.
- An outbox is a buffer for the writes to one SPI device or ESPHome device.
"""

from collections.abc import Callable
from typing import Protocol


class Outbox(Protocol):
    """A buffer of writes that are sent together."""

    def end_frame(self) -> None:
        """Send the buffered writes.

        A failure is reported to each affected chip. No exception is raised.
        """


class Remote(Protocol):
    """A bus whose replies arrive after a delay, such as an ESPHome device."""

    frame_s: float

    @property
    def is_backed_up(self) -> bool:
        """Return whether animation frames must be skipped until the bus catches up."""

    @property
    def is_stalled(self) -> bool:
        """Return whether replies are so delayed that even user commands must wait."""

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call `callback` once every request sent so far has a reply."""


class BusFrame:
    """A context manager that collects one frame's writes and sends them on exit.

    The `with` blocks may be nested. Only the bus's thread may use this object.
    """

    def __init__(self) -> None:
        """Start with no frame open."""
        self.depth = 0
        # One outbox for each device. Empty if the bus's links send immediately.
        self.outboxes: dict[str, Outbox] = {}
        self.remote: Remote | None = None

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call `callback` once all the writes so far have succeeded or failed.

        On a local bus the results are already known, so the call is immediate.
        """
        if self.remote is None:
            callback()
        else:
            self.remote.when_delivered(callback)

    def __enter__(self) -> None:
        """Start collecting writes."""
        self.depth += 1

    def __exit__(self, *_exception: object) -> None:
        """Send the collected writes, unless an outer `with` block is still open."""
        self.depth -= 1
        if not self.depth:
            for outbox in tuple(self.outboxes.values()):
                outbox.end_frame()
