"""Frames that a node is given ahead of their time, so that no delay can bunch them."""

from collections.abc import Callable, Sequence
import math

from ..buses.node_port import NodePort
from ..chips.gradation import Run
from ..interface import Pause
from .generators import Generators
from .output import Cache, Output

# Frames go in lots that span this long, and are counted as played this often.
_LOT_S = 0.08
_LOOK_S = 0.04


class FramesAhead:
    """Writes to a twin of the chip, which is left as it is."""

    def __init__(
        self,
        output: Output,
        port: NodePort,
        generators: Generators | None,
        sample: Callable[[float], tuple[bytes, float]],
    ) -> None:
        """Take what returns the frame for a time, and when that next changes."""
        self._sample = sample
        self._output = output
        self._port = port
        self._generators = generators
        # The last frame that was rendered, its time, and when the next one differs.
        self._tail = output.cache()
        self._tail_s = self._next_s = -math.inf
        # When the frame that was last written at once next changes.
        self._first_s = -math.inf

    def is_possible(self) -> bool:
        """Return whether the node can be given frames for a chip that moves."""
        return self._port.pace() is not None

    def is_ahead(self, now_s: float) -> bool:
        """Count the frames up to now as written, and return whether more are queued."""
        self._pass_until(now_s)
        if self._port.next_queued_s < math.inf:
            return True
        # The answer tells whether those frames reached the chip.
        self._port.cut()
        return False

    def cut(self) -> float:
        """Drop the frames that can still be stopped. Return the last kept time."""
        shown_s = self._pass_until(self._port.sure_s)
        self._port.cut()
        return shown_s

    def begin(self, now_s: float, due_s: float) -> None:
        """Start from the frame that has just been written."""
        self._tail, self._tail_s, self._next_s = self._output.cache(), now_s, due_s
        self._first_s = due_s

    def extend(self, now_s: float, limit_s: float) -> float:
        """Send what is due within the lead, and return when to look again.

        From the limit on, the chip's engines may have other things to play.
        """
        generators, port = self._generators, self._port
        if generators is not None and generators.is_waiting:
            limit_s = min(limit_s, self._first_s)
        ramp_end_s = generators.due_s if generators else math.inf
        wake_s = min(self._next_s, limit_s, ramp_end_s)
        if (pace := port.pace()) is not None:
            # A ramp's end goes at once, or an outage would let the chip repeat it.
            until_s = now_s + pace.lead_s
            if ramp_end_s < limit_s:
                until_s = max(until_s, ramp_end_s)
            if self._next_s < until_s - _LOT_S or until_s == ramp_end_s:
                while self._tail_s < ramp_end_s:
                    soonest_s = max(self._tail_s + pace.frame_s, now_s + pace.way_s)
                    at_s = min(max(self._next_s, soonest_s), ramp_end_s)
                    if at_s > until_s or at_s >= limit_s or not self._add(at_s):
                        break
            early_s = self._next_s - pace.lead_s + _LOT_S
            wake_s = min(max(early_s, now_s + _LOOK_S), limit_s, ramp_end_s)
            if port.next_queued_s == math.inf:
                wake_s = min(wake_s, self._next_s)
        if port.next_queued_s == math.inf:
            return wake_s
        look_s = min(max(port.next_queued_s, now_s + _LOOK_S), self._tail_s)
        return look_s if wake_s <= now_s else min(wake_s, look_s)

    def add_refresh(self) -> bool:
        """Queue a refresh behind the frames. Return False if that cannot be done."""
        if self._port.next_queued_s == math.inf:
            return False
        clone = self._tail.chip.copy()
        return self._queue(
            self._tail_s, list(clone.refresh()), Cache(clone, self._tail.frame)
        )

    def _add(self, at_s: float) -> bool:
        generators, (frame, next_s) = self._generators, self._sample(at_s)
        frame = self._output.within_budget(frame, self._tail.frame)
        runs: Sequence[Run | None] = generators.runs_at(at_s) if generators else ()
        clone = self._tail.chip.copy()
        if not self._queue(at_s, list(clone.show(frame, runs)), Cache(clone, frame)):
            return False
        self._next_s = next_s
        return True

    def _queue(self, at_s: float, steps: list[bytes | Pause], cache: Cache) -> bool:
        if steps and not self._port.play_later(at_s, steps, cache):
            return False
        self._tail, self._tail_s = cache, at_s
        return True

    def _pass_until(self, until_s: float) -> float:
        if (passed := self._port.pass_until(until_s)) is None:
            return -math.inf
        self._output.restore(passed[1])
        return passed[0]
