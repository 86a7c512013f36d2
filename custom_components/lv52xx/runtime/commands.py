"""The queue that sends all lights' commands to the planner, and plans to the buses.

- Key: a light's unique ID, or a chip's config entry ID.
- Plan: a description of everything that one chip should show.
- Planner: the driver's object that turns the commands into one plan for each chip.
- Handover: the commands that go to the planner together.
- Batch: the plans that go to one bus together.
- Layer: an alert, pattern or timer that is shown instead of a light's own state.
- Borrower: an object that takes over some chips for a while, such as the wiring check.
"""

import asyncio
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
import logging
import math
from typing import Any, Protocol

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_CHIP, DOMAIN, LOGGER
from ..driver.budget.plan import Plan
from ..driver.budget.planner import Planner
from ..driver.chips import CHIPS
from ..driver.errors import BusError
from ..driver.light.lamp import Lamp, Outputs, Pixel
from ..driver.light.layout import Layout
from ..driver.timeline.commands import Command, Layer, SetLayers
from ..errors import translated
from ..settings.chip import is_readable
from ..settings.lamp import LampConfig
from ..settings.owners import owners_of, uses_of
from .batch import Batch
from .host import async_get_host

_DATA_QUEUE: HassKey[CommandQueue] = HassKey(f"{DOMAIN}_queue")
_SLICE_S = 0.002


class Handover:
    """The commands of one event loop iteration, and the resulting batches."""

    def __init__(self) -> None:
        """Start with no command."""
        self.commands: list[tuple[str, Command]] = []
        # For each light, a function that returns the light's layers. It is called only
        # once for each handover, even if the layers have changed several times.
        self.layers: dict[str, Callable[[], tuple[Layer, ...]]] = {}
        # Functions to call as soon as the planner has carried out the commands.
        self.on_planned: list[Callable[[], None]] = []
        # This is an event, because a shielded future is slow with hundreds of waiters.
        self.is_planned = asyncio.Event()
        # The batch that carries each chip's plan, by the chip's key.
        self.batches: dict[str, Batch] = {}
        self.error: Exception | None = None


class SetUpChip(Protocol):
    """A chip whose entry is set up, and which accepts plans."""

    @property
    def options(self) -> Mapping[str, Any]:
        """Return the options that the chip was set up with."""

    @property
    def running(self) -> bool:
        """Return whether the chip has been started."""

    @property
    def fault(self) -> BusError | None:
        """Return the error if the chip is known to be unreachable, or None."""

    def async_show(self, plan: Plan) -> Batch:
        """Add a plan to the next batch of the chip's bus."""

    async def async_fault_after(self, batch: Batch) -> BusError | None:
        """Wait for a batch. Return None if it reached the chip, or else the error."""


class Borrower(Protocol):
    """Temporarily replaces the plans of some chips, as the wiring check does."""

    def in_place_of(self, plan: Plan) -> Plan:
        """Return the plan to send to a borrowed chip instead of `plan`."""

    def async_give_way(self) -> None:
        """Give the chips back, because a light on them has something new to show."""

    def async_give_back(self) -> None:
        """Give all borrowed chips back."""


