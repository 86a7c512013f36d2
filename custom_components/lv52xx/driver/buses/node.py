"""An ESPHome node as a bus: a frame is one message, and its answer comes later."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from dataclasses import dataclass, field
from functools import partial
from itertools import count
import math
from typing import NamedTuple, Protocol

from ..clock import Clock
from ..errors import BusError, Cause
from . import proxy
from .node_clock import NodeClock
from .worker import BusWorker

# A stall of up to 10 s is ordinary Wi-Fi.
ANSWER_TIMEOUT_S = 11.0
_POLL_S = 0.2
# Enough for 80 frames a second over a round trip of 100 ms.
_MOST_UNANSWERED = 8
_MOST_UNANSWERED_US = 60_000
# Commands go even when frames wait, but stay short of the 16 lists that a node holds.
_MOST_LISTS = 12


class Channel(Protocol):
    """The way to a node's proxy."""

    @property
    def name(self) -> str:
        """Return what the user calls the node."""

    def send(self, text: str) -> Future[str]:
        """Send a list. The answer, or BusError, comes within ANSWER_TIMEOUT_S."""


class Parcel(NamedTuple):
    """What one chip has for the next message."""

    groups: list[proxy.Steps]
    # Whether the node may drop it when it is late, because it cannot be half played.
    may_expire: bool
    # What the chip has reached once all is played.
    mark: int


class Client(Protocol):
    """A chip's port, as its node sees it."""

    def take_parcel(self) -> Parcel:
        """Return what waits to be sent."""

    def hear(self, answer: proxy.Answer, number: int, sent_mark: int | None) -> None:
        """Take in an answer to a list that was sent since the chip was last resumed."""

    def hear_error(self, error: BusError) -> None:
        """Take in that a list with a part for this chip has had no proper answer."""

    def hear_of_return(self) -> None:
        """Take in that a silent node has answered."""

    def report(self) -> None:
        """Pass on a failure that has been heard of."""


