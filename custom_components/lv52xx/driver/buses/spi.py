"""Sends bits to a chip through an SPI controller, using Linux's spidev."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
import errno
import fcntl
from functools import partial
from itertools import accumulate
import struct
from typing import NamedTuple

from periphery import SPI

from ..errors import BusError, Cause
from .hosts import has_active_low_select, is_boot_eeprom
from .link import bus_error, open_error
from .wiring import Wiring

# Both serial chips sample on the rising edge of a clock that idles low.
_MODE = 0
_SPI_CS_HIGH = 0x04
# python-periphery sends only one transfer for each call, so this module fills in the
# kernel's struct spi_ioc_transfer itself. It sets tx_buf, len and cs_change, and leaves
# the other fields zero.
_TRANSFER = struct.Struct("=Q8xI7xB4x")
_SPI_IOC_MESSAGE = 0x40006B00
# The ioctl request number has 14 bits for the size of the array of transfers.
_MOST_TRANSFERS = 0x3FFF // _TRANSFER.size


class _Call(NamedTuple):
    """The buffers for one system call. `messages` is the number of messages in it."""

    messages: int
    data: array[int]
    # spi_ioc_transfer structs that point into `data`. If None, `data` is one transfer.
    transfers: bytearray | None


class SpiLink:
    """Sends bytes to a chip through a spidev device."""

    def __init__(self, wiring: Wiring, clocks_khz: Mapping[str, int]) -> None:
        """Set up the link, without opening the device yet.

        `clocks_khz` maps bus IDs to clock rates. A rate in this mapping overrides the
        rate in `wiring`, and may change while the link is open.
        """
        self._clocks_khz = clocks_khz
        self._clock_khz = wiring.clock_khz
        self._wiring, self._bus_id = wiring, wiring.bus_id
        self._spi: SPI | None = None
        self._most_messages = _MOST_TRANSFERS

    @property
    def _wanted_khz(self) -> int:
        return self._clocks_khz.get(self._bus_id, self._wiring.clock_khz)

    def open(self) -> None:
        """Open the device. SPI chips cannot reply, so their presence is not checked."""
        wiring = self._wiring
        if is_boot_eeprom(wiring.device):
            raise BusError(Cause.BOOT_EEPROM, device=wiring.device)
        if wiring.uses_spi_select and has_active_low_select(wiring.device):
            raise BusError(Cause.SELECT_ACTIVE_LOW, device=wiring.device)
        flags = _SPI_CS_HIGH if wiring.uses_spi_select else 0
        self._clock_khz = self._wanted_khz
        try:
            self._spi = SPI(
                wiring.device, _MODE, self._clock_khz * 1000, extra_flags=flags
            )
        except OSError as error:
            failure = OSError(error.errno, error.strerror)
        else:
            return
        # Raise outside the except block, so that the original traceback is freed. The
        # traceback keeps python-periphery's half-built object alive, with an open file
        # descriptor.
        if wiring.uses_spi_select and failure.errno == errno.EINVAL:
            raise BusError(Cause.SELECT_UNSUPPORTED, device=wiring.device)
        raise open_error(failure, wiring.device, Cause.SPI_MISSING)

    def send(self, message: bytes) -> None:
        """Send `message` as one SPI transfer, most significant bit first."""
        self.send_all((message,))

    def send_all(self, messages: Sequence[bytes]) -> None:
        """Send the messages in as few system calls as the kernel's buffer allows."""
        if messages:
            self.prepare(messages)()

    def prepare(self, messages: Sequence[bytes]) -> Callable[[], None]:
        """Pack the messages in advance, and return a function that sends them."""
        return partial(self._send_parts, messages, self._pack(messages))

    def _pack(self, messages: Sequence[bytes]) -> _Call:
        """Return the buffers for one system call that sends the first messages.

        The call takes as many messages as are expected to fit in the kernel's buffer.
        """
        messages = messages[: self._most_messages]
        data = array("B", b"".join(messages))
        if len(messages) == 1 or not self._wiring.connection.has_select:
            return _Call(len(messages), data, None)
        lengths = list(map(len, messages))
        addresses = accumulate(lengths, initial=data.buffer_info()[0])
        # With cs_change, the kernel releases the chip select for 10 µs between two
        # transfers. On the last transfer, cs_change would keep the chip selected.
        changes = [True] * (len(lengths) - 1) + [False]
        transfers = bytearray().join(map(_TRANSFER.pack, addresses, lengths, changes))
        return _Call(len(messages), data, transfers)

    def _send_parts(self, messages: Sequence[bytes], call: _Call) -> None:
        while True:
            try:
                self._transfer(call)
            except OSError as error:
                if error.errno != errno.EMSGSIZE or call.messages == 1:
                    raise bus_error(error, self._wiring.device) from error
                # The call was too large and nothing was sent, so try one message fewer.
                # The size limit cannot be calculated, because it depends on a memory
                # alignment that the kernel does not report.
                self._most_messages = call.messages - 1
            else:
                if call.messages == len(messages):
                    return
                messages = messages[call.messages :]
            call = self._pack(messages)

    def _transfer(self, call: _Call) -> None:
        assert self._spi is not None
        if (clock_khz := self._wanted_khz) != self._clock_khz:
            self._spi.max_speed = clock_khz * 1000
            self._clock_khz = clock_khz
        if (transfers := call.transfers) is None:
            self._spi.transfer(call.data.tobytes())
        else:
            fcntl.ioctl(
                self._spi.fd, _SPI_IOC_MESSAGE | len(transfers) << 16, transfers
            )

    def close(self) -> None:
        """Close the device."""
        if self._spi is not None:
            with suppress(OSError):
                self._spi.close()
            self._spi = None
