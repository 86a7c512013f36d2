"""A light's requested state, and its conversion to a `Target` for the driver.

A "target" is what a light should show: a colour, a brightness and an effect.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_EFFECT,
    ATTR_HS_COLOR,
    ATTR_RGB_COLOR,
    ATTR_RGBW_COLOR,
    ATTR_RGBWW_COLOR,
    LIGHT_TURN_ON_SCHEMA,
    ColorMode,
)
from homeassistant.util.color import color_rgb_to_rgbw, color_rgb_to_rgbww

from ..driver.timeline.commands import Target
from ..driver.timeline.effects import Effect
from ..settings.lamp import Kind, LampConfig
from .mixing import weights_for

COLOR_ATTRIBUTES = {
    ColorMode.COLOR_TEMP: ATTR_COLOR_TEMP_KELVIN,
    ColorMode.HS: ATTR_HS_COLOR,
    ColorMode.RGB: ATTR_RGB_COLOR,
    ColorMode.RGBW: ATTR_RGBW_COLOR,
    ColorMode.RGBWW: ATTR_RGBWW_COLOR,
}
_CHANNEL_MODES = {ColorMode.RGB: 3, ColorMode.RGBW: 4, ColorMode.RGBWW: 5}
_BLACK = "black"
_WHITE_EFFECTS = (Effect.BREATHE, Effect.BLINK, Effect.CANDLE)
_TURN_ON_SCHEMA = vol.Schema(LIGHT_TURN_ON_SCHEMA)


@dataclass(frozen=True, slots=True)
class Abilities:
    """The colour modes and effects of one kind of light.

    A new light starts in the first of `modes`, with the colour `first_color`.
    """

    modes: tuple[ColorMode, ...]
    first_color: Any
    effects: tuple[Effect, ...]


ABILITIES = {
    Kind.SWITCH: Abilities((ColorMode.ONOFF,), None, ()),
    Kind.ON_OFF: Abilities((ColorMode.ONOFF,), None, (Effect.BLINK,)),
    Kind.DIMMER: Abilities((ColorMode.BRIGHTNESS,), None, _WHITE_EFFECTS),
    Kind.TUNABLE_WHITE: Abilities((ColorMode.COLOR_TEMP,), 4000, _WHITE_EFFECTS),
    # HS is supported too, so that a colour picked on the colour wheel is reported
    # without rounding.
    Kind.RGB: Abilities(
        (ColorMode.RGB, ColorMode.HS, ColorMode.COLOR_TEMP), (255,) * 3, tuple(Effect)
    ),
    # These lights start with a colour temperature. If they started with only the white
    # channel on, the colour wheel would be blank.
    Kind.RGBW: Abilities((ColorMode.COLOR_TEMP, ColorMode.RGBW), 4000, tuple(Effect)),
    Kind.RGBWW: Abilities((ColorMode.COLOR_TEMP, ColorMode.RGBWW), 4000, tuple(Effect)),
}


@dataclass(frozen=True, slots=True)
class LightState:
    """A light's state. Colour and brightness are kept while the light is off."""

    mode: ColorMode
    # In the format of the mode's state attribute, such as `rgb_color`.
    color: Any
    is_on: bool = False
    brightness: int = 255
    effect: Effect | None = None
    # If black was requested, this is the colour mode in which to report black. `mode`
    # and `color` then keep the previous colour, so that the light can return to it.
    black: ColorMode | None = None

    @classmethod
    def restored(cls, abilities: Abilities, saved: Mapping[str, Any]) -> Self:
        """Read a stored state. Each damaged part is replaced by its default."""
        state = cls(abilities.modes[0], abilities.first_color, saved.get("on") is True)
        colors = (COLOR_ATTRIBUTES.get(mode) for mode in abilities.modes)
        for key in saved.keys() & {ATTR_BRIGHTNESS, *colors}:
            with suppress(vol.Invalid):
                state = state.with_look(_TURN_ON_SCHEMA({key: saved[key]}))
        if saved.get(_BLACK) in [m for m in abilities.modes if m in _CHANNEL_MODES]:
            state = replace(state, black=ColorMode(saved[_BLACK]))
        if state.is_on and saved.get(ATTR_EFFECT) in abilities.effects:
            state = replace(state, effect=Effect(saved[ATTR_EFFECT]))
        return state

    def as_dict(self) -> dict[str, Any]:
        """Return the state as a dictionary that can be stored."""
        saved = {"on": self.is_on, ATTR_BRIGHTNESS: self.brightness}
        color = (
            {COLOR_ATTRIBUTES[self.mode]: self.color} if self.color is not None else {}
        )
        black = {_BLACK: self.black.value} if self.black else {}
        effect = self.effect and self.effect.value
        return {**saved, **color, **black, ATTR_EFFECT: effect}

    @property
    def shown_color(self) -> tuple[ColorMode, Any]:
        """Return the colour mode and the colour to report to Home Assistant."""
        if self.black is None:
            return self.mode, self.color
        return self.black, (0,) * _CHANNEL_MODES[self.black]

    def with_look(self, params: Mapping[str, Any]) -> Self:
        """Return a copy with the colour and brightness that `params` gives, if any.

        `params` has the same fields as a `light.turn_on` call.
        """
        brightness = params.get(ATTR_BRIGHTNESS) or self.brightness
        for mode, attribute in COLOR_ATTRIBUTES.items():
            if attribute in params:
                # A colour loop would hide the colour that has just been asked for.
                effect = None if self.effect is Effect.COLORLOOP else self.effect
                color = params[attribute]
                if mode not in _CHANNEL_MODES or any(color):
                    return type(self)(mode, color, self.is_on, brightness, effect)
                return replace(self, brightness=brightness, effect=effect, black=mode)
        return replace(self, brightness=brightness)

    def within(self, config: LampConfig) -> Self:
        """Return the state with its colour temperature clamped to the light's range."""
        if self.mode is not ColorMode.COLOR_TEMP:
            return self
        warm, cold = config.kelvin_range
        return replace(self, color=min(max(self.color, warm), cold))

    def target(self, config: LampConfig) -> Target:
        """Return what the light shows in this state when it is on."""
        if self.effect is Effect.COLORLOOP:
            weights = (1.0, 1.0, 1.0, 0.0, 0.0)[: len(config.channels)]
        elif self.black is not None:
            weights = (0.0,) * len(config.channels)
        elif self.color is None:
            weights = (1.0,)
        else:
            weights = weights_for(self.mode, self.color, config)
        return Target(weights, self.brightness * self._color_scale, self.effect)

    @property
    def _color_scale(self) -> float:
        """Return the factor by which a dark colour dims the light.

        The factor is the colour's largest component divided by 255. This is Home
        Assistant's convention: (128, 0, 0) is dimmer than (255, 0, 0).
        """
        if self.mode in _CHANNEL_MODES and self.effect is not Effect.COLORLOOP:
            return float(max(self.color) / 255)
        return 1.0


def target_for_rgb(config: LampConfig, rgb: tuple[int, ...], brightness: int) -> Target:
    """Return the target that shows an RGB colour on any kind of light.

    A light without colour channels shows its default white instead.
    """
    params: dict[str, Any] = {ATTR_BRIGHTNESS: brightness}
    red, green, blue = rgb
    if config.kind is Kind.RGB:
        params[ATTR_RGB_COLOR] = rgb
    elif config.kind is Kind.RGBW:
        params[ATTR_RGBW_COLOR] = color_rgb_to_rgbw(red, green, blue)
    elif config.kind is Kind.RGBWW:
        rgbww = color_rgb_to_rgbww(red, green, blue, *config.kelvin_range)
        params[ATTR_RGBWW_COLOR] = rgbww
    state = LightState.restored(ABILITIES[config.kind], {}).with_look(params)
    return state.within(config).target(config)
