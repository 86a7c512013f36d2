"""The connection (port) to one chip on an ESPHome device (a node).

- A frame is one update of the LEDs. The node plays a frame by performing its writes.
- A cache is a snapshot of the chip's state after a frame.
- A step is one operation, such as a write. A group is a series of steps.
- A cut cancels the frames that are queued on the node after a given frame.
- A chip is halted after a failed or late write: the node then skips the chip's steps.

node.Client explains the arguments of the `hear` methods.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
import logging
import math
from typing import NamedTuple, override

from ..clock import Clock
from ..errors import BusError, Cause
from ..interface import EnablePin, Pause
from . import proxy
from .i2c import CHIP_ADDRESS
from .ledger import Ledger
from .node import Node, Parcel
from .node_shares import Pace, shared_pace, spare_bytes
from .node_steps import Encoder
from .port import ENABLE_DELAY_S, Port
from .wiring import Wiring

_LOGGER = logging.getLogger(__name__)

_OPENING_TRIES = 5


class _Queued(NamedTuple):
    at_s: float
    sequence_number: int
    size: int
    cache: object


class _NodeLink:
    """A placeholder link, because a node's port sends through its Node."""

    def open(self) -> None:
        """Do nothing."""

    def send(self, message: bytes) -> None:
        """Do nothing."""

    def close(self) -> None:
        """Do nothing."""


