"""The worker: the single thread that renders and writes for every chip on a bus.

- A frame is one update of the LEDs.
- A job is a function that another thread submits, to be run on the worker's thread.
- A tick is one call of a chip's `tick` method, which does its work for one frame.
- A bus is crowded when more than CROWD of its chips are animating. A crowded bus lowers
  its frame rate.
- Prepared frames are rendered in advance, for the chips of one SPI device. Only a
  crowded bus uses them.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from itertools import chain
import math
import threading
from typing import Protocol

from ..clock import Clock
from .frame import BusFrame, Outbox

FRAME_S = 0.008
# With many chips animating, the full frame rate is not worth its CPU time.
CROWDED_FRAME_S = 0.016
CROWD = 8
_LATE_S = CROWDED_FRAME_S / 2
_JOB_DELAY_S = 0.002
_WAKE_UP_S = 0.001


def is_crowd(moving: int) -> bool:
    """Return whether a bus with this many animating chips lowers its frame rate."""
    return moving > CROWD


class Renderer(Protocol):
    """The interface through which the worker updates one chip."""

    due_s: float

    def tick(self) -> None:
        """Do the work that is due, and set `due_s` for the next tick. Never raise."""


class PreparedFrames(Renderer, Protocol):
    """Writes frames that were rendered in advance for several chips.

    While this object is in use, the worker ticks it instead of each of those chips.
    """

    def __len__(self) -> int:
        """Return the number of chips that these frames are for."""

    def stop(self) -> None:
        """Stop writing the prepared frames.

        Bring each chip's state up to date, so that the worker can tick the chips
        individually again.
        """


class BusWorker:
    """Runs each job as soon as possible, and each frame when it is due.

    The thread runs only while a job is pending or a chip is attached.
    """

    def __init__(self, name: str, clock: Clock) -> None:
        """Prepare a worker for one bus."""
        self.name = name
        self.clock = clock
        self.renderers: tuple[Renderer, ...] = ()
        self._jobs: deque[Callable[[], None]] = deque()
        self._wake = threading.Event()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._running = False
        self.frame = BusFrame()
        # The time between frames on a crowded bus. This is set only while such a bus is
        # running a frame, and is None at all other times.
        self.fixed_frame_s: float | None = None
        # Prepared frames are stopped before any job runs, so jobs see up-to-date chips.
        self.prepared: dict[Outbox, PreparedFrames] = {}
        # When the last job started.
        self.disturbed_s = clock.now()
        # When the running job or tick began. While the worker is idle, this is when the
        # next work is due.
        self.busy_from_s = math.inf
        # Counts finished jobs and ticks, so that other threads can detect a hang.
        self.turns = 0

    def submit[T](self, job: Callable[[], T]) -> Future[T]:
        """Run a job on the worker's thread. Jobs have priority over frames."""
        future: Future[T] = Future()
        # A job may release resources or record a command, so it must not be cancelled.
        future.set_running_or_notify_cancel()

        def run() -> None:
            try:
                future.set_result(job())
            except Exception as error:  # noqa: BLE001
                future.set_exception(error)

        with self._lock:
            self._jobs.append(run)
            self._wake.set()
            if not self._running:
                self._running = True
                # Use a daemon thread, so that a hung bus cannot delay shutdown.
                thread = threading.Thread(
                    target=self._run, name=f"lv52xx {self.name}", daemon=True
                )
                thread.start()
                # Store the thread only once it has started: another thread may join it.
                self._thread = thread
        return future

    def attach(self, renderer: Renderer) -> None:
        """Add a chip to the chips that the worker ticks. Call this from a job."""
        self.renderers = (*self.renderers, renderer)

    def detach(self, renderer: Renderer) -> None:
        """Remove a chip from the chips that the worker ticks. Call this from a job."""
        self.renderers = tuple(r for r in self.renderers if r is not renderer)

    def stop_prepared_on(self, outbox: Outbox) -> None:
        """Stop the prepared frames of the SPI device whose write buffer is `outbox`.

        The worker then ticks that device's chips individually.
        """
        if (frames := self.prepared.pop(outbox, None)) is not None:
            frames.stop()

    def stop_prepared(self) -> None:
        """Stop all prepared frames, so that every chip ticks individually."""
        while self.prepared:
            self.prepared.popitem()[1].stop()

    def note_progress(self) -> None:
        """Record that a long job or tick is making progress, and has not hung."""
        self.busy_from_s = self.clock.now()
        self.turns += 1

    def join_if_idle(self, timeout_s: float) -> None:
        """Wait up to `timeout_s` for the thread to end, unless a chip is attached."""
        if self._thread is not None and not self.renderers:
            self._thread.join(timeout_s)

    def _run(self) -> None:
        next_frame_s = -math.inf
        while True:
            self._wake.clear()
            self._run_jobs()
            with self._lock:
                if not self.renderers and not self._jobs:
                    self._running = False
                    self.busy_from_s = math.inf
                    return
            remote = self.frame.remote
            if remote is not None and remote.is_backed_up:
                # The remote bus's reply or time-out arrives as a job, which ends this
                # wait.
                self.busy_from_s = math.inf
                self.clock.wait(self._wake, math.inf)
                continue
            if (now_s := self.clock.now()) >= next_frame_s:
                next_frame_s = self._render(now_s, next_frame_s)
            if len(self.prepared) == 1 and self._prepared_chips() == len(
                self.renderers
            ):
                next_frame_s = self._follow_prepared(next_frame_s)
                continue
            renderers = self.prepared.values() or self.renderers
            due_s = min((r.due_s for r in renderers), default=now_s)
            self.busy_from_s = max(due_s, next_frame_s)
            self.clock.wait(self._wake, self.busy_from_s)

    def _follow_prepared(self, planned_s: float) -> float:
        """Keep sending one device's prepared frames, the first at `planned_s`.

        Stop when a job arrives, a frame is not on time, or the prepared frames end.
        Return the time at which the next frame is due.

        This loop is a fast path that makes fewer function calls than the main loop.
        Calls are slow after a sleep, because the CPU caches are cold.
        """
        ((outbox, frames),) = self.prepared.items()
        while not self._jobs:
            self.busy_from_s = planned_s
            self.clock.wait(self._wake, planned_s)
            self._wake.clear()
            if not 0 <= self.clock.now() - planned_s < _LATE_S:
                break
            frames.tick()
            outbox.end_frame()
            if not self.prepared:
                break
            planned_s += CROWDED_FRAME_S
        return planned_s

    def _render(self, now_s: float, planned_s: float) -> float:
        """Run one frame, and return the earliest time for the next frame.

        `planned_s` is the earliest time that was set for this frame.
        """
        moving = self._prepared_chips()
        is_crowded = is_crowd(moving) or is_crowd(
            moving + sum(r.due_s <= now_s for r in self.renderers)
        )
        if not is_crowded:
            self.stop_prepared()
        self.fixed_frame_s = CROWDED_FRAME_S if is_crowded else None
        last = self._run_frame()
        self.fixed_frame_s = None
        if is_crowded:
            # Align frames to the clock, so that all buses stay in step and late
            # wake-ups do not accumulate.
            return ((now_s + _WAKE_UP_S) // CROWDED_FRAME_S + 1) * CROWDED_FRAME_S
        if last is None:
            return planned_s
        # Rotate the order of the chips. Otherwise only the first chips would show every
        # brightness step of a fade.
        if last in self.renderers:
            after = self.renderers.index(last) + 1
            self.renderers = self.renderers[after:] + self.renderers[:after]
        # Shorten the interval slightly, so that a late wake-up does not also delay the
        # next frame.
        remote = self.frame.remote
        return now_s + (remote.frame_s if remote else FRAME_S) - _WAKE_UP_S

    def _run_frame(self) -> Renderer | None:
        """Tick each chip that is due. Return the last chip ticked, or None if none."""
        last = None
        renderers = self._in_turn()
        while (first := next(renderers, None)) is not None:
            now_s = began_s = self.clock.now()
            with self.frame:
                for renderer in chain((first,), renderers):
                    if renderer.due_s <= now_s:
                        last, self.busy_from_s = renderer, now_s
                        renderer.tick()
                        self.turns += 1
                        now_s = self.clock.now()
                        # If a frame takes long, let waiting jobs run between two chips.
                        # A fast frame is never interrupted.
                        if self._jobs and now_s - began_s > _JOB_DELAY_S:
                            break
            # Run jobs outside the frame. Inside it, a job's writes would be buffered,
            # and the job could not report whether they succeeded.
            self._run_jobs()
        return last

    def _in_turn(self) -> Iterator[Renderer]:
        # Prepared frames go first. If they stop during their tick, their chips can then
        # still be ticked individually in the same frame.
        yield from tuple(self.prepared.values())
        if self._prepared_chips() < len(self.renderers):
            yield from self.renderers

    def _prepared_chips(self) -> int:
        return sum(map(len, self.prepared.values()))

    def _run_jobs(self) -> None:
        while self._jobs:
            self.stop_prepared()
            self.busy_from_s = self.disturbed_s = self.clock.now()
            self._jobs.popleft()()
            self.turns += 1
