"""Estimates a node's clock and the network latency from the node's replies.

A node is an ESPHome device that relays writes to the chips.
"""

from collections import deque
import math
from statistics import median

_WRAP_MS = 2**32
_DRIFT = 0.0002
_SAMPLES = 16
# A longer round trip counts as a stall, and does not predict the next round trip.
_LONGEST_USUAL_S = 0.5
_LONGEST_WAY_S = 0.15
_PATIENCE_S = 0.25
_REBOOT_S = 0.5
# If the node's clock seems to jump forwards by more than this, it has really restarted.
# The clock wraps around, so a jump backwards can look like a jump forwards.
_LONGEST_PAUSE_S = 3600


class NodeClock:
    """The offset between a node's clock and the host's clock.

    The node reads its clock after a request is sent and before the reply arrives. So
    each reply gives a lower and an upper bound for the offset. A late reply only gives
    wider bounds, and does not make the estimate worse.
    """

    def __init__(self) -> None:
        """Start with the offset unknown."""
        self._least_s, self._most_s = -math.inf, math.inf
        self._heard_s = 0.0
        self._round_trips_s = deque([0.0], maxlen=_SAMPLES)
        # How many times the node's clock has restarted.
        self.boots = 0
        # The usual one-way latency to the node, and the longest that is expected.
        self.usual_way_s = self.longest_way_s = 0.0
        # How long a reply may take. After this time, the request is too old to be
        # useful.
        self.patience_s = _PATIENCE_S

    def hear(self, node_ms: int, sent_s: float, replied_s: float) -> None:
        """Update the estimates from one reply.

        `node_ms` is the node's clock reading in the reply. `sent_s` and `replied_s` are
        the host's times for sending the request and receiving the reply.
        """
        old_least_s, old_most_s = self._bounds_s(replied_s)
        if math.isfinite(old_most_s):
            expected_ms = (replied_s + old_most_s) * 1000
            node_ms += round((expected_ms - node_ms) / _WRAP_MS) * _WRAP_MS
        least_s, most_s = node_ms / 1000 - replied_s, (node_ms + 1) / 1000 - sent_s
        if most_s < old_least_s or least_s > old_most_s:
            # Either the node rebooted, or the host was paused and its clock stopped.
            self.boots += not -_REBOOT_S < most_s - old_least_s < _LONGEST_PAUSE_S
        else:
            least_s, most_s = max(least_s, old_least_s), min(most_s, old_most_s)
        self._least_s, self._most_s, self._heard_s = least_s, most_s, replied_s

        trips_s = self._round_trips_s
        trips_s.append(replied_s - sent_s)
        usual_s = min(median(trips_s), _LONGEST_USUAL_S)
        longest_s = max((s for s in trips_s if s < _LONGEST_USUAL_S), default=usual_s)
        self.usual_way_s = min(usual_s / 2, _LONGEST_WAY_S)
        self.longest_way_s = min(0.6 * longest_s + 0.002, _LONGEST_WAY_S)
        self.patience_s = _PATIENCE_S + 2 * self.usual_way_s

    def node_ms(self, at_s: float) -> int:
        """Return the best estimate of the node's clock at the host's time `at_s`."""
        return round((at_s + (self._least_s + self._most_s) / 2) * 1000)

    def deadline_ms(self, now_s: float) -> int:
        """Return the deadline, on the node's clock, for a request sent at `now_s`.

        The deadline is at least `patience_s` after `now_s`, even if the estimate of the
        node's clock is as wrong as its bounds allow.
        """
        return math.ceil((now_s + self._bounds_s(now_s)[1] + self.patience_s) * 1000)

    def _bounds_s(self, now_s: float) -> tuple[float, float]:
        drift_s = abs(now_s - self._heard_s) * _DRIFT
        return self._least_s - drift_s, self._most_s + drift_s
