"""Collects the writes of a bus's chips in one frame, to send them together.

A frame is one update of the LEDs. A link is the object that sends bytes to one chip.
"""

from collections.abc import Callable
from typing import Protocol


class Outbox(Protocol):
    """A buffer of writes that are sent together."""

    def end_frame(self) -> None:
        """Send the writes, and report errors to the affected chips without raising."""


class Remote(Protocol):
    """A bus whose replies arrive after a delay, such as an ESPHome device."""

    frame_s: float

    @property
    def is_backed_up(self) -> bool:
        """Return whether frames must be dropped for now."""

    @property
    def is_stalled(self) -> bool:
        """Return whether commands must wait too, not only animation frames."""

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call back once every request sent so far has a reply."""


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
        """Call back once every chip knows whether its writes so far succeeded."""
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
