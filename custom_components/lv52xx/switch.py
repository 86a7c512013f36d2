"""Switches for the GPO pins that the user has configured as push-pull outputs."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import OutputEntity, async_setup_lamps
from .runtime.board import Lv52xxConfigEntry
from .settings.lamp import Kind

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: Lv52xxConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's switches."""
    async_setup_lamps(
        entry.runtime_data, async_add_entities, {Kind.SWITCH}, Lv52xxSwitch
    )


class Lv52xxSwitch(OutputEntity, SwitchEntity):
    """A switch that drives its pin high when on, and low when off."""

    @property
    @override
    def is_on(self) -> bool:
        return self.model.state.light.is_on

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_ask(self.model.turn_on({}))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_ask(self.model.turn_off({}))
