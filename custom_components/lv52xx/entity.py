"""Base entities, and keeping them in step with a chip's subentries."""

from abc import abstractmethod
from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial
from typing import Any, override

from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .const import DOMAIN
from .driver.commands import OFF, SetAlerts, Show, Target
from .driver.sending.snapshot import pattern_of
from .runtime.board import Board
from .runtime.strip import Strip
from .settings.lamp import Kind, LampConfig, Startup
from .state.memory import LampMemory


def _lamp_device[T](board: Board, key: str, make: Callable[..., T]) -> T:
    """Pass on the fields of a lamp's device, since a DeviceInfo cannot be unpacked."""
    config, entry_id = board.lamps[key], board.entry.entry_id
    return make(
        identifiers={(DOMAIN, key)},
        name=config.name,
        model=f"{board.chip.MODEL} {', '.join(config.channels)}",
        via_device_id=dr.async_get_device_id_by_identifier(
            board.hass, (DOMAIN, entry_id), config_entry_id=entry_id
        ),
    )


@callback
def _async_update_lamp_device(board: Board, key: str) -> None:
    dr.async_get(board.hass).async_get_or_create(
        config_entry_id=board.entry.entry_id,
        config_subentry_id=key,
        **_lamp_device(board, key, dict),
    )


def _signal_edited(key: str) -> str:
    return f"{DOMAIN}_{key}_edited"


class Lv52xxEntity(Entity):
    """An entity that is available while its chip is."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    board: Board

    @property
    @override
    def available(self) -> bool:
        return self.board.available

    @property
    def _listeners(self) -> dict[str, Callable[[], None]]:
        return {self.board.signal_availability: self.async_write_ha_state}

    @override
    async def async_added_to_hass(self) -> None:
        for signal, listener in self._listeners.items():
            self.async_on_remove(async_dispatcher_connect(self.hass, signal, listener))

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place, where it can. Nothing here uses it."""


class ChipEntity(Lv52xxEntity):
    """An entity of the chip as a whole."""

    def __init__(self, board: Board, description: EntityDescription) -> None:
        """Attach to the chip's device."""
        entry_id = board.entry.entry_id
        self.board = board
        self.entity_description = description
        self._attr_unique_id = f"{entry_id}_{description.key}"
        self._attr_device_info = dr.DeviceInfo(identifiers={(DOMAIN, entry_id)})


