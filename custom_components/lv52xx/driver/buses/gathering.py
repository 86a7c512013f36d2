"""Ports on one SPI device, whose writes of a frame go out in one system call."""

from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import NamedTuple, Protocol

from ..clock import Clock
from ..errors import BusError
from ..interface import EnablePin, Pause
from .frame import BusFrame
from .lines import Line
from .link import Link
from .port import Port


class GatheringLink(Link, Protocol):
    """A link that reaches every chip on its device."""

    def prepare(self, messages: Sequence[bytes]) -> Callable[[], None]:
        """Return what sends these transactions in order."""


class Prepared(NamedTuple):
    """Messages and their ports, ready to go through the link of the first."""

    ports: list[GatheringPort]
    messages: list[bytes]
    send: Callable[[], None]


def prepare(ports: list[GatheringPort], messages: list[bytes]) -> Prepared | None:
    """Make some chips' messages ready to be sent, if there are any."""
    return Prepared(ports, messages, ports[0].link.prepare(messages)) if ports else None


class SpiOutbox:
    """The writes that wait for one SPI device."""

    def __init__(self) -> None:
        """Start empty."""
        # These go first, and need no more work unless others come to join them.
        self.prepared: Prepared | None = None
        # Each message, and whose it is.
        self.messages: list[bytes] = []
        self.ports: list[GatheringPort] = []
        self.failures: dict[GatheringPort, BusError] = {}

    def discard(self, port: GatheringPort) -> None:
        """Forget one chip's writes and its failure."""
        ports, messages = self._take_all()
        is_kept = [other is not port for other in ports]
        self.ports = list(compress(ports, is_kept))
        self.messages = list(compress(messages, is_kept))
        self.failures.pop(port, None)

    def send(self) -> None:
        """Send what waits. A failure is that of every chip that had a part in it."""
        prepared = prepare(*self._take_all()) if self.ports else self.prepared
        self.prepared = None
        if prepared is None:
            return
        ports = prepared.ports
        try:
            ports[0].carry(prepared)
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

    def _take_all(self) -> tuple[list[GatheringPort], list[bytes]]:
        ports, messages, first = self.ports, self.messages, self.prepared
        self.ports, self.messages, self.prepared = [], [], None
        if first is None:
            return ports, messages
        return first.ports + ports, first.messages + messages


class GatheringPort(Port):
    """Within a frame its writes wait. Outside one it acts like any port."""

    def __init__(
        self,
        link: GatheringLink,
        clock: Clock,
        pin: EnablePin,
        enable: Line | None,
        frame: BusFrame,
        device: str,
    ) -> None:
        """Share the device's outbox in this frame."""
        super().__init__(link, clock, pin, enable)
        outbox = frame.outboxes.setdefault(device, SpiOutbox())
        assert isinstance(outbox, SpiOutbox)
        self._frame, self.outbox, self.link = frame, outbox, link

    def play(self, steps: Iterable[bytes | Pause]) -> None:
        """Add the steps to the frame."""
        now_s = self._clock.now()
        for step in steps:
            if isinstance(step, bytes):
                self.outbox.ports.append(self)
                self.outbox.messages.append(step)
                self.writes += 1
                self.recent.append((now_s, step))
            else:
                self.flush()
                self._clock.sleep(step.duration_s)
        if not self._frame.depth:
            self.flush()

    def flush(self) -> None:
        """Send the frame so far, or raise BusError."""
        self.outbox.send()
        if (error := self.outbox.failures.pop(self, None)) is not None:
            raise error

    def carry(self, prepared: Prepared) -> None:
        """Send any chips' writes through this one's link, with retries."""
        started_s = self._clock.now()
        try:
            prepared.send()
        except BusError as error:
            what = f"{len(prepared.messages)} transfers"
            self._retry(prepared.send, what, error, started_s)

    def drop(self) -> None:
        """Close the link, and forget what was still to go through it."""
        self.outbox.discard(self)
        super().drop()

    def open(self) -> None:
        """Open the link afresh. Nothing may be left waiting if that fails."""
        self.drop()
        super().open()
