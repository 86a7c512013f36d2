"""The actions that play and stop patterns."""

import asyncio
from collections.abc import Mapping
import math
from typing import Any

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_RGB_COLOR,
    DOMAIN as LIGHT_DOMAIN,
    filter_turn_on_params,
    process_turn_on_params,
)
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv, service

from .const import DOMAIN
from .driver.commands import StopPlaying
from .driver.errors import SettingError
from .driver.render.color import Role
from .driver.render.pattern import Pattern, Window
from .errors import translated
from .light import Lv52xxLight
from .typed_values import COUNT, PERCENT, SECONDS, parse_number

_ORDER = "order"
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


def _keep_order(data: dict[str, Any]) -> dict[str, Any]:
    """Keep the order of the targets, which a chase needs and the helper drops."""
    entity_ids = data.get(ATTR_ENTITY_ID)
    return {**data, _ORDER: entity_ids if isinstance(entity_ids, list) else []}


PLAY_PATTERN_FIELDS: dict[str | vol.Marker, Any] = {
    **{vol.Optional(name): cv.string for name in NUMBERS},
    vol.Optional(ATTR_RGB_COLOR): vol.All(
        vol.Coerce(tuple), vol.ExactSequence((cv.byte,) * 3)
    ),
}


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    service.async_register_batched_platform_entity_service(
        hass,
        DOMAIN,
        "play_pattern",
        entity_domain=LIGHT_DOMAIN,
        schema=vol.All(cv.make_entity_service_schema(PLAY_PATTERN_FIELDS), _keep_order),
        func=_async_play_pattern,
    )
    service.async_register_platform_entity_service(
        hass,
        DOMAIN,
        "stop_pattern",
        entity_domain=LIGHT_DOMAIN,
        schema=None,
        func=_async_stop_pattern,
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
    named = {entity_id: place for place, entity_id in enumerate(call.data[_ORDER])}
    lights = sorted(
        lights,
        # Shorter IDs first, so that rgb_10 comes after rgb_9.
        key=lambda e: (
            named.get(e.entity_id, len(named)),
            len(e.entity_id),
            e.entity_id,
        ),
    )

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


async def _async_stop_pattern(light: Lv52xxLight, call: ServiceCall) -> None:
    await light.board.async_send(light.key, StopPlaying())
