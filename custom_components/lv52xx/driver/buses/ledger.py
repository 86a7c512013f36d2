"""What a chip holds after each frame that a node may or may not have played."""

_MARKS = 0xFFFF


class Ledger:
    """Memos by mark, from the last one that is confirmed. Mark 0 is never given."""

    def __init__(self) -> None:
        """Start without knowing anything."""
        self._memos: dict[int, object] = {}
        self._given = 0
        self._is_anchored = False
        # The frame that the next one follows.
        self.last = 0

    @property
    def possible(self) -> list[object]:
        """Return the memos of which one is true, or none if that is not known."""
        return list(self._memos.values()) if self._is_anchored else []

    def add(self, memo: object) -> int:
        """Return the mark for the next frame."""
        self.last = self._given = self._given % _MARKS + 1
        self._memos[self.last] = memo
        return self.last

    def confirm(self, mark: int) -> None:
        """Note that the node has come at least this far."""
        if mark in self._memos:
            self._is_anchored = True
            while (oldest := next(iter(self._memos))) != mark:
                del self._memos[oldest]

    def stop_at(self, mark: int | None) -> None:
        """Note that the node went no further than a mark, or than was confirmed."""
        if mark is None and self._is_anchored:
            mark = next(iter(self._memos))
        if mark is None or mark not in self._memos:
            self.forget()
        else:
            self._memos, self.last = {mark: self._memos[mark]}, mark
            self._is_anchored = True

    def forget(self) -> None:
        """Note that the chip may hold anything."""
        self._memos, self._is_anchored = {}, False
