"""Owns every light's model, and sends each change to the driver, entity and store.

- Model: the `Light` object that holds one light's state.
- Key: a light's unique ID, which is the ID of its entry or subentry.
- Planner: the driver's object that works out what each chip should show.
- Handover: the commands that go to the planner together.
- Layer: an alert, pattern or timer that is shown instead of a light's own state.
- Picture: a set of pixel colours for a strip, which the user has saved under a name.
"""

import asyncio
from collections.abc import Awaitable, Sequence
from contextlib import suppress
from functools import partial
from itertools import batched

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.errors import SettingError
from ..driver.timeline.commands import OFF, Command, Resume, SetSpeed, Show
from ..model.effects import plain_name
from ..model.light import Light
from ..model.pixel_state import PixelState
from ..settings.lamp import Kind, LampConfig
from ..storage.file import Data
from ..storage.pictures import PictureStore
from ..storage.states import StateStore
from ..storage.writer import async_get_writers
from .commands import Handover, async_get_queue
from .host import async_get_host
from .memory import Memory

_DATA_LIGHTS: HassKey[Lights] = HassKey(f"{DOMAIN}_lights")
# Writing this many entity states blocks the event loop for a few milliseconds.
_STATES_AT_ONCE = 64
_BRIGHTNESS_DELAY_S = 1


def signal_changed(key: str) -> str:
    """Return the name of the signal that is sent when a light's state changes.

    The signal's argument is the `Context` of the change, or None.
    """
    return f"{DOMAIN}_{key}_changed"


