"""Number entities for the brightness of alerts and the speed of a strip's effects."""

import math
from typing import override

from homeassistant.components.number import NumberEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import PERCENTAGE, EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import Hardware, Lv52xxEntity, ModelEntity
from .model.light import SPEEDS
from .runtime.lights import async_get_lights
from .runtime.strip import Strip

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the number entities of a chip or a strip."""
    hardware = entry.runtime_data
    speeds = [SpeedNumber(hardware)] if isinstance(hardware, Strip) else []
    async_add_entities([*speeds, AlertBrightnessNumber(hardware)])


class AlertBrightnessNumber(Lv52xxEntity, NumberEntity):
    """Dims all alerts except the urgent ones, for example at night."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_native_step = 1
    _attr_native_unit_of_measurement = PERCENTAGE
    _attr_translation_key = "alert_brightness"

    def __init__(self, hardware: Hardware) -> None:
        """Create the entity for a chip or a strip."""
        super().__init__(hardware, hardware.entry.entry_id)
        self._attr_unique_id = f"{hardware.entry.entry_id}_alert_brightness"
        self._lights = async_get_lights(hardware.hass)

    @property
    @override
    def available(self) -> bool:
        # Always be available, because core skips unavailable entities in an action
        # call. Otherwise a change would be lost if it came while the chip is
        # unreachable, for example from an automation that dims the alerts each evening.
        return True

    @property
    @override
    def native_value(self) -> float:
        return self._lights.alert_brightness.get(self.hardware.entry.entry_id, 100)

    @override
    async def async_set_native_value(self, value: float) -> None:
        # Core's range check does not reject NaN.
        if not math.isnan(value):
            await self._lights.async_set_alert_brightness(self.hardware.entry, value)
            self.async_write_ha_state()


class SpeedNumber(ModelEntity, NumberEntity):
    """The speed of a strip's effects in percent, stored with the light's state."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_native_min_value, _attr_native_max_value = (100 * speed for speed in SPEEDS)
    _attr_native_step = 5
    _attr_native_unit_of_measurement = PERCENTAGE
    _attr_translation_key = "speed"

    def __init__(self, strip: Strip) -> None:
        """Create the entity for a strip."""
        super().__init__(strip, strip.key)
        self._attr_unique_id = f"{strip.key}_speed"

    @property
    @override
    def native_value(self) -> float:
        return round(100 * self.model.speed, 3)

    @override
    async def async_set_native_value(self, value: float) -> None:
        # Core's range check does not reject NaN.
        if not math.isnan(value):
            await self.async_ask(self.model.set_speed(value / 100))