@dataclass(slots=True)
class _Message:
    serial: int
    text: str
    cost_us: int
    # By chip: its mark once this is played, or 0 if its frame goes on in the next list.
    marks: dict[Client, int]
    answer: Future[str] | None = None
    sent_s: float = math.inf
    answered_s: float | None = None
    callbacks: list[Callable[[], None]] = field(default_factory=list)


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
        # None for a proxy without a queue.
        self.room: proxy.Room | None = None
        self.numbers: dict[Client, int] = {}
        # By chip: the serial of the first message whose answer concerns it.
        self._listening: dict[Client, int] = {}
        self._senders: dict[Client, None] = {}
        self._serial = 0
        self._messages: deque[_Message] = deque()
        self._callbacks: list[Callable[[], None]] = []
        # Set from a time-out until the next answer.
        self._is_silent = False

    @property
    def is_stalled(self) -> bool:
        """Return whether even a command must wait for the node's next answer."""
        messages = self._messages
        return bool(messages) and (
            len(messages) >= _MOST_LISTS
            or self._clock.now() - messages[0].sent_s > self.clock.patience_s
        )

    @property
    def is_backed_up(self) -> bool:
        """Return whether frames must be dropped until the node has caught up."""
        messages = self._messages
        return not self._is_silent and (
            self.is_stalled
            or len(messages) >= _MOST_UNANSWERED
            or any(message.answer is None for message in messages)
            or sum(message.cost_us for message in messages) > _MOST_UNANSWERED_US
        )

    def admit(self, port: Client) -> int:
        """Return the number of a chip that starts afresh, or raise BusError."""
        if self._is_silent:
            # One empty list listens for the node, so that no chip waits for it in vain.
            if not self._messages:
                self._add_list([], {}, None)
            raise self.error(Cause.NODE_OFFLINE)
        # Apart from the others' steps, because a refusal of its pins hits a whole list.
        self._send()
        if port not in self.numbers:
            taken = set(self.numbers.values())
            self.numbers[port] = next(n for n in count() if n not in taken)
        return self.numbers[port]

    def listen(self, port: Client) -> None:
        """Pass a chip the answers from its next message on."""
        self._listening[port] = self._serial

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
        while port in self._listening and any(port in m.marks for m in self._messages):
            self._read_answer()

    def lose(self) -> None:
        """Count every chip as lost, because the connection is."""
        self._give_up(self.error(Cause.NODE_OFFLINE))
        self._is_silent = False
        self.end_frame()

    def end_frame(self) -> None:
        """Send the frame without waiting, and pass on the answers that have come."""
        self._send()
        while self._messages and self._messages[0].answered_s is not None:
            self._read_answer()
        for port in tuple(self.numbers):
            port.report()
        callbacks, self._callbacks = self._callbacks, []
        for callback in callbacks:
            callback()

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call back once the chips have heard how all that was sent has gone."""
        if self._messages and not self._is_silent:
            self._messages[-1].callbacks.append(callback)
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
        marks: dict[Client, int] = {}
        for port, parcel in parcels.items():
            for group in parcel.groups:
                if not proxy.fits((*groups, group)):
                    self._add_list(groups, marks, deadline_ms)
                    groups, marks = [], {}
                groups.append(group)
                marks[port] = 0
            marks[port] = parcel.mark
        self._add_list(groups, marks, deadline_ms)

    def _add_list(
        self,
        groups: list[proxy.Steps],
        marks: dict[Client, int],
        deadline_ms: int | None,
    ) -> None:
        steps = proxy.joined(groups)
        text = proxy.encode(steps, deadline_ms)
        self._messages.append(_Message(self._serial, text, steps.cost_us, marks))
        self._serial += 1
        self._post()

    def _post(self) -> None:
        """Send the lists for which the node has room."""
        room = self.room.waiting_bytes if self.room else math.inf
        for place, message in enumerate(self._messages):
            room -= len(message.text) // 2
            if place and (room < 0 or place > _MOST_LISTS):
                return
            if message.answer is None:
                message.sent_s = self._clock.now()
                message.answer = self._channel.send(message.text)
                message.answer.add_done_callback(partial(self._note_answer, message))

    def _note_answer(self, message: _Message, _answer: Future[str]) -> None:
        """Note the time of an answer. This runs in the thread that got it."""
        message.answered_s = self._clock.now()
        self._worker.submit(self.end_frame)

    def _read_answer(self) -> None:
        message = self._messages[0]
        try:
            answer = self._accepted(message)
        except BusError as error:
            if error.cause == Cause.NODE_OFFLINE:
                # Whatever else is on its way cannot be answered in order any more.
                waited_s = self._clock.now() - message.sent_s
                self._is_silent = waited_s > ANSWER_TIMEOUT_S / 2
                self._give_up(error)
                return
            for port in self._concerned(message):
                if port in message.marks:
                    port.hear_error(error)
        else:
            for port in self._concerned(message):
                port.hear(answer, self.numbers[port], message.marks.get(port))
        if self._is_silent:
            self._is_silent = False
            for port in self.numbers:
                port.hear_of_return()
        self._callbacks += self._messages.popleft().callbacks
        self._post()

    def _concerned(self, message: _Message) -> list[Client]:
        return [p for p, first in self._listening.items() if first <= message.serial]

    def _give_up(self, error: BusError) -> None:
        while self._messages:
            self._callbacks += self._messages.popleft().callbacks
        for port in tuple(self.numbers):
            port.hear_error(error)

    def _accepted(self, message: _Message) -> proxy.Answer:
        assert message.answer is not None
        # The limit is for an event loop that has stopped.
        for _ in range(round(1.5 * ANSWER_TIMEOUT_S / _POLL_S)):
            if message.answer.done() or wait([message.answer], _POLL_S).done:
                break
            self._worker.note_progress()
        try:
            answer = proxy.Answer.parse(message.answer.result(0))
        except (CancelledError, TimeoutError) as error:
            raise self.error(Cause.NODE_OFFLINE) from error
        if answer is None:
            raise self.error(Cause.PROXY_VERSION)
        answered_s = message.answered_s or self._clock.now()
        self.clock.hear(answer.clock_ms, message.sent_s, answered_s)
        self.room = answer.room
        match answer.refusal:
            case None:
                return answer
            case "i2c":
                raise self.error(Cause.PROXY_WITHOUT_I2C)
            case "pin":
                raise self.error(Cause.PROXY_WITHOUT_PIN, pins=f"[{answer.pins}]")
            case why:
                raise self.error(Cause.BUS_ERROR, reason=f"refused ({why})")
