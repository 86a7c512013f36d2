"""Keeps one chip showing its plan, through start-up, outages and shutdown.

- Plan: a description of what the lights on one chip show over time.
- Level: a channel's brightness setting, as an index into its table of currents.
- Frame: the levels of all of a chip's channels at one instant.
- Node: an ESPHome device that relays the writes to the chip.
- Refresh: a rewrite of all the chip's registers.
- Budget: the limit on a chip's total current.
"""

from collections.abc import Callable, Collection, Sequence
from functools import partial
import logging
import math

from ..budget.plan import Candidate, Plan
from ..buses.port import Port
from ..buses.worker import BusWorker
from ..chips.base import Chip
from ..clock import Clock
from ..errors import BusError, Cause
from ..frames.renderer import Renderer
from .prepared import prepare_next_frames
from .sender import Sender

_LOGGER = logging.getLogger(__name__)

RECONNECT_S = 1.0


class Controller:
    """Drives one chip.

    Every method must be called on the bus's thread, in a job of the `BusWorker`.
    """

    def __init__(
        self,
        chip: Chip,
        port: Port,
        worker: BusWorker,
        clock: Clock,
        *,
        refresh_s: float,
        on_fault: Callable[[BusError | None], None],
        renderer: Renderer,
    ) -> None:
        """Prepare to drive a chip.

        `refresh_s` is the interval at which all registers are rewritten, or 0 for
        never. `on_fault` is called with each new bus error, and with None on recovery.
        The chips of a bus share one `renderer`, so that their frames are computed
        together.
        """
        self.chip = chip
        self.port = port
        self.sender = Sender(chip, port, clock, renderer, refresh_s)
        self.fault: BusError | None = None
        self.due_s = math.inf
        # While prepared.py sends this chip's frames, this is a function that returns
        # the last frame that was sent. At other times it is None.
        self.sent_frame: Callable[[], bytes] | None = None
        # Callbacks that are each called once, on the bus's thread, after the next
        # frame.
        self.after_frame: set[Callable[[], object]] = set()
        # Called when an alert or pattern in the plan has ended.
        self.on_expiry: Callable[[], object] = lambda: None
        # The frames that an earlier controller may have left on the chip, if known.
        self.left_frames: Collection[bytes] = ()
        self._expiry_s = math.inf
        self.worker = worker
        self._clock = clock
        self._on_fault = on_fault
        self._started = False
        self._has_written = False
        # True while a frame still has to be sent, for example because the node was not
        # replying or has dropped a frame.
        self._owes_frame = False
        self._is_in_doubt = False
        # The number of times that a node has dropped frames, or may have lost them.
        self._setbacks = 0
        self._waiting: list[Callable[[], None]] = []
        port.on_error = self.fail
        port.on_late = self._fall_back
        port.on_doubt = self._doubt
        port.on_return = self._owe_frame

    @property
    def chores_s(self) -> float:
        """Return the time of the next task other than sending a frame.

        That task is a refresh, or reporting that an alert or pattern has ended.
        """
        return min(self.sender.refresh_due_s, self._expiry_s)

    def start(self) -> None:
        """Initialise the chip and start driving it, or raise BusError.

        The port must already be open.
        """
        self.chip.forget()
        self._take_over(self._make_room)
        self._started = True
        self.worker.attach(self)

    def start_when_reachable(self) -> None:
        """Open the port and start driving the chip.

        If the chip is unreachable, keep trying instead of raising an error.
        """
        self._started = True
        self.worker.attach(self)
        self.restart()

    def stop(self, *, dark: bool, pause: bool = False) -> None:
        """Write a last frame if the chip is reachable, and close the port.

        The chip keeps showing that frame, without animation. If `dark` is true, all
        outputs are off. Otherwise, alerts stay steadily lit. Set `pause` for a short
        stop, such as a reload: everything else then freezes as it is. Without `pause`,
        patterns, timers and dimming effects are removed first, and a light that is
        fading to off goes dark.
        """
        try:
            if self._started:
                self._on_fault = lambda _fault: None
                self.sender.settle(dark=dark, pause=pause)
                self._owes_frame = True
                # If the frame arrives too late and the node drops it, send a new frame.
                while self._owes_frame and self.fault is None:
                    self._guard(self._render_and_wait)
                if self.fault is not None:
                    self.restart()
        finally:
            self._started = False
            self.due_s = math.inf
            self.sender.leave()
            self.worker.detach(self)
            self.port.close()
            self._pay_waiting()

    def follow(self, plan: Plan) -> None:
        """Switch to a new plan, without writing anything yet."""
        self._expiry_s = plan.figures.until_s
        self._guard(partial(self.sender.follow, plan))

    def show(self) -> None:
        """Write the present frame, if the chip is started and reachable."""
        if not self._started or self.fault is not None:
            return
        if (remote := self.worker.frame.remote) is not None and remote.is_stalled:
            self._owe_frame()
        else:
            self._guard(self._render)

    def restart(self) -> None:
        """Run the whole start-up sequence again."""
        if self._started and self._guard(self._reconnect) and self.fault is not None:
            self.fault = None
            self._on_fault(None)

    def darken(self, candidates: Sequence[Candidate]) -> None:
        """Switch off all outputs at the given addresses or bit orders.

        `candidates` lists addresses or bit orders that were tried in a search for the
        chip. Nothing is sent while this controller is stopped or the chip is
        unreachable.
        """
        if self._started and self.fault is None:
            self._guard(partial(self.sender.darken, candidates))
            self.show()

    def fail(self, error: BusError) -> None:
        """Mark the chip as unreachable until a restart succeeds."""
        if not self._started:
            return
        self._forget()
        self.sender.candidates.drop()
        self.port.drop()
        self.due_s = self._clock.now() + RECONNECT_S
        is_news = self.fault is None or self.fault.cause != error.cause
        self.fault = error
        if is_news:
            self._on_fault(error)
        self._pay_waiting()

    def fail_on(self, error: Exception) -> None:
        """Mark the chip as unreachable because of `error`.

        Unlike `fail`, this method accepts any exception. An exception that is not a
        BusError is treated as a bug.
        """
        if not isinstance(error, BusError):
            model = self.chip.MODEL
            if self.fault is None:
                _LOGGER.error(
                    "Unexpected error while driving %s", model, exc_info=error
                )
            error = BusError(Cause.BUS_ERROR, device=model, reason=error)
        self.fail(error)

    def tick(self) -> None:
        """Write the frame that is due, or try to reconnect after a fault."""
        if self.fault is None:
            self._guard(self._render_due)
        else:
            self.restart()

    def when_shown(self, callback: Callable[[], None]) -> None:
        """Call `callback` when all the frames requested so far have reached the chip.

        `callback` is also called if the chip becomes unreachable first.
        """
        if self._owes_frame and self._started and self.fault is None:
            self._waiting.append(callback)
            return
        setbacks = self._setbacks

        def check() -> None:
            if self._setbacks == setbacks:
                callback()
            else:
                # A frame was dropped, and its replacement is sent to the node later.
                self.when_shown(callback)

        self.worker.frame.when_delivered(check)

    def _pay_waiting(self) -> None:
        while self._waiting:
            # Submit a job, so that the callback runs after the frame has been sent.
            self.worker.submit(partial(self.when_shown, self._waiting.pop(0)))

    def _owe_frame(self) -> None:
        if self._started:
            self._owes_frame, self.due_s = True, -math.inf

    def _fall_back(self, cache: object) -> None:
        self.sender.fall_back(cache)
        self._setbacks += 1
        self._owe_frame()

    def _forget(self) -> None:
        self.worker.stop_prepared()
        self.sender.lose()
        if self._has_written:
            self.sender.output.lose()
        self.chip.forget()

    def _doubt(self) -> None:
        self._forget()
        self._is_in_doubt = True
        self._setbacks += 1
        self._owe_frame()

    def _render_and_wait(self) -> None:
        with self.worker.frame:
            self._render()
            self.port.flush()

    def _guard(self, work: Callable[[], None]) -> bool:
        try:
            work()
        except Exception as error:  # noqa: BLE001
            self.fail_on(error)
            return False
        return True

    def _render_due(self) -> None:
        worker = self.worker
        self._render(ahead=True)
        frame_s = worker.fixed_frame_s
        if frame_s and self.due_s < self._clock.now() + 2 * frame_s:
            prepare_next_frames(self, worker)

    def _render(self, *, ahead: bool = False) -> None:
        if self._is_in_doubt:
            self._take_over(self.sender.output.recover)
            return
        self._owes_frame = False
        due_s = self.sender.render(ahead=ahead)
        if (now_s := self._clock.now()) >= self.sender.refresh_due_s:
            self.sender.refresh()
        if now_s >= self._expiry_s:
            self._expiry_s = math.inf
            self.on_expiry()
        self.due_s = min(due_s, self.chores_s)
        if self._waiting:
            self._pay_waiting()
        while self.after_frame:
            self.after_frame.pop()()

    def _reconnect(self) -> None:
        self.sender.lose()
        self.port.open()
        if self._has_written and self.fault is not None:
            self._take_over(self.sender.output.recover)
        else:
            self.chip.forget()
            # If all outputs start from off, no mix of old and new levels can exceed the
            # budget.
            self._take_over(self.sender.blank if self._has_written else self._make_room)

    def _make_room(self) -> None:
        self.sender.make_room(self.sender.output.possible_frames or self.left_frames)

    def _take_over(self, prepare: Callable[[], None]) -> None:
        _LOGGER.debug("Starting up an %s, with all its registers", self.chip.MODEL)
        self._is_in_doubt = False
        self.sender.refreshed_s = self._clock.now()
        with self.worker.frame:
            prepare()
            self._render()
            self.port.leave_standby()
        self._has_written = True
