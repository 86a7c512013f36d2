"""The actions that play and stop patterns."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
import math
from typing import Any

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_RGB_COLOR,
    filter_turn_on_params,
    process_turn_on_params,
)
from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv, service
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import async_get_platforms

from .actions.targets import targeted_lights
from .const import DOMAIN
from .driver.commands import StopPlaying
from .driver.errors import SettingError
from .driver.render.color import Role
from .driver.render.pattern import Pattern, Window
from .errors import translated
from .light import Lv52xxLight
from .settings.typed_values import COUNT, PERCENT, SECONDS, parse_number

type _Action = Callable[[list[Lv52xxLight], ServiceCall], Awaitable[None]]

_COLOR_ROLES = {
    "red": (Role.RED,),
    "green": (Role.GREEN,),
    "blue": (Role.BLUE,),
    "white": (Role.WHITE, Role.COLD_WHITE, Role.WARM_WHITE),
}
# Units, lowest and highest value. Checked by us, so that the errors are translated.
NUMBERS = {
    "period": (SECONDS, 0.05, 3600),
    "fade_in": (SECONDS, 0, 3600),
    "fade_out": (SECONDS, 0, 3600),
    "repeat": (COUNT, 0, 100000),
    "phase_offset": (PERCENT, -100, 100),
    ATTR_BRIGHTNESS: (COUNT, 1, 255),
} | {
    f"{prefix}{edge}_position": (PERCENT, 0, 100)
    for prefix in ("", *(f"{color}_" for color in _COLOR_ROLES))
    for edge in ("on", "off")
}


PLAY_PATTERN_FIELDS: dict[str | vol.Marker, Any] = {
    **{vol.Optional(name): cv.string for name in NUMBERS},
    vol.Optional(ATTR_RGB_COLOR): vol.All(
        vol.Coerce(tuple), vol.ExactSequence((cv.byte,) * 3)
    ),
}


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, fields, action in (
        ("play_pattern", PLAY_PATTERN_FIELDS, _async_play_pattern),
        ("stop_pattern", {}, _async_stop_pattern),
        ("stop_transition", {}, _async_stop_transition),
    ):
        hass.services.async_register(
            DOMAIN,
            name,
            partial(_async_call_lights, action),
            cv.make_entity_service_schema(fields),
        )


async def _async_call_lights(action: _Action, call: ServiceCall) -> None:
    """Run an action on our lights in its target. Core checks the user's rights."""
    hass, order = call.hass, targeted_lights(call)
    lights = {
        entity_id: light
        for platform in async_get_platforms(hass, DOMAIN)
        for entity_id, light in platform.entities.items()
        if isinstance(light, Lv52xxLight)
    }

    async def async_in_order(allowed: list[Entity], _call: ServiceCall) -> None:
        for light in allowed:
            light.async_set_context(call.context)
        ids = {light.entity_id for light in allowed}
        await action([lights[i] for i in order if i in ids], call)

    # With "all", core leaves out what the user may not control, instead of refusing.
    is_all = call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL
    target = {ATTR_ENTITY_ID: ENTITY_MATCH_ALL if is_all else order}
    await service.batched_entity_service_call(
        hass,
        lights,
        async_in_order,
        ServiceCall(hass, DOMAIN, call.service, target, call.context),
    )


def _pattern(numbers: Mapping[str, float]) -> Pattern:
    def window(prefix: str) -> Window:
        on = numbers.get(f"{prefix}on_position", numbers.get("on_position", 0))
        off = numbers.get(f"{prefix}off_position", numbers.get("off_position", 50))
        return Window(on / 100, off / 100)

    pattern = Pattern(
        numbers.get("period", 1),
        window(""),
        numbers.get("fade_in", 0),
        numbers.get("fade_out", 0),
        {
            r: window(f"{color}_")
            for color, roles in _COLOR_ROLES.items()
            for r in roles
        },
    )
    pattern.validate()
    return pattern


async def _async_play_pattern(lights: list[Lv52xxLight], call: ServiceCall) -> None:
    try:
        numbers = {
            name: parse_number(name, text, *NUMBERS[name])
            for name, text in call.data.items()
            if name in NUMBERS
        }
        pattern = _pattern(numbers)
    except SettingError as error:
        raise translated(ServiceValidationError, error) from error

    # All the lights take the times of an engine that fits, so that they stay in step.
    engines = (light.board.chip.gradation for light in lights)
    if gradation := next(filter(None, engines), None):
        pattern = gradation.snap(pattern)
    look: dict[str, Any] = {k: v for k, v in call.data.items() if k == ATTR_RGB_COLOR}
    if ATTR_BRIGHTNESS in numbers:
        look[ATTR_BRIGHTNESS] = int(numbers[ATTR_BRIGHTNESS])

    now_s = lights[0].board.clock.now()
    until_s = now_s + (numbers.get("repeat", 1) or math.inf) * pattern.period_s
    offset_s = numbers.get("phase_offset", 0) / 100 * pattern.period_s
    await asyncio.gather(
        *(
            light.async_play(
                filter_turn_on_params(
                    light, process_turn_on_params(call.hass, light, look)
                ),
                pattern,
                now_s + place * offset_s,
                until_s,
            )
            for place, light in enumerate(lights)
        )
    )


async def _async_stop_pattern(lights: list[Lv52xxLight], call: ServiceCall) -> None:
    await asyncio.gather(
        *(light.board.async_send(light.key, StopPlaying()) for light in lights)
    )


async def _async_stop_transition(lights: list[Lv52xxLight], call: ServiceCall) -> None:
    await asyncio.gather(*(light.async_hold() for light in lights))
