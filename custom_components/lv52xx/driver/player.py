"""One lamp's course over time."""

from collections.abc import Mapping, Sequence
import math
from typing import NamedTuple

from .chips.description import Channel
from .commands import OFF, Command, Lamp, Play, Show, Target
from .render.budget import Load
from .render.effects import Candle, ColorLoop, Effect, Patterned
from .render.fades import Motion, Steady, fade
from .render.ladder import Ladder, ladder_for
from .render.palette import Palette, level_below
from .render.pattern import Pattern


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
        self._patterns = patterns

        self.target = OFF
        # What is shown now, before the budget. On an engine, the waveform's peak.
        self.levels = self.palette.dark
        # What is shown once a fade has ended, or an effect's peak.
        self.resting = self.levels
        self.due_s = math.inf
        # Set when the motion is new, and the chip might take it over.
        self.offer: Ramp | Patterned | None = None
        self._motion: Motion = Steady(self.levels)
        self._ladder: Ladder | None = None
        self._overlay: _Overlay | None = None

    @property
    def overlay_until_s(self) -> float:
        """Return when the pattern that is being played ends."""
        return self._overlay.until_s if self._overlay else math.inf

    def load(self, levels: bytes) -> Load:
        """Return these levels as the budget wants them."""
        ladder = self._overlay.ladder if self._overlay else self._ladder
        return Load(self.palette, self._leds, levels, ladder)

    def obey(self, command: Command, now_s: float) -> None:
        """Start on a command. Each one ends the pattern that is being played."""
        self._overlay = None
        ramp = None
        if isinstance(command, Show):
            ramp = self._show(command, now_s)
        elif isinstance(command, Play):
            self._play(command)
        self.resume()
        self.offer = self.offer or ramp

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
        self.levels, self.due_s = self._motion.sample(now_s)

    def settle(self, levels: bytes | None = None) -> None:
        """Jump to these levels, or else to the target, and stay there."""
        self._overlay = None
        self._motion = Steady(self.resting if levels is None else levels)
        self.resume()

    def _rung_for(self, target: Target) -> tuple[Ladder, int] | None:
        if not target.brightness or not any(target.weights):
            return None
        ladder = ladder_for(self.palette, target.weights)
        return ladder, ladder.index_for(target.brightness, self.lamp.curve)

    def _show(self, command: Show, now_s: float) -> Ramp | None:
        self.target = command.target
        self.resting = self.palette.dark
        # A fade to darkness keeps the ladder of the colour that it starts from.
        if rung := self._rung_for(command.target):
            self._ladder, index = rung
            self.resting = self._ladder.rung(index)
            if command.target.effect is not None:
                self._motion = self._effect(command.target.effect, self._ladder, index)
                return None
        self._motion = fade(
            self.palette,
            self._ladder,
            self.levels,
            self.resting,
            start_s=now_s,
            duration_s=command.transition_s,
        )
        rising = any(self.resting)
        if not command.transition_s > 0 or rising == any(self.levels):
            return None
        return Ramp(
            self.resting if rising else self.levels, command.transition_s, rising
        )

    def _effect(self, effect: Effect, ladder: Ladder, index: int) -> Motion:
        if effect is Effect.CANDLE:
            return Candle(ladder, index)
        if effect is Effect.COLORLOOP:
            return ColorLoop(self.palette, ladder.shares[index])
        return Patterned(self.palette, ladder, index, self._patterns[effect])

    def _play(self, command: Play) -> None:
        if rung := self._rung_for(command.target):
            motion = Patterned(self.palette, *rung, command.pattern, command.epoch_s)
            self._overlay = _Overlay(motion, rung[0], command.until_s)
        else:
            self._overlay = _Overlay(Steady(self.palette.dark), None, command.until_s)
