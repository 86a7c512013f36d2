"""An ESPHome device (a node) used as a bus.

- A frame is one update of the LEDs. It is normally sent to the node as one request.
- The proxy is the program on the node that plays requests: it performs their writes.
- A port is the host's connection to one chip.
- A step is one operation, such as a write. A group is a series of steps for one chip.
- A parcel holds the groups that one chip has waiting to be sent.
- A sequence number identifies one of a chip's frames.
- A chip is halted after a failed or late write. The node then skips the chip's steps
  until the host resumes the chip.
- A node is silent from the time-out of a request until its next reply.
"""

from collections.abc import Callable
from concurrent.futures import CancelledError
from itertools import count
import threading
from typing import NamedTuple, Protocol

from ..clock import Clock
from ..errors import BusError, Cause
from . import proxy
from .node_clock import NodeClock
from .node_requests import Channel, Request, Requests
from .worker import BusWorker

# Stalls of up to 10 s are normal on Wi-Fi.
REPLY_TIMEOUT_S = 11.0
_POLL_S = 0.2


class Parcel(NamedTuple):
    """One chip's part of the next request."""

    groups: list[proxy.Steps]
    # Whether the node may drop the parcel if it arrives late. This is true only if the
    # node would play either all of the parcel or none of it.
    may_expire: bool
    # The chip's sequence number once the whole parcel has been played.
    sequence_number: int


class Client(Protocol):
    """The methods that a Node calls on each chip's port.

    `sent_number` is this chip's sequence number in the request that the reply belongs
    to. It is 0 if the request did not complete a numbered frame, and None if the
    request had no steps for the chip.
    """

    def take_parcel(self) -> Parcel:
        """Remove and return the steps that are waiting to be sent."""

    def hear(self, reply: proxy.Reply, number: int, sent_number: int | None) -> None:
        """Handle the node's reply to a request.

        Replies to requests from before the chip was last resumed are not passed on.
        `number` identifies the chip on the node.
        """

    def hear_loss(self, sent_number: int | None, *, has_sent: bool) -> bool:
        """Handle a lost reply.

        Return whether the lost reply may have reported a failure of this chip.
        `has_sent` is whether any pending request has steps for this chip.
        """

    def hear_of_halt(self, sequence_number: int) -> None:
        """Handle the report that the chip is halted.

        `sequence_number` is the last frame that was played, or 0 if that is unknown.
        """

    def hear_error(self, error: BusError) -> None:
        """Handle the failure of a request that had steps for this chip."""

    def hear_of_return(self) -> None:
        """Handle the first reply from a node that was silent."""

    def report(self) -> None:
        """Pass the recorded failure, if there is one, to the port's error callback."""


