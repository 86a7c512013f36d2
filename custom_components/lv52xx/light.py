"""Lights on the channels of a chip, and the set-up of strips."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .base_light import BaseLight
from .entity import LampEntity, async_setup_lamps
from .model.light_state import ABILITIES
from .settings.strip import is_strip
from .watching_light import WatchingLight

# Commands are gathered, and the planner puts them in order.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's lights, or a strip."""
    if is_strip(entry):
        async_add_entities([WatchingLight(entry.runtime_data)])
        return
    await async_setup_lamps(
        entry.runtime_data, async_add_entities, ABILITIES, Lv52xxLight
    )


class Lv52xxLight(LampEntity, BaseLight):
    """A light on some channels of one chip."""
