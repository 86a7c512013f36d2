"""Gathers what a bus's chips write in one frame, so that it can go out at once."""

from typing import Protocol


class Outbox(Protocol):
    """Holds writes that travel together."""

    def end_frame(self) -> None:
        """Send them, and tell each chip of its own error. This does not raise."""


class Frame:
    """Open inside a with block. Only the bus's thread may use it."""

    def __init__(self) -> None:
        """Start closed."""
        self.depth = 0
        # By device. A bus whose links send at once has none.
        self.outboxes: dict[str, Outbox] = {}

    def __enter__(self) -> None:
        """Start gathering."""
        self.depth += 1

    def __exit__(self, *_exception: object) -> None:
        """Send what was gathered, unless this is within a larger frame."""
        self.depth -= 1
        if not self.depth:
            for outbox in tuple(self.outboxes.values()):
                outbox.end_frame()
