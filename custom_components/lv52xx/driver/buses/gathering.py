"""Ports on one SPI device, whose writes of a frame go out in one system call."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Protocol

from ..clock import Clock
from ..errors import BusError
from ..interface import EnablePin, Pause
from .frame import Frame
from .lines import Line
from .link import Link
from .port import Port


class GatheringLink(Link, Protocol):
    """A link that reaches every chip on its device."""

    def send_all(self, messages: Sequence[bytes]) -> None:
        """Send these transactions in order."""


class SpiOutbox:
    """The writes that wait for one SPI device."""

    def __init__(self) -> None:
        """Start empty."""
        self.writes: list[tuple[GatheringPort, bytes]] = []
        self.failures: dict[GatheringPort, BusError] = {}

    def send(self) -> None:
        """Send what waits. A failure is that of every chip that had a part in it."""
        writes, self.writes = self.writes, []
        if not writes:
            return
        ports, messages = zip(*writes, strict=True)
        try:
            ports[0].carry(messages)
        except BusError as error:
            for port in set(ports) - {ports[0]}:
                port.errors[error.cause] += 1
            self.failures |= dict.fromkeys(ports, error)

    def end_frame(self) -> None:
        """Send what waits, and report the failures."""
        self.send()
        while self.failures:
            port, error = self.failures.popitem()
            port.on_error(error)


class GatheringPort(Port):
    """Within a frame its writes wait. Outside one it acts like any port."""

    def __init__(
        self,
        link: GatheringLink,
        clock: Clock,
        pin: EnablePin,
        enable: Line | None,
        frame: Frame,
        device: str,
    ) -> None:
        """Share the device's outbox in this frame."""
        super().__init__(link, clock, pin, enable)
        outbox = frame.outboxes.setdefault(device, SpiOutbox())
        assert isinstance(outbox, SpiOutbox)
        self._frame, self._outbox, self._send_all = frame, outbox, link.send_all

    def play(self, steps: Iterable[bytes | Pause]) -> None:
        """Add the steps to the frame."""
        now_s = self._clock.now()
        for step in steps:
            if isinstance(step, bytes):
                self._outbox.writes.append((self, step))
                self.writes += 1
                self.recent.append((now_s, step))
            else:
                self.flush()
                self._clock.sleep(step.duration_s)
        if not self._frame.depth:
            self.flush()

    def flush(self) -> None:
        """Send the frame so far, or raise BusError."""
        self._outbox.send()
        if (error := self._outbox.failures.pop(self, None)) is not None:
            raise error

    def carry(self, messages: Sequence[bytes]) -> None:
        """Send any chips' messages through this one's link, with retries."""
        send, started_s = partial(self._send_all, messages), self._clock.now()
        try:
            send()
        except BusError as error:
            self._retry(send, f"{len(messages)} transfers", error, started_s)

    def drop(self) -> None:
        """Close the link, and forget what was still to go through it."""
        outbox = self._outbox
        outbox.writes = [write for write in outbox.writes if write[0] is not self]
        outbox.failures.pop(self, None)
        super().drop()

    def open(self) -> None:
        """Open the link afresh. Nothing may be left waiting if that fails."""
        self.drop()
        super().open()
