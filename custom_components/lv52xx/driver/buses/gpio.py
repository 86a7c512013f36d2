"""Bit-bangs clock and data on two GPIO lines, with one system call for each edge."""

from .lines import Line


class BitBangLink:
    """Sends bytes one bit at a time, by switching two GPIO lines in software.

    No delays are needed: a system call takes longer than any set-up or hold time.
    """

    def __init__(self, clock: Line, data: Line) -> None:
        """Store the clock and data lines, without claiming them yet."""
        self._clock = clock
        self._data = data

    def open(self) -> None:
        """Claim both lines as outputs that start low."""
        self._clock.claim()
        self._data.claim()

    def send(self, message: bytes) -> None:
        """Send the bits, most significant first, each on a rising clock edge."""
        level = None
        for byte in message:
            for shift in range(7, -1, -1):
                if (bit := bool(byte >> shift & 1)) != level:
                    self._data.set(level := bit)
                self._clock.set(True)
                self._clock.set(False)

    def close(self) -> None:
        """Release both lines."""
        self._clock.release()
        self._data.release()
