"""Prepares the writes for all chips of a busy SPI device in advance.

With 32 chips, converting each chip's levels to bytes takes far longer than computing
the levels. So up to a second of writes is computed at once, with NumPy arrays. While
those writes are sent, the chips' own controllers do not run.

- Level: a channel's brightness setting, as an index into its table of currents.
- Frame: the levels of all of a chip's channels at one instant.
- Block: the consecutive frames that are computed at once.
- Member: the controller of one of the SPI device's chips.
- Outbox: the object that collects the writes of all those chips into one transfer.
- Burst: one write to several consecutive registers.
- Budget: the limit on a chip's total current.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
import math
from typing import Protocol, cast
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from ..buses.gathering import GatheringPort, Prepared, SpiOutbox, prepare
from ..buses.port import Port
from ..buses.worker import CROWDED_FRAME_S, BusWorker, is_crowd
from ..chips.base import Chip
from ..chips.bursts import block_bursts
from ..errors import BusError
from ..levels.table import Levels
from ..timeline.look import BUDGET_SLACK_MA
from .output import Output
from .sender import Sender

_FEWEST_FRAMES = 16
_MOST_FRAMES = 64


class Member(Protocol):
    """The parts of a chip's controller that this module uses."""

    chip: Chip
    port: Port
    sender: Sender
    fault: BusError | None
    due_s: float
    sent_frame: Callable[[], bytes] | None
    after_frame: set[Callable[[], object]]

    @property
    def chores_s(self) -> float:
        """Return when the controller must next run for anything other than a frame."""

    def fail_on(self, error: Exception) -> None:
        """Mark the chip as unreachable."""


def prepare_next_frames(member: Member, worker: BusWorker) -> None:
    """Start to prepare the next frames for a chip's SPI device, if possible."""
    if (outbox := _outbox_of(member)) and outbox not in worker.prepared:
        worker.prepared[outbox] = _Frames(outbox, worker)


def _outbox_of(member: Member) -> SpiOutbox | None:
    """Return the outbox of a chip's SPI device.

    Return None if the chip's frames cannot be prepared in advance. They can be prepared
    only if the chip has no fault, the chip needs no writes other than bursts of levels,
    and its port collects the writes of several chips into one transfer.
    """
    is_plain = member.fault is None and member.chip.burst_headers
    return (
        member.port.outbox
        if is_plain and isinstance(member.port, GatheringPort)
        else None
    )


