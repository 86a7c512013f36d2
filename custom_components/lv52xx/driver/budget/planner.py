"""The planner, which knows every chip and light, and turns commands into plans.

- A "plan" describes what the lights on one chip show over time.
- A chip's "budget" is the highest total current that its LEDs may draw.
- To "fit" lights is to choose their brightness so that no chip exceeds its budget.
- A "layer" is an alert, pattern or timer that temporarily covers what a light shows.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest

from ..light.lamp import Lamp, Outputs, Pixel
from ..light.layout import Layout
from ..timeline.commands import Command, SetLayers
from .fit import fit
from .light import PlannedLight
from .plan import Figures, Plan
from .shares import connected


class Planner:
    """Turns commands for lights into a plan for each chip.

    Only one thread may use a planner. Changes to chips and lights take effect at the
    next call of `obey()`.
    """

    def __init__(self) -> None:
        """Start with no chips and no lights."""
        self.chips: dict[str, Outputs] = {}
        self.lights: dict[str, PlannedLight] = {}
        # The lights on each chip, including chips that are not in `self.chips`.
        self._lights_on: defaultdict[str, dict[str, PlannedLight]] = defaultdict(dict)
        self._figures: dict[str, Figures] = {}
        # The lights that must be fitted to the budget again, and the chips whose plans
        # may have changed.
        self._stale: set[PlannedLight] = set()
        self._changed: set[str] = set()

    def lights_on(self, chip: str) -> Mapping[str, PlannedLight]:
        """Return the lights that have pixels on `chip`, whether they are lit or not."""
        return self._lights_on.get(chip, {})

    def figures(self, chip: str) -> Figures:
        """Return a summary of how much of a chip's budget is in use."""
        return self._figures.get(chip) or Figures()

    def set_chips(self, chips: Mapping[str, Outputs | None], now_s: float) -> None:
        """Add, change or remove chips.

        `chips` maps each chip's key to its outputs, or to None to remove the chip. If a
        light has pixels on a removed chip, those pixels stay dark.
        """
        moved: dict[str, PlannedLight] = {}
        for key, outputs in chips.items():
            if outputs != self.chips.pop(key, None):
                moved |= self.lights_on(key)
                self.review(key)
            if outputs is not None:
                self.chips[key] = outputs
        for key, light in moved.items():
            self.set_light(key, light.layout.lamp, light.layout.pixels, now_s)

    def set_light(
        self, key: str, lamp: Lamp, pixels: Sequence[Pixel], now_s: float
    ) -> None:
        """Add or change a light.

        An existing light keeps its state if its pixel count, channel colours and
        push-pull setting stay the same. Any other light starts dark.
        """
        layout, light = Layout(lamp, pixels, self.chips), self.lights.get(key)
        if light and light.layout.pixels == pixels and layout.is_like(light.layout):
            return
        self.remove_light(key)
        if light is None or _shape(light.layout) != _shape(layout):
            light = PlannedLight(layout)
        else:
            light.lay_out(layout, now_s)
        self.lights[key] = light
        self._stale.add(light)
        for pixel in pixels:
            self._lights_on[pixel.chip][key] = light

    def remove_light(self, key: str) -> None:
        """Remove a light, and free its channels."""
        if (light := self.lights.pop(key, None)) is None:
            return
        for chip in {pixel.chip for pixel in light.layout.pixels}:
            del self._lights_on[chip][key]
            self.review(chip)
            if not self._lights_on[chip]:
                del self._lights_on[chip]
        self._stale.discard(light)

    def review(self, chip: str) -> None:
        """Make the next `obey()` fit this chip's lights again and renew its plan.

        This happens even if none of those lights gets a command.
        """
        self._changed.add(chip)
        self._figures.pop(chip, None)
        self._stale.update(self.lights_on(chip).values())

    def pass_on_again(self, chips: Iterable[str]) -> None:
        """Make the next `take_plans()` return these chips' plans, even if unchanged."""
        self._changed.update(chips)

    def obey(self, commands: Iterable[tuple[str, Command]], now_s: float) -> None:
        """Carry out `commands`, which all start at `now_s`.

        Each item is a pair of a light's key and a command for that light.
        """
        deque(self.obey_in_steps(commands, now_s), maxlen=0)

    def obey_in_steps(
        self, commands: Iterable[tuple[str, Command]], now_s: float
    ) -> Iterator[None]:
        """Do the same as `obey()`, but in steps, and yield between the steps.

        Each step handles one group of lights. Lights that share a chip are always in
        the same group.
        """
        # Each light's commands, in batches. The light is fitted once per batch.
        asked: defaultdict[PlannedLight, list[list[Command]]] = defaultdict(list)
        for key, command in commands:
            if (light := self.lights.get(key)) is None:
                continue
            if not isinstance(command, SetLayers):
                asked[light].append([command])
            elif light in asked:
                # Put the new layers in the same batch as the previous command. If that
                # command ends a pattern, the light can then immediately use the current
                # that the pattern was drawing.
                asked[light][-1].append(command)
            elif command.layers != light.layers:
                asked[light].append([command])
        stale, self._stale = self._stale, set()
        groups = connected(
            [*asked, *stale], _chips_of, lambda chip: self.lights_on(chip).values()
        )
        for number, lights in enumerate(groups):
            if number:
                yield
            # Sort the lights. If one of two equal lights must stay off to fit the
            # budget, the same light is then chosen every time.
            lights.sort(key=lambda light: light.layout.pixels[0])
            if not stale.isdisjoint(lights):
                self._fit(lights, dict.fromkeys(stale.intersection(lights), ()), now_s)
            # Apply every light's first batch, then every light's second, and so on.
            for turn in zip_longest(*(asked.get(light, ()) for light in lights)):
                self._fit(
                    lights,
                    {o: c for o, c in zip(lights, turn, strict=True) if c},
                    now_s,
                )

    def take_plans(self) -> dict[str, Plan]:
        """Return the plans that may have changed since the last call."""
        changed, self._changed = self._changed, set()
        return {
            chip: self._plan(chip) for chip in sorted(changed) if chip in self.chips
        }

    def _plan(self, chip: str) -> Plan:
        lights = {
            key: light
            for key, light in self.lights_on(chip).items()
            if chip in light.layout.pieces
        }
        return Plan(
            chip,
            self.chips[chip].uses,
            {key: light.timeline for key, light in lights.items()},
            frozenset(key for key, light in lights.items() if not light.is_sure),
            self.figures(chip),
        )

    def _fit(
        self,
        lights: list[PlannedLight],
        asked: Mapping[PlannedLight, Sequence[Command]],
        now_s: float,
    ) -> None:
        before = [light.timeline for light in lights]
        held = [
            light
            for light, commands in asked.items()
            for command in commands
            if light.ask(command, now_s)
        ]
        rooms_ma = {c: ma for own in lights for c, ma in own.layout.rooms_ma.items()}
        figures = fit(lights, held, rooms_ma, now_s)
        for light, timeline in zip(lights, before, strict=True):
            if light in asked or light.timeline is not timeline:
                self._changed |= light.layout.pieces.keys()
        self._changed |= {c for c in figures if figures[c] != self._figures.get(c)}
        self._figures |= figures


def _chips_of(light: PlannedLight) -> Iterable[str]:
    return light.layout.pieces


def _shape(layout: Layout) -> object:
    return layout.count, layout.lamp.roles, layout.lamp.use.push_pull
