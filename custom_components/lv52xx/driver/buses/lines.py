"""GPIO output lines, which several chips may share."""

from collections import Counter
from contextlib import suppress
import errno
import threading

from periphery import GPIO, CdevGPIO

from ..errors import BusError, Cause
from .discovery import locate_gpio
from .link import bus_error, open_error


class LineTable:
    """The GPIO lines that the driver has claimed, by GPIO chip label and offset.

    The kernel lets a line be claimed only once, so its users share one handle.
    """

    def __init__(self) -> None:
        """Start with no lines claimed."""
        self.lock = threading.Lock()
        self.handles: dict[tuple[str, int], GPIO] = {}
        self.users: Counter[tuple[str, int]] = Counter()


class Line:
    """One user's reference to a GPIO line that may be shared."""

    def __init__(self, table: LineTable, device: str, label: str, offset: int) -> None:
        """Identify the line, without claiming it yet.

        `device` and `label` identify the GPIO chip, and `offset` is the line's number.
        """
        self._table = table
        self._device = device
        self._key = (label, offset)
        self._claimed = False

    def claim(self, high: bool = False) -> GPIO:
        """Claim the line as an output, and return its handle.

        `high` is the line's initial state. It is ignored if the line is already
        claimed.
        """
        table = self._table
        with table.lock:
            if self._key not in table.handles:
                table.handles[self._key] = self._request(high)
            if not self._claimed:
                self._claimed = True
                table.users[self._key] += 1
            return table.handles[self._key]

    def set(self, high: bool) -> None:
        """Drive the line high or low, claiming it first if necessary."""
        handle = self._table.handles.get(self._key) if self._claimed else None
        try:
            (handle or self.claim(high)).write(high)
        except OSError as error:
            # The GPIO chip may have been unplugged. Close the handle, so that the next
            # use claims the line again.
            with self._table.lock:
                self._close_handle()
            raise bus_error(error, self._key[0]) from error

    def release(self) -> None:
        """Stop using the line. If it has no other user, return it to the kernel."""
        with self._table.lock:
            if self._claimed:
                self._claimed = False
                self._table.users[self._key] -= 1
                if not self._table.users[self._key]:
                    self._close_handle()

    def _close_handle(self) -> None:
        if (handle := self._table.handles.pop(self._key, None)) is not None:
            with suppress(OSError):
                handle.close()

    def _request(self, high: bool) -> GPIO:
        label, offset = self._key
        path = locate_gpio(self._device, label)
        try:
            return CdevGPIO(path, offset, "high" if high else "low", label="lv52xx")
        except OSError as error:
            number, reason = error.errno, error.strerror
        # Raise outside the except block, so that the original traceback is freed. The
        # traceback keeps python-periphery's half-built object alive, with an open file
        # descriptor.
        if number == errno.EBUSY:
            raise BusError(Cause.LINE_BUSY, device=label, line=offset)
        if number == errno.EINVAL:
            raise BusError(Cause.NO_SUCH_LINE, device=label, line=offset)
        raise open_error(OSError(number, reason), path, Cause.GPIO_MISSING)
