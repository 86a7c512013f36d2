"""An alert that shows while an entity meets a condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, callback

from ..model.alert import DEFAULTS, LightAlert
from ..runtime.alerts import async_get_alerts
from ..settings.lamp import Kind, lamp_configs
from ..settings.strip import MOST_PIXELS, is_strip
from ..settings.watches import Watch, name_and_entity
from ..sources.condition import Condition, ConditionSource
from .watcher import Watcher

CONF_LIGHTS = "lights"


@dataclass(frozen=True)
class AlertWatch(Watch):
    """A condition, and the alert for it."""

    condition: Condition
    # A chip's lights by subentry ID. With none, all of them.
    lights: tuple[str, ...]
    alert: LightAlert

    @classmethod
    def from_fields(
        cls, name: str, fields: Mapping[str, Any], most_pixels: int = MOST_PIXELS
    ) -> Self:
        """Read a form or a subentry. Raise SettingError."""
        if not isinstance(lights := fields.get(CONF_LIGHTS, ()), list | tuple):
            raise TypeError(CONF_LIGHTS)
        return cls(
            *name_and_entity(name, fields),
            Condition.from_fields(fields),
            tuple(map(str, lights)),
            LightAlert.from_fields({**DEFAULTS, **fields, "name": name}, most_pixels),
        )


class AlertWatcher(Watcher[AlertWatch]):
    """Keeps an alert on its lights while its condition holds."""

    # The unique IDs of the lights that show the alert.
    lights: Sequence[str] = ()
    # None until the entity has had a usable state.
    _holds: bool | None = None

    @callback
    def async_choose_lights(self, own: Sequence[str]) -> None:
        """Move the alert to its lights, given all the lights of its entry."""
        chosen = own if is_strip(self.entry) else self.watch.lights or own
        if (lights := [key for key in own if key in chosen]) != self.lights:
            self.lights = lights
            self._async_update(None)

    @callback
    def async_take(self, value: bool, context: Context | None) -> None:
        """Raise or end the alert."""
        if value != self._holds:
            self._holds = value
            self._async_update(context)

    @override
    def carries_on(self, old: Watcher[Any]) -> bool:
        return isinstance(old, AlertWatcher) and old.watch.watched == self.watch.watched

    @callback
    @override
    def async_show_anew(self) -> None:
        async_get_alerts(self.hass).async_end_silence(self.key)

    @callback
    @override
    def async_withdraw(self) -> None:
        async_get_alerts(self.hass).async_drop(self.key)

    @override
    def _make_source(self) -> ConditionSource:
        return ConditionSource(self.hass, self, self.watch.condition)

    @callback
    def _async_update(self, context: Context | None) -> None:
        alerts = async_get_alerts(self.hass)
        holds = alerts.has(self.key) if self._holds is None else self._holds
        alert = replace(self.watch.alert, watch=self.key)
        alerts.async_keep(alert, self.lights if holds else (), context)


def lights_of(entry: ConfigEntry) -> list[str]:
    """Return the unique IDs of an entry's lights. A switch cannot show an alert."""
    if is_strip(entry):
        return [entry.entry_id]
    return [key for key, c in lamp_configs(entry).items() if c.kind is not Kind.SWITCH]
