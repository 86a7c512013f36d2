"""Tracks which states a chip may be in while a node has not confirmed its frames.

- A node is an ESPHome device that relays writes to the chip.
- A frame is one update of the LEDs. To play a frame is to perform its writes.
- A sequence number identifies one frame.
- A frame is confirmed once the node has reported that it played the frame.
- A cache is a snapshot of the chip's state after one frame.
"""

_SEQUENCE_NUMBERS = 0xFFFF


class Ledger:
    """Stores the caches of the last confirmed frame and of all later frames.

    Each cache is stored under its frame's sequence number, which is never 0.
    """

    def __init__(self) -> None:
        """Start with the chip's state unknown."""
        self._caches: dict[int, object] = {}
        self._given = 0
        self._is_anchored = False
        # The sequence number of the frame that the next frame will follow.
        self.last = 0

    @property
    def possible(self) -> list[object]:
        """Return a cache for each state that the chip may be in, oldest first.

        The list is empty if the chip's state is unknown.
        """
        return list(self._caches.values()) if self._is_anchored else []

    def add(self, cache: object) -> int:
        """Store the next frame's cache, and return that frame's sequence number."""
        self.last = self._given = self._given % _SEQUENCE_NUMBERS + 1
        self._caches[self.last] = cache
        return self.last

    def confirm(self, sequence_number: int) -> None:
        """Record that the node has played at least up to this frame."""
        if sequence_number in self._caches:
            self._is_anchored = True
            while (oldest := next(iter(self._caches))) != sequence_number:
                del self._caches[oldest]

    def stop_at(self, sequence_number: int | None) -> None:
        """Record that the node played this frame, and will play none of the later ones.

        If `sequence_number` is None, the last confirmed frame is used. If the frame is
        not stored here, the chip's state becomes unknown.
        """
        if sequence_number is None and self._is_anchored:
            sequence_number = next(iter(self._caches))
        if sequence_number is None or sequence_number not in self._caches:
            self.forget()
        else:
            self._caches, self.last = (
                {sequence_number: self._caches[sequence_number]},
                sequence_number,
            )
            self._is_anchored = True

    def forget(self) -> None:
        """Record that the chip's state is unknown."""
        self._caches, self._is_anchored = {}, False
