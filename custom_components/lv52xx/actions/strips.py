"""The actions that put a level or a picture on a strip."""

import asyncio
from collections.abc import Mapping, Sequence
from typing import Any

import voluptuous as vol

from homeassistant.components.light import ATTR_TRANSITION
from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv, entity_registry as er

from ..driver.errors import SettingError
from ..driver.strips.level import Level, Origin
from ..settings.strip import MOST_PIXELS
from ..settings.typed_colors import parse_color, parse_colors, split_thresholds
from ..settings.typed_values import (
    COUNT,
    parse_choice,
    parse_duration,
    parse_number,
    parse_reading,
)
from ..strip_light import StripLight
from .targets import Lights, targeted_lights

_WEEK_S = 7 * 86400
# As for any light.
_LONGEST_FADE_S = 6553
_MOST_COLORS = 64

# Checked by us, so that the errors are translated.
SHOW_LEVEL_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required("value"): cv.match_all,
    vol.Optional("min", default=0): cv.match_all,
    vol.Optional("max", default=100): cv.match_all,
    vol.Optional(ATTR_TRANSITION): cv.match_all,
    vol.Optional("colors"): cv.match_all,
    vol.Optional("origin", default=Origin.START.value): cv.match_all,
}
SET_PIXELS_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required("colors"): cv.match_all,
    vol.Optional("start", default=1): cv.match_all,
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
    start = int(parse_number("start", str(call.data["start"]), COUNT, 1, MOST_PIXELS))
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


def _numbers(named: Sequence[tuple[str, Any]]) -> list[float]:
    """Return the numbers in some fields, which must not have different units."""
    readings = [parse_reading(field, value) for field, value in named]
    if len(units := {unit.casefold(): unit for _, unit in readings if unit}) > 1:
        raise SettingError("mixed_units", units=", ".join(units.values()))
    return [number for number, _ in readings]


def _level(data: Mapping[str, Any]) -> Level:
    stops = split_thresholds("colors", given := data.get("colors"), _MOST_COLORS)
    value, lowest, highest, *starts = _numbers(
        [(key, data[key]) for key in ("value", "min", "max")]
        + [("colors", start) for start, _ in stops]
    )
    if not lowest < highest:
        raise SettingError("empty_range", minimum=f"{lowest:g}", maximum=f"{highest:g}")

    def share(value: float) -> float:
        return min(max((value - lowest) / (highest - lowest), 0.0), 1.0)

    if stops:
        order = sorted(range(len(stops)), key=starts.__getitem__)
        colors = b"".join(bytes(parse_color("colors", stops[n][1])) for n in order)
    else:
        colors = parse_colors("colors", given) if given else b""
    if len(colors) > 3 * _MOST_COLORS:
        raise SettingError("too_many_colors", field="colors", maximum=_MOST_COLORS)
    return Level(
        share=share(value),
        origin=parse_choice(
            "origin", str(data["origin"]).lower().replace("centre", "center"), Origin
        ),
        zero=share(0),
        colors=colors,
        thresholds=tuple(map(share, sorted(starts))),
    )
