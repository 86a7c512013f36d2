"""One lamp's course over time."""

from collections.abc import Mapping, Sequence
import math
from typing import NamedTuple

from . import changes
from .chips.description import Channel
from .commands import OFF, Command, Hold, Lamp, Play, Resume, Show, StopPlaying, Target
from .render.budget import Load
from .render.effects import Effect, Patterned
from .render.fades import LadderFade, Motion, Steady
from .render.ladder import Ladder, ladder_for
from .render.motions import motion_for
from .render.palette import Palette, level_below
from .render.pattern import Pattern
from .render.timeline import Timeline


class Ramp(NamedTuple):
    """A fade from or to darkness, which a chip may be able to run itself."""

    peak: bytes
    duration_s: float
    rising: bool


class _Overlay(NamedTuple):
    motion: Motion
    ladder: Ladder | None
    until_s: float


def palette_for(lamp: Lamp, channels: Sequence[Channel]) -> Palette:
    """Return what a lamp may use of its channels."""
    tables = []
    for channel in channels:
        table = channel.currents_ma
        if channel.dimmable:
            table = table[: max(level_below(table, lamp.use.limit_ma), 1) + 1]
        tables.append(table)
    full_ma = (t[-1] * share for t, share in zip(tables, lamp.balance, strict=True))
    return Palette(lamp.roles, tuple(tables), tuple(full_ma))


