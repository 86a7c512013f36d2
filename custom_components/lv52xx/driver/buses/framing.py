"""Adds a chip select or a start pattern to a link that only sends raw bits.

A link is the object that sends bytes to one chip. The 3-wire protocol marks each
message with a chip select. The 2-wire protocol marks it with a start pattern, which is
nine ones and a zero.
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
        """Claim the wires.

        The chip select is claimed first and held low, so that the chip ignores any
        glitch on the clock and data wires.
        """
        self._select.claim()
        self._bits.open()

    def send(self, message: bytes) -> None:
        """Send one message while the chip select is high.

        The chip needs a gap of 1 µs between messages. The function calls between two
        messages take longer than that, so no delay is added.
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
    """The LV5239TA's 2-wire protocol.

    Each message begins with the start pattern, and each byte is followed by a zero bit.
    """

    def __init__(self, bits: Link) -> None:
        """Wrap `bits`, the link that drives the clock and data wires."""
        self._bits = bits

    def open(self) -> None:
        """Claim both wires."""
        self._bits.open()

    def send(self, message: bytes) -> None:
        """Encode one message for the 2-wire protocol, and send it."""
        self._bits.send(on_two_wires(message))

    def close(self) -> None:
        """Release both wires."""
        self._bits.close()


class TwoWireSpiLink(TwoWireLink):
    """The 2-wire protocol on an SPI controller, which can send messages in batches."""

    def __init__(self, bits: SpiLink) -> None:
        """Wrap `bits`, the link to the SPI controller."""
        super().__init__(bits)
        self._spi = bits

    def prepare(self, messages: Sequence[bytes]) -> Callable[[], None]:
        """Return a function that sends these messages in order."""
        return self._spi.prepare([on_two_wires(message) for message in messages])
