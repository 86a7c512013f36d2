"""An ESPHome node as a bus: a frame is one message, and its answer comes later."""

from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field
from itertools import count
from typing import Protocol

from ..clock import Clock
from ..errors import BusError, Cause
from . import proxy
from .i2c import CHIP_ADDRESS
from .worker import BusWorker

ANSWER_TIMEOUT_S = 1.2
# The node drops a list that is older, so what we gave up on is never played late.
_DEADLINE_S = 1.0
_CLOCK_DRIFT = 1.001
# Enough for 80 frames a second over a round trip of 100 ms.
_MOST_UNANSWERED = 8
_MOST_UNANSWERED_US = 60_000


class Channel(Protocol):
    """The way to a node's proxy."""

    @property
    def name(self) -> str:
        """Return what the user calls the node."""

    def send(self, text: str) -> Future[str]:
        """Send a list. The answer, or BusError, comes within ANSWER_TIMEOUT_S."""


class Client(Protocol):
    """A chip's port, as its node sees it."""

    # The steps around each group of the chip's own.
    before: proxy.Steps
    after: proxy.Steps
    errors: Counter[str]
    on_error: Callable[[BusError], None]


@dataclass(slots=True)
class _Message:
    answer: Future[str]
    ports: set[Client]
    cost_us: int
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
        self._numbers: dict[Client, int] = {}
        self._waiting: dict[Client, list[proxy.Steps]] = {}
        self._unanswered: deque[_Message] = deque()
        self._failures: dict[Client, BusError] = {}
        self._callbacks: list[Callable[[], None]] = []
        # The node's clock in its last answer, and ours when we read that.
        self._heard = 0, 0.0

    @property
    def is_backed_up(self) -> bool:
        """Return whether frames must be dropped until the node has caught up."""
        return (
            len(self._unanswered) >= _MOST_UNANSWERED
            or sum(message.cost_us for message in self._unanswered)
            > _MOST_UNANSWERED_US
        )

    def open(self, port: Client, steps: list[proxy.Steps]) -> None:
        """Start afresh with a chip, by these steps, or raise BusError."""
        self.drop(port)
        # On its own, because a refusal of its pins would hit the whole list.
        self._send()
        self._numbers[port] = next(
            n for n in count() if n not in self._numbers.values()
        )
        head = (proxy.chip(self._numbers[port]), proxy.RESUME)
        # With no deadline: after a reboot, the node's clock is not what we last heard.
        self._send_list([*head, *steps], {port}, None)
        self.flush(port)

    def add(self, port: Client, steps: list[proxy.Steps]) -> None:
        """Add a chip's steps to the frame."""
        if port not in self._numbers:
            raise self._error(Cause.NODE_OFFLINE)
        self._waiting.setdefault(port, []).extend(steps)

    def flush(self, port: Client) -> None:
        """Send the frame so far and wait for the node. Raise this chip's BusError."""
        self._send()
        while any(port in message.ports for message in self._unanswered):
            self._read_answer()
            self._worker.note_progress()
        if (error := self._failures.pop(port, None)) is not None:
            raise error

    def drop(self, port: Client) -> None:
        """Forget a chip, with all that was still to be sent or heard of it."""
        for by_port in (self._numbers, self._waiting, self._failures):
            by_port.pop(port, None)
        for message in self._unanswered:
            message.ports.discard(port)

    def lose(self) -> None:
        """Count every chip as lost, because the connection is."""
        self._failures |= dict.fromkeys(self._numbers, self._error(Cause.NODE_OFFLINE))
        self.end_frame()

    def end_frame(self) -> None:
        """Send the frame without waiting, and pass on the answers that have come."""
        self._send()
        while self._unanswered and self._unanswered[0].answer.done():
            self._read_answer()
        while self._failures:
            port, error = self._failures.popitem()
            port.on_error(error)
        callbacks, self._callbacks = self._callbacks, []
        for callback in callbacks:
            callback()

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call back once the chips have heard how all that was sent has gone."""
        if self._unanswered:
            self._unanswered[-1].callbacks.append(callback)
        else:
            callback()

    def _send(self) -> None:
        if not self._waiting:
            return
        waiting, self._waiting = self._waiting, {}
        heard_ms, heard_s = self._heard
        since_s = (self._clock.now() - heard_s) * _CLOCK_DRIFT
        deadline_ms = heard_ms + round((since_s + _DEADLINE_S) * 1000)
        groups: list[proxy.Steps] = []
        ports: set[Client] = set()
        for port, steps in waiting.items():
            before = proxy.joined((proxy.chip(self._numbers[port]), port.before))
            for group in proxy.in_groups(steps, before, port.after):
                if not proxy.fits((*groups, group)):
                    self._send_list(groups, ports, deadline_ms)
                    groups, ports = [], set()
                groups.append(group)
                ports.add(port)
        self._send_list(groups, ports, deadline_ms)

    def _send_list(
        self, groups: list[proxy.Steps], ports: set[Client], deadline_ms: int | None
    ) -> None:
        steps = proxy.joined(groups)
        answer = self._channel.send(proxy.encode(steps, deadline_ms))
        self._unanswered.append(_Message(answer, ports, steps.cost_us))
        answer.add_done_callback(lambda _: self._worker.submit(self.end_frame))

    def _read_answer(self) -> None:
        message = self._unanswered.popleft()
        self._callbacks += message.callbacks
        try:
            answer = self._accepted(message.answer)
        except BusError as error:
            failures = dict.fromkeys(message.ports, error)
        else:
            failures = {
                port: self._step_error(*answer.failures[self._numbers[port]])
                for port in message.ports
                if self._numbers[port] in answer.failures
            }
        for port, failure in failures.items():
            port.errors[failure.cause] += 1
            self._failures.setdefault(port, failure)

    def _accepted(self, future: Future[str]) -> proxy.Answer:
        try:
            # The time-out is for an event loop that has stopped.
            answer = proxy.Answer.parse(future.result(2 * ANSWER_TIMEOUT_S))
        except (CancelledError, TimeoutError) as error:
            raise self._error(Cause.NODE_OFFLINE) from error
        if answer is None:
            raise self._error(Cause.PROXY_VERSION)
        self._heard = answer.clock_ms, self._clock.now()
        match answer.refusal:
            case None:
                return answer
            case "i2c":
                raise self._error(Cause.PROXY_WITHOUT_I2C)
            case "pin":
                raise self._error(Cause.PROXY_WITHOUT_PIN, pins=f"[{answer.pins}]")
            case why:
                raise self._error(Cause.BUS_ERROR, reason=f"refused ({why})")

    def _step_error(self, address: int, code: int) -> BusError:
        if not address:
            return self._error(Cause.NODE_OFFLINE)
        if code != proxy.NOT_ACKNOWLEDGED:
            return self._error(Cause.BUS_ERROR, reason=f"I²C error {code}")
        is_chip = address == CHIP_ADDRESS
        cause = Cause.NO_ACKNOWLEDGE if is_chip else Cause.MUX_NO_ACKNOWLEDGE
        return self._error(cause, address=f"{address:#x}")

    def _error(self, cause: Cause, **details: object) -> BusError:
        return BusError(cause, device=self._channel.name, **details)
