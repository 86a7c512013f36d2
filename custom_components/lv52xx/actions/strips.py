"""The actions that put a level or a picture on a strip.

A level is a value shown as a bar. A picture is a list of colours for the pixels.
"""

import asyncio
from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.light import ATTR_TRANSITION
from homeassistant.const import ATTR_NAME
from homeassistant.core import ServiceCall
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv, entity_registry as er

from ..driver.errors import SettingError
from ..driver.timeline.bar import Level
from ..light import Lv52xxLight
from ..model.painting import Fit, Motion, Painting
from ..runtime.lights import async_get_lights
from ..settings.scale import SCALE_DEFAULTS, Scale
from ..settings.strip import MOST_PIXELS
from ..settings.typed_colors import parse_colors
from ..settings.typed_values import (
    COUNT,
    parse_choice,
    parse_duration,
    parse_name,
    parse_number,
)
from ..settings.units import parse_quantities
from ..sources.values import quantity_in
from .targets import Targets, async_allowed_lights, targeted_lights

_WEEK_S = 7 * 86400
# The longest transition that Home Assistant allows for any light.
_LONGEST_FADE_S = 6553
_START_VALUE = "start_value"
_VALUES = ("value", _START_VALUE)

# The values are validated by the handlers, not by the schema, so that the error
# messages are translated.
SHOW_LEVEL_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required("value"): cv.match_all,
    vol.Optional(_START_VALUE): cv.match_all,
    **{vol.Optional(k, default=v): cv.match_all for k, v in SCALE_DEFAULTS.items()},
    vol.Optional(ATTR_TRANSITION): cv.match_all,
    vol.Optional("colors"): cv.match_all,
}
SET_PIXELS_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required("colors"): cv.match_all,
    vol.Optional("start", default=1): cv.match_all,
    vol.Optional("fit", default=Fit.NONE.value): cv.match_all,
    vol.Optional("motion", default=Motion.NONE.value): cv.match_all,
    vol.Optional(ATTR_TRANSITION): cv.match_all,
    vol.Optional(ATTR_NAME): cv.match_all,
}
DELETE_PICTURE_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Required(ATTR_NAME): cv.match_all
}


async def async_show_level(lights: Targets, call: ServiceCall) -> None:
    """Show a value as a bar."""
    values = {key: await _async_value(call, key) for key in _VALUES if key in call.data}
    level, transition_s = _level(call.data | values), _transition_s(call.data, _WEEK_S)
    has_start = _START_VALUE in call.data
    await asyncio.gather(
        *(
            strip.async_ask(
                strip.model.show_level(level, transition_s, has_start=has_start)
            )
            for strip in _strips(lights, call)
        )
    )


async def async_set_pixels(lights: Targets, call: ServiceCall) -> None:
    """Set the colours of the pixels on each target strip.

    If the colours do not fit on one of the strips, raise an error and change no strip.
    """
    strips, colors = _strips(lights, call), parse_colors("colors", call.data["colors"])
    start = int(parse_number("start", call.data["start"], COUNT, 1, MOST_PIXELS))
    transition_s, last = (
        _transition_s(call.data, _LONGEST_FADE_S),
        start + len(colors) // 3 - 1,
    )
    name = (
        parse_name(ATTR_NAME, call.data[ATTR_NAME]) if ATTR_NAME in call.data else None
    )
    fit = parse_choice("fit", call.data["fit"], Fit)
    painting = Painting(
        colors, fit, parse_choice("motion", call.data["motion"], Motion)
    )
    if fit is not Fit.NONE and start != 1:
        raise SettingError("fit_and_start")
    for strip in strips:
        if name is not None:
            strip.model.effects.check_picture_name(name, strip.model.config.name)
        if last > (count := strip.model.pixel_count or 0) and fit is Fit.NONE:
            raise SettingError(
                "past_the_end", light=strip.entity_id, last=last, count=count
            )
    calls = []
    for strip in strips:
        commands = strip.model.set_pixels(painting, start - 1, transition_s, name)
        calls.append(strip.async_ask(commands))
        if name is not None:
            strip.lights.async_store_picture(strip.model, name)
    await asyncio.gather(*calls)


async def async_delete_picture(call: ServiceCall) -> None:
    """Delete a named picture from each target strip, including unavailable strips."""
    lights, name = (
        async_get_lights(call.hass),
        parse_name(ATTR_NAME, call.data[ATTR_NAME]),
    )
    models = [lights[light.unique_id] for light in await async_allowed_lights(call)]
    if not (owners := [model for model in models if model.effects.picture(name)]):
        raise SettingError("unknown_picture", name=name)
    for owner in owners:
        owner.delete_picture(name)
        lights.async_store_picture(owner, name)
    await asyncio.wait({lights.async_update(owner) for owner in owners})


def _strips(lights: Targets, call: ServiceCall) -> list[Lv52xxLight]:
    strips = [light for light in lights.values() if light.model.pixel_count]
    if not strips:
        # An unavailable strip is skipped without an error, like any other entity.
        entries = map(er.async_get(call.hass).async_get, targeted_lights(call))
        if all(entry and entry.config_subentry_id for entry in entries):
            raise SettingError("no_strip_in_target")
    return strips


def _transition_s(data: Mapping[str, Any], longest_s: float) -> float | None:
    if ATTR_TRANSITION not in data:
        return None
    return parse_duration(ATTR_TRANSITION, data[ATTR_TRANSITION], 0, longest_s)


async def _async_value(call: ServiceCall, field: str) -> Any:
    """Return the value of one field of the call.

    If the field contains an entity ID, return the value of that entity instead.
    """
    hass, value = call.hass, call.data[field]
    if not isinstance(value, str) or (state := hass.states.get(value.strip())) is None:
        return value
    if call.context.user_id is not None:
        user = await hass.auth.async_get_user(call.context.user_id)
        if not (user and user.permissions.check_entity(state.entity_id, POLICY_READ)):
            raise Unauthorized(call.context, entity_id=state.entity_id)
    quantity = quantity_in(hass, state, None)
    return f"{quantity[0]} {quantity[1]}" if quantity else state.state


def _level(data: Mapping[str, Any]) -> Level:
    scale = Scale.from_fields(data, None)
    named = [(key, data[key]) for key in _VALUES if key in data]
    return scale.level(
        *parse_quantities(named, scale.unit if scale.unit.symbol else None)[0]
    )
