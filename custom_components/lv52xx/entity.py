"""Base entities, and a helper that keeps entities in sync with a chip's subentries.

A light's "model" is the `Light` object that holds the light's state.
"""

from collections.abc import Awaitable, Callable, Container, Sequence
from typing import Any, override

from homeassistant.core import Context, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .const import DOMAIN
from .driver.timeline.commands import Command
from .runtime.board import Board
from .runtime.host import async_get_host
from .runtime.lights import async_get_lights, signal_changed
from .runtime.strip import Strip
from .settings.lamp import Kind

type Hardware = Board | Strip


class Lv52xxEntity(Entity):
    """An entity that is available while its chip or strip is available."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, hardware: Hardware, device_key: str) -> None:
        """Create an entity for a chip or a strip.

        `device_key` is the ID of the entry or subentry whose device gets the entity.
        """
        self.hardware = hardware
        self._attr_device_info = dr.DeviceInfo(identifiers={(DOMAIN, device_key)})

    @property
    @override
    def available(self) -> bool:
        return self.hardware.available

    @property
    def _listeners(self) -> dict[str, Callable[..., None]]:
        """Return the function to call for each dispatcher signal."""
        return {self.hardware.signal_availability: self.async_write_ha_state}

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        for signal, listener in self._listeners.items():
            self.async_on_remove(async_dispatcher_connect(self.hass, signal, listener))

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Let core change the entity ID without removing and re-adding the entity.

        Newer versions of core do this if the method is defined. The method is empty,
        because nothing in this class depends on the entity ID.
        """


class ChipEntity(Lv52xxEntity):
    """An entity that belongs to the whole chip, and not to one of its lights."""

    def __init__(self, board: Board, description: EntityDescription) -> None:
        """Create an entity on the chip's device."""
        super().__init__(board, board.entry.entry_id)
        self.board = board
        self.entity_description = description
        self._attr_unique_id = f"{board.entry.entry_id}_{description.key}"


class ModelEntity(Lv52xxEntity):
    """An entity that stores no state itself, but reads it from a light's model."""

    def __init__(self, hardware: Hardware, key: str) -> None:
        """Create an entity that uses a light's model and belongs to the light's device.

        `key` is the ID of the light's entry or subentry.
        """
        super().__init__(hardware, key)
        self.lights = async_get_lights(hardware.hass)
        self.model = self.lights[key]

    @property
    @override
    def _listeners(self) -> dict[str, Callable[..., None]]:
        return super()._listeners | {signal_changed(self.model.key): self._async_report}

    def async_ask(self, commands: Sequence[Command]) -> Awaitable[None]:
        """Publish the model's new state, and send `commands` to the chips.

        `commands` is the result of the method that changed the model.
        """
        return self.lights.async_ask(self.model, commands)

    @callback
    def _async_report(self, context: Context | None) -> None:
        if context is not None:
            self.async_set_context(context)
        self.async_write_ha_state()


class OutputEntity(ModelEntity, RestoreEntity):
    """The base class of the light and switch entities.

    The chip's pins show the model's state only while the entity is enabled.
    """

    _attr_name = None
    _has_resumed = False

    def __init__(self, hardware: Hardware, key: str) -> None:
        """Create the entity for the entry or subentry whose ID is `key`."""
        super().__init__(hardware, key)
        self._attr_unique_id = key
        self._memory = self.lights.memories[key]

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        return RestoredExtraData(self._memory.record(self._held_s))

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        # Before Home Assistant 2026.12, changing the entity ID adds the entity again.
        # Restore the state only the first time.
        if not self._has_resumed:
            self._has_resumed = True
            self.lights.async_resume(
                self.model.key,
                await self._async_restore_data(),
                follows_pause=self.hardware.follows_pause,
            )

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._memory.suspend(self._held_s)
        if self.registry_entry is not None and self.registry_entry.disabled:
            self.lights.async_darken(self.model.key)

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Let core change the entity ID without removing and re-adding the entity.

        Core requires this method again in each class that overrides
        `async_added_to_hass` or `async_will_remove_from_hass`.
        """

    @property
    def _held_s(self) -> float | None:
        """Return the time at which the driver stopped and left the pins as they were.

        If the driver is about to stop because Home Assistant is stopping, return the
        present time. Return None if the driver keeps running.
        """
        if isinstance(self.hardware, Board) and self.hardware.stopped:
            return self.hardware.held_s
        clock = async_get_host(self.hass).pool.clock
        return clock.now() if self.hass.is_stopping else None

    async def _async_restore_data(self) -> dict[str, Any]:
        state = await self.async_get_last_state()
        extra = await self.async_get_last_extra_data()
        if state and extra and isinstance(data := extra.as_dict(), dict):
            # Version 1 of the restore data has no timestamp, so use the state's
            # timestamp.
            return {"changed": state.last_updated.timestamp(), **data}
        return {}


@callback
def async_setup_lamps(
    board: Board,
    async_add_entities: AddConfigEntryEntitiesCallback,
    kinds: Container[Kind],
    make_entity: Callable[[Board, str], OutputEntity],
) -> None:
    """Add an entity for each of a chip's lights or switches whose kind is in `kinds`.

    Entities are also added and removed later, when the chip's subentries change.
    `make_entity` creates an entity from the board and a subentry ID.
    """
    platform = async_get_current_platform()
    registry = er.async_get(board.hass)
    added: set[str] = set()

    @callback
    def async_follow_lamps() -> None:
        for key, config in board.lamps.items():
            if config.kind not in kinds:
                added.discard(key)
                if stale := registry.async_get_entity_id(platform.domain, DOMAIN, key):
                    registry.async_remove(stale)
            # A subentry can be removed while the platforms are still being set up.
            elif key not in added and key in board.entry.subentries:
                added.add(key)
                async_add_entities([make_entity(board, key)], config_subentry_id=key)

    board.async_listen_to_lamps(async_follow_lamps)
    async_follow_lamps()