class Node:
    """Collects and sends the writes of a node's chips.

    Only the bus's thread may use this object.
    """

    # A slightly lower frame rate than on a local bus, to reduce the Wi-Fi traffic.
    frame_s = 0.012

    def __init__(self, channel: Channel, worker: BusWorker, clock: Clock) -> None:
        """Make the bus's thread, `worker`, send each frame through this node."""
        self._channel = channel
        self._worker = worker
        self._clock = clock
        self.frame = worker.frame
        self.frame.remote = self.frame.outboxes["node"] = self
        self.clock = NodeClock()
        self.numbers: dict[Client, int] = {}
        # For each chip, the serial number of the first request whose reply it receives.
        self._listening: dict[Client, int] = {}
        self._senders: dict[Client, None] = {}
        self._requests: Requests[Client] = Requests(
            channel, clock, self.clock, self._wake
        )
        self._news = threading.Event()
        # A past time on the node's clock, for use as a deadline that has expired.
        self._past_ms = 0
        self._callbacks: list[Callable[[], None]] = []
        # True from a time-out until the next reply.
        self._is_silent = False

    @property
    def room(self) -> proxy.Capacity | None:
        """Return the node's queue capacity, or None if its proxy has no queue."""
        return self._requests.room

    @property
    def is_stalled(self) -> bool:
        """Return whether replies are so delayed that even user commands must wait."""
        return self._requests.is_stalled

    @property
    def is_backed_up(self) -> bool:
        """Return whether frames must be dropped until the node has caught up."""
        return not self._is_silent and self._requests.is_backed_up

    def admit(self, port: Client) -> int:
        """Return the number that identifies a chip on the node, assigning one if new.

        Call this when the chip's port opens. Raise BusError if the node is silent.
        """
        if self._is_silent:
            # Fail now, so that the chip does not wait for a time-out. One empty request
            # stays pending, to detect when the node is back.
            if not self._requests.awaited:
                self._requests.add([], {}, None)
            raise self.error(Cause.NODE_OFFLINE)
        # Send the other chips' steps first. If the node refuses this chip's pins, it
        # refuses the whole request.
        self._send()
        if port not in self.numbers:
            taken = set(self.numbers.values())
            self.numbers[port] = next(n for n in count() if n not in taken)
        return self.numbers[port]

    def listen(self, port: Client) -> None:
        """Pass replies to a chip, starting with the reply to the next request."""
        self._listening[port] = self._requests.serial

    def ignore(self, port: Client) -> None:
        """Stop passing replies to a chip, because the node is skipping its steps."""
        self._listening.pop(port, None)
        self._senders.pop(port, None)

    def expect(self, port: Client) -> None:
        """Include a chip's parcel when this frame is sent."""
        self._senders[port] = None

    def flush(self, port: Client) -> None:
        """Send the waiting steps of all chips, and wait for this chip's results."""
        self._send(may_expire=False)
        while port in self._listening and self._requests.has_part_for(port):
            self._wait_for_reply()
            self._read_reply()

    def lose(self) -> None:
        """Report an error to every chip, because the connection has been lost."""
        self._give_up(self.error(Cause.NODE_OFFLINE))
        self._is_silent = False
        self.end_frame()

    def end_frame(self) -> None:
        """Send the frame without waiting, and handle the replies that have arrived."""
        self._send()
        while self._requests.is_first_settled:
            self._read_reply()
        self._requests.probe()
        for port in tuple(self.numbers):
            port.report()
        callbacks, self._callbacks = self._callbacks, []
        for callback in callbacks:
            callback()

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call `callback` once all the requests sent so far have a known result."""
        if (awaited := self._requests.awaited) and not self._is_silent:
            awaited[-1].callbacks.append(callback)
        else:
            callback()

    def error(self, cause: Cause, **details: object) -> BusError:
        """Return an error that names the node."""
        return BusError(cause, device=self._channel.name, **details)

    def _send(self, *, may_expire: bool = True) -> None:
        if not self._senders:
            return
        parcels = {port: port.take_parcel() for port in self._senders}
        self._senders = {}
        deadline_ms = None
        if may_expire and all(parcel.may_expire for parcel in parcels.values()):
            deadline_ms = self.clock.deadline_ms(self._clock.now())
        groups: list[proxy.Steps] = []
        sequence_numbers: dict[Client, int] = {}
        for port, parcel in parcels.items():
            for group in parcel.groups:
                if not proxy.fits((*groups, group), self.room):
                    self._requests.add(groups, sequence_numbers, deadline_ms)
                    groups, sequence_numbers = [], {}
                groups.append(group)
                sequence_numbers[port] = 0
            sequence_numbers[port] = parcel.sequence_number
        self._requests.add(groups, sequence_numbers, deadline_ms)

    def _wake(self) -> None:
        """Ask the bus's thread to check for replies. Any thread may call this."""
        self._news.set()
        self._worker.submit(self.end_frame)

    def _wait_for_reply(self) -> None:
        # The event loop normally times requests out. This limit applies if the event
        # loop has stopped.
        until_s = self._clock.now() + 1.5 * REPLY_TIMEOUT_S
        while self._clock.now() < until_s:
            self._news.clear()
            if self._requests.is_first_settled:
                return
            self._requests.probe()
            self._news.wait(_POLL_S)
            self._worker.note_progress()

    def _read_reply(self) -> None:
        if self._requests.is_first_lost:
            self._make_up_for_loss()
            return
        message = self._requests.messages[0]
        try:
            reply = self._accepted(message)
        except BusError as error:
            if error.cause == Cause.NODE_OFFLINE:
                # The other pending requests can no longer get their replies in order.
                waited_s = self._clock.now() - message.sent_s
                self._is_silent = waited_s > REPLY_TIMEOUT_S / 2
                self._give_up(error)
                return
            for port in self._concerned(message):
                if port in message.sequence_numbers:
                    port.hear_error(error)
        else:
            self._pass_on(message, reply)
        if self._is_silent:
            self._is_silent = False
            for port in self.numbers:
                port.hear_of_return()
        self._callbacks += self._requests.pop().callbacks

    def _pass_on(self, message: Request[Client], reply: proxy.Reply) -> None:
        for port in self._concerned(message):
            number = self.numbers[port]
            port.hear(reply, number, message.sequence_numbers.get(port))
            if (
                message.is_query
                and port in message.sequence_numbers
                and port in self._listening
            ):
                port.hear_of_halt(reply.sequence_numbers.get(number, 0))

    def _make_up_for_loss(self) -> None:
        """Find out whether a lost reply reported the failure of any chip.

        The node reports each failure only once, so it cannot be asked directly.
        Instead, send a query: a request with an expired deadline, which halts each chip
        in it. The node reports a new failure only for a chip that was not already
        halted. So a chip with no failure in the query's reply had failed earlier. This
        works with every version of the proxy.
        """
        requests = self._requests
        lost, later = requests.messages[0], list(requests.messages)[1:]
        asked = {
            port for query in later if query.is_query for port in query.sequence_numbers
        }
        ports = [
            port
            for port in self._concerned(lost)
            if port.hear_loss(
                lost.sequence_numbers.get(port), has_sent=requests.has_part_for(port)
            )
            and port not in asked
        ]
        if ports:
            groups = [proxy.chip(self.numbers[port]) for port in ports]
            requests.add(groups, dict.fromkeys(ports, 0), self._past_ms).is_query = True
        # Move the callbacks to the last request, because a callback must not run before
        # the result of its writes is known.
        for message in (awaited := requests.awaited)[:-1]:
            awaited[-1].callbacks += message.callbacks
            message.callbacks = []
        self._callbacks += requests.pop().callbacks

    def _concerned(self, message: Request[Client]) -> list[Client]:
        return [p for p, first in self._listening.items() if first <= message.serial]

    def _give_up(self, error: BusError) -> None:
        while self._requests.messages:
            self._callbacks += self._requests.messages.popleft().callbacks
        for port in tuple(self.numbers):
            port.hear_error(error)

    def _accepted(self, message: Request[Client]) -> proxy.Reply:
        assert message.reply is not None
        try:
            reply = proxy.Reply.parse(message.reply.result(0))
        except (CancelledError, TimeoutError) as error:
            raise self.error(Cause.NODE_OFFLINE) from error
        if reply is None:
            raise self.error(Cause.PROXY_VERSION)
        if not message.is_probe:
            replied_s = message.replied_s or self._clock.now()
            self.clock.hear(reply.clock_ms, message.sent_s, replied_s)
        self._requests.room, self._past_ms = reply.room, reply.clock_ms - 1
        match reply.refusal:
            case None:
                return reply
            case "i2c":
                raise self.error(Cause.PROXY_WITHOUT_I2C)
            case "pin":
                raise self.error(Cause.PROXY_WITHOUT_PIN, pins=f"[{reply.pins}]")
            case why:
                raise self.error(Cause.BUS_ERROR, reason=f"refused ({why})")
