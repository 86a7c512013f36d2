"""Ports that share an SPI device, and send each frame's writes in one system call.

- A link is the object that sends bytes to a chip.
- A port wraps one chip's link. It retries failed writes, and drives the enable pin.
- A frame is one update of the LEDs.
- A step is one write or one pause.
- An outbox is the buffer for the pending writes to one SPI device.
"""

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
    """A link that can send a batch of messages to any chips on its SPI device."""

    def prepare(self, messages: Sequence[bytes]) -> Callable[[], None]:
        """Return a function that sends these messages in order."""


class Prepared(NamedTuple):
    """A batch of messages that is ready to send through the first port's link.

    `ports[i]` is the port that `messages[i]` belongs to.
    """

    ports: list[GatheringPort]
    messages: list[bytes]
    send: Callable[[], None]


def prepare(ports: list[GatheringPort], messages: list[bytes]) -> Prepared | None:
    """Return the messages as a batch that is ready to send.

    `ports[i]` is the port that `messages[i]` belongs to. Return None if there are no
    messages.
    """
    return Prepared(ports, messages, ports[0].link.prepare(messages)) if ports else None


class SpiOutbox:
    """The pending writes for one SPI device."""

    def __init__(self) -> None:
        """Start empty."""
        # A batch that was packed in advance. It is sent before `messages`, and is
        # packed again only if `messages` is not empty.
        self.prepared: Prepared | None = None
        # Parallel lists: each message, and the port that it belongs to.
        self.messages: list[bytes] = []
        self.ports: list[GatheringPort] = []
        self.failures: dict[GatheringPort, BusError] = {}

    def discard(self, port: GatheringPort) -> None:
        """Discard one port's pending writes and its recorded failure."""
        ports, messages = self._take_all()
        is_kept = [other is not port for other in ports]
        self.ports = list(compress(ports, is_kept))
        self.messages = list(compress(messages, is_kept))
        self.failures.pop(port, None)

    def send(self) -> None:
        """Send the pending writes as one batch.

        If sending fails, record the error for every port that had a write in the batch.
        """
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
        """Send the pending writes, and report each failure to its port."""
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
    """A port that buffers its writes until the end of the frame.

    Outside a frame, the port sends immediately, like any other port.
    """

    def __init__(
        self,
        link: GatheringLink,
        clock: Clock,
        pin: EnablePin,
        enable: Line | None,
        frame: BusFrame,
        device: str,
    ) -> None:
        """Set up a port that shares an outbox with the other ports on `device`.

        `frame` holds the bus's outboxes. A new outbox is added to it if `device` has
        none yet. The other arguments are the same as for Port.
        """
        super().__init__(link, clock, pin, enable)
        outbox = frame.outboxes.setdefault(device, SpiOutbox())
        assert isinstance(outbox, SpiOutbox)
        self._frame, self.outbox, self.link = frame, outbox, link

    def play(self, steps: Iterable[bytes | Pause]) -> None:
        """Add the writes to the outbox, or send them now if no frame is open.

        At a pause, send the pending writes first and then wait.
        """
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
        """Send all the pending writes. Raise BusError if this port's writes failed."""
        self.outbox.send()
        if (error := self.outbox.failures.pop(self, None)) is not None:
            raise error

    def carry(self, prepared: Prepared) -> None:
        """Send a batch through this port's link, and retry if that fails.

        The batch may include messages for other chips on the same SPI device.
        """
        started_s = self._clock.now()
        try:
            prepared.send()
        except BusError as error:
            what = f"{len(prepared.messages)} transfers"
            self._retry(prepared.send, what, error, started_s)

    def drop(self) -> None:
        """Close the link, and discard this port's pending writes."""
        self.outbox.discard(self)
        super().drop()

    def open(self) -> None:
        """Discard this port's pending writes, and reopen the link.

        If opening failed, any writes left in the outbox would go to a closed link.
        """
        self.drop()
        super().open()
