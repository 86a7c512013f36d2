"""The interface that every transport implements, and helpers for its errors."""

import errno
from typing import Protocol

from ..errors import BusError, Cause


class Link(Protocol):
    """The transport to one chip. Every method blocks, and raises only BusError."""

    def open(self) -> None:
        """Open the bus. If chips can reply on this bus, check that the chip does."""

    def send(self, message: bytes) -> None:
        """Send `message` to the chip as one bus transaction."""

    def close(self) -> None:
        """Release the bus. This never fails, and may be called more than once."""


def bus_error(error: OSError, device: str) -> BusError:
    """Return a general BusError, for an OS error with no more specific cause."""
    return BusError(Cause.BUS_ERROR, device=device, reason=error.strerror or error)


def open_error(error: OSError, device: str, missing: Cause) -> BusError:
    """Return the error that says why a device could not be opened.

    `missing` is the cause to report if the device does not exist.
    """
    match error.errno:
        case errno.ENOENT | errno.ENOTDIR | errno.ENODEV | errno.ENXIO:
            return BusError(missing, device=device)
        case errno.EACCES | errno.EPERM | errno.EROFS:
            return BusError(Cause.NO_PERMISSION, device=device)
        case errno.ENOTTY | errno.EINVAL | errno.EISDIR | errno.ENOSYS:
            return BusError(Cause.NOT_A_BUS, device=device)
    return bus_error(error, device)
