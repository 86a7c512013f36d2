"""The released way to command one chip directly: a planner for that chip alone."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from weakref import WeakKeyDictionary

from ..driver.budget.plan import Plan
from ..driver.budget.planner import Planner
from ..driver.buses.port import Port
from ..driver.buses.worker import FRAME_S
from ..driver.chips.base import Chip
from ..driver.clock import Clock
from ..driver.frames.renderer import Renderer
from ..driver.light.lamp import Lamp, Outputs, Pixel
from ..driver.sending.controller import Controller
from ..driver.sending.offers import Offer
from ..driver.sending.sender import Sender
from ..driver.timeline.commands import Command

_CHIP = ""


class Stage:
    """Renders lamps into levels and levels into writes. Raises BusError."""

    def __init__(
        self, chip: Chip, port: Port, clock: Clock, sender: Sender | None = None
    ) -> None:
        """Start with no lamp."""
        self._chip, self._clock, self._planner = chip, clock, Planner()
        self._sender = sender or Sender(chip, port, clock, Renderer(FRAME_S))

    @property
    def written(self) -> bytes:
        """Return each channel's level."""
        return self._sender.output.written

    @property
    def riders(self) -> list[Offer]:
        """Return what the chip is playing by itself."""
        return list(self._sender.engines.playing) if self._sender.engines else []

    def gain(self, channel: int, now_s: float) -> float:
        """Return the share of its written current that a channel should be showing."""
        engines = self._sender.engines
        return engines.gain(channel, now_s) if engines else 1.0

    def resting_ma(self) -> float:
        """Return the total current once all fades have ended, effects at their peak."""
        return self._sender.plan.figures.resting_ma

    def configure(self, lamps: Mapping[str, Lamp]) -> None:
        """Change the set of lamps, leaving those alone that are as they were."""
        planner, now_s = self._planner, self._clock.now()
        for key in planner.lights.keys() - lamps.keys():
            planner.remove_light(key)
        uses = {name: lamp.use for lamp in lamps.values() for name in lamp.channels}
        planner.set_chips({_CHIP: Outputs.of(self._chip, uses)}, now_s)
        for key, lamp in lamps.items():
            planner.set_light(key, lamp, [Pixel(_CHIP, lamp.channels)], now_s)
        self.obey((), now_s)

    def obey(self, commands: Iterable[tuple[str, Command]], at_s: float) -> None:
        """Start on commands. Nothing is written before the next frame."""
        self._sender.follow(self.plan_for(commands, at_s))

    def plan_for(self, commands: Iterable[tuple[str, Command]], at_s: float) -> Plan:
        """Return the plan after some commands."""
        self._planner.review(_CHIP)
        self._planner.obey(commands, at_s)
        return self._planner.take_plans().get(_CHIP, Plan())

    def settle(self, *, dark: bool, pause: bool = False) -> None:
        """Make every lamp steady: dark, just as it is, or fit to be left alone."""
        self._sender.settle(dark=dark, pause=pause)

    def take_back(self, players: Iterable[Offer], *, write: bool = True) -> None:
        """Take some of the riders off their engines."""
        if write:
            self._sender.take_back(players)
        else:
            self._sender.lose()

    def blank(self) -> None:
        """Switch every channel off."""
        self._sender.blank()

    def make_room(self) -> None:
        """Have the first frame allow for what the chip was left with."""
        self._sender.make_room()

    def render(self, frame_s: float | None = None) -> float:
        """Write the present frame, and return when the next one is due."""
        if self._sender.plan.figures.until_s <= (now_s := self._clock.now()):
            self.obey((), now_s)
        return min(self._sender.render(), self._sender.plan.figures.until_s)


_STAGES: WeakKeyDictionary[Controller, Stage] = WeakKeyDictionary()


def _stage_of(controller: Controller) -> Stage:
    if controller not in _STAGES:
        parts = controller.chip, controller.port, controller.worker.clock
        _STAGES[controller] = Stage(*parts, controller.sender)
    return _STAGES[controller]


# The rest are members of Controller.
stage = property(_stage_of)


def configure(self: Controller, lamps: Mapping[str, Lamp]) -> None:
    """Change the set of lamps."""
    _stage_of(self).configure(lamps)
    obey(self, (), self.worker.clock.now())


def obey(
    self: Controller, commands: Sequence[tuple[str, Command]], at_s: float
) -> None:
    """Start on commands, and write their first frame if the chip is there."""
    worker = self.worker
    self.on_expiry = partial(worker.submit, lambda: obey(self, (), worker.clock.now()))
    self.follow(_stage_of(self).plan_for(commands, at_s))
    self.show()