class CommandQueue:
    """Collects the commands of one event loop iteration, so that they start together.

    A light stays in the planner during a reload of its entry, since its pins stay lit.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no chip and no light."""
        self._hass = hass
        self._clock = async_get_host(hass).pool.clock
        self.planner = Planner()
        # The lights whose entities have been added, and have not been disabled since.
        self.enabled: set[str] = set()
        # The borrower of each borrowed chip, by the chip's key.
        self.borrowers: dict[str, Borrower] = {}
        self._set_up: dict[str, SetUpChip] = {}
        self._lamps: dict[str, Mapping[str, LampConfig]] = {}
        self._next: Handover | None = None
        self._planning: Iterator[None] | None = None

    def chips_of(self, key: str) -> Iterable[str]:
        """Return the keys of the chips that light `key` uses in the planner."""
        light = self.planner.lights.get(key)
        return () if light is None else light.layout.pieces

    def leds_on(self, chip: str) -> dict[str, Layout]:
        """Return the pixel-to-channel map of each enabled light with LEDs on a chip.

        A test must light only these pins. Unused pins may be wired to the supply.
        """
        return {
            key: light.layout
            for key, light in self.planner.lights_on(chip).items()
            if key in self.enabled
            and chip in light.layout.pieces
            and not light.layout.lamp.use.push_pull
        }

    @callback
    def async_set_lamps(
        self, key: str, chip: SetUpChip, lamps: Mapping[str, LampConfig]
    ) -> Handover:
        """Set the lights and switches of chip `key`, and send its plans to `chip`."""
        self._async_obey()
        self._set_up[key] = chip
        for gone in self._lamps.get(key, {}).keys() - lamps.keys():
            self.planner.remove_light(gone)
        old, self._lamps[key] = self._lamps.get(key, {}), lamps
        self.async_follow_chips([key])
        for name, config in lamps.items():
            if config != old.get(name) or name not in self.planner.lights:
                self.async_set_light(name, config.lamp, [Pixel(key, config.channels)])
        self.planner.review(key)
        return self.async_schedule()

    @callback
    def async_let_go(self, key: str, chip: SetUpChip) -> None:
        """Send a chip the pending commands, and then stop sending plans to the chip."""
        if key in self.borrowers:
            self.borrowers[key].async_give_back()
        self.async_hand_over()
        if self._set_up.get(key) is chip:
            del self._set_up[key]

    @callback
    def async_follow_chips(self, keys: Iterable[str]) -> None:
        """Give the planner these chips' latest settings, even for unreachable chips.

        A chip that is deleted, disabled or unreadable is removed, once it has stopped.
        """
        self._async_obey()
        chips = {key: self._outputs(key) for key in keys}
        for key in (key for key, outputs in chips.items() if outputs is None):
            for gone in self._lamps.pop(key, ()):
                self.enabled.discard(gone)
                self.planner.remove_light(gone)
        self.planner.set_chips(chips, self._clock.now())
        self.async_schedule()

    @callback
    def async_set_light(self, key: str, lamp: Lamp, pixels: Sequence[Pixel]) -> None:
        """Add a light to the planner, initially dark, or change an existing light."""
        self._async_obey()
        self.planner.set_light(key, lamp, pixels, self._clock.now())
        self.async_schedule()

    async def async_remove_light(self, key: str) -> None:
        """Switch a light off, remove it from the planner and free its channels."""
        if (light := self.planner.lights.get(key)) is not None:
            self._async_obey()
            self.enabled.discard(key)
            self.planner.remove_light(key)
            self.async_follow_chips(light.layout.pieces)
            await self.async_faults(self.async_schedule(), light.layout.pieces)

    @callback
    def async_queue(
        self,
        key: str,
        commands: Iterable[Command],
        read_layers: Callable[[], tuple[Layer, ...]],
    ) -> Handover:
        """Queue commands for light `key`. `read_layers` returns the light's layers."""
        handover = self.async_schedule()
        for command in commands:
            if LOGGER.isEnabledFor(logging.DEBUG):
                LOGGER.debug("%s: %s", self._name_of(key), command)
            handover.commands.append((key, command))
        handover.layers[key] = read_layers
        return handover

    @callback
    def async_reclaim(self, key: str) -> None:
        """Take a light's chips back from any `Borrower` that is using them."""
        for chip in self.chips_of(key) if self.borrowers else ():
            if borrower := self.borrowers.get(chip):
                borrower.async_give_way()

    async def async_wait_for_light(self, handover: Handover, key: str) -> None:
        """Wait until the commands in `handover` are written to the chips of a light.

        Raise an error if none of those chips was reached.
        """
        chips = map(self._set_up.get, self.chips_of(key))
        if not any(chip and chip.running for chip in chips):
            raise HomeAssistantError(
                translation_domain=DOMAIN, translation_key="stopped"
            )
        faults = await self.async_faults(handover, self.chips_of(key))
        if faults and all(faults) and (fault := faults[0]):
            raise translated(HomeAssistantError, fault) from fault

    async def async_faults(
        self, handover: Handover, keys: Iterable[str]
    ) -> list[BusError | None]:
        """Wait until the plans of `handover` have been written to the chips in `keys`.

        Return an error or None for each running chip that got a plan. Do not wait for a
        chip that is known to be unreachable, because its bus may hang.
        """
        chips = {key: self._set_up[key] for key in keys if key in self._set_up}
        await handover.is_planned.wait()
        if handover.error is not None:
            raise handover.error
        return [
            chip.fault or await chip.async_fault_after(handover.batches[key])
            for key, chip in chips.items()
            if chip.running and key in handover.batches
        ]

    @callback
    def async_share_anew(self, key: str) -> None:
        """Plan a chip again after a layer has ended.

        The chip's lights can then use the current that the layer was drawing.
        """
        if self.planner.figures(key).until_s <= self._clock.now():
            self._async_obey()
            self.planner.review(key)
            self.async_schedule()
            self.async_hand_over()

    @callback
    def async_pass_on_again(self, keys: Iterable[str]) -> Handover:
        """Send these chips' plans again, so that a change by a borrower is shown."""
        self.planner.pass_on_again(keys)
        return self.async_schedule()

    @callback
    def async_hand_over(self) -> None:
        """Plan all pending commands and send the plans, before this call returns."""
        while self._planning or self._next:
            self._async_plan(math.inf)

    @callback
    def _async_plan(self, most_s: float = _SLICE_S) -> None:
        """Run the planner for about `most_s` seconds, and schedule the remaining work.

        The time limit keeps a call for hundreds of lights from blocking the event loop.
        """
        loop = self._hass.loop
        if self._planning is None and self._next is not None:
            self._planning, self._next = self._plan_and_pass_on(self._next), None
        until_s = loop.time() + most_s
        if not any(loop.time() > until_s for _ in self._planning or ()):
            self._planning = None
        if self._planning or self._next:
            loop.call_soon(self._async_plan)

    def _plan_and_pass_on(self, handover: Handover) -> Iterator[None]:
        try:
            now_s, commands = self._clock.now(), handover.commands
            for key, read_layers in handover.layers.items():
                commands.append((key, SetLayers(read_layers())))
                yield
            yield from self.planner.obey_in_steps(commands, now_s)
            handover.batches = {
                key: self._set_up[key].async_show(
                    self.borrowers[key].in_place_of(plan)
                    if key in self.borrowers
                    else plan
                )
                for key, plan in self.planner.take_plans().items()
                if key in self._set_up
            }
            for action in handover.on_planned:
                action()
        except Exception as error:  # noqa: BLE001
            LOGGER.exception("Cannot plan the lights")
            handover.error = error
        handover.is_planned.set()

    @callback
    def _async_obey(self) -> None:
        """Plan the pending commands now, before their lights' settings change."""
        if self._planning or (self._next and self._next.layers):
            self.async_hand_over()

    @callback
    def async_schedule(self) -> Handover:
        """Return the handover that is collecting commands, and create it if needed."""
        if self._next is None:
            self._next = Handover()
            if self._planning is None:
                self._hass.loop.call_soon(self._async_plan)
        return self._next

    def _name_of(self, key: str) -> str:
        chip = next(
            (c for c in self.chips_of(key) if key in self._lamps.get(c, ())), key
        )
        entry = self._hass.config_entries.async_get_entry(chip)
        title = entry.title if entry else chip
        return title if chip == key else f"{title}, {self._lamps[chip][key].name}"

    def _outputs(self, key: str) -> Outputs | None:
        entry = self._hass.config_entries.async_get_entry(key)
        if entry is None or CONF_CHIP not in entry.data:
            return None
        # A chip that is set up may still be running with its old settings.
        if (chip := self._set_up.get(key)) is None and (
            entry.disabled_by or not is_readable(entry)
        ):
            return None
        uses = uses_of(owners_of(self._hass, entry))
        for config in self._lamps[key].values() if chip else ():
            uses |= dict.fromkeys(config.channels, config.use)
        options = chip.options if chip else entry.options
        return Outputs.of(CHIPS[entry.data[CONF_CHIP]](options), uses)


@singleton(_DATA_QUEUE)
def async_get_queue(hass: HomeAssistant) -> CommandQueue:
    """Return the one queue that all lights share."""
    return CommandQueue(hass)
