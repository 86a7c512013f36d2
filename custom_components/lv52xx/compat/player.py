"""The released player of one lamp, and its engines, on top of the planner."""

from collections.abc import Mapping, Sequence
import math
from typing import NamedTuple

from ..driver.budget.planner import Planner
from ..driver.chips.description import Channel
from ..driver.chips.gradation import Gradation
from ..driver.levels.palette import Palette
from ..driver.light.lamp import Lamp, Outputs, Pixel
from ..driver.pattern import Pattern
from ..driver.sending import engines
from ..driver.sending.offers import Offer, loop_offer
from ..driver.timeline.commands import Command
from ..driver.timeline.effects import Effect
from .budget import Load
from .motions import Patterned, sample


class Ramp(NamedTuple):
    """A fade from or to darkness, which a chip may be able to run itself."""

    peak: bytes
    duration_s: float
    rising: bool


def palette_for(lamp: Lamp, channels: Sequence[Channel]) -> Palette:
    """Return what a lamp may use of its channels."""
    return Player(lamp, channels, {}, [channel.name for channel in channels]).palette


class Player:
    """One lamp with no budget, and the levels that it has reached."""

    def __init__(
        self,
        lamp: Lamp,
        channels: Sequence[Channel],
        patterns: Mapping[Effect, Pattern],
        names: Sequence[str] | None = None,
    ) -> None:
        """Start dark, on some of a chip's channels."""
        pixel, self._patterns = Pixel("", tuple(names or lamp.channels)), patterns
        outputs = Outputs(
            tuple(channels), dict.fromkeys(pixel.channels, lamp.use), math.inf
        )
        self._planner = Planner()
        self._planner.set_chips({"": outputs}, 0)
        self._planner.set_light("", lamp, [pixel], 0)
        self._light = self._planner.lights[""]
        self.lamp, self.palette = lamp, self._light.layout.palette
        (self.indexes,) = self._light.layout.pieces[""].channels
        self.leds = tuple(len(channels[index].pins) for index in self.indexes)
        self.levels, self.due_s = self.palette.dark, math.inf
        self._settled: bytes | None = None

    @property
    def overlay_until_s(self) -> float:
        """Return when what covers the lamp ends."""
        return self._light.until_s

    @property
    def resting(self) -> bytes:
        """Return what is shown once a fade has ended, or an effect's peak."""
        timeline = self._light.timeline
        if timeline.rung is None:
            return self.palette.dark
        return timeline.look.ladder.rung(timeline.rung)

    def load(self, levels: bytes) -> Load:
        """Return some levels as fit() wants them."""
        look = self._light.timeline.look
        return Load(self.palette, self.leds, levels, look.ladder, look.rung(0))

    def obey(self, command: Command, now_s: float) -> None:
        """Start on a command."""
        self._planner.obey([("", command)], now_s)
        look, self._settled = self._light.timeline.look, None
        look.pattern = self._patterns.get(look.effect) if look.effect else None
        self.resume()

    def resume(self) -> None:
        """Render again at once."""
        self.due_s = -math.inf

    def advance(self, now_s: float) -> None:
        """Bring the levels up to this time."""
        if self._light.until_s <= now_s:
            self._light.expire(now_s)
        if self._settled is None:
            self.levels, self.due_s = sample(self._light.timeline, now_s)
        else:
            self.levels, self.due_s = self._settled, math.inf

    def settle(self, levels: bytes | None = None) -> None:
        """Jump to these levels, or else to the target."""
        self._settled = self.resting if levels is None else levels
        self.resume()


class Engines:
    """A chip's two engines, by the players on them."""

    def __init__(self, gradation: Gradation) -> None:
        """Start with both engines free."""
        self._gradation, self._engines = gradation, engines.Engines(gradation)
        self.rides: dict[Player, Offer] = {}

    @property
    def runs(self) -> Sequence[object]:
        """Return what each engine runs."""
        return self._engines.runs

    def take(self, player: Player, offer: Ramp | Patterned, now_s: float) -> None:
        """Put a lamp on an engine, if its motion fits and the engine is free."""
        gradation, own = self._gradation, (player.indexes, offer.peak)
        if isinstance(offer, Ramp):
            timing = gradation.ramp(offer.duration_s, rising=offer.rising)
            found = timing and Offer(*own, timing, now_s)
        else:
            windows = tuple(offer.windows)
            found = loop_offer(gradation, offer.pattern, windows, *own, offer.epoch_s)
        if found:
            self._engines.take(found, now_s)
        if found and found in self._engines.playing:
            self.rides[player] = found
            player.levels, player.due_s = offer.peak, player.overlay_until_s

    def started(self, now_s: float) -> None:
        """Note that the new runs have just been started on the chip."""
        self._engines.started(now_s)
        for player, offer in self.rides.items():
            player.due_s = min(player.due_s, self._engines.playing[offer].due_s)

    def release(self, player: Player, now_s: float) -> None:
        """Hand a lamp back to the host."""
        self._engines.release(self.rides.pop(player))

    def gain(self, channel: int, now_s: float) -> float:
        """Return the share of its current that a channel should be showing."""
        return self._engines.gain(channel, now_s)
