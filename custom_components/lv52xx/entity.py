"""Base entities, and keeping them in step with a chip's subentries."""

from collections.abc import Callable, Container
from functools import partial
from typing import override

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

from .const import DOMAIN
from .driven import DrivenEntity
from .runtime.board import Board
from .runtime.strip import Strip
from .settings.lamp import Kind, LampConfig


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


def _strip_device[T](strip: Strip, make: Callable[..., T]) -> T:
    return make(
        identifiers={(DOMAIN, strip.key)},
        name=strip.config.light.name,
        model=f"Strip of {len(strip.config.pixels)} pixels",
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
        await super().async_added_to_hass()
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
        self._attr_device_info = _strip_device(strip, dr.DeviceInfo)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._attr_available = self.strip.available
        self.strip.listeners.add(self._async_follow_strip)
        self.async_on_remove(
            partial(self.strip.listeners.remove, self._async_follow_strip)
        )

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place, where it can. Nothing here uses it."""

    @callback
    def _async_update_device(self) -> None:
        self._attr_device_info = _strip_device(self.strip, dr.DeviceInfo)
        dr.async_get(self.hass).async_get_or_create(
            config_entry_id=self.strip.key, **_strip_device(self.strip, dict)
        )

    @callback
    def _async_follow_strip(self) -> None:
        self._attr_available = self.strip.available
        self.async_write_ha_state()


class LampEntity(Lv52xxEntity, DrivenEntity):
    """A light or switch. Each has its own device, and so can have its own area."""

    def __init__(self, board: Board, key: str) -> None:
        """Stand for the subentry with this ID."""
        self.board = board
        super().__init__(board.hass, key, board.lamps[key])
        self._attr_device_info = _lamp_device(board, key, dr.DeviceInfo)

    @property
    @override
    def _listeners(self) -> dict[str, Callable[[], None]]:
        return super()._listeners | {_signal_edited(self.key): self._async_follow_lamp}

    @property
    @override
    def _held_s(self) -> float | None:
        return self.board.held_s if self.board.stopped else super()._held_s

    @property
    @override
    def _follows_pause(self) -> bool:
        return self.board.follows_pause

    @callback
    def _async_follow_lamp(self) -> None:
        if (config := self.board.lamps.get(self.key)) and config != self.config:
            self._attr_device_info = _lamp_device(self.board, self.key, dr.DeviceInfo)
            self._async_follow_config(config)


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
