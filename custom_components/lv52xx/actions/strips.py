"""The actions that put a level or a picture on a strip."""

import asyncio
from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.components.light import ATTR_TRANSITION
from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv, entity_registry as er

from ..driver.errors import SettingError
from ..driver.strips.level import Level, Origin
from ..settings.strip import MOST_PIXELS
from ..settings.typed_colors import parse_color, parse_colors
from ..settings.typed_values import (
    COUNT,
    PERCENT,
    parse_choice,
    parse_duration,
    parse_number,
)
from ..strip_light import StripLight
from .targets import Lights, targeted_lights

_WEEK_S = 7 * 86400
# As for any light.
_LONGEST_FADE_S = 6553
_LARGEST = 1e15
_MOST_COLORS = 64

# Checked by us, so that the errors are translated.
SHOW_LEVEL_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required("value"): cv.match_all,
    vol.Optional("min", default=0): cv.match_all,
    vol.Optional("max", default=100): cv.match_all,
    vol.Optional(ATTR_TRANSITION): cv.match_all,
    vol.Optional("colors"): cv.match_all,
    vol.Optional("origin", default=Origin.START.value): cv.string,
}
SET_PIXELS_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required("colors"): cv.match_all,
    vol.Optional("start", default=1): cv.string,
    vol.Optional(ATTR_TRANSITION): cv.match_all,
}


async def async_show_level(lights: Lights, call: ServiceCall) -> None:
    """Show a value as a bar."""
    level, transition_s = _level(call.data), _transition_s(call.data, _WEEK_S)
    await asyncio.gather(
        *(
            strip.async_show_level(level, transition_s)
            for strip in _strips(lights, call)
        )
    )


async def async_set_pixels(lights: Lights, call: ServiceCall) -> None:
    """Give pixels their colours, or none if they do not fit on every strip."""
    strips, colors = _strips(lights, call), parse_colors("colors", call.data["colors"])
    start = int(parse_number("start", call.data["start"], COUNT, 1, MOST_PIXELS))
    transition_s, last = (
        _transition_s(call.data, _LONGEST_FADE_S),
        start + len(colors) // 3 - 1,
    )
    for strip in strips:
        if last > (count := len(strip.config.pixels)):
            raise SettingError(
                "past_the_end", light=strip.entity_id, last=last, count=count
            )
    await asyncio.gather(
        *(strip.async_set_pixels(colors, start - 1, transition_s) for strip in strips)
    )


def _strips(lights: Lights, call: ServiceCall) -> list[StripLight]:
    strips = [light for light in lights.values() if isinstance(light, StripLight)]
    if not strips:
        # A strip that is only unavailable is skipped, like any entity.
        entries = map(er.async_get(call.hass).async_get, targeted_lights(call))
        if all(entry and entry.config_subentry_id for entry in entries):
            raise SettingError("no_strip_in_target")
    return strips


def _transition_s(data: Mapping[str, Any], longest_s: float) -> float | None:
    if data.get(ATTR_TRANSITION) is None:
        return None
    return parse_duration(ATTR_TRANSITION, data[ATTR_TRANSITION], 0, longest_s)


def _number(field: str, value: Any) -> float:
    try:
        return parse_number(field, str(value), PERCENT, -_LARGEST, _LARGEST)
    except SettingError as error:
        raise SettingError(
            "not_a_number", field=field, value=str(value)[:50]
        ) from error


def _level(data: Mapping[str, Any]) -> Level:
    value, lowest, highest = (
        _number(key, data[key]) for key in ("value", "min", "max")
    )
    if not lowest < highest:
        raise SettingError("empty_range", minimum=f"{lowest:g}", maximum=f"{highest:g}")

    def share(value: float) -> float:
        return min(max((value - lowest) / (highest - lowest), 0.0), 1.0)

    given, stops, colors = data.get("colors"), [], b""
    if isinstance(given, Mapping):
        stops = sorted(
            (_number("colors", v), parse_color("colors", c)) for v, c in given.items()
        )
        colors = b"".join(bytes(color) for _, color in stops)
    elif given:
        colors = parse_colors("colors", given)
    if len(colors) > 3 * _MOST_COLORS:
        raise SettingError("too_many_colors", maximum=_MOST_COLORS)
    return Level(
        share=share(value),
        origin=parse_choice(
            "origin", data["origin"].lower().replace("centre", "center"), Origin
        ),
        zero=share(0),
        colors=colors,
        thresholds=tuple(share(start) for start, _ in stops),
    )
