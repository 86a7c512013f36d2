"""Bits from an SPI controller."""

from collections.abc import Mapping
from contextlib import suppress
import errno

from periphery import SPI

from ..errors import BusError, Cause
from .link import bus_error, open_error
from .wiring import Wiring

# Both chips sample on the rising edge of a clock that idles low.
_MODE = 0
_SPI_CS_HIGH = 0x04


class SpiLink:
    """Shifts bytes out through spidev."""

    def __init__(
        self, wiring: Wiring, clocks_khz: Mapping[str, int] | None = None
    ) -> None:
        """Name the device, without opening it yet. The bus may set another clock."""
        self._clocks_khz = {} if clocks_khz is None else clocks_khz
        self._clock_khz = wiring.clock_khz
        self._wiring = wiring
        self._spi: SPI | None = None

    @property
    def _wanted_khz(self) -> int:
        return self._clocks_khz.get(self._wiring.bus_id, self._wiring.clock_khz)

    def open(self) -> None:
        """Open the device. These chips cannot answer, so nothing is checked."""
        wiring = self._wiring
        own_select = wiring.connection.has_select and wiring.select_line is None
        flags = _SPI_CS_HIGH if own_select else 0
        self._clock_khz = self._wanted_khz
        try:
            self._spi = SPI(
                wiring.device, _MODE, self._clock_khz * 1000, extra_flags=flags
            )
        except OSError as error:
            failure = OSError(error.errno, error.strerror)
        else:
            return
        # Raised out here so that the traceback, and with it the descriptor inside
        # python-periphery's half-built object, is gone.
        if own_select and failure.errno == errno.EINVAL:
            raise BusError(Cause.SELECT_UNSUPPORTED, device=wiring.device)
        raise open_error(failure, wiring.device, Cause.SPI_MISSING)

    def send(self, message: bytes) -> None:
        """Send one transfer, most significant bit first."""
        assert self._spi is not None
        try:
            if (clock_khz := self._wanted_khz) != self._clock_khz:
                self._spi.max_speed = clock_khz * 1000
                self._clock_khz = clock_khz
            self._spi.transfer(message)
        except OSError as error:
            raise bus_error(error, self._wiring.device) from error

    def close(self) -> None:
        """Close the device."""
        if self._spi is not None:
            with suppress(OSError):
                self._spi.close()
            self._spi = None
