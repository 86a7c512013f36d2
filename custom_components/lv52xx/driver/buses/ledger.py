"""What a chip holds after each frame that a node may or may not have played."""

_SEQUENCE_NUMBERS = 0xFFFF


class Ledger:
    """Memos by mark, from the last one that is confirmed. Mark 0 is never given."""

    def __init__(self) -> None:
        """Start without knowing anything."""
        self._caches: dict[int, object] = {}
        self._given = 0
        self._is_anchored = False
        # The frame that the next one follows.
        self.last = 0

    @property
    def possible(self) -> list[object]:
        """Return the memos of which one is true, or none if that is not known."""
        return list(self._caches.values()) if self._is_anchored else []

    def add(self, cache: object) -> int:
        """Return the mark for the next frame."""
        self.last = self._given = self._given % _SEQUENCE_NUMBERS + 1
        self._caches[self.last] = cache
        return self.last

    def confirm(self, sequence_number: int) -> None:
        """Note that the node has come at least this far."""
        if sequence_number in self._caches:
            self._is_anchored = True
            while (oldest := next(iter(self._caches))) != sequence_number:
                del self._caches[oldest]

    def stop_at(self, sequence_number: int | None) -> None:
        """Note that the node went no further than a mark, or than was confirmed."""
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
        """Note that the chip may hold anything."""
        self._caches, self._is_anchored = {}, False
