"""One lamp's course over time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
import math
from typing import NamedTuple

from . import changes
from .chips.description import Channel
from .commands import (
    OFF,
    Command,
    Hold,
    Lamp,
    Play,
    Resume,
    SetAlerts,
    Show,
    StopPlaying,
    Target,
)
from .cover import Cover
from .levels.palette import Palette, level_below
from .pattern import Pattern
from .render.effects import Effect, Patterned
from .render.fades import LadderFade, Motion, Steady
from .render.ladder import ladder_for
from .render.motions import levels_at, motion_for
from .render.timeline import Timeline


class Ramp(NamedTuple):
    """A fade from or to darkness, which a chip may be able to run itself."""

    peak: bytes
    duration_s: float
    rising: bool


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
    """Turns commands into motions, and keeps the levels that they have reached.

    It is first asked, and then moves, so that a budget can be planned in between.
    """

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
        # How many LEDs carry each channel's current.
        self.leds = tuple(len(channel.pins) for channel in own)

        # As it was asked for. The timeline leads to what the budget leaves of it.
        self.target = OFF
        self.scale: float | None = 1.0
        # What is shown now. On an engine, the waveform's peak.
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
        self.cover = Cover(lamp, self.palette)
        # Set while the pins may show something that the timeline does not tell.
        self.is_elsewhere = False
        self._motion: Motion = Steady(self.levels)
        self._motion_until_s = math.inf
        # Set while one of the chip's engines plays the lamp.
        self.is_riding = False
        # The command that waits for its scale, the levels that it starts from, and
        # whether those are a pattern's.
        self._asked: tuple[Show, bytes, bool] | None = None
        # Until the first frame, the courses are those of an earlier run.
        self._is_resuming = False
        self._planned_index: int | None = None

    @property
    def overlay_until_s(self) -> float:
        """Return when what covers the lamp next changes."""
        return self.cover.until_s

    def is_moved_by(self, command: Command) -> bool:
        """Return whether a command could change what the lamp shows."""
        if self.cover.alerts or isinstance(command, SetAlerts):
            # What alerts change is found when they are fitted.
            return False
        if self.cover.is_active:
            return True
        if isinstance(command, Show):
            return not changes.changes_nothing(self.timeline, command)
        return not isinstance(command, StopPlaying)

    def obey(self, command: Command, now_s: float) -> None:
        """Start on a command, with the scale as it is."""
        self.ask(command, now_s)
        self.move(self.scale, now_s)
        self.fit_cover(1.0, now_s)

    def ask(self, command: Command, now_s: float) -> None:
        """Take note of a command. Each one ends the pattern that is being played."""
        if isinstance(command, SetAlerts):
            self.cover.alerts = command.alerts
            return
        shown, was_covered = self.levels, self.cover.play is not None
        if self.cover.alerts or (self.cover.motion and not was_covered):
            beneath = self.cover.pattern_levels(self.scale, now_s)
            shown = beneath or levels_at(self.timeline, now_s)
            was_covered = beneath is not None
        elif not self.is_moved_by(command):
            return
        self.cover.play = command if isinstance(command, Play) else None
        self.is_elsewhere = False
        match command:
            case Show() if not changes.changes_nothing(self.timeline, command):
                self.target, self._asked = command.target, (command, shown, was_covered)
            case Resume(target, courses, was_elsewhere):
                self.target, self.is_elsewhere = target, was_elsewhere
                self.timeline = replace(self.timeline, courses=courses)
                self._is_resuming = True
            case Hold() if self.is_fading(now_s):
                self._hold(now_s)
        self.resume()

    def is_fading(self, now_s: float) -> bool:
        """Return whether a fade that some call asked for is running."""
        timeline = self.timeline
        return changes.has_own_fade(timeline, now_s) or (
            timeline.courses.color.runs(now_s)
            and timeline.effect is not Effect.COLORLOOP
        )

    def index_at(self, scale: float | None) -> int | None:
        """Return the rung of the target at a scale."""
        rung = changes.rung_for(self.lamp, self.palette, self.target.scaled(scale))
        return None if rung is None else rung[1]

    def is_refitted_by(self, scale: float | None) -> bool:
        """Return whether a scale gives a new end to a lamp that has no new command."""
        return (
            not (self._asked or self._is_resuming)
            and scale != self.scale
            and self.index_at(scale) != self._planned_index
        )

    def move(self, scale: float | None, now_s: float) -> None:
        """Start on what was asked, at this scale."""
        self.scale = scale
        if self._is_resuming:
            target, old = self.target.scaled(scale), self.timeline
            self.follow(changes.aimed(old, self.lamp, target, old.courses), now_s)
            self._planned_index = self.timeline.index
        if self._asked is not None:
            (show, shown, was_covered), self._asked = self._asked, None
            show = replace(show, target=show.target.scaled(scale))
            ramp = self._show(show, shown, now_s, was_covered=was_covered)
            self._planned_index, self._is_resuming = self.timeline.index, False
            self.offer = self.offer or ramp

    def refit(self, scale: float | None, now_s: float, end_s: float) -> None:
        """Reach the target at another scale, by a given time."""
        self.scale, target = scale, self.target.scaled(scale)
        shown = levels_at(self.timeline, now_s)
        self.follow(
            changes.refitted(self.timeline, self.lamp, target, shown, now_s, end_s),
            now_s,
        )
        self._planned_index = self.timeline.index

    def rest_at(self, scale: float | None) -> None:
        """Take what a held lamp shows to be its target at this scale."""
        if scale and (brightness := self.target.brightness) > 1:
            asked = min(1 + (brightness - 1) / scale, 255)
            self.target = replace(self.target, brightness=asked)
        self.scale, self._planned_index = scale, self.index_at(scale)

    def fit_cover(self, scale: float | None, now_s: float) -> None:
        """Show what covers the lamp at this scale."""
        if self.cover.fit(scale, now_s):
            self.resume()

    def follow(self, timeline: Timeline, now_s: float) -> None:
        """Go on by another timeline."""
        self.timeline, self.resting = timeline, timeline.resting
        self._motion, self._motion_until_s = motion_for(timeline, now_s)
        self.resume()

    def take_over_ramp(self, now_s: float, end_s: float) -> None:
        """Finish a fade that the chip began, from the levels that it has reached."""
        self.follow(changes.taken_back(self.timeline, self.levels, now_s, end_s), now_s)

    def resume(self) -> None:
        """Render again at once, and let the chip have a pattern if there is one."""
        if self.is_riding and self.cover.alerts:
            # Nothing that happens beneath an alert disturbs the engine.
            self.due_s = self.cover.until_s
            return
        motion = self.cover.motion or self._motion
        self.offer = motion if isinstance(motion, Patterned) else None
        self.due_s = -math.inf

    def advance(self, now_s: float) -> None:
        """Bring the levels up to this time."""
        self._is_resuming, cover = False, self.cover
        if now_s >= cover.until_s:
            cover.advance(now_s)
            self.resume()
        if cover.motion is None and now_s >= self._motion_until_s:
            self.follow(self.timeline, now_s)
        self.levels, self.due_s = self.sample(now_s)

    def sample(self, at_s: float) -> tuple[bytes, float]:
        """Return the levels and their next change, for any time before the cover's."""
        motion, until_s = self._motion, self._motion_until_s
        if self.cover.motion is not None:
            motion, until_s = self.cover.motion, self.cover.until_s
        elif at_s >= until_s:
            motion, until_s = motion_for(self.timeline, at_s)
        levels, due_s = motion.sample(at_s)
        return levels, min(due_s, until_s)

    def foreseeable_s(self, has_engines: bool) -> float:
        """Return until when sample() tells all that has to be done for the lamp."""
        if has_engines and self.offer is not None:
            return self.due_s
        if has_engines and self.cover.motion is None:
            return self._motion_until_s
        return self.cover.until_s

    @property
    def motion_ends_s(self) -> float:
        """Return when the motion that shows gives way to another."""
        return self.cover.until_s if self.cover.motion else self._motion_until_s

    def upcoming(self, times_s: Sequence[float]) -> list[bytes]:
        """Return the levels at some times before the motion ends."""
        motion = self.cover.motion or self._motion
        if isinstance(motion, LadderFade):
            return motion.levels_at(times_s)
        levels, due_s, frames = self.levels, self.due_s, []
        for at_s in times_s:
            if due_s <= at_s:
                levels, due_s = motion.sample(at_s)
            frames.append(levels)
        return frames

    def settle(
        self, levels: bytes | None = None, now_s: float = 0.0, *, dark: bool = False
    ) -> None:
        """Jump to these levels, or else to the target. An alert stays lit."""
        self.is_elsewhere = self.cover.play is not None and levels == self.levels
        self.cover.settle(now_s, dark=dark)
        self._asked, self._is_resuming = None, False
        self._motion = Steady(self.resting if levels is None else levels)
        self._motion_until_s = math.inf
        self.resume()

    def _show(
        self, command: Show, shown: bytes, now_s: float, *, was_covered: bool
    ) -> Ramp | None:
        old = self.timeline
        self.follow(
            changes.after_show(
                old, self.lamp, command, shown, now_s, was_covered=was_covered
            ),
            now_s,
        )
        if self.cover.alerts:
            return None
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
        self.follow(held := changes.held(self.timeline, now_s), now_s)
        if held.index is not None:
            weights = held.ladder.weights
            brightness = changes.brightness_for(
                self.lamp, self.palette, weights, held.resting
            )
            self.target = Target(weights, brightness, held.effect)
            self.rest_at(1.0)
