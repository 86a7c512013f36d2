"""Base entities, and keeping them in step with a chip's subentries."""

from abc import abstractmethod
from collections.abc import Callable, Container
from typing import Any, override

from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .board import Board
from .const import DOMAIN
from .driver.commands import OFF, Show, Target
from .lamp_config import Kind, LampConfig, Startup

RESTORE_VERSION = 1


@callback
def async_register_chip(board: Board) -> None:
    """Create or update the device of the chip, through which its lights are reached."""
    dr.async_get(board.hass).async_get_or_create(
        config_entry_id=board.entry.entry_id,
        identifiers={(DOMAIN, board.entry.entry_id)},
        manufacturer="onsemi",
        model=board.chip.MODEL,
        name=board.entry.title,
    )


class Lv52xxEntity(Entity):
    """An entity that is available while its chip is."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    board: Board

    @property
    @override
    def available(self) -> bool:
        return self.board.available

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(
            async_dispatcher_connect(
                self.hass, self.board.signal_availability, self.async_write_ha_state
            )
        )


class ChipEntity(Lv52xxEntity):
    """An entity of the chip as a whole."""

    def __init__(self, board: Board, description: EntityDescription) -> None:
        """Attach to the chip's device."""
        entry_id = board.entry.entry_id
        self.board = board
        self.entity_description = description
        self._attr_unique_id = f"{entry_id}_{description.key}"
        self._attr_device_info = dr.DeviceInfo(identifiers={(DOMAIN, entry_id)})


class LampEntity(Lv52xxEntity, RestoreEntity):
    """A light or switch. Each has its own device, and so can have its own area."""

    _attr_name = None

    def __init__(self, board: Board, key: str) -> None:
        """Stand for the subentry with this ID."""
        entry_id = board.entry.entry_id
        self.board = board
        self.key = self._attr_unique_id = key
        self.config = board.lamps[key]
        self._attr_device_info = dr.DeviceInfo(
            identifiers={(DOMAIN, key)},
            name=self.config.name,
            model=f"{board.chip.MODEL} {', '.join(self.config.channels)}",
            via_device_id=dr.async_get_device_id_by_identifier(
                board.hass, (DOMAIN, entry_id), config_entry_id=entry_id
            ),
        )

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
        return RestoredExtraData(
            {"version": RESTORE_VERSION, "lamp": self.key, **self.save()}
        )

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        saved = self.board.saved_states.pop((self.platform.domain, self.key), None)
        if saved is None:
            stored = await self.async_get_last_extra_data()
            data = stored.as_dict() if stored else None
            # A removed light's state outlives it, under an ID that is free again.
            is_ours = isinstance(data, dict) and data.get("lamp", self.key) == self.key
            saved = dict(data) if data and is_ours else {}
            if self.config.startup is not Startup.RESTORE:
                saved["on"] = self.config.startup is Startup.ON
        self.restore(saved)
        self.board.async_queue(self.key, Show(self.target))

    @override
    async def async_will_remove_from_hass(self) -> None:
        self.board.saved_states[self.platform.domain, self.key] = self.save()
        if self.registry_entry is not None and self.registry_entry.disabled:
            self.board.async_queue(self.key, Show(OFF))

    async def async_show(self, transition_s: float = 0.0) -> None:
        """Report the state that was asked for at once, and make the lamp follow."""
        self.async_write_ha_state()
        await self.board.async_send(self.key, Show(self.target, transition_s))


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
            if (old := known.get(key)) == config:
                continue
            known[key] = config
            entity_id = registry.async_get_entity_id(platform.domain, DOMAIN, key)
            if entity_id is not None and entity_id in platform.entities:
                await platform.async_remove_entity(entity_id)
            if config.kind in kinds:
                if old is not None and old.kind not in kinds:
                    # A light has become a switch, or the reverse, and starts off.
                    board.saved_states[platform.domain, key] = {}
                async_add_entities([make_entity(board, key)], config_subentry_id=key)
            elif entity_id is not None:
                registry.async_remove(entity_id)

    board.lamp_listeners.append(async_follow_lamps)
    await async_follow_lamps()
