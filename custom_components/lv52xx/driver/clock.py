"""The driver's only source of time, so that tests can replace it."""

import math
import threading
import time


class Clock:
    """Monotonic real time, in seconds."""

    def now(self) -> float:
        """Return the present time."""
        return time.monotonic()

    def origin_s(self) -> float:
        """Return the Unix time at which this clock read zero."""
        return time.time() - time.monotonic()

    def sleep(self, duration_s: float) -> None:
        """Block for at least `duration_s` seconds."""
        time.sleep(duration_s)

    def wait(self, wake: threading.Event, until_s: float) -> None:
        """Block until `wake` is set, or until this clock reaches `until_s`.

        If `until_s` is infinite, there is no timeout.
        """
        wake.wait(None if math.isinf(until_s) else until_s - self.now())
