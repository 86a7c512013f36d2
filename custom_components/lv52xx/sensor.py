"""The estimated current of a chip."""

from collections.abc import Callable
from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import EntityCategory, UnitOfElectricCurrent
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import ChipEntity
from .runtime.board import Lv52xxConfigEntry

PARALLEL_UPDATES = 0

ESTIMATED_CURRENT = SensorEntityDescription(
    key="estimated_current",
    translation_key="estimated_current",
    device_class=SensorDeviceClass.CURRENT,
    entity_category=EntityCategory.DIAGNOSTIC,
    native_unit_of_measurement=UnitOfElectricCurrent.MILLIAMPERE,
    state_class=SensorStateClass.MEASUREMENT,
    suggested_display_precision=1,
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: Lv52xxConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's sensor."""
    async_add_entities([CurrentSensor(entry.runtime_data, ESTIMATED_CURRENT)])


class CurrentSensor(ChipEntity, SensorEntity):
    """The total for what was asked for, so it changes once a command, not a frame."""

    @property
    @override
    def native_value(self) -> float:
        return self.board.estimated_ma

    @property
    @override
    def _listeners(self) -> dict[str, Callable[[], None]]:
        current = self.board.signal_current
        return super()._listeners | {current: self.async_write_ha_state}
