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
from ..driver.pattern import Pattern, Window
from ..runtime.board import async_get_boards
from ..runtime.host import async_get_host
from ..settings.strip import StripConfig
from ..settings.typed_colors import parse_color
from ..settings.typed_ranges import parse_pixels
from ..settings.typed_values import (
    COUNT,
    parse_choice,
    parse_duration,
    parse_number,
)
from ..state.alert import LightAlert, Style
from ..state.alerts import DATA_ALERTS
from .targets import async_allowed_lights

_LONGEST_NAME = 100
_MOST_ALERTS = 32
_YEAR_S = 366 * 86400

# Checked by us, so that the errors are translated.
SHOW_ALERT_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required(ATTR_NAME): cv.string,
    vol.Optional("priority", default=50): cv.string,
    vol.Optional(ATTR_RGB_COLOR): cv.match_all,
    vol.Optional(ATTR_COLOR_NAME): cv.match_all,
    vol.Optional(ATTR_BRIGHTNESS, default=255): cv.string,
    vol.Optional("style", default=Style.BREATHE.value): cv.string,
    vol.Optional("period"): cv.match_all,
    vol.Optional("duration"): cv.match_all,
    vol.Optional("pixels"): cv.match_all,
}
CLEAR_ALERT_FIELDS: dict[str | vol.Marker, Any] = {vol.Optional(ATTR_NAME): cv.string}


async def async_show_alert(call: ServiceCall) -> None:
    """Give each light the alert, or none of them if one has no room."""
    lights, store = await async_allowed_lights(call), call.hass.data[DATA_ALERTS]
    alert = _alert(call.hass, call.data)
    if call.data.get("pixels") is not None:
        pixels = parse_pixels(call.data["pixels"], _fewest_pixels(call.hass, lights))
        alert = replace(alert, pixels=tuple(sorted({*pixels})))
    for light in lights:
        names = {other.name for other in store.of(light.unique_id)}
        if len(names | {alert.name}) > _MOST_ALERTS:
            raise SettingError(
                "too_many_alerts", light=light.entity_id, maximum=_MOST_ALERTS
            )
    await store.async_show([light.unique_id for light in lights], alert, call.context)


async def async_clear_alert(call: ServiceCall) -> None:
    """Take one alert off each light, or all of them."""
    keys = [light.unique_id for light in await async_allowed_lights(call)]
    name = _name(call.data[ATTR_NAME]) if ATTR_NAME in call.data else None
    await call.hass.data[DATA_ALERTS].async_clear(keys, name, call.context)


def _fewest_pixels(hass: HomeAssistant, lights: list[er.RegistryEntry]) -> int:
    """Return the length of the shortest strip. Other lights show an alert whole."""
    entries = (hass.config_entries.async_get_entry(light.unique_id) for light in lights)
    configs = (StripConfig.from_entry(entry) for entry in entries if entry)
    if not (counts := [len(config.pixels) for config in configs if config]):
        raise SettingError("no_strip_in_target")
    return min(counts)


def _name(text: str) -> str:
    if not (name := text.strip()):
        raise SettingError("alert_name_needed")
    if len(name) > _LONGEST_NAME:
        raise SettingError("text_too_long", field=ATTR_NAME, maximum=_LONGEST_NAME)
    # A lone surrogate could be neither stored nor sent.
    return name.encode(errors="replace").decode()


def _alert(hass: HomeAssistant, data: Mapping[str, Any]) -> LightAlert:
    colors = [key for key in (ATTR_RGB_COLOR, ATTR_COLOR_NAME) if key in data]
    if colors[1:]:
        raise SettingError("two_colors")
    style = parse_choice("style", data["style"], Style)
    period_s = parse_duration("period", data.get("period", style.period_s), 0.05, 3600)
    duration_s = math.inf
    if data.get("duration") is not None:
        duration_s = parse_duration("duration", data["duration"], 0.05, _YEAR_S)
    return LightAlert(
        name=_name(data[ATTR_NAME]),
        priority=int(parse_number("priority", data["priority"], COUNT, 0, 100)),
        rgb_color=parse_color(colors[0], data[colors[0]]) if colors else (255, 0, 0),
        brightness=int(
            parse_number(ATTR_BRIGHTNESS, data[ATTR_BRIGHTNESS], COUNT, 1, 255)
        ),
        style=style,
        period_s=_timer_period_s(hass, period_s),
        until_s=async_get_host(hass).pool.clock.now() + duration_s,
    )


def _timer_period_s(hass: HomeAssistant, period_s: float) -> float:
    """Return a near period that a chip can keep. All lights take it, to be in phase."""
    for board in async_get_boards(hass).values():
        if (gradation := board.chip.gradation) is not None:
            return gradation.snap(Pattern(period_s, Window(0, 0.5))).period_s
    return period_s
