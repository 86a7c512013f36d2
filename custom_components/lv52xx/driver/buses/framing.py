"""Adds the serial protocols' framing to any link that shifts bits out.

A link is the object that sends bytes to one chip. In this module, a frame is one
message on the wire, not one update of the LEDs.
"""

from collections.abc import Callable, Sequence

from .lines import Line
from .link import Link
from .spi import SpiLink

_START = "1" * 9 + "0"
_BYTES = [f"{byte:08b}0" for byte in range(256)]


def on_two_wires(message: bytes) -> bytes:
    """Return a message encoded for the 2-wire protocol, padded to whole bytes."""
    stream = _START + "".join(map(_BYTES.__getitem__, message))
    # Pad with ones, which at worst lengthen the next start pattern. Zeros could be read
    # as a data byte.
    stream += "1" * (-len(stream) % 8)
    return int(stream, 2).to_bytes(len(stream) // 8)


class SelectedLink:
    """The 3-wire protocol, with a GPIO line as its active-high chip select."""

    def __init__(self, bits: Link, select: Line) -> None:
        """Wrap `bits`, the link that drives the clock and data wires."""
        self._bits = bits
        self._select = select

    def open(self) -> None:
        """Claim the chip select first, so that the chip ignores the other wires."""
        self._select.claim()
        self._bits.open()

    def send(self, message: bytes) -> None:
        """Send one frame.

        The chip needs a gap of 1 µs between frames. The calls between two frames take
        longer than that, so no delay is added.
        """
        self._select.set(True)
        try:
            self._bits.send(message)
        finally:
            self._select.set(False)

    def close(self) -> None:
        """Release all three wires."""
        self._bits.close()
        self._select.release()


class TwoWireLink:
    """The LV5239TA's own protocol: a start pattern, then a zero after each byte."""

    def __init__(self, bits: Link) -> None:
        """Wrap `bits`, the link that drives the clock and data wires."""
        self._bits = bits

    def open(self) -> None:
        """Claim both wires."""
        self._bits.open()

    def send(self, message: bytes) -> None:
        """Send one frame."""
        self._bits.send(on_two_wires(message))

    def close(self) -> None:
        """Release both wires."""
        self._bits.close()


class TwoWireSpiLink(TwoWireLink):
    """The 2-wire protocol on an SPI controller, which can send many frames at once."""

    def __init__(self, bits: SpiLink) -> None:
        """Wrap `bits`, the link to the SPI controller."""
        super().__init__(bits)
        self._spi = bits

    def prepare(self, messages: Sequence[bytes]) -> Callable[[], None]:
        """Return a function that sends these messages in order."""
        return self._spi.prepare([on_two_wires(message) for message in messages])
