"""What a node's answers tell of its clock, and of the way there."""

from collections import deque
import math
from statistics import median

_WRAP_MS = 2**32
_DRIFT = 0.0002
_SAMPLES = 16
# A round trip that is longer was a stall, and says nothing of the next one.
_LONGEST_USUAL_S = 0.5
_LONGEST_WAY_S = 0.15
_PATIENCE_S = 0.25
_REBOOT_S = 0.5
# A greater step forwards is a step back, as seen through the clock's wrap.
_LONGEST_PAUSE_S = 3600


class NodeClock:
    """The node read its clock after a list left and before the answer came.

    Each answer so bounds the difference of the two clocks. A late one only gives wide
    bounds, and spoils nothing.
    """

    def __init__(self) -> None:
        """Start with no answer."""
        self._least_s, self._most_s = -math.inf, math.inf
        self._heard_s = 0.0
        self._round_trips_s = deque([0.0], maxlen=_SAMPLES)
        # How often the node's clock has started anew.
        self.boots = 0
        # The usual time for the way there, and the longest that is to be expected.
        self.usual_way_s = self.longest_way_s = 0.0
        # After this long, an answer is overdue and a list is stale.
        self.patience_s = _PATIENCE_S

    def hear(self, node_ms: int, sent_s: float, replied_s: float) -> None:
        """Take in one answer."""
        old_least_s, old_most_s = self._bounds_s(replied_s)
        if math.isfinite(old_most_s):
            expected_ms = (replied_s + old_most_s) * 1000
            node_ms += round((expected_ms - node_ms) / _WRAP_MS) * _WRAP_MS
        least_s, most_s = node_ms / 1000 - replied_s, (node_ms + 1) / 1000 - sent_s
        if most_s < old_least_s or least_s > old_most_s:
            # A reboot, or a host that was paused together with its clock.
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
        """Return the likeliest reading of the node's clock at a time of ours."""
        return round((at_s + (self._least_s + self._most_s) / 2) * 1000)

    def deadline_ms(self, now_s: float) -> int:
        """Return a reading that the node cannot reach before a list is stale."""
        return math.ceil((now_s + self._bounds_s(now_s)[1] + self.patience_s) * 1000)

    def _bounds_s(self, now_s: float) -> tuple[float, float]:
        drift_s = abs(now_s - self._heard_s) * _DRIFT
        return self._least_s - drift_s, self._most_s + drift_s
