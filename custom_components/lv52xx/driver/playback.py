"""A strip's frames on a crowded SPI device, made ready for all its chips at once.

Taking each of 32 chips from levels to bytes costs far more than a strip's pixels do.
So up to a second of writes is worked out as arrays, and the chips sit those frames out.
"""

from collections.abc import Callable
from itertools import pairwise
import math
from typing import Protocol
from zlib import crc32

import numpy as np

from .buses.gathering import GatheringPort, Prepared, SpiOutbox, prepare
from .buses.port import Port
from .buses.worker import CROWDED_FRAME_S, BusWorker
from .chips.base import Chip
from .chips.bursts import film_bursts
from .interface import Film
from .segment import Source
from .stage import Stage

_FEWEST_FRAMES = 16
_MOST_FRAMES = 64
_LONGEST_S = _MOST_FRAMES * CROWDED_FRAME_S


class Member(Protocol):
    """A chip's controller, as a playback sees it."""

    chip: Chip
    port: Port
    stage: Stage
    due_s: float
    after_frame: set[Callable[[], object]]

    def fail_on(self, error: Exception) -> None:
        """Count the chip as lost."""


def can_join(member: Member, worker: BusWorker) -> bool:
    """Return whether only strips move on a chip, and a playback could take it on."""
    stage, port = member.stage, member.port
    if not stage.segments or not isinstance(port, GatheringPort):
        return False
    playback = worker.playbacks.get(port.outbox)
    until_s = worker.clock.now() + _LONGEST_S
    return (
        (playback is None or not playback.has_begun)
        and bool(member.chip.burst_headers)
        and all(player.due_s > until_s for player in stage.players.values())
    )


def join(member: Member, worker: BusWorker) -> None:
    """Leave a chip's frames, from the next one on, to its device's playback."""
    port = member.port
    assert isinstance(port, GatheringPort)
    if (playback := worker.playbacks.get(port.outbox)) is None:
        playback = worker.playbacks[port.outbox] = _Playback(port.outbox, worker)
    assert isinstance(playback, _Playback)
    playback.add(member, port)


class _Playback:
    """One run of frames. Its chips learn what they were sent when it stops."""

    def __init__(self, outbox: SpiOutbox, worker: BusWorker) -> None:
        """Start with no chip."""
        self.due_s = -math.inf
        self.has_begun = False
        self._outbox = outbox
        self._worker = worker
        self._members: list[Member] = []
        self._watchers: list[set[Callable[[], object]]] = []
        self._ports: list[GatheringPort] = []
        # By frame, chip and channel. The first frame is what the chips had before.
        self._film: Film = np.zeros(0, np.uint8)
        self._frames: list[Prepared | None] = []
        # When each frame was sent, and how many of them the chips know of.
        self._sent_s: list[float] = []
        self._known = 0

    def __len__(self) -> int:
        """Return the number of chips."""
        return len(self._members)

    def add(self, member: Member, port: GatheringPort) -> None:
        """Write a chip's frames from the next one on."""
        self._members.append(member)
        self._watchers.append(member.after_frame)
        self._ports.append(port)
        member.due_s = math.inf

    def tick(self) -> None:
        """Send the frame that is due, or stop."""
        now_s = self._worker.clock.now()
        if not self.has_begun:
            self.has_begun = True
            try:
                self._prepare(now_s)
            except Exception as error:  # noqa: BLE001
                for member in self._members:
                    member.fail_on(error)
                return
        sent_s = self._sent_s
        number = round((now_s - sent_s[0]) / CROWDED_FRAME_S) if sent_s else 0
        # Each frame holds only what differs from the last, so none can be left out.
        if number > len(sent_s) or len(sent_s) == len(self._frames):
            self._worker.stop_playback(self._outbox)
            return
        self._outbox.prepared = self._frames[len(sent_s)]
        sent_s.append(now_s)
        if any(self._watchers):
            self._tell_members()

    def stop(self) -> None:
        """Let the chips go on by themselves."""
        self._tell_members()
        self.due_s = math.inf
        for member in self._members:
            member.due_s = -math.inf

    def _prepare(self, now_s: float) -> None:
        # No more than has gone undisturbed, so that at most half the work is wasted.
        count = int((now_s - self._worker.disturbed_s) / CROWDED_FRAME_S)
        # Buses that began together drift apart, and so do not all want the CPU at once.
        most = _MOST_FRAMES - crc32(self._worker.name.encode()) % _FEWEST_FRAMES
        numbers = range(min(max(count, _FEWEST_FRAMES), most))
        stages = [member.stage for member in self._members]
        film = self._film = _render(
            stages, [now_s + CROWDED_FRAME_S * n for n in numbers]
        )
        chips, messages, bounds = film_bursts(
            [member.chip.burst_headers for member in self._members],
            film,
            [s.output.hold_within_budget(film[:, n]) for n, s in enumerate(stages)],
        )
        ports = list(map(self._ports.__getitem__, chips))
        self._frames = [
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
        before, last = self._film[self._known - 1 : self._known + 1]
        for member, old, new in zip(self._members, before, last, strict=True):
            member.stage.output.take_as_written(old.tobytes(), new.tobytes())
            while member.after_frame:
                member.after_frame.pop()()


def _render(stages: list[Stage], times_s: list[float]) -> Film:
    """Return what the chips hold now, and then their levels at each time."""
    held = np.frombuffer(b"".join(stage.written for stage in stages), np.uint8)
    film = np.tile(held.reshape(len(stages), -1), (1 + len(times_s), 1, 1))
    by_source: dict[Source, Film] = {}
    for number, stage in enumerate(stages):
        for segment in stage.segments.values():
            if (source := segment.source) not in by_source:
                levels = np.frombuffer(b"".join(source.upcoming(times_s)), np.uint8)
                by_source[source] = levels.reshape(len(times_s), -1)
            film[1:, number, segment.indexes] = by_source[source][:, segment.part]
    return film
