"""The speed of a strip's effects."""

import math
from typing import override

from homeassistant.components.number import NumberEntity
from homeassistant.const import PERCENTAGE, EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import ModelEntity
from .model.light import SPEEDS
from .runtime.strip import Strip, StripConfigEntry

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StripConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a strip's speed."""
    async_add_entities([SpeedNumber(entry.runtime_data)])


class SpeedNumber(ModelEntity, NumberEntity):
    """The speed in percent. The strip's light stores it with its own state."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_native_min_value, _attr_native_max_value = (100 * speed for speed in SPEEDS)
    _attr_native_step = 5
    _attr_native_unit_of_measurement = PERCENTAGE
    _attr_translation_key = "speed"

    def __init__(self, strip: Strip) -> None:
        """Attach to a strip."""
        super().__init__(strip, strip.key)
        self._attr_unique_id = f"{strip.key}_speed"

    @property
    @override
    def native_value(self) -> float:
        return round(100 * self.model.speed, 3)

    @override
    async def async_set_native_value(self, value: float) -> None:
        # Core lets NaN through.
        if not math.isnan(value):
            await self.async_ask(self.model.set_speed(value / 100))