class StripEntity(Entity):
    """An entity of a strip, which is available while any of its chips is."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, strip: Strip) -> None:
        """Attach to the strip's device."""
        self.strip = strip
        self._attr_device_info = dr.DeviceInfo(
            identifiers={(DOMAIN, strip.key)},
            name=strip.config.light.name,
            model=f"Strip of {len(strip.config.pixels)} pixels",
        )

    @override
    async def async_added_to_hass(self) -> None:
        self._attr_available = self.strip.available
        self.strip.listeners.add(self._async_follow_strip)
        self.async_on_remove(
            partial(self.strip.listeners.remove, self._async_follow_strip)
        )

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place, where it can. Nothing here uses it."""

    @callback
    def _async_follow_strip(self) -> None:
        self._attr_available = self.strip.available
        self.async_write_ha_state()


class LampEntity(Lv52xxEntity, RestoreEntity):
    """A light or switch. Each has its own device, and so can have its own area."""

    _attr_name = None
    _memory: LampMemory
    _is_restored = False
    # Set when a light has become a switch, or the reverse.
    starts_afresh = False

    def __init__(self, board: Board, key: str) -> None:
        """Stand for the subentry with this ID."""
        self.board = board
        self.key = self._attr_unique_id = key
        self._configure(board.lamps[key])

    @property
    @override
    def _listeners(self) -> dict[str, Callable[[], None]]:
        edited = _signal_edited(self.key)
        return super()._listeners | {edited: self._async_follow_config}

    def _configure(self, config: LampConfig) -> None:
        self.config = config
        self._attr_device_info = _lamp_device(self.board, self.key, dr.DeviceInfo)

    @callback
    def _async_follow_config(self) -> None:
        """Take on an edit. Unless it changes what is shown, the LED carries on."""
        if self.board.lamps.get(self.key) in (None, self.config):
            return
        before, kind = self.target, self.config.kind
        play = pattern_of(self.board.controller, self.key)
        self._configure(self.board.lamps[self.key])
        self.async_write_ha_state()
        if (self.target, self.config.kind) != (before, kind):
            self.board.async_queue(self.key, Show(self.target, keeps_brightness=True))
        if play is not None:
            if self.config.kind is not kind:
                play = replace(play, target=self._pattern_target)
            self.board.async_queue(self.key, play)

    @property
    def _was_left_elsewhere(self) -> bool:
        """Return whether a stop left the pins at something that is over by now."""
        return False

    @property
    def _pattern_target(self) -> Target:
        """Return the peak of the last pattern, for the lamp as it is now."""
        return OFF

    @property
    @abstractmethod
    def target(self) -> Target:
        """Return what the lamp should show."""

    @abstractmethod
    def save(self) -> dict[str, Any]:
        """Return the state, for storing."""

    @abstractmethod
    def restore(self, saved: dict[str, Any]) -> None:
        """Take on a stored state, as far as it makes sense."""

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        return RestoredExtraData(self._memory.restore_data())

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.board.async_enable_lamp(self.key))
        # Before Home Assistant 2026.12, a new entity ID adds the entity again.
        if not self._is_restored:
            self._is_restored = True
            await self._async_restore()

    async def _async_restore(self) -> None:
        platform, startup = self.platform.domain, self.config.startup
        memory = self._memory = LampMemory(self.board, self.key, platform, self.save)
        saved = {} if self.starts_afresh else await memory.async_latest(self)
        if not self.starts_afresh and startup is not Startup.RESTORE:
            saved |= {"on": startup is Startup.ON, "fades": None}
        self.restore(saved)
        resume = memory.resume(saved, self.target)
        if self._was_left_elsewhere:
            resume = replace(resume, was_elsewhere=True)
        self.board.async_queue(self.key, resume)
        if self.starts_afresh:
            memory.async_note(force=True)

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._memory.async_close()
        if self.registry_entry is not None and self.registry_entry.disabled:
            self.board.async_queue(self.key, Show(OFF))
            self.board.async_queue(self.key, SetAlerts(()))

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Do the same. Core asks it of each class that has add or remove hooks."""

    async def async_show(
        self,
        transition_s: float = 0.0,
        *,
        keeps_brightness: bool = False,
        keeps_color: bool = False,
    ) -> None:
        """Report the state that was asked for at once, and make the lamp follow."""
        self.async_write_ha_state()
        # Core lets NaN through.
        transition_s = transition_s if transition_s > 0 else 0.0
        show = Show(self.target, transition_s, keeps_brightness, keeps_color)
        try:
            await self.board.async_send(self.key, show)
        finally:
            self._memory.async_note()


async def async_setup_lamps(
    board: Board,
    async_add_entities: AddConfigEntryEntitiesCallback,
    kinds: Container[Kind],
    make_entity: Callable[[Board, str], LampEntity],
) -> None:
    """Give each lamp of these kinds an entity, now and whenever the lamps change."""
    platform = async_get_current_platform()
    registry = er.async_get(board.hass)
    known: dict[str, LampConfig] = {}

    async def async_follow_lamps() -> None:
        for key, config in board.lamps.items():
            # A subentry can be removed while the platforms are still being set up.
            if (old := known.get(key)) == config or key not in board.entry.subentries:
                continue
            known[key] = config
            if config.kind not in kinds:
                if stale := registry.async_get_entity_id(platform.domain, DOMAIN, key):
                    registry.async_remove(stale)
            elif old is not None and old.kind in kinds:
                _async_update_lamp_device(board, key)
                async_dispatcher_send(board.hass, _signal_edited(key))
            else:
                entity = make_entity(board, key)
                entity.starts_afresh = old is not None
                async_add_entities([entity], config_subentry_id=key)

    board.async_listen_to_lamps(async_follow_lamps)
    await async_follow_lamps()
