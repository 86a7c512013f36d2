"""The actions that show and clear alerts."""

from collections.abc import Mapping
from dataclasses import replace
import math
from typing import Any

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_NAME,
    ATTR_RGB_COLOR,
)
from homeassistant.const import ATTR_NAME
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.helpers import config_validation as cv, entity_registry as er

from ..driver.errors import SettingError
from ..model.alert import (
    DEFAULTS,
    LONGEST_S,
    MOST_ALERTS,
    SHORTEST_S,
    LightAlert,
)
from ..runtime.alerts import async_get_alerts
from ..runtime.host import async_get_host
from ..runtime.lights import async_get_lights
from ..settings.strip import StripConfig
from ..settings.typed_values import (
    CountsIfEmpty,
    is_blank,
    parse_duration,
    parse_name,
)
from .targets import async_allowed_lights

# The values are validated by the handler, not by the schema, so that the error messages
# are translated.
SHOW_ALERT_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required(ATTR_NAME): cv.match_all,
    vol.Optional("priority", default=DEFAULTS["priority"]): cv.match_all,
    vol.Optional(ATTR_RGB_COLOR): cv.match_all,
    vol.Optional(ATTR_COLOR_NAME): cv.match_all,
    vol.Optional(ATTR_BRIGHTNESS, default=DEFAULTS[ATTR_BRIGHTNESS]): cv.match_all,
    vol.Optional("style", default=DEFAULTS["style"]): cv.match_all,
    vol.Optional("period"): cv.match_all,
    vol.Optional("duration"): cv.match_all,
    # An empty list does not count as an omitted field, because the user could mean
    # either no pixels or all pixels.
    CountsIfEmpty("pixels", list): cv.match_all,
}
# An omitted name clears all alerts. An empty name, which a template can produce by
# accident, must not do the same.
CLEAR_ALERT_FIELDS: dict[str | vol.Marker, Any] = {
    CountsIfEmpty(ATTR_NAME): cv.match_all
}


async def async_show_alert(call: ServiceCall) -> None:
    """Show the alert on every target light.

    If any of the lights has too many alerts, raise an error and change no light.
    """
    lights = [light for light in await async_allowed_lights(call) if not light.disabled]
    models = async_get_lights(call.hass)
    alert = _alert(call.hass, call.data, lights)
    for light in lights:
        if not models[light.unique_id].layers.has_room_for(alert):
            raise SettingError(
                "too_many_alerts", light=light.entity_id, maximum=MOST_ALERTS
            )
    keys = [light.unique_id for light in lights]
    await async_get_alerts(call.hass).async_show(keys, alert, call.context)


async def async_clear_alert(call: ServiceCall) -> None:
    """Clear the named alert from each target light, including disabled lights.

    If the call gives no name, clear all the alerts of those lights.
    """
    keys = [light.unique_id for light in await async_allowed_lights(call)]
    name = _name(call.data[ATTR_NAME]) if ATTR_NAME in call.data else None
    await async_get_alerts(call.hass).async_clear(keys, name, call.context)


def _fewest_pixels(hass: HomeAssistant, lights: list[er.RegistryEntry]) -> int:
    """Return the number of pixels of the shortest strip among `lights`.

    Lights that are not strips are skipped, because they ignore pixel numbers. Raise
    SettingError if there is no strip.
    """
    entries = (hass.config_entries.async_get_entry(light.unique_id) for light in lights)
    configs = (StripConfig.from_entry(entry) for entry in entries if entry)
    if not (counts := [len(config.pixels) for config in configs if config]):
        raise SettingError("no_strip_in_target")
    return min(counts)


def _name(value: Any) -> str:
    if is_blank(value):
        raise SettingError("alert_name_needed")
    return parse_name(ATTR_NAME, value)


def _alert(
    hass: HomeAssistant, data: Mapping[str, Any], lights: list[er.RegistryEntry]
) -> LightAlert:
    fields = {**data, ATTR_NAME: _name(data[ATTR_NAME])}
    alert = LightAlert.from_fields(
        fields, _fewest_pixels(hass, lights) if "pixels" in data else 0
    )
    until_s = math.inf
    if "duration" in data:
        until_s = parse_duration("duration", data["duration"], SHORTEST_S, LONGEST_S)
        until_s += async_get_host(hass).pool.clock.now()
    return replace(alert, until_s=until_s)
