"""Sends frames to a node ahead of time, so that network delays cause no stutter.

- Node: an ESPHome device that relays the writes to the chip.
- Level: a channel's brightness setting, as an index into its table of currents.
- Frame: the levels of all of a chip's channels at one instant.
- Lead time: how far in advance frames are sent.
- Refresh: a rewrite of all the chip's registers.
- Fade generator: the LV5223GR's hardware for playing fades and patterns.
"""

from collections.abc import Callable, Sequence
import math

from ..buses.node_port import NodePort
from ..chips.gradation import Run
from ..interface import Pause
from .generators import Generators
from .output import Cache, Output

# Each batch of frames covers _LOT_S seconds. Every _LOOK_S seconds, the frames whose
# time has passed are recorded as played.
_LOT_S = 0.08
_LOOK_S = 0.04


class FramesAhead:
    """Queues one chip's future frames on a node.

    The writes are computed on clones of the chip's driver object. The register values
    that the original driver remembers change only when a frame's time has passed.
    """

    def __init__(
        self,
        output: Output,
        port: NodePort,
        generators: Generators | None,
        sample: Callable[[float], tuple[bytes, float]],
    ) -> None:
        """Start with no frames queued.

        `generators` is None if the chip has no fade generators. `sample` returns the
        frame for a given time, and the time at which the levels next change.
        """
        self._sample = sample
        self._output = output
        self._port = port
        self._generators = generators
        # The last frame that was computed, its time, and when the levels next change.
        self._tail = output.cache()
        self._tail_s = self._next_s = -math.inf
        # When the levels first change after the last frame that was written directly,
        # without being queued.
        self._first_s = -math.inf

    def is_possible(self) -> bool:
        """Return whether the node can queue future frames for this chip.

        Calling this method also tells the port that the chip is animating.
        """
        return self._port.pace() is not None

    def is_ahead(self, now_s: float) -> bool:
        """Return whether any frames are queued for a time after `now_s`.

        The queued frames up to `now_s` are recorded as written.
        """
        self._pass_until(now_s)
        if self._port.next_queued_s < math.inf:
            return True
        # The node's reply tells whether the queued frames reached the chip.
        self._port.cut()
        return False

    def cut(self) -> float:
        """Drop the queued frames that can still be cancelled.

        Return the time of the last queued frame that will play anyway, or minus
        infinity if there is none.
        """
        shown_s = self._pass_until(self._port.sure_s)
        self._port.cut()
        return shown_s

    def begin(self, now_s: float, due_s: float) -> None:
        """Make the frame that was just written the starting point for queued frames.

        `now_s` is the time of that frame. `due_s` is when the levels next change.
        """
        self._tail, self._tail_s, self._next_s = self._output.cache(), now_s, due_s
        self._first_s = due_s

    def extend(self, now_s: float, limit_s: float) -> float:
        """Queue the frames that are due within the lead time.

        Return the time at which this method should be called again. No frame is queued
        for `limit_s` or later, because the fade generators may have other animations to
        play from then on.
        """
        generators, port = self._generators, self._port
        if generators is not None and generators.is_waiting:
            limit_s = min(limit_s, self._first_s)
        ramp_end_s = generators.due_s if generators else math.inf
        wake_s = min(self._next_s, limit_s, ramp_end_s)
        if (pace := port.pace()) is not None:
            # If a fade generator is playing a fade, queue the frame that stops the
            # generator now, however far ahead that frame is. Otherwise the chip could
            # repeat the fade during a network outage.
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
        """Queue a refresh after the last queued frame.

        Return False if no frame is queued, or if the node cannot take the refresh.
        """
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
