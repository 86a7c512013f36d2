"""The port: one chip's link and enable pin, with retries and a log of writes.

- A link is the object that sends bytes to the chip. A port wraps a link.
- The enable pin is the chip's reset or standby input.
- A frame is one update of the LEDs.
- A step is one write or one pause.
- A cache is a snapshot of the chip's state after a frame. The caller supplies the
  cache, and a port only stores and returns it.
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
# Retries stop after this long, because a failure that lasts longer is not transient.
RETRY_WINDOW_S = 0.3
# No datasheet says how long a chip takes to leave reset. A chip may leave standby 2 µs
# after its registers are written.
ENABLE_DELAY_S = 0.001
RECENT_WRITES = 64


class Port:
    """Executes a chip's writes and pauses. Only the bus's thread may use a port."""

    def __init__(
        self, link: Link, clock: Clock, pin: EnablePin, enable: Line | None = None
    ) -> None:
        """Wrap `link`, without opening it yet.

        `pin` describes the chip's enable pin. `enable` is the GPIO line that drives
        that pin, or None if there is no such line.
        """
        self._link = link
        self._clock = clock
        self._pin = pin
        self._enable = enable
        self.recent: deque[tuple[float, bytes]] = deque(maxlen=RECENT_WRITES)
        self.writes = 0
        self.errors: Counter[str] = Counter()
        # Called when a write fails after play() has returned.
        self.on_error: Callable[[BusError], None] = lambda _error: None
        # Called when late frames were dropped. The argument is the cache of the last
        # frame that reached the chip.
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
        """Return a cache for each state that the chip may be in.

        The result is empty if the state is unknown. This base class stores no caches,
        so its result is always empty.
        """
        return ()

    def check(self) -> None:
        """Raise BusError unless the chip and all its GPIO lines can be reached."""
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
        """Take the chip out of standby. Call this after writing its registers."""
        self.flush()
        # The enable line is claimed only now. If the chip was already running, claiming
        # the line earlier would make its LEDs blink.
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

        `cache` is a function that returns the chip's state after these steps. This base
        class ignores it. It is for subclasses that can drop frames.
        """
        self.play(steps)

    def flush(self) -> None:
        """Wait until all steps so far are done.

        This base class executes each step immediately, so it never has to wait.
        """

    def drop(self) -> None:
        """Close the link, but leave the enable line as it is.

        If a USB adapter's device file stayed open, the adapter would get a different
        device number when it is plugged in again.
        """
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