class _Frames:
    """Prepares and sends blocks of frames for one SPI device.

    The controllers are told what was sent at the end of each block, or after each frame
    while any of them has an `after_frame` callback.
    """

    def __init__(self, outbox: SpiOutbox, worker: BusWorker) -> None:
        """Start with no members."""
        self.due_s = -math.inf
        self._outbox = outbox
        self._worker = worker
        self._members: list[Member] = []
        self._watchers: list[set[Callable[[], object]]] = []
        self._ports: list[GatheringPort] = []
        # The levels, indexed by frame, chip and channel. Frame 0 is what the chips
        # showed before this block.
        self._block: Levels = np.zeros(0, np.uint8)
        self._frames: list[Prepared | None] = []
        # When each frame was sent, and how many frames the controllers were told about.
        self._sent_s: list[float] = []
        self._known = 0
        # The last frame that was sent, or None if no frame of this block has been sent.
        # The array is replaced in one step, so that other threads can safely read it.
        self._last: Levels | None = None

    def __len__(self) -> int:
        """Return the number of chips."""
        return len(self._members)

    def tick(self) -> None:
        """Send the frame that is due, or stop if no further block can be prepared."""
        now_s = self._worker.clock.now()
        if (number := self._number_at(now_s)) >= len(self._frames) and self._goes_on():
            self._tell_members()
            self._frames, self._sent_s, self._last = [], [], None
            number = self._known = 0
            try:
                self._gather(now_s)
                self._prepare(now_s)
            except Exception as error:  # noqa: BLE001
                for member in self._members:
                    member.fail_on(error)
                return
        if number >= len(self._frames):
            self._worker.stop_prepared_on(self._outbox)
            return
        if number > len(self._sent_s):
            self._skip_to(number)
        self._outbox.prepared = self._frames[number]
        self._sent_s.append(now_s)
        self._last = self._block[number + 1]
        if any(self._watchers):
            self._tell_members()

    def stop(self) -> None:
        """Hand the chips back to their own controllers."""
        self._tell_members()
        self.due_s = math.inf
        for member in self._members:
            member.due_s, member.sent_frame = -math.inf, None

    def _number_at(self, now_s: float) -> int:
        """Return the index in the block of the frame that is due at `now_s`.

        A frame that has already been sent is never chosen again.
        """
        if not (sent_s := self._sent_s):
            return 0
        return max(round((now_s - sent_s[0]) / CROWDED_FRAME_S), len(sent_s))

    def _goes_on(self) -> bool:
        """Return whether the next block can start without running each controller."""
        if not self._frames:
            return True
        last, now_s = self._frames[-1], self._worker.clock.now()
        return is_crowd(len({*last.ports}) if last else 0) and all(
            now_s < member.chores_s for member in self._members
        )

    def _sent(self, chip: int) -> bytes:
        if (last := self._last) is None:
            return self._members[chip].sender.output.written
        return bytes(last[chip])

    def _gather(self, now_s: float) -> None:
        """Add a member for each chip that needs a frame during the next block."""
        until_s = now_s + _MOST_FRAMES * CROWDED_FRAME_S
        for member in cast("tuple[Member, ...]", self._worker.renderers):
            if member.due_s < until_s and _outbox_of(member) is self._outbox:
                member.due_s, member.sent_frame = (
                    math.inf,
                    partial(self._sent, len(self)),
                )
                self._members.append(member)
                self._watchers.append(member.after_frame)
                self._ports.append(cast("GatheringPort", member.port))

    def _prepare(self, now_s: float) -> None:
        # Every job on the bus's thread, such as a command, discards the block. So make
        # the block no longer than the time that has passed since the last job. Then at
        # most half of the work is wasted.
        count = int((now_s - self._worker.disturbed_s) / CROWDED_FRAME_S)
        # The block length differs by bus, so that buses that started together do not
        # all need the CPU at the same moment.
        most = _MOST_FRAMES - crc32(self._worker.name.encode()) % _FEWEST_FRAMES
        senders = [member.sender for member in self._members]
        start_s = max((sender.now() for sender in senders), default=now_s)
        times_s = start_s + CROWDED_FRAME_S * np.arange(
            min(max(count, _FEWEST_FRAMES), most)
        )
        times_s = times_s[
            times_s < min((s.plan.figures.until_s for s in senders), default=now_s)
        ]
        if not len(times_s):
            return
        outputs = [sender.output for sender in senders]
        held = np.frombuffer(b"".join(output.written for output in outputs), np.uint8)
        rendered = senders[0].renderer.frames(senders, times_s)
        self._block = np.concatenate((held.reshape(1, len(outputs), -1), rendered))
        self._frames = self._writes(self._block)

    def _skip_to(self, number: int) -> None:
        """Skip the frames that were not sent in time, and go on at frame `number`."""
        sent, block = len(self._sent_s), self._block
        block[sent + 1 : number + 1] = block[sent]
        (merged,) = self._writes(block[number : number + 2])
        self._frames[sent : number + 1] = [*[None] * (number - sent), merged]
        self._sent_s += self._sent_s[-1:] * (number - sent)

    def _writes(self, block: Levels) -> list[Prepared | None]:
        """Return the writes that change each frame of a block into the next.

        An item is None if that frame needs no write.
        """
        outputs = [member.sender.output for member in self._members]
        chips, messages, bounds = block_bursts(
            [member.chip.burst_headers for member in self._members],
            block,
            _hold_within_budgets(outputs, block),
        )
        ports = list(map(self._ports.__getitem__, chips))
        return [
            prepare(ports[start:end], messages[start:end])
            for start, end in pairwise(bounds)
        ]

    def _tell_members(self) -> None:
        first, self._known = self._known, len(self._sent_s)
        if first == self._known:
            return
        for at_s, frame in zip(
            self._sent_s[first:], self._frames[first:], strict=False
        ):
            if frame is not None:
                for port, message in zip(frame.ports, frame.messages, strict=True):
                    port.writes += 1
                    port.recent.append((at_s, message))
        before, last = self._block[self._known - 1 : self._known + 1]
        last_s = self._sent_s[0] + CROWDED_FRAME_S * (self._known - 1)
        for member, old, new in zip(self._members, before, last, strict=True):
            member.sender.take_as_sent(old.tobytes(), new.tobytes(), last_s)
            while member.after_frame:
                member.after_frame.pop()()


def _hold_within_budgets(outputs: Sequence[Output], block: Levels) -> NDArray[np.bool_]:
    """Reduce the levels in `block` wherever a chip would exceed its budget.

    `block` is changed in place, in the same way as by `Output.within_budget`. Its first
    frame has already been sent, and is not changed.

    Return a boolean array, indexed by frame (without the first) and chip. An item is
    true if the chip would exceed its budget partway through the burst for that frame.
    """
    # On the chips whose frames can be prepared, each level's current is a whole
    # multiple of the current at level 1.
    steps_ma = np.array([[table[1] for table in output.tables] for output in outputs])
    rooms_ma = np.array([output.room_ma for output in outputs]) + BUDGET_SLACK_MA
    totals_ma = np.einsum("tcp,cp->tc", block, steps_ma)
    for number, chip in np.argwhere(totals_ma[1:] > rooms_ma).tolist():
        before, frame = (row.tobytes() for row in block[number : number + 2, chip])
        block[number + 1, chip] = list(outputs[chip].within_budget(frame, before))
    most_ma = np.einsum("tcp,cp->tc", np.maximum(block[:-1], block[1:]), steps_ma)
    is_over: NDArray[np.bool_] = most_ma > rooms_ma
    numbers, chips = np.nonzero(is_over)
    old_ma, new_ma = (block[numbers + n, chips] * steps_ma[chips] for n in (0, 1))
    peaks_ma = old_ma.sum(axis=1) + (new_ma - old_ma).cumsum(axis=1).max(axis=1)
    is_over[numbers, chips] = peaks_ma > rooms_ma[chips]
    return is_over
