"""A clock that moves only when told, and takes the bus workers along."""

import threading
import time

from custom_components.lv52xx.driver.clock import Clock


def worker_threads():
    return [t for t in threading.enumerate() if t.name.startswith("lv52xx ")]


class RealClock(Clock):
    def __init__(self):
        # Each brings some wires up to date with what was written to them.
        self.decoders = []

    def advance(self, duration_s):
        assert not duration_s, "real time cannot be skipped"

    def settle(self):
        """Wait for no worker: a call returns when its first write is out."""
        for catch_up in self.decoders:
            catch_up()


class ManualClock(Clock):
    def __init__(self):
        self.time = 1000.0
        self.wakeups = 0
        # When a worker's pause last moved the time, for all other workers too.
        self.paused_s = 0.0
        # Workers that a test keeps stuck in a write, and that nobody should wait for.
        self.hung = set()
        self._parked = {}
        self._changed = threading.Condition()

    def now(self):
        return self.time

    def sleep(self, duration_s):
        with self._changed:
            self.time = self.paused_s = self.time + duration_s

    def wait(self, wake, until_s):
        thread = threading.current_thread()
        with self._changed:
            if until_s <= self.time:
                return
            self._parked[thread] = (wake, until_s)
            self._changed.notify_all()
        wake.wait()
        with self._changed:
            del self._parked[thread]
            self.wakeups += 1

    def settle(self):
        """Return once every worker has done all that is due."""
        give_up = time.monotonic() + 20
        with self._changed:
            while True:
                for wake, until_s in self._parked.values():
                    if until_s <= self.time:
                        wake.set()
                asleep = {
                    t for t, (wake, _) in self._parked.items() if not wake.is_set()
                }
                if set(worker_threads()) <= asleep | self.hung:
                    return
                assert time.monotonic() < give_up, "a worker never goes to sleep"
                self._changed.wait(0.001)

    def advance(self, duration_s):
        end_s = self.time + duration_s
        self.settle()
        while self.time < end_s:
            with self._changed:
                self.time = min([end_s, *(until for _, until in self._parked.values())])
            self.settle()