class Player:
    """Turns commands into motions, and keeps the levels that they have reached."""

    def __init__(
        self,
        lamp: Lamp,
        channels: Sequence[Channel],
        patterns: Mapping[Effect, Pattern],
    ) -> None:
        """Start dark, on some of a chip's channels."""
        names = [channel.name for channel in channels]
        self.lamp = lamp
        self.indexes = tuple(map(names.index, lamp.channels))
        own = [channels[index] for index in self.indexes]
        self.palette = palette_for(lamp, own)
        self._leds = tuple(len(channel.pins) for channel in own)

        self.target = OFF
        # What is shown now, before the budget. On an engine, the waveform's peak.
        self.levels = self.palette.dark
        # What is shown once a fade has ended, or an effect's peak.
        self.resting = self.levels
        self.due_s = math.inf
        # Set when the motion is new, and the chip might take it over.
        self.offer: Ramp | Patterned | None = None
        # Replaced whole, so that other threads may read it.
        self.timeline = Timeline(
            self.palette, patterns, ladder_for(self.palette, (1.0,) * len(own), True)
        )
        # Set while the pins may show something that the timeline does not tell.
        self.is_elsewhere = False
        self._motion: Motion = Steady(self.levels)
        self._motion_until_s = math.inf
        self._overlay: _Overlay | None = None

    @property
    def overlay_until_s(self) -> float:
        """Return when the pattern that is being played ends."""
        return self._overlay.until_s if self._overlay else math.inf

    def load(self, levels: bytes) -> Load:
        """Return these levels as the budget wants them."""
        ladder = self._overlay.ladder if self._overlay else self.timeline.ladder
        lowest = changes.lowest_rung(self.lamp, ladder) if ladder else 0
        return Load(self.palette, self._leds, levels, ladder, lowest)

    def is_moved_by(self, command: Command) -> bool:
        """Return whether a command could change what the lamp does."""
        if self._overlay is not None:
            return True
        if isinstance(command, Show):
            return not changes.changes_nothing(self.timeline, command)
        return not isinstance(command, StopPlaying)

    def obey(self, command: Command, now_s: float) -> None:
        """Start on a command. Each one ends the pattern that is being played."""
        if not self.is_moved_by(command):
            return
        was_covered, self._overlay = self._overlay is not None, None
        self.is_elsewhere = False
        ramp = None
        match command:
            case Show() if not changes.changes_nothing(self.timeline, command):
                ramp = self._show(command, now_s, was_covered=was_covered)
            case Resume(target, courses, was_elsewhere):
                self.target, self.is_elsewhere = target, was_elsewhere
                self._follow(
                    changes.aimed(self.timeline, self.lamp, target, courses), now_s
                )
            case Hold():
                self._hold(now_s)
            case Play():
                self._play(command)
        self.resume()
        self.offer = self.offer or ramp

    def take_over_ramp(self, now_s: float, end_s: float) -> None:
        """Finish a fade that the chip began, from the levels that it has reached."""
        self._follow(
            changes.taken_back(self.timeline, self.levels, now_s, end_s), now_s
        )

    def resume(self) -> None:
        """Render again at once, and let the chip have a pattern if there is one."""
        motion = self._overlay.motion if self._overlay else self._motion
        self.offer = motion if isinstance(motion, Patterned) else None
        self.due_s = -math.inf

    def advance(self, now_s: float) -> None:
        """Bring the levels up to this time."""
        if (overlay := self._overlay) is not None:
            if now_s < overlay.until_s:
                self.levels, due_s = overlay.motion.sample(now_s)
                self.due_s = min(due_s, overlay.until_s)
                return
            self._overlay = None
            self.resume()
        if now_s >= self._motion_until_s:
            self._motion, self._motion_until_s = motion_for(self.timeline, now_s)
            self.resume()
        self.levels, self.due_s = self._motion.sample(now_s)

    def upcoming(self, times_s: Sequence[float]) -> list[bytes] | None:
        """Return the levels at these times, unless another motion is due by then."""
        overlay = self._overlay
        if times_s[-1] >= (overlay.until_s if overlay else self._motion_until_s):
            return None
        motion = overlay.motion if overlay else self._motion
        if isinstance(motion, LadderFade):
            return motion.levels_at(times_s)
        levels, due_s, frames = self.levels, self.due_s, []
        for at_s in times_s:
            if due_s <= at_s:
                levels, due_s = motion.sample(at_s)
            frames.append(levels)
        return frames

    def settle(self, levels: bytes | None = None) -> None:
        """Jump to these levels, or else to the target, and stay there."""
        self.is_elsewhere = self._overlay is not None and levels == self.levels
        self._overlay = None
        self._motion = Steady(self.resting if levels is None else levels)
        self._motion_until_s = math.inf
        self.resume()

    def _follow(self, timeline: Timeline, now_s: float) -> None:
        self.timeline, self.resting = timeline, timeline.resting
        self._motion, self._motion_until_s = motion_for(timeline, now_s)

    def _show(self, command: Show, now_s: float, *, was_covered: bool) -> Ramp | None:
        old, shown, self.target = self.timeline, self.levels, command.target
        self._follow(
            changes.after_show(
                old, self.lamp, command, shown, now_s, was_covered=was_covered
            ),
            now_s,
        )
        if not command.transition_s > 0:
            # The next command may come before the next frame, and starts from here.
            self.levels, _ = self._motion.sample(now_s)
            return None
        rising = any(self.resting)
        if (
            rising == any(shown)
            or command.target.effect is not None
            or (rising and changes.keeps_pace(old, command, now_s))
        ):
            return None
        return Ramp(self.resting if rising else shown, command.transition_s, rising)

    def _hold(self, now_s: float) -> None:
        self._follow(held := changes.held(self.timeline, now_s), now_s)
        if held.index is not None:
            weights = held.ladder.weights
            brightness = changes.brightness_for(
                self.lamp, self.palette, weights, held.resting
            )
            self.target = Target(weights, brightness, held.effect)

    def _play(self, command: Play) -> None:
        if rung := changes.rung_for(self.lamp, self.palette, command.target):
            motion = Patterned(self.palette, *rung, command.pattern, command.epoch_s)
            self._overlay = _Overlay(motion, rung[0], command.until_s)
        else:
            self._overlay = _Overlay(Steady(self.palette.dark), None, command.until_s)