class Lights:
    """Holds the model of every light, by the light's key.

    A model exists as long as its light is configured, even while the light's entry is
    unloaded or disabled. So the light keeps its alerts during that time, and also the
    value that it shows as a level bar or an indicator.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with an empty collection of models."""
        self._hass = hass
        self._clock = async_get_host(hass).pool.clock
        self._queue = async_get_queue(hass)
        self._states, self._pictures = StateStore(hass), PictureStore(hass)
        self._brightness_writer = async_get_writers(hass)["alert_brightness"]
        # The Alert brightness setting in percent, by the entry ID of a chip or strip.
        self.alert_brightness: dict[str, float] = {}
        self._lights: dict[str, Light] = {}
        self.memories: dict[str, Memory] = {}
        # The keys of each entry's lights, as `async_find_deleted` last saw them.
        self._keys: dict[str, set[str]] = {}
        # `_unreported` has the lights whose states will be reported once a handover has
        # been written to the chips. `_reporting` has that handover, and the task that
        # will report the states.
        self._unreported: dict[Light, Context | None] = {}
        self._reporting: tuple[Handover, asyncio.Task[None]] | None = None

    def __getitem__(self, key: str) -> Light:
        """Return a light's model, which is created on first use."""
        if (light := self._lights.get(key)) is None:
            light = self._lights[key] = Light(key, self._clock)
            self.memories[key] = Memory(
                light, self._queue.planner, self._states, self._clock
            )
        return light

    @property
    def possible_keys(self) -> set[str]:
        """Return every key that a light can have: all entry IDs and subentry IDs."""
        return set().union(*self._keys.values())

    async def async_load(self) -> None:
        """Read the stores, and delete the records of lights that no longer exist."""
        await self._states.async_load()
        pictures = await self._pictures.async_load()
        for entry in self._hass.config_entries.async_entries(DOMAIN):
            self.async_find_deleted(entry)
        keys = self.possible_keys
        for key, percent in (await self._brightness_writer.async_load()).items():
            if key not in keys:
                self._brightness_writer.async_change(key, lambda: None, 0)
            elif isinstance(percent, int | float) and 0 <= percent <= 100:
                self.alert_brightness[key] = percent
        for key in self._states.records.keys() - keys:
            self._states.async_forget(key)
        for key, picture in pictures:
            if key not in keys:
                self._pictures.async_set(key, picture.name, None)
                continue
            with suppress(SettingError):
                (effects := self[key].effects).check_picture_name(picture.name, "")
                effects.pictures[plain_name(picture.name)] = picture

    @callback
    def async_find_deleted(self, entry: ConfigEntry) -> set[str]:
        """Return the keys of the lights deleted from an entry since the last call."""
        before = self._keys.pop(key := entry.entry_id, set())
        if self._hass.config_entries.async_get_entry(key) is None:
            return before | {key, *entry.subentries}
        self._keys[key] = {key, *entry.subentries}
        return before - self._keys[key]

    @callback
    def async_forget(self, key: str) -> None:
        """Delete the model, state and pictures of a light that is gone."""
        self._queue.enabled.discard(key)
        self._states.async_forget(key)
        if self.alert_brightness.pop(key, None) is not None:
            self._brightness_writer.async_change(key, lambda: None, _BRIGHTNESS_DELAY_S)
        if (light := self._lights.pop(key, None)) is not None:
            del self.memories[key]
            for picture in light.effects.pictures.values():
                self._pictures.async_set(key, picture.name, None)

    @callback
    def async_configure(
        self,
        entry_id: str,
        key: str,
        config: LampConfig,
        pixel_count: int | None = None,
    ) -> None:
        """Give a light's model its settings. Give them to the planner first.

        `entry_id` identifies the light's chip or strip. `pixel_count` is the number of
        pixels in a strip, or None if the light is not a strip.
        """
        light, planned = self[key], self._queue.planner.lights[key]
        light.layers.alert_brightness = self.alert_brightness.get(entry_id, 100)
        light.configure(config, pixel_count)
        if key in self._queue.enabled:
            # The planner resets a light whose pixels or colour channels have changed.
            commands = light.set_speed(light.speed) if pixel_count else []
            if planned.target != light.target:
                commands.append(Show(light.target, keeps_brightness=True))
            self.async_update(light, commands)

    @callback
    def async_resume(
        self, key: str, restore_data: Data, *, follows_pause: bool
    ) -> None:
        """Send a light's state to the driver, because its entity has been added.

        `restore_data` is what Home Assistant saved for the entity. `follows_pause` is
        true if the light's entry is being reloaded.
        """
        light, memory = self[key], self.memories[key]
        if not memory.is_restored:
            memory.restore(restore_data)
        self._queue.enabled.add(key)
        self._queue.async_reclaim(key)
        self.async_send(light, [memory.resume(follows_pause=follows_pause)])
        async_dispatcher_send(self._hass, signal_changed(key), None)

    @callback
    def async_darken_disabled(self, entry_id: str) -> None:
        """Switch off the pins of an entry's disabled lights and switches."""
        registry = er.async_get(self._hass)
        for entity in er.async_entries_for_config_entry(registry, entry_id):
            if entity.disabled and entity.domain in (Platform.LIGHT, Platform.SWITCH):
                self.async_darken(entity.unique_id)

    @callback
    def async_darken(self, key: str) -> None:
        """Switch off a disabled light's pins, without changing the light's model."""
        self._queue.enabled.discard(key)
        self._queue.async_reclaim(key)
        self._queue.async_queue(key, [Resume(OFF)], tuple)

    @callback
    def async_ask(self, light: Light, commands: Sequence[Command]) -> Awaitable[None]:
        """Queue a user's commands for a light, and report its new state immediately.

        Await the result to wait for the first write to the chip. If the chip cannot be
        reached, the await raises an error. The chip still gets the new state when it
        recovers.
        """
        async_dispatcher_send(self._hass, signal_changed(light.key), None)
        return self._async_wait(light, self._async_send_request(light, commands))

    async def async_hold(self, light: Light) -> None:
        """Stop a light's fades, and set its state to what the light shows now."""
        handover = self._async_send_request(light, light.hold())
        # Update the state as soon as the planner has run, because the fades stop even
        # if the write to the chip then fails.
        handover.on_planned.append(partial(self._async_stay, light, light.state))
        await self._async_wait(light, handover)

    @callback
    def async_send(self, light: Light, commands: Sequence[Command]) -> Handover:
        """Queue commands for a light, followed by the light's present layers.

        Return the next handover. Nothing is queued if the light's entity is disabled or
        has not been added yet.
        """
        if light.key not in self._queue.enabled:
            return self._queue.async_schedule()
        return self._queue.async_queue(light.key, commands, light.driver_layers)

    @callback
    def async_update(
        self,
        light: Light,
        commands: Sequence[Command] = (),
        context: Context | None = None,
    ) -> asyncio.Task[None]:
        """Queue a change to a light, such as a new alert.

        Unlike in `async_ask`, an unreachable chip causes no error. The returned task
        waits for the first writes to the chips, and only then reports and stores the
        state. In this order, reporting hundreds of states does not delay the LEDs.
        """
        handover = self.async_send(light, commands)
        if self._reporting is None or self._reporting[0] is not handover:
            self._unreported = {}
            report = self._async_report(handover, self._unreported)
            self._reporting = handover, self._hass.async_create_task(report)
        self._unreported[light] = context or self._unreported.get(light)
        return self._reporting[1]

    async def async_set_alert_brightness(
        self, entry: ConfigEntry, percent: float
    ) -> None:
        """Set the Alert brightness for all lights of a chip, or for a strip."""
        key = entry.entry_id
        self.alert_brightness[key] = percent
        self._brightness_writer.async_change(key, lambda: percent, _BRIGHTNESS_DELAY_S)
        updates = set()
        for light in filter(None, map(self._lights.get, (key, *entry.subentries))):
            light.layers.alert_brightness = percent
            light.layers.forget_targets()
            updates.add(self.async_update(light))
        if updates:
            await asyncio.wait(updates)

    @callback
    def async_store_picture(self, light: Light, name: str) -> None:
        """Save the light's picture with this name in the store.

        If the light no longer has such a picture, delete the picture from the store.
        """
        picture = light.effects.picture(name)
        self._pictures.async_set(light.key, name, picture.painting if picture else None)

    @callback
    def _async_send_request(
        self, light: Light, commands: Sequence[Command]
    ) -> Handover:
        # A command normally ends a wiring check of the light's chip, with two
        # exceptions. A command for a switch does not, because switches keep working
        # during a check. A new effect speed does not, because a check shows no effects.
        is_speed = any(isinstance(command, SetSpeed) for command in commands)
        if not (is_speed or light.config.kind is Kind.SWITCH):
            self._queue.async_reclaim(light.key)
        return self.async_send(light, commands)

    async def _async_wait(self, light: Light, handover: Handover) -> None:
        try:
            await self._queue.async_wait_for_light(handover, light.key)
        finally:
            self._async_store(light)

    @callback
    def _async_stay(self, light: Light, held: PixelState) -> None:
        planned = self._queue.planner.lights.get(light.key)
        # If another call has changed the state since the fades were stopped, keep the
        # newer state.
        is_last = light.state is held
        if planned and is_last and planned.look and planned.target != light.target:
            self.async_update(light, light.stay_at(planned.look))
        async_dispatcher_send(self._hass, signal_changed(light.key), None)

    async def _async_report(
        self, handover: Handover, lights: dict[Light, Context | None]
    ) -> None:
        await handover.is_planned.wait()
        if handover.error is None:
            await self._queue.async_faults(handover, handover.batches)
        for some in batched(lights.items(), _STATES_AT_ONCE, strict=False):
            for light, context in some:
                async_dispatcher_send(self._hass, signal_changed(light.key), context)
                self._async_store(light)
            await asyncio.sleep(0)

    @callback
    def _async_store(self, light: Light) -> None:
        if (memory := self.memories.get(light.key)) is not None:
            memory.async_store()


@singleton(_DATA_LIGHTS)
def async_get_lights(hass: HomeAssistant) -> Lights:
    """Return the shared object that holds the models of all lights."""
    return Lights(hass)
