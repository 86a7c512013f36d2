"""Sends one chip's plan to the chip, frame by frame.

- Plan: a description of what the lights on one chip show over time.
- Level: a channel's brightness setting, as an index into its table of currents.
- Frame: the levels of all of a chip's channels at one instant.
- Fade generator: the LV5223GR's hardware for playing fades and patterns.
- Host: the computer that runs this code.
- Node: an ESPHome device that relays the writes to the chip.
- Candidate: another address or bit order at which the chip might respond.
- Budget: the limit on a chip's total current.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
import math

import numpy as np

from ..budget.plan import Candidate, Plan
from ..buses.node_port import NodePort
from ..buses.port import Port
from ..chips.base import Chip
from ..chips.gradation import Run
from ..clock import Clock
from ..frames.levels import ChipLevels, Part
from ..frames.renderer import Renderer
from ..levels.palette import level_below
from ..timeline.span import MARGIN_S
from .ahead import FramesAhead
from .animations import Animation, animations_in
from .candidates import Candidates
from .generators import Generators
from .output import Output


class Sender:
    """Writes one chip's frames, and hands suitable animations to its fade generators.

    Any method that writes can raise BusError.
    """

    def __init__(
        self, chip: Chip, port: Port, clock: Clock, renderer: Renderer, refresh_s: float
    ) -> None:
        """Start with nothing lit.

        `refresh_s` is the interval at which all registers are rewritten, or 0 for
        never.
        """
        self._chip = chip
        self._port = port
        self._clock = clock
        self.renderer = renderer
        self.plan = Plan()
        self.output = Output(chip, port)
        self.candidates = Candidates(chip)
        self.generators = Generators(chip.gradation) if chip.gradation else None
        # The animations that the fade generators could play, and when that list
        # expires.
        self._animations: list[Animation] = []
        self._animations_until_s = math.inf
        # A fixed frame that is shown before the first plan and after a stop. None while
        # the chip follows a plan.
        self._left: bytes | None = bytes(len(chip.channels))
        self._ahead: FramesAhead | None = None
        if isinstance(port, NodePort):
            self._ahead = FramesAhead(self.output, port, self.generators, self._sample)
        # The time of the last frame that was sent ahead, which may be in the future.
        self._shown_s = -math.inf
        self._refresh_s = refresh_s or math.inf
        # When all registers were last written.
        self.refreshed_s = math.inf

    @property
    def refresh_due_s(self) -> float:
        """Return when the next refresh, a rewrite of all registers, is due."""
        return min((self.refreshed_s + self._refresh_s, *self._restarts_s().values()))

    def now(self) -> float:
        """Return the time for which the next frame should be computed.

        This is the clock's time, unless a frame for a later time has already been sent.
        Then it is the time of that frame.
        """
        return max(self._clock.now(), self._shown_s)

    def follow(self, plan: Plan) -> None:
        """Switch to a new plan. Nothing is written before the next frame."""
        old, self.plan = self.plan, plan
        if plan.uses != old.uses or plan.timelines != old.timelines or self._left:
            self._cut()
            self._left = None
            self._animations_until_s = -math.inf if self.generators else math.inf
            if plan.uses != old.uses:
                self._chip.assign(plan.uses)
                self.output.follow_channels()
            self._set_part()

    def settle(self, *, dark: bool, pause: bool) -> None:
        """Choose the fixed frame that the chip keeps after a stop.

        With `dark`, all outputs are off. With `pause`, the lights stay as they are.
        With neither, each light shows its own state, without patterns and without
        effects that dim the light. Alerts stay lit unless `dark` is set.
        """
        self._cut()
        plan = Plan() if dark else self.plan.to_leave(pause=pause)
        part = Part(plan, len(self._chip.channels))
        now_s = self.now()
        self._left = ChipLevels({self: part}, now_s).at(np.array([now_s])).tobytes()
        self._animations, self._animations_until_s = [], math.inf
        self._set_part()

    def leave(self) -> None:
        """Remove this chip from the renderer that the bus's chips share."""
        self._left = self._left or self.output.written
        self._set_part()

    def fall_back(self, cache: object) -> None:
        """Go back to the frame in `cache`, because a node dropped the later frames.

        `cache` is a `Cache` from output.py: a frame and its register values.
        """
        self.lose()
        self.output.restore(cache)

    def take_as_sent(self, before: bytes, frame: bytes, frame_s: float) -> None:
        """Record that prepared.py has sent `frame` to the chip.

        `before` is the previous frame. `frame_s` is the time that `frame` was computed
        for, which may still be in the future.
        """
        self.output.take_as_written(before, frame)
        self._shown_s = frame_s

    def lose(self) -> None:
        """Stop relying on the state of the fade generators and of the candidates.

        The host takes over the animations, and the register values at the candidates
        count as unknown.
        """
        self.candidates.forget()
        if self.generators and self.generators.playing:
            for animation in list(self.generators.playing):
                self.generators.release(animation)
            self._set_part()

    def take_back(self, animations: Iterable[Animation]) -> None:
        """Stop the fade generators from playing these animations.

        The channels are held at the brightness that they have reached.
        """
        if (
            not (animations := list(animations))
            or (generators := self.generators) is None
        ):
            return
        levels, now_s = bytearray(self.output.written), self.now()
        for animation in animations:
            for channel in animation.channels:
                table = self._chip.channels[channel].currents_ma
                shown_ma = table[levels[channel]] * generators.gain(channel, now_s)
                levels[channel] = level_below(table, shown_ma)
            generators.release(animation)
        self._set_part()
        # Write these levels separately from the next frame, so that no channel's
        # current rises before the generator has stopped.
        self._write(bytes(levels))

    def refresh(self) -> None:
        """Write all registers again, in case the chip has lost power."""
        now_s = self._clock.now()
        restarting = [run for run, at_s in self._restarts_s().items() if at_s <= now_s]
        self.refreshed_s = now_s
        if restarting or not (self._ahead and self._ahead.add_refresh()):
            self._cut()
            self.output.refresh(restarting)

    def darken(self, candidates: Sequence[Candidate]) -> None:
        """Make the next frame switch off all outputs at the given candidates."""
        self._cut()
        self.plan = replace(self.plan, candidates=())
        self.candidates.suspect(candidates)

    def blank(self) -> None:
        """Switch every channel off."""
        self._write(bytes(len(self._chip.channels)))

    def make_room(self, left: Collection[bytes]) -> None:
        """Record which levels the chip may still show, before the first frame.

        `left` holds the frames that may have been left on the chip, and is empty if
        they are unknown. Without this step, one light could get brighter before another
        has dimmed, and the chip would exceed its budget.
        """
        if left:
            self.output.doubt(left)
            return
        unsure = {
            channel
            for key, timeline in self.plan.timelines.items()
            if key in self.plan.unsure or timeline.look.content.MOVES
            for pixel in timeline.look.layout.pieces[self.plan.chip].channels
            for channel in pixel
        }
        if unsure:
            self.output.doubt_channels(self._sample(self.now())[0], unsure)

    def render(self, *, ahead: bool) -> float:
        """Write the frame for the present time, and return when to call again.

        If `ahead` is true and the chip is on a node, future frames are sent too. After
        a command, `ahead` is false, so that the command does not wait for those frames.
        """
        frames, generators, output = self._ahead, self.generators, self.output
        if frames is not None and frames.is_ahead(now_s := self.now()):
            return frames.extend(now_s, self._animations_until_s)
        if generators:
            self._run_generators(generators)
        frame, due_s = self._sample(now_s := self.now())
        self._write(output.within_budget(frame, output.written))
        if self.candidates.are_due(plan := self.plan):
            output.write_aside(self.candidates.steps(plan, output.written))
            self.candidates.keep_only(plan.candidates)
        if generators:
            # The end time of a fade that the chip plays is known only after the write.
            due_s = min(due_s, generators.due_s, self._animations_until_s)
        if frames is None or due_s == math.inf or not frames.is_possible():
            return due_s
        frames.begin(now_s, due_s)
        if not ahead:
            return -math.inf
        return frames.extend(now_s, self._animations_until_s)

    def _restarts_s(self) -> dict[Run, float]:
        if self.generators is None:
            return {}
        return self.generators.restarts_s(self.refreshed_s, self._refresh_s)

    def _run_generators(self, generators: Generators) -> None:
        now_s = self.now()
        if now_s + MARGIN_S >= self._animations_until_s:
            assert self._chip.gradation is not None
            self._animations, self._animations_until_s = animations_in(
                self.plan, self._chip.gradation, now_s
            )
        animations, over = self._animations, generators.over_by(now_s)
        self.take_back(
            o for o in generators.playing if o in over or o not in animations
        )
        playing = len(generators.playing)
        generators.take_all(animations, now_s := self.now())
        if len(generators.playing) != playing:
            self._set_part()
        if ramps := [
            animation for animation in generators.playing if animation.is_ramp
        ]:
            # While a generator plays a fade, the registers hold the fade's highest
            # levels. Together with the other channels, those levels may now exceed the
            # budget.
            frame, _ = self._sample(now_s)
            if self.output.within_budget(frame, frame) != frame:
                self.take_back(ramps)

    def _sample(self, at_s: float) -> tuple[bytes, float]:
        if self._left is not None:
            return self._left, math.inf
        frame, due_s = self.renderer.sample(self, at_s, self._clock.now())
        return self.generators.with_peaks(
            frame, at_s
        ) if self.generators else frame, due_s

    def _set_part(self) -> None:
        skipped = self.generators.channels if self.generators else set()
        part = Part(self.plan, len(self._chip.channels), skipped)
        self.renderer.set_part(self, None if self._left else part)

    def _cut(self) -> None:
        """Drop the frames that a node has yet to play."""
        if self._ahead is not None:
            self._shown_s = max(self._shown_s, self._ahead.cut())

    def _write(self, levels: bytes) -> None:
        generators = self.generators
        self.output.write(levels, generators.runs if generators else ())
        if generators:
            generators.started(self._clock.now() + self._port.way_s)
