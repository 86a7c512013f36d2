"""Sends bytes over I²C, either directly or through a TCA9548A-type multiplexer.

This module switches the multiplexer's channels itself. A link is the object that sends
bytes to one chip.
"""

from collections.abc import Iterable
from contextlib import suppress
import errno

from smbus2 import I2cFunc, SMBus

from ..errors import BusError, Cause
from .discovery import locate_i2c
from .link import bus_error, open_error
from .wiring import Wiring

CHIP_ADDRESS = 0x75
MUX_ADDRESSES = tuple(a for a in range(0x70, 0x78) if a != CHIP_ADDRESS)
MUX_CHANNELS = 8

# Different I²C adapters report a missing acknowledge with different error codes.
_NO_ACKNOWLEDGE = (
    errno.EREMOTEIO,
    errno.ENXIO,
    errno.EIO,
    errno.ETIMEDOUT,
    errno.ENODEV,
)
_DESELECT_TRIES = 3

# The channel mask last written to each multiplexer on one bus, by address. None means
# that the multiplexer's state is unknown.
type Selections = dict[int, int | None]


class I2cLink:
    """Sends bytes to an I²C chip. All the supported I²C chips have the same address."""

    def __init__(
        self, wiring: Wiring, selections: Selections, muxes: Iterable[int]
    ) -> None:
        """Set up the link, without opening the bus yet.

        `selections` records which channels each multiplexer has connected, and is
        shared by all links on the bus. `muxes` has the addresses of all the
        multiplexers on the bus.
        """
        self._wiring = wiring
        self._selections = selections
        self._muxes = tuple(muxes)
        self._bus = SMBus()

    def open(self) -> None:
        """Open the bus and check that the chip acknowledges."""
        path = locate_i2c(self._wiring.device, self._wiring.bus_id)
        try:
            self._bus.open(path)
        except OSError as error:
            raise open_error(error, path, Cause.I2C_MISSING) from error
        for address in self._muxes:
            # An earlier run of the driver may have left any multiplexer connected.
            self._selections.setdefault(address, None)
        self._select()
        try:
            if self._bus.funcs & I2cFunc.SMBUS_QUICK:
                self._bus.write_quick(CHIP_ADDRESS)
            else:
                # Like a quick write, a register number with no data changes nothing.
                self._bus.write_byte(CHIP_ADDRESS, 0)
        except OSError as error:
            raise self._failure(error, CHIP_ADDRESS) from error

    def send(self, message: bytes) -> None:
        """Write one register. `message` is the register number and then its value."""
        self._select()
        try:
            self._bus.write_byte_data(CHIP_ADDRESS, message[0], message[1])
        except OSError as error:
            raise self._failure(error, CHIP_ADDRESS) from error

    def close(self) -> None:
        """Disconnect the chip's multiplexer channel, if any, and close the bus."""
        if self._bus.fd is not None and self._wiring.mux_address is not None:
            with suppress(BusError):
                self._switch(self._wiring.mux_address, 0)
        self._bus.close()

    def _select(self) -> None:
        own, channel = self._wiring.mux_address, self._wiring.mux_channel
        if own is None or channel is None:
            return
        for other in self._selections.keys() - {own}:
            self._deselect(other)
        self._switch(own, 1 << channel)

    def _deselect(self, address: int) -> None:
        for _ in range(_DESELECT_TRIES):
            try:
                self._switch(address, 0)
            except BusError as error:
                if error.cause != Cause.MUX_NO_ACKNOWLEDGE:
                    raise
            else:
                return
        # This multiplexer never acknowledged. Assume that it has no channel connected,
        # so that it does not block writes to the other chips.
        self._selections[address] = 0

    def _switch(self, address: int, channels: int) -> None:
        if self._selections.get(address) == channels:
            return
        self._selections[address] = None
        try:
            self._bus.write_byte(address, channels)
        except OSError as error:
            raise self._failure(error, address) from error
        self._selections[address] = channels

    def _failure(self, error: OSError, address: int) -> BusError:
        if self._wiring.mux_address is not None:
            # The multiplexer may have lost power, and so forgotten its channel.
            self._selections[self._wiring.mux_address] = None
        where = {"device": self._wiring.device, "address": f"{address:#x}"}
        if error.errno == errno.EBUSY:
            return BusError(Cause.KERNEL_DRIVER, **where)
        if error.errno not in _NO_ACKNOWLEDGE:
            return bus_error(error, self._wiring.device)
        if address == CHIP_ADDRESS:
            return BusError(Cause.NO_ACKNOWLEDGE, **where)
        return BusError(Cause.MUX_NO_ACKNOWLEDGE, **where)
