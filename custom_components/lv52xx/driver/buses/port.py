"""One chip's link and enable pin, with retries and a record of writes and errors.

A link sends bytes to the chip, and a port wraps the link. A frame is one update of the
LEDs. A step is one write or one pause. A cache is a snapshot of the chip's state after
a frame. The caller supplies the cache, and a port only stores and returns it.
"""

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
# Retries stop after this long, because a failure this slow is not transient.
RETRY_WINDOW_S = 0.3
# No datasheet says how long a chip takes to leave reset. Leaving standby needs a delay
# of 2 µs after the data.
ENABLE_DELAY_S = 0.001
RECENT_WRITES = 64


class Port:
    """Executes a chip's writes and pauses. Only the bus's thread may use a port."""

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
        # Called when a write fails after play() has returned.
        self.on_error: Callable[[BusError], None] = lambda _error: None
        # Called when late frames were dropped, with the last played frame's cache.
        self.on_late: Callable[[object], None] = lambda _cache: None
        # Called when frames were dropped, but it is not known which ones.
        self.on_doubt: Callable[[], None] = lambda: None
        # Called when an ESPHome device that had timed out replies again.
        self.on_return: Callable[[], None] = lambda: None
        # Whether the chip may have lost power before the port was last opened.
        self.may_be_reset = True

    @property
    def way_s(self) -> float:
        """Return the usual one-way latency from the host to the chip's bus."""
        return 0.0

    def caches(self) -> Sequence[object]:
        """Return the caches that may match the chip's state, or none if unknown."""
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
        """Reopen the link, and take the chip out of reset."""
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
        # Claiming the line earlier would make a chip that is already running blink.
        if self._enable is not None and self._pin.after_registers:
            self._clock.sleep(ENABLE_DELAY_S)
            self._enable.set(self._pin.runs_when_high)

    def play(self, steps: Iterable[bytes | Pause]) -> None:
        """Execute the steps in order."""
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
        """Execute the steps of one frame.

        `cache` returns the chip's state after these steps. Only a port that can drop
        frames calls it.
        """
        self.play(steps)

    def flush(self) -> None:
        """Wait until all steps so far are done. This class never has to wait."""

    def drop(self) -> None:
        """Close the link, so that a reconnected USB bridge keeps its device number."""
        self._link.close()

    def close(self) -> None:
        """Close the link and release the enable line."""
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
