"""Gathers what a bus's chips write in one frame, so that it can go out at once."""

from collections.abc import Callable
from typing import Protocol


class Outbox(Protocol):
    """Holds writes that travel together."""

    def end_frame(self) -> None:
        """Send them, and tell each chip of its own error. This does not raise."""


class Remote(Protocol):
    """A bus that answers only after a while."""

    frame_s: float

    @property
    def is_backed_up(self) -> bool:
        """Return whether frames must be dropped for now."""

    @property
    def is_stalled(self) -> bool:
        """Return whether even a command must wait."""

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call back once all that was sent has been answered."""


class BusFrame:
    """Open inside a with block. Only the bus's thread may use it."""

    def __init__(self) -> None:
        """Start closed."""
        self.depth = 0
        # By device. A bus whose links send at once has none.
        self.outboxes: dict[str, Outbox] = {}
        self.remote: Remote | None = None

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call back once every chip knows how its writes so far have gone."""
        if self.remote is None:
            callback()
        else:
            self.remote.when_delivered(callback)

    def __enter__(self) -> None:
        """Start gathering."""
        self.depth += 1

    def __exit__(self, *_exception: object) -> None:
        """Send what was gathered, unless this is within a larger frame."""
        self.depth -= 1
        if not self.depth:
            for outbox in tuple(self.outboxes.values()):
                outbox.end_frame()
