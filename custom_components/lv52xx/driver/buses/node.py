"""An ESPHome node as a bus: a frame is one message, and its answer comes later."""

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

# A stall of up to 10 s is ordinary Wi-Fi.
REPLY_TIMEOUT_S = 11.0
_POLL_S = 0.2


class Parcel(NamedTuple):
    """What one chip has for the next message."""

    groups: list[proxy.Steps]
    # Whether the node may drop it when it is late, because it cannot be half played.
    may_expire: bool
    # What the chip has reached once all is played.
    sequence_number: int


class Client(Protocol):
    """A chip's port, as its node sees it."""

    def take_parcel(self) -> Parcel:
        """Return what waits to be sent."""

    def hear(self, reply: proxy.Reply, number: int, sent_number: int | None) -> None:
        """Take in an answer to a list that was sent since the chip was last resumed."""

    def hear_loss(self, sent_number: int | None, *, has_sent: bool) -> bool:
        """Take in that an answer was lost. Return whether it may have been bad news."""

    def hear_of_halt(self, sequence_number: int) -> None:
        """Take in that the chip had been halted, at a mark or at 0 for an unknown."""

    def hear_error(self, error: BusError) -> None:
        """Take in that a list with a part for this chip has had no proper answer."""

    def hear_of_return(self) -> None:
        """Take in that a silent node has answered."""

    def report(self) -> None:
        """Pass on a failure that has been heard of."""


class Node:
    """The outbox of all the chips on one node. Only the bus's thread may use it."""

    # A little slower than a local bus, to spare the radio.
    frame_s = 0.012

    def __init__(self, channel: Channel, worker: BusWorker, clock: Clock) -> None:
        """Take over a worker's frames."""
        self._channel = channel
        self._worker = worker
        self._clock = clock
        self.frame = worker.frame
        self.frame.remote = self.frame.outboxes["node"] = self
        self.clock = NodeClock()
        self.numbers: dict[Client, int] = {}
        # By chip: the serial of the first message whose answer concerns it.
        self._listening: dict[Client, int] = {}
        self._senders: dict[Client, None] = {}
        self._requests: Requests[Client] = Requests(
            channel, clock, self.clock, self._wake
        )
        self._news = threading.Event()
        # A time on the node's clock that has passed.
        self._past_ms = 0
        self._callbacks: list[Callable[[], None]] = []
        # Set from a time-out until the next answer.
        self._is_silent = False

    @property
    def room(self) -> proxy.Capacity | None:
        """Return what the node can hold, or None for a proxy without a queue."""
        return self._requests.room

    @property
    def is_stalled(self) -> bool:
        """Return whether even a command must wait for the node's next answer."""
        return self._requests.is_stalled

    @property
    def is_backed_up(self) -> bool:
        """Return whether frames must be dropped until the node has caught up."""
        return not self._is_silent and self._requests.is_backed_up

    def admit(self, port: Client) -> int:
        """Return the number of a chip that starts afresh, or raise BusError."""
        if self._is_silent:
            # One empty list listens for the node, so that no chip waits for it in vain.
            if not self._requests.awaited:
                self._requests.add([], {}, None)
            raise self.error(Cause.NODE_OFFLINE)
        # Apart from the others' steps, because a refusal of its pins hits a whole list.
        self._send()
        if port not in self.numbers:
            taken = set(self.numbers.values())
            self.numbers[port] = next(n for n in count() if n not in taken)
        return self.numbers[port]

    def listen(self, port: Client) -> None:
        """Pass a chip the answers from its next message on."""
        self._listening[port] = self._requests.serial

    def ignore(self, port: Client) -> None:
        """Pass a chip no more answers, since they are about steps that were skipped."""
        self._listening.pop(port, None)
        self._senders.pop(port, None)

    def expect(self, port: Client) -> None:
        """Have a chip's parcel sent with this frame."""
        self._senders[port] = None

    def flush(self, port: Client) -> None:
        """Send the frame so far, and wait until this chip has heard how it went."""
        self._send(may_expire=False)
        while port in self._listening and self._requests.has_part_for(port):
            self._wait_for_reply()
            self._read_reply()

    def lose(self) -> None:
        """Count every chip as lost, because the connection is."""
        self._give_up(self.error(Cause.NODE_OFFLINE))
        self._is_silent = False
        self.end_frame()

    def end_frame(self) -> None:
        """Send the frame without waiting, and pass on the answers that have come."""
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
        """Call back once the chips have heard how all that was sent has gone."""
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
        """Have the lists looked at. This runs in the channel's thread."""
        self._news.set()
        self._worker.submit(self.end_frame)

    def _wait_for_reply(self) -> None:
        # The limit is for an event loop that has stopped.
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
                # Whatever else is on its way cannot be answered in order any more.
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
        """Ask after the chips whose failure a lost answer may have told of.

        The node tells of each only once. But a list that is too late halts a chip, and
        that is news only if the chip was not halted before. Every proxy does this.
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
        # No call may return before it is known how its writes went.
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
