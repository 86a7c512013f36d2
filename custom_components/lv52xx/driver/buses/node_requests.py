"""Tracks the requests to a node: when to send them, and which replies were lost.

- A node is an ESPHome device. Its proxy is the program that relays writes to the chips.
- A frame is one update of the LEDs. To play a request is to perform its writes.
- A step is one write or one pause.
- A sequence number identifies one of a chip's frames.
- A probe is an empty request. Its reply shows whether an earlier reply was lost.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
import math
from typing import Protocol

from ..clock import Clock
from . import proxy
from .node_clock import NodeClock

# Enough for 80 frames a second over a round trip of 100 ms.
_MOST_PENDING = 8
_MOST_PENDING_US = 60_000
# A user's commands are still sent while animation frames wait, but only up to this many
# pending requests. A node can hold 16 requests.
_MOST_REQUESTS = 12
_LONGEST_PROBE_WAIT_S = 0.35


class Channel(Protocol):
    """The connection to a node's proxy."""

    @property
    def name(self) -> str:
        """Return the user's name for the node."""

    def send(
        self, text: str, wait_s: float, on_overdue: Callable[[], None]
    ) -> Future[str]:
        """Send a request, and call `on_overdue` if there is no reply after `wait_s`.

        Return a future for the reply. If the request fails or times out, the future
        gets a BusError instead.
        """


@dataclass(slots=True)
class Request[K]:
    """One request to a node. `K` is the type that identifies a chip."""

    serial: int
    text: str
    cost_us: int
    # Each chip's sequence number once this request is played. The number is 0 if the
    # chip's frame continues in the next request.
    sequence_numbers: dict[K, int]
    # A probe has no steps, and only makes the node reply. A query is a request that
    # finds out whether the node has stopped writing to some chips after a failure.
    is_probe: bool = False
    is_query: bool = False
    reply: Future[str] | None = None
    sent_s: float = math.inf
    replied_s: float | None = None
    is_overdue: bool = False
    # Whether this request's reply proves that all earlier replies were sent or dropped.
    is_in_order: bool = False
    callbacks: list[Callable[[], None]] = field(default_factory=list)


class Requests[K]:
    """Requests to a node that await a reply, oldest first.

    ESPHome drops a reply while its send buffer is full. The loss is detected when a
    later reply arrives. Only the bus's thread may use this object.
    """

    def __init__(
        self,
        channel: Channel,
        clock: Clock,
        node_clock: NodeClock,
        on_news: Callable[[], None],
    ) -> None:
        """Start with no requests.

        `on_news` is called, from any thread, when a reply arrives or becomes overdue.
        """
        self._channel = channel
        self._clock = clock
        self._node_clock = node_clock
        self._on_news = on_news
        self.messages: deque[Request[K]] = deque()
        # The serial number of the next request.
        self.serial = 0
        self.room: proxy.Capacity | None = None

    @property
    def awaited(self) -> list[Request[K]]:
        """Return the pending requests, without the probes. Nobody waits for a probe."""
        return [message for message in self.messages if not message.is_probe]

    @property
    def is_stalled(self) -> bool:
        """Return whether replies are so delayed that even user commands must wait."""
        return len(self.awaited) >= _MOST_REQUESTS or (
            self._waited_s > self._node_clock.patience_s
        )

    @property
    def is_backed_up(self) -> bool:
        """Return whether animation frames must wait until the node has caught up."""
        messages = self.awaited
        return (
            self.is_stalled
            or len(messages) >= _MOST_PENDING
            or any(message.reply is None for message in messages)
            or sum(message.cost_us for message in messages) > _MOST_PENDING_US
        )

    @property
    def is_first_lost(self) -> bool:
        """Return whether the oldest request will never get a reply."""
        # Check the later requests before the oldest one, because another thread may
        # record a reply between the two checks.
        first, *later = self.messages
        is_passed = any(message.is_in_order for message in later)
        if first.replied_s is None:
            return is_passed
        return first.is_probe and not first.is_in_order

    @property
    def is_first_settled(self) -> bool:
        """Return whether the oldest request has its reply, or will never get one."""
        return bool(self.messages) and (
            self.is_first_lost or self.messages[0].replied_s is not None
        )

    def has_part_for(self, chip: K) -> bool:
        """Return whether any pending request has steps for this chip."""
        return any(chip in message.sequence_numbers for message in self.messages)

    def add(
        self,
        groups: list[proxy.Steps],
        sequence_numbers: dict[K, int],
        deadline_ms: int | None,
    ) -> Request[K]:
        """Send a request, either now or as soon as the node has capacity for it.

        `groups` has the encoded steps to send. `sequence_numbers` has each chip's
        sequence number once the request is played. The node drops the request after
        `deadline_ms`, which is a time on its own clock. None means no deadline.
        """
        steps = proxy.joined(groups)
        text = proxy.encode(steps, deadline_ms)
        self.messages.append(
            message := Request(self.serial, text, steps.cost_us, sequence_numbers)
        )
        self.serial += 1
        self._post_what_fits()
        return message

    def pop(self) -> Request[K]:
        """Remove and return the oldest request, and stop waiting for its reply."""
        message = self.messages.popleft()
        if message.reply is not None:
            message.reply.cancel()
        self._post_what_fits()
        return message

    def probe(self) -> None:
        """Send a probe if the reply to the last request is overdue and may be lost."""
        posted = [message for message in self.messages if message.reply is not None]
        if posted and posted[-1].is_overdue and self.awaited:
            text = proxy.encode(proxy.Steps(), None)
            probe = Request[K](posted[-1].serial, text, 0, {}, is_probe=True)
            self.messages.insert(len(posted), probe)
            self._post(probe)

    @property
    def _waited_s(self) -> float:
        return self._clock.now() - awaited[0].sent_s if (awaited := self.awaited) else 0

    def _post_what_fits(self) -> None:
        room = self.room.waiting_bytes if self.room else math.inf
        for place, message in enumerate(self.messages):
            room -= len(message.text) // 2
            if place and (room < 0 or place > _MOST_REQUESTS):
                return
            if message.reply is None:
                self._post(message)

    def _post(self, message: Request[K]) -> None:
        message.sent_s = self._clock.now()
        # Probe less often as a stall continues, because each probe uses the node's
        # memory.
        wait_s = max(self._node_clock.patience_s, self._waited_s) / 2
        message.reply = self._channel.send(
            message.text,
            min(wait_s, _LONGEST_PROBE_WAIT_S),
            partial(self._note_overdue, message),
        )
        message.reply.add_done_callback(partial(self._note_reply, message))

    def _note_overdue(self, message: Request[K]) -> None:
        message.is_overdue = True
        self._on_news()

    def _note_reply(self, message: Request[K], reply: Future[str]) -> None:
        is_reply = not reply.cancelled() and reply.exception() is None
        message.is_in_order = is_reply and proxy.is_in_order(reply.result())
        message.replied_s = self._clock.now()
        self._on_news()
