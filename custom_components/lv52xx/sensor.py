"""Sensors for a chip's estimated current, and for how much its budget dims the LEDs.

The "budget" is the limit on a chip's total current.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
import math
from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import (
    PERCENTAGE,
    EntityCategory,
    Platform,
    UnitOfElectricCurrent,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import DOMAIN
from .entity import ChipEntity
from .runtime.board import Lv52xxConfigEntry
from .runtime.readings import Reading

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
BUDGET_DIMMING = SensorEntityDescription(
    key="budget_dimming",
    translation_key="budget_dimming",
    entity_category=EntityCategory.DIAGNOSTIC,
    native_unit_of_measurement=PERCENTAGE,
    state_class=SensorStateClass.MEASUREMENT,
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: Lv52xxConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's sensors."""
    board, registry = entry.runtime_data, er.async_get(hass)
    async_add_entities([CurrentSensor(board, ESTIMATED_CURRENT)])
    dimming = DimmingSensor(board, BUDGET_DIMMING)
    if math.isfinite(board.chip.budget_ma):
        async_add_entities([dimming])
    elif stale := registry.async_get_entity_id(
        Platform.SENSOR, DOMAIN, str(dimming.unique_id)
    ):
        registry.async_remove(stale)


class _ReadingSensor(ChipEntity, SensorEntity, ABC):
    """The base class of a chip's sensors.

    A sensor's value is calculated from the states that were requested for the lights.
    It does not follow each frame of a fade or an effect.
    """

    @property
    @abstractmethod
    def _reading(self) -> Reading: ...

    @property
    @override
    def native_value(self) -> float:
        return self._reading.value

    @property
    @override
    def _listeners(self) -> dict[str, Callable[[], None]]:
        return super()._listeners | {self._reading.signal: self.async_write_ha_state}


class CurrentSensor(_ReadingSensor):
    """The chip's total current."""

    @property
    @override
    def _reading(self) -> Reading:
        return self.board.current


class DimmingSensor(_ReadingSensor):
    """How much the requested current is reduced to fit the budget, in percent."""

    @property
    @override
    def _reading(self) -> Reading:
        return self.board.dimming
