"""GPO pins that the user has made push-pull outputs."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .driver.timeline.commands import OFF, Show, Target
from .entity import LampEntity, async_setup_lamps
from .runtime.board import Lv52xxConfigEntry
from .settings.lamp import Kind

PARALLEL_UPDATES = 0

_HIGH = Target((1.0,), 255)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: Lv52xxConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's switches."""
    await async_setup_lamps(
        entry.runtime_data, async_add_entities, {Kind.SWITCH}, Lv52xxSwitch
    )


class Lv52xxSwitch(LampEntity, SwitchEntity):
    """A pin that is high when on."""

    _attr_is_on = False

    @property
    @override
    def target(self) -> Target:
        return _HIGH if self.is_on else OFF

    @override
    def save(self) -> dict[str, Any]:
        return {"on": self.is_on}

    @override
    def restore(self, saved: dict[str, Any]) -> None:
        self._attr_is_on = saved.get("on") is True

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self._attr_is_on = True
        await self._async_send_show(Show(self.target))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._attr_is_on = False
        await self._async_send_show(Show(self.target))
