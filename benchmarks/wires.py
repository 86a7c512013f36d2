"""Buses behind the real libraries' ioctl, which take as long as the wire would."""

from array import array
import ctypes
import errno
import fcntl
from itertools import accumulate, pairwise
import os
from pathlib import Path
import struct
import threading
import time
from typing import Any

I2C_FUNCS, I2C_SLAVE, I2C_SMBUS = 0x0705, 0x0703, 0x0720
SPI_MESSAGE, SPI_REQUESTS = 0x40206B00, 0x6B
REAL_IOCTL = fcntl.ioctl
GPIO_CHIPINFO, GPIO_GET_LINE, GPIO_SET_VALUES = 0x8044B401, 0xC250B407, 0xC010B40F
I2C_BIT_S = 1 / 100_000
SPI_BIT_S = 1 / 1_000_000
SPI_GAP_S = 10e-6
# As on a 64-bit Raspberry Pi, where each transfer takes whole lines of the buffer.
SPI_BUFFER, SPI_ALIGNMENT = 4096, 128
PR_SET_TIMERSLACK = 29


def i2c_write_s(data_bytes: int) -> float:
    """Return the time for a start, the address, the data and a stop."""
    return (9 * (1 + data_bytes) + 2) * I2C_BIT_S


class Wires:
    """Records each transfer's start and bytes, and blocks for its length."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._addresses: dict[int, int] = {}
        self._thread = threading.local()
        self.clear()
        # The default slack is 50 µs, a quarter of an LV5239TA frame.
        ctypes.CDLL(None).prctl(PR_SET_TIMERSLACK, 1)

    def clear(self) -> None:
        # Flat, so that the record gives the garbage collector nothing to do.
        self.times = array("d")
        self.messages: list[bytes] = []
        # For each message that holds several transfers, their lengths.
        self.lengths: dict[int, array[int]] = {}

    def transfers(self) -> list[list[bytes]]:
        """Return the transfers of each system call."""
        return [
            [
                message[start:end]
                for start, end in pairwise(
                    accumulate(self.lengths.get(number, [len(message)]), initial=0)
                )
            ]
            for number, message in enumerate(self.messages[:])
        ]

    @property
    def log(self) -> list[tuple[float, bytes]]:
        """Return the transfers. On I²C the first byte is the address."""
        return list(zip(self.times, self.messages, strict=True))

    def node(self, name: str) -> str:
        (self._folder / name).touch()
        return str(self._folder / name)

    def ioctl(self, fd: int, request: int, arg: Any = 0, _mutate: bool = True) -> Any:
        if request == SPI_MESSAGE:
            self._carry(ctypes.string_at(arg.tx_buf, arg.len), arg.len * 8 * SPI_BIT_S)
        elif request & 0xFFFF == SPI_MESSAGE & 0xFFFF:
            self._carry_transfers(arg)
        elif request == I2C_SMBUS:
            message = (self._addresses[fd], arg.command, arg.data.contents.byte)
            self._carry(bytes(message[: arg.size + 1]), i2c_write_s(arg.size))
        elif request == GPIO_SET_VALUES:
            self._carry_edge(fd)
        elif request == I2C_SLAVE:
            self._addresses[fd] = arg
        elif request == I2C_FUNCS:
            arg.value = 0x0EFF0009
        elif request == GPIO_CHIPINFO:
            arg[:] = struct.pack("32s32sI", b"gpiochip0", b"benchmark", 54)
        elif request == GPIO_GET_LINE:
            arg.fd = os.open(os.devnull, os.O_RDONLY)
        elif request >> 8 & 0xFF != SPI_REQUESTS:
            return REAL_IOCTL(fd, request, arg)
        return None

    def _carry_edge(self, fd: int) -> None:
        # An edge takes no time on the wire, only that of a system call.
        os.get_blocking(fd)
        if not self.times:
            self._carry(b"", 0)

    def _carry_transfers(self, transfers: bytearray) -> None:
        # They lie one after another, and are told apart only afterwards.
        lengths = array("I", transfers)[4::8]
        # No message is as long as the alignment.
        if len(lengths) * SPI_ALIGNMENT > SPI_BUFFER:
            raise OSError(errno.EMSGSIZE, os.strerror(errno.EMSGSIZE))
        self.lengths[len(self.messages)] = lengths
        self._carry(
            ctypes.string_at(array("Q", transfers)[0], sum(lengths)),
            sum(lengths) * 8 * SPI_BIT_S + len(lengths) * SPI_GAP_S,
        )

    def _carry(self, message: bytes, wire_s: float) -> None:
        self.times.append(start_s := time.monotonic())
        self.messages.append(message)
        # A sleep runs over, so the thread's next one is shortened by as much.
        wanted_s = wire_s - getattr(self._thread, "overrun_s", 0)
        time.sleep(max(wanted_s, 0))
        self._thread.overrun_s = min(time.monotonic() - start_s - wanted_s, wire_s)
