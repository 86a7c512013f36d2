"""One chip's link and enable pin, with retries and a record of what happened."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
import logging

from ..clock import Clock
from ..errors import BusError
from ..interface import EnablePin, Pause
from .lines import Line
from .link import Link

_LOGGER = logging.getLogger(__name__)

RETRY_DELAYS_S = (0.002, 0.02, 0.1)
# A bus that takes this long to fail is not having a passing error.
RETRY_WINDOW_S = 0.3
# No datasheet gives a time for leaving reset; standby needs 2 µs after the data.
ENABLE_DELAY_S = 0.001
RECENT_WRITES = 64


class Port:
    """Carries out a chip's steps. Only the bus's worker may use it."""

    def __init__(
        self, link: Link, clock: Clock, pin: EnablePin, enable: Line | None = None
    ) -> None:
        """Use a link, and the line on the chip's enable pin if there is one."""
        self._link = link
        self._clock = clock
        self._pin = pin
        self._enable = enable
        self.recent: deque[tuple[float, bytes]] = deque(maxlen=RECENT_WRITES)
        self.writes = 0
        self.errors: Counter[str] = Counter()
        # Hears of a write that failed after play() had returned.
        self.on_error: Callable[[BusError], None] = lambda _error: None
        # Hears that late frames were dropped, with the last played one's memo.
        self.on_late: Callable[[object], None] = lambda _cache: None
        # Hears that frames were dropped, and no one knows which.
        self.on_doubt: Callable[[], None] = lambda: None
        self.on_return: Callable[[], None] = lambda: None
        # Whether the chip can have lost power before the port was last opened.
        self.may_be_reset = True

    @property
    def way_s(self) -> float:
        """Return how long a write usually takes to get to the chip's bus."""
        return 0.0

    def caches(self) -> Sequence[object]:
        """Return the memos of which one says what the chip holds, if that is known."""
        return ()

    def check(self) -> None:
        """Raise BusError unless the chip and all its lines can be reached."""
        try:
            if self._enable is not None and self._pin.after_registers:
                self._enable.claim(not self._pin.runs_when_high)
            self.open()
        finally:
            self.close()

    def open(self) -> None:
        """Open the link afresh, with the chip out of reset."""
        self._link.close()
        try:
            if self._enable is not None and not self._pin.after_registers:
                self._enable.set(self._pin.runs_when_high)
                self._clock.sleep(ENABLE_DELAY_S)
            self._link.open()
        except BusError as error:
            self.errors[error.cause] += 1
            self._link.close()
            raise

    def leave_standby(self) -> None:
        """Let the chip run, now that its registers are written."""
        self.flush()
        # Not claimed any earlier, which would blink a chip that is already running.
        if self._enable is not None and self._pin.after_registers:
            self._clock.sleep(ENABLE_DELAY_S)
            self._enable.set(self._pin.runs_when_high)

    def play(self, steps: Iterable[bytes | Pause]) -> None:
        """Carry out the steps in order."""
        for step in steps:
            if isinstance(step, Pause):
                self._clock.sleep(step.duration_s)
                continue
            started_s = self._clock.now()
            try:
                self._link.send(step)
            except BusError as error:
                self._retry(
                    partial(self._link.send, step), step.hex(" "), error, started_s
                )
            self.writes += 1
            self.recent.append((started_s, step))

    def play_frame(
        self, steps: Iterable[bytes | Pause], cache: Callable[[], object]
    ) -> None:
        """Carry out the steps. A port that can drop them keeps a memo of the result."""
        self.play(steps)

    def flush(self) -> None:
        """Return once all steps so far are carried out. Here they always are."""

    def drop(self) -> None:
        """Close the link, so that a bridge that is plugged back gets its old number."""
        self._link.close()

    def close(self) -> None:
        """Let go of everything."""
        self._link.close()
        if self._enable is not None:
            self._enable.release()

    def _retry(
        self, send: Callable[[], None], what: str, error: BusError, started_s: float
    ) -> None:
        self.errors[error.cause] += 1
        for delay_s in RETRY_DELAYS_S:
            if self._clock.now() - started_s > RETRY_WINDOW_S:
                break
            _LOGGER.debug("Retrying %s in %g s: %s", what, delay_s, error)
            self._clock.sleep(delay_s)
            try:
                send()
            except BusError as again:
                self.errors[again.cause] += 1
            else:
                return
        raise error
