"""The actions that play and stop patterns.

A pattern is a repeating blink or pulse. A fade generator is the LV5223GR's hardware for
playing patterns.
"""

import asyncio
from collections.abc import Mapping
import math
from typing import Any

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_RGB_COLOR,
    filter_turn_on_params,
    process_turn_on_params,
)
from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv

from ..driver.levels.color import Role
from ..driver.pattern import Pattern, Window
from ..runtime.commands import async_get_queue
from ..runtime.host import async_get_host
from ..settings.typed_colors import parse_color
from ..settings.typed_values import (
    COUNT,
    PERCENT,
    SECONDS,
    parse_brightness,
    parse_number,
)
from .targets import Targets

_COLOR_ROLES = {
    "red": (Role.RED,),
    "green": (Role.GREEN,),
    "blue": (Role.BLUE,),
    "white": (Role.WHITE, Role.COLD_WHITE, Role.WARM_WHITE),
}


# Each field's units, minimum and maximum. The values are validated by the handler, not
# by the schema, so that the error messages are translated.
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

_LOOK = {ATTR_RGB_COLOR: parse_color, ATTR_BRIGHTNESS: parse_brightness}

PLAY_PATTERN_FIELDS: dict[str | vol.Marker, Any] = {
    vol.Optional(name): cv.match_all for name in (*NUMBERS, ATTR_RGB_COLOR)
}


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


async def async_play_pattern(lights: Targets, call: ServiceCall) -> None:
    """Play a pattern on the target lights.

    Each light is delayed by the phase offset, relative to the previous light.
    """
    numbers = {
        name: parse_number(name, text, *NUMBERS[name])
        for name, text in call.data.items()
        if name in NUMBERS and name not in _LOOK
    }
    pattern = _pattern(numbers)

    # If a chip's fade generator can play the pattern, all the lights use that
    # generator's timing, so that they stay in step.
    planned = async_get_queue(call.hass).planner.lights
    keys = (light.model.key for light in lights.values())
    generators = (planned[key].layout.gradation for key in keys if key in planned)
    if gradation := next(filter(None, generators), None):
        pattern = gradation.snap(pattern)
    look = {
        name: parse(name, call.data[name])
        for name, parse in _LOOK.items()
        if name in call.data
    }

    now_s = async_get_host(call.hass).pool.clock.now()
    until_s = now_s + (numbers.get("repeat", 1) or math.inf) * pattern.period_s
    offset_s = numbers.get("phase_offset", 0) / 100 * pattern.period_s
    calls = []
    for place, light in lights.items():
        params = process_turn_on_params(call.hass, light, look)
        commands = light.model.play(
            filter_turn_on_params(light, params),
            pattern,
            now_s + place * offset_s,
            until_s,
        )
        calls.append(light.async_ask(commands))
    await asyncio.gather(*calls)


async def async_stop_pattern(lights: Targets, call: ServiceCall) -> None:
    """Stop the patterns, so that each light shows its own state again."""
    await asyncio.gather(
        *(light.async_ask(light.model.stop_playing()) for light in lights.values())
    )
