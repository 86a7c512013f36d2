"""Decodes the serial protocols from the high and low states of their wires."""

from collections.abc import Iterable

from .base import VirtualChip


def _byte(bits: Iterable[bool]) -> int:
    return int("".join("01"[bit] for bit in bits), 2)


class ThreeWireInput:
    """A chip's clock, data and active-high chip select pins."""

    def __init__(self, chip: VirtualChip) -> None:
        """Attach to a chip."""
        self._chip = chip
        self._clock = False
        self._select = False
        self._bits: list[bool] = []

    def drive(self, *, clock: bool, data: bool, select: bool) -> None:
        """Handle a change on the wires. Each argument is True if that wire is high."""
        if select and clock and not self._clock:
            self._bits.append(data)
        if self._select and not select and self._bits:
            bits, self._bits = self._bits, []
            if len(bits) % 8:
                self._chip.violations.append(f"a frame of {len(bits)} bits")
            else:
                starts = range(0, len(bits), 8)
                self._chip.receive(bytes(_byte(bits[i : i + 8]) for i in starts))
        self._clock, self._select = clock, select


class TwoWireInput:
    """The LV5239TA's clock and data pins, which receive one continuous bit stream."""

    def __init__(self, chip: VirtualChip) -> None:
        """Attach to a chip."""
        self._chip = chip
        self._clock = False
        self._ones = 0
        self._bits: list[bool] = []
        # The chip address and the number of the next register to write. This is None
        # while waiting for a start pattern.
        self._header: list[int] | None = None

    def drive(self, *, clock: bool, data: bool, select: bool = False) -> None:
        """Handle a change on the wires. Each argument is True if that wire is high.

        `select` is ignored, because this protocol has no chip select.
        """
        if clock and not self._clock:
            self._sample(data)
        self._clock = clock

    def _sample(self, bit: bool) -> None:
        is_start = not bit and self._ones >= 9
        self._ones = self._ones + 1 if bit else 0
        if is_start:
            self._header, self._bits = [], []
        elif self._header is None:
            return
        elif len(self._bits) < 8:
            self._bits.append(bit)
        elif bit:
            self._header = None
        else:
            byte, self._bits = _byte(self._bits), []
            if len(self._header) < 2:
                self._header.append(byte)
            else:
                self._chip.receive(bytes((*self._header, byte)))
                self._header[1] = (self._header[1] + 1) % 256
