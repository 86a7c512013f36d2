"""What every light and switch does: it keeps its state, and has its pins follow."""

from abc import abstractmethod
from dataclasses import replace
from functools import partial
from typing import Any, override

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .driver.timeline.commands import OFF, Resume, Show, Target
from .runtime.commands import async_get_queue
from .runtime.host import async_get_host
from .settings.lamp import LampConfig, Startup
from .state.memory import Memory


class DrivenEntity(RestoreEntity):
    """An entity that stands for one of the planner's lights."""

    _attr_name = None
    _memory: Memory
    _is_restored = False
    _pixel_count = 1
    # Set when a light has become a switch, or the reverse.
    starts_afresh = False

    def __init__(self, hass: HomeAssistant, key: str, config: LampConfig) -> None:
        """Start off."""
        self.key = self._attr_unique_id = key
        self.config = config
        self._queue = async_get_queue(hass)
        self._clock = async_get_host(hass).pool.clock
        self.restore({})

    @property
    @abstractmethod
    def target(self) -> Target:
        """Return what the pins should show."""

    @abstractmethod
    def save(self) -> dict[str, Any]:
        """Return the state, for storing."""

    @abstractmethod
    def restore(self, saved: dict[str, Any]) -> None:
        """Take on a stored state, as far as it makes sense."""

    @property
    @abstractmethod
    def _follows_pause(self) -> bool:
        """Return whether this set-up is the second half of a reload."""

    @property
    def _held_s(self) -> float | None:
        """Return since when a stop has held the pins, if one has or is about to."""
        return self._clock.now() if self.hass.is_stopping else None

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        return RestoredExtraData(self._memory.record(self._held_s))

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._queue.enabled.add(self.key)
        self.async_on_remove(partial(self._queue.enabled.discard, self.key))
        # Before Home Assistant 2026.12, a new entity ID adds the entity again.
        if not self._is_restored:
            self._is_restored = True
            await self._async_restore()

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._memory.async_close()
        if self.registry_entry is not None and self.registry_entry.disabled:
            self._queue.async_queue(self.key, Resume(OFF))

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place. It asks each class that has hooks."""

    async def _async_send_show(self, show: Show) -> None:
        """Report the requested state at once, and send the command to the chip."""
        self.async_write_ha_state()
        # Core lets NaN through.
        if not show.transition_s >= 0:
            show = replace(show, transition_s=0.0)
        try:
            await self._queue.async_send(self.key, show)
        finally:
            self._memory.async_note()

    async def _async_restore(self) -> None:
        platform, startup = self.platform.domain, self.config.startup
        if self.key in self._queue.started:
            # The start-up setting applies only when Home Assistant starts. After a
            # reload, the light keeps its state.
            startup = Startup.RESTORE
        self._queue.started.add(self.key)
        memory = self._memory = Memory(self.hass, self.key, platform, self.save)
        saved = {} if self.starts_afresh else await memory.async_latest(self)
        if not self.starts_afresh and startup is not Startup.RESTORE:
            saved |= {"on": startup is Startup.ON, "fades": None}
        self.restore(saved)
        # Unless it was only paused, a fade to off has been finished.
        if self.target.is_dark and not self._follows_pause:
            saved |= {"fades": None}
        self._queue.async_queue(self.key, self._resume(saved))
        if self.starts_afresh:
            memory.async_note(force=True)

    def _resume(self, saved: dict[str, Any]) -> Resume:
        """Return the command that goes on from a record, whose state is restored."""
        width = len(self.config.kind.roles)
        fades, ended = self._memory.recall(saved, width, self._pixel_count)
        return Resume(self.target, fades, was_elsewhere=ended)

    @callback
    def _async_follow_config(self, config: LampConfig) -> None:
        """Take on an edit. Unless it changes what is shown, the LEDs carry on."""
        saved, self.config = self.save(), config
        self.restore(saved)
        self.async_write_ha_state()
        light = self._queue.planner.lights.get(self.key)
        if light is not None and light.target != self.target:
            self._queue.async_queue(self.key, Show(self.target, keeps_brightness=True))
