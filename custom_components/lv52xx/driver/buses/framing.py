"""Marks where a frame starts and ends, on top of any way to shift bits out."""

from collections.abc import Callable, Sequence

from .lines import Line
from .link import Link
from .spi import SpiLink

_START = "1" * 9 + "0"
_BYTES = [f"{byte:08b}0" for byte in range(256)]


def on_two_wires(message: bytes) -> bytes:
    """Return a frame's bits for two wires, filled up to whole bytes."""
    stream = _START + "".join(map(_BYTES.__getitem__, message))
    # Ones can only run into the next start. Zeros could become a data byte.
    stream += "1" * (-len(stream) % 8)
    return int(stream, 2).to_bytes(len(stream) // 8)


class SelectedLink:
    """The 3-wire protocol, with a GPIO line as its active-high select."""

    def __init__(self, bits: Link, select: Line) -> None:
        """Frame what the other link sends."""
        self._bits = bits
        self._select = select

    def open(self) -> None:
        """Claim the select first, so that the chip ignores what the others do."""
        self._select.claim()
        self._bits.open()

    def send(self, message: bytes) -> None:
        """Send one frame. The calls between two frames outlast the 1 µs gap."""
        self._select.set(True)
        try:
            self._bits.send(message)
        finally:
            self._select.set(False)

    def close(self) -> None:
        """Let go of all three wires."""
        self._bits.close()
        self._select.release()


class TwoWireLink:
    """The LV5239TA's own protocol: a start pattern, then a zero after each byte."""

    def __init__(self, bits: Link) -> None:
        """Frame what the other link sends."""
        self._bits = bits

    def open(self) -> None:
        """Take hold of both wires."""
        self._bits.open()

    def send(self, message: bytes) -> None:
        """Send one frame."""
        self._bits.send(on_two_wires(message))

    def close(self) -> None:
        """Let go of both wires."""
        self._bits.close()


class TwoWireSpiLink(TwoWireLink):
    """The same from an SPI controller, which can send many frames at once."""

    def __init__(self, bits: SpiLink) -> None:
        """Frame what the controller sends."""
        super().__init__(bits)
        self._spi = bits

    def prepare(self, messages: Sequence[bytes]) -> Callable[[], None]:
        """Return what sends these frames in order."""
        return self._spi.prepare([on_two_wires(message) for message in messages])
