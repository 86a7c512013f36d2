"""Limits the write rate of data that keeps changing, to reduce wear on an SD card.

- A "subject" is anything whose writes are counted together, such as a light's state.
- A "free write" is a write that is not delayed. Each subject has a few of them.
- A subject is "busy" when it has used up its free writes.
- The "byte rate" is the number of bytes per second that busy subjects may write.

The busy subjects share the byte rate equally. They never delay a subject that seldom
changes.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
import math

# The shortest time between two writes of a busy subject.
INTERVAL_S = 10
_FREE_WRITES = 3
# A subject regains one free write after this long without any write.
_RECOVERY_S = 1800
# A burst of writes may exceed the byte rate, by as many bytes as that rate allows in
# this many seconds.
_BURST_S = 1200


@dataclass(slots=True)
class _Usage:
    """What one subject has written. All times are on the event loop's clock."""

    written_s: float = -math.inf
    # When the subject will have all its free writes again.
    recovered_s: float = -math.inf
    # The time at which all the subject's writes so far would be finished, if the bytes
    # were written no faster than the subject's share of the byte rate.
    covered_s: float = -math.inf

    def is_busy(self, now_s: float) -> bool:
        return self.recovered_s > now_s + (_FREE_WRITES - 1) * _RECOVERY_S

    def add_bytes(self, size: float, bytes_per_s: float, now_s: float) -> None:
        self.covered_s = max(self.covered_s, now_s) + size / bytes_per_s


class RateLimit:
    """Decides when each subject may next be written."""

    def __init__(self, bytes_per_s: float) -> None:
        """Set the byte rate that the busy subjects share."""
        self._bytes_per_s = bytes_per_s
        self._usages: dict[Hashable, _Usage] = {}
        # The free writes of all subjects together are limited too. This is needed
        # because an automation can create any number of subjects, such as alerts with a
        # sensor value in their name.
        self._free = _Usage()

    def earliest_s(self, subject: Hashable, now_s: float) -> float:
        """Return the earliest time at which a subject may be written."""
        if (usage := self._usages.get(subject)) is not None and usage.is_busy(now_s):
            return max(usage.written_s + INTERVAL_S, usage.covered_s - _BURST_S)
        if self._free.covered_s > now_s + _BURST_S:
            return self._free.written_s + INTERVAL_S
        return now_s

    def count(self, sizes: Mapping[Hashable, float], now_s: float) -> None:
        """Record one write. `sizes` has the number of bytes for each subject."""
        self._usages = {
            subject: usage
            for subject, usage in self._usages.items()
            if max(usage.recovered_s, usage.covered_s) > now_s
        }
        sharers = sum(
            usage.is_busy(now_s) and (subject in sizes or usage.covered_s > now_s)
            for subject, usage in self._usages.items()
        )
        for subject, size in sizes.items():
            usage = self._usages.setdefault(subject, _Usage())
            if usage.is_busy(now_s):
                usage.add_bytes(size, self._bytes_per_s / sharers, now_s)
            else:
                self._free.add_bytes(size, self._bytes_per_s, now_s)
                self._free.written_s = now_s
            usage.written_s = now_s
            usage.recovered_s = min(
                max(usage.recovered_s, now_s) + _RECOVERY_S,
                now_s + _FREE_WRITES * _RECOVERY_S,
            )