class NodePort(Port):
    """Sends a chip's frames, now or in advance, and tracks which have been played."""

    def __init__(
        self,
        node: Node,
        wiring: Wiring,
        pin: EnablePin,
        clock: Clock,
        muxes: Iterable[int],
    ) -> None:
        """Set up a port. `muxes` has the address of every multiplexer on the bus."""
        super().__init__(_NodeLink(), clock, pin)
        self._node = node
        self._wiring = wiring
        self._encoder = Encoder(wiring, pin, muxes)
        self._ledger = Ledger()
        self._number: int | None = None
        self._boots = 0
        self._is_halted = self._is_opening = False
        self._failure: BusError | None = None
        # These groups, and then these ungrouped steps, are sent when the frame ends.
        self._groups: list[proxy.Steps] = []
        self._steps: list[proxy.Steps] = []
        self._may_expire = True
        self._queued: deque[_Queued] = deque()
        # The sequence number of the last frame that is no longer in the queue.
        self._present = 0
        self._needs_cut = False
        # After a lost reply: the chip's sequence number, assuming it was not halted.
        self._assumed: int | None = None
        self.frame_us = 0
        self.moved_s = -math.inf

    @property
    def queued_bytes(self) -> int:
        """Return how many bytes of the node's queue this chip uses."""
        return sum(frame.size for frame in self._queued)

    @property
    @override
    def way_s(self) -> float:
        return self._node.clock.usual_way_s

    @override
    def open(self) -> None:
        for _ in range(_OPENING_TRIES):
            self._try_opening()
            if not self._is_halted:
                boots, self._boots = self._boots, self._node.clock.boots
                self.may_be_reset = boots != self._boots
                return
        self.drop()
        raise self._node.error(Cause.NODE_OFFLINE)

    def _try_opening(self) -> None:
        self.drop()
        self._number = number = self._node.admit(self)
        self._begin()
        opening = (proxy.chip(number), *self._encoder.opening)
        self._groups.append(proxy.joined(opening))
        self._is_opening = True
        try:
            self.flush()
        except BusError:
            self.drop()
            raise
        finally:
            self._is_opening = False

    @override
    def caches(self) -> Sequence[object]:
        return self._ledger.possible

    @override
    def leave_standby(self) -> None:
        # The node skips these steps if an earlier write failed.
        if (line := self._wiring.enable_line) is not None and self._pin.after_registers:
            run = proxy.pin(line, high=self._pin.runs_when_high)
            self._begin()
            self._steps += [proxy.pause(ENABLE_DELAY_S), run]
        self.flush()

    @override
    def play(self, steps: Iterable[bytes | Pause]) -> None:
        self.play_frame(steps, lambda: None)

    @override
    def play_frame(
        self, steps: Iterable[bytes | Pause], cache: Callable[[], object]
    ) -> None:
        if encoded := self._encoded(list(steps), self._clock.now()):
            if self._needs_cut:
                self.cut()
            self._begin()
            self._present = self._ledger.add(cache())
            self._steps += encoded
            if self._node.room is not None:
                self._steps.append(proxy.sequence_number(self._present))
        if not self._node.frame.depth:
            self.flush()

    def pace(self) -> Pace | None:
        """Mark the chip as animating, and return `shared_pace()` for its node."""
        self.moved_s = self._clock.now()
        return shared_pace(self._node, self._neighbours(), self.moved_s)

    def play_later(
        self, at_s: float, steps: list[bytes | Pause], cache: object
    ) -> bool:
        """Queue a frame on the node for `at_s`. Return False if it does not fit."""
        node, room = self._node, self._node.room
        encoded = [self._encoder.encode(step) for step in steps]
        body, *more = proxy.in_groups(
            encoded, self._encoder.before, self._encoder.after
        )
        size = len(proxy.later(0, 0, 0).data + body.data)
        if more or room is None or self._number is None:
            return False
        if size > spare_bytes(self, self._neighbours(), room, self._clock.now()):
            return False
        self._encoded(steps, at_s)
        self._begin()
        self._seal()
        sequence_number = self._ledger.add(cache)
        head = proxy.later(self._number, node.clock.node_ms(at_s), sequence_number)
        # The group's time cost is zero, because the node only stores it for now.
        self._groups.append(proxy.Steps(head.data + body.data))
        self._queued.append(_Queued(at_s, sequence_number, size, cache))
        self._needs_cut = True
        return True

    @property
    def next_queued_s(self) -> float:
        """Return the time of the first queued frame, or infinity if there is none."""
        return self._queued[0].at_s if self._queued else math.inf

    @property
    def sure_s(self) -> float:
        """Return when a request sent now reaches the node, at the longest delay."""
        return self._clock.now() + self._node.clock.longest_way_s

    def pass_until(self, until_s: float) -> tuple[float, object] | None:
        """Treat the queued frames that are due by `until_s` as played.

        Return the time and cache of the last such frame, or None if there is none.
        """
        passed = None
        while self._queued and self._queued[0].at_s <= until_s:
            passed = self._queued.popleft()
            self._present = passed.sequence_number
        return passed and (passed.at_s, passed.cache)

    def cut(self) -> None:
        """Cancel the queued frames that `pass_until` has not yet treated as played."""
        self._queued.clear()
        if self._needs_cut and self._number is not None:
            self._needs_cut = False
            self._begin()
            self._seal()
            group = proxy.chip(self._number), proxy.cut(self._present)
            self._groups.append(proxy.joined(group))

    @override
    def flush(self) -> None:
        self._node.flush(self)
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure

    @override
    def drop(self) -> None:
        self._stop_sending()
        self._number = self._failure = None

    @override
    def close(self) -> None:
        self.drop()
        self._ledger.forget()
        self._node.numbers.pop(self, None)

    def take_parcel(self) -> Parcel:
        """Remove and return the steps that are waiting to be sent."""
        self._seal()
        parcel = Parcel(self._groups, self._may_expire, self._present)
        self._groups, self._may_expire = [], True
        return parcel

    def hear(self, reply: proxy.Reply, number: int, sent_number: int | None) -> None:
        """Handle a reply, and confirm the frames played since the previous reply."""
        sequence_number = reply.sequence_numbers.get(number, 0) if reply.room else None
        if (failure := reply.failures.get(number)) is None:
            if self._assumed is not None:
                self._assumed = sent_number or self._assumed
            elif not self._is_opening:
                self._ledger.confirm(
                    (sent_number if sequence_number is None else sequence_number) or 0
                )
            elif sequence_number and sent_number is not None:
                self._ledger.stop_at(sequence_number)
                self._present = self._ledger.last
            elif reply.room and sent_number is not None:
                # The node has forgotten the chip.
                self._boots = -1
            return
        address, code = failure
        if address:
            self._ledger.forget()
            self.hear_error(self._step_error(address, code))
            return
        _LOGGER.debug("A frame came too late for the node, and is rendered anew")
        if sequence_number is None and self._assumed:
            self._ledger.confirm(self._assumed)
        self.hear_of_halt(sequence_number)

    def hear_loss(self, sent_number: int | None, *, has_sent: bool) -> bool:
        """Handle a lost reply. Return whether that reply may have held a failure."""
        if self._is_opening:
            self._stop_sending()
        elif has_sent or self._needs_cut:
            self._assumed = sent_number or self._assumed or 0
        return self._assumed is not None

    def hear_of_halt(self, sequence_number: int | None) -> None:
        """Continue from the given frame. None means the last confirmed frame."""
        self._stop_sending()
        self._ledger.stop_at(sequence_number)
        self._present = self._ledger.last
        if caches := self._ledger.possible:
            self.on_late(caches[0])
        else:
            self.may_be_reset = True
            self.on_doubt()

    def hear_error(self, error: BusError) -> None:
        """Record that the chip cannot be reached, and stop sending to it."""
        if self._number is not None and self._failure is None:
            self.errors[error.cause] += 1
            self._stop_sending()
            self._failure = error

    def hear_of_return(self) -> None:
        """Handle the first reply from a node that had timed out."""
        self.on_return()

    def report(self) -> None:
        """Pass the recorded failure, if there is one, to `on_error`."""
        failure, self._failure = self._failure, None
        if failure is not None:
            self.on_error(failure)

    def _neighbours(self) -> list[NodePort]:
        return [port for port in self._node.numbers if isinstance(port, NodePort)]

    def _begin(self) -> None:
        """Prepare to add steps. Raise BusError if the port is closed or has failed."""
        if self._number is None or self._failure is not None:
            raise self._failure or self._node.error(Cause.NODE_OFFLINE)
        self._node.expect(self)
        if self._is_halted:
            self._is_halted, self._may_expire = False, False
            self._node.listen(self)
            self._groups.append(proxy.joined((proxy.chip(self._number), proxy.RESUME)))

    def _seal(self) -> None:
        if self._steps and self._number is not None:
            before = proxy.joined((proxy.chip(self._number), self._encoder.before))
            groups = list(proxy.in_groups(self._steps, before, self._encoder.after))
            self._may_expire &= len(groups) == 1
            self._groups, self._steps = self._groups + groups, []

    def _stop_sending(self) -> None:
        self._node.ignore(self)
        self._groups, self._steps = [], []
        self._queued.clear()
        self._is_halted, self._needs_cut, self._assumed = True, False, None

    def _encoded(self, steps: list[bytes | Pause], at_s: float) -> list[proxy.Steps]:
        """Encode a frame's steps for the node, and add its writes to the statistics."""
        encoded = [self._encoder.encode(step) for step in steps]
        writes = [(at_s, step) for step in steps if isinstance(step, bytes)]
        self.writes += len(writes)
        self.recent.extend(writes)
        if encoded:
            self.frame_us = proxy.joined(
                (self._encoder.before, *encoded, self._encoder.after)
            ).cost_us
        return encoded

    def _step_error(self, address: int, code: int) -> BusError:
        if code not in proxy.NOT_ACKNOWLEDGED:
            return self._node.error(Cause.BUS_ERROR, reason=f"I²C error {code}")
        is_chip = address == CHIP_ADDRESS
        cause = Cause.NO_ACKNOWLEDGE if is_chip else Cause.MUX_NO_ACKNOWLEDGE
        return self._node.error(cause, address=f"{address:#x}")
