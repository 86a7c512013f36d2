"""Converts between Home Assistant's colours and channel weights.

- A "weight" is one channel's share of full output, from 0 to 1, in linear light.
- A "frame" is an array that has one row of weights for each pixel.
"""

import colorsys
import math
from typing import Any

import numpy as np

from homeassistant.components.light import ColorMode
from homeassistant.util.color import (
    color_rgb_to_rgbw,
    color_rgb_to_rgbww,
    color_temperature_to_rgb,
)

from ..driver.levels.color import PRIMARIES, Role, linear
from ..driver.levels.table import Frame
from ..settings.lamp import NEUTRAL_KELVIN, RGB, Kind, LampConfig

type Weights = tuple[float, ...]

_LUMINANCES = tuple(PRIMARIES[role][1] for role in RGB)
# A set of weights is reported as a colour temperature if no weight differs by more than
# this from the matching weight of that temperature.
_NEAR_WHITE = 0.06
_LINEAR = np.array([linear(value / 255) for value in range(256)])
_HALFWAY = (_LINEAR[1:] + _LINEAR[:-1]) / 2


def weights_for(mode: ColorMode, color: Any, config: LampConfig) -> Weights:
    """Return the weights that show a colour."""
    weights = _neutral_weights(mode, color, config)
    if config.kind is not Kind.RGBW or config.white_kelvin == NEUTRAL_KELVIN:
        return weights
    tint = _white_led(config.white_kelvin)
    light = [part + weights[3] for part in weights[:3]]
    white = min(part / own for part, own in zip(light, tint, strict=True) if own)
    rest = (max(part - white * own, 0.0) for part, own in zip(light, tint, strict=True))
    return _scaled((*rest, white))


def frame_from_srgb(colors: bytes, config: LampConfig) -> Frame:
    """Convert sRGB colours, given as three bytes for each pixel, to a frame.

    A light without colour channels uses the largest of the three components.
    """
    light: Frame = _LINEAR[np.frombuffer(colors, np.uint8)].reshape(-1, 3)
    if Role.RED not in config.kind.roles:
        return np.asarray(light.max(axis=1, keepdims=True))
    if config.kind is Kind.RGB:
        return light
    # Produce as much of each colour as possible with the white channels.
    tint, split = _whites(config)
    white = (light / np.maximum(tint, 1e-9)).min(axis=1, keepdims=True)
    mix = np.hstack((np.maximum(light - white * tint, 0), white * split))
    return _as_strong_as(light, mix)


def frame_to_srgb(frame: Frame, config: LampConfig) -> bytes:
    """Return the nearest sRGB triple for each pixel of a frame."""
    light = frame
    if Role.RED not in config.kind.roles:
        light = np.repeat(frame.max(axis=1, keepdims=True), 3, axis=1)
    elif config.kind is not Kind.RGB:
        white = frame[:, 3:].sum(axis=1, keepdims=True) * _whites(config)[0]
        light = _as_strong_as(frame, frame[:, :3] + white)
    return np.asarray(_HALFWAY.searchsorted(light), np.uint8).tobytes()


def _as_strong_as(model: Frame, frame: Frame) -> Frame:
    """Return `frame`, with each pixel scaled to be as strong as in `model`.

    A pixel's strength is its largest weight.
    """
    strongest = np.maximum(frame.max(axis=1, keepdims=True), 1e-9)
    scaled: Frame = frame * (model.max(axis=1, keepdims=True) / strongest)
    return scaled


def _whites(config: LampConfig) -> tuple[Weights, Weights]:
    """Return the colour of a light's white, and each white channel's share of it.

    The colour is in linear RGB. An RGBWW light's two white channels are mixed equally.
    """
    if config.kind is Kind.RGBW:
        return _white_led(config.white_kelvin), (1.0,)
    return _white_led(round(_kelvin_at(0.5, config))), (0.5, 0.5)


def _white_led(kelvin: int) -> Weights:
    """Return the linear RGB colour of a white LED with this colour temperature."""
    if kelvin == NEUTRAL_KELVIN:
        return 1.0, 1.0, 1.0
    tint = _from_srgb(color_temperature_to_rgb(kelvin))
    luminance = math.sumprod(tint, _LUMINANCES)
    return tuple(part / luminance for part in tint)


def _neutral_weights(mode: ColorMode, color: Any, config: LampConfig) -> Weights:
    """Return a colour's weights, without correcting for the tint of a white LED.

    The white LED of an RGBW light is assumed to give exactly sRGB white.
    """
    if mode is ColorMode.COLOR_TEMP:
        return _temperature_weights(color, config)
    if mode is ColorMode.HS:
        return _from_srgb(colorsys.hsv_to_rgb(color[0] / 360, color[1] / 100, 1))
    if mode is ColorMode.RGB or not any(color[3:]):
        return _from_srgb(color)
    if mode is ColorMode.RGBW:
        return _with_white(color[:3], (color[3],) * 3, (1.0,))
    cold, warm = color[3:]
    coldness = cold / (cold + warm)
    tint = color_temperature_to_rgb(_kelvin_at(coldness, config))
    white = tuple(part * max(cold, warm) / 255 for part in tint)
    return _with_white(color[:3], white, (coldness, 1 - coldness))


def color_for(
    weights: Weights, config: LampConfig, *, was_temperature: bool
) -> tuple[ColorMode, Any]:
    """Return the colour mode and colour that match `weights` most closely.

    Set `was_temperature` if the light was in colour temperature mode. The result is
    then a colour temperature, provided that some temperature is close to `weights`.
    """
    if was_temperature:
        warm, cold = config.kelvin_range
        ours = _scaled(weights)

        def error(kelvin: int) -> float:
            theirs = _scaled(weights_for(ColorMode.COLOR_TEMP, kelvin, config))
            return max(abs(a - b) for a, b in zip(ours, theirs, strict=True))

        kelvin = min((*range(warm, cold, 25), cold), key=error)
        if config.kind is Kind.TUNABLE_WHITE or error(kelvin) <= _NEAR_WHITE:
            return ColorMode.COLOR_TEMP, kelvin
    white = [sum(weights[3:])] * 3
    if config.kind is Kind.RGBW:
        white = [part * white[0] for part in _white_led(config.white_kelvin)]
    if config.kind is Kind.RGBWW and white[0]:
        kelvin_of_mix = _kelvin_at(weights[3] / white[0], config)
        tint = _from_srgb(color_temperature_to_rgb(kelvin_of_mix))
        white = [part * white[0] / math.sumprod(tint, _LUMINANCES) for part in tint]
    light = _scaled(tuple(a + b for a, b in zip(weights[:3], white, strict=True)))
    red, green, blue = (round(255 * _encoded(part)) for part in light)
    if config.kind is Kind.RGBW:
        return ColorMode.RGBW, color_rgb_to_rgbw(red, green, blue)
    if config.kind is Kind.RGBWW:
        rgbww = color_rgb_to_rgbww(red, green, blue, *config.kelvin_range)
        return ColorMode.RGBWW, rgbww
    return ColorMode.RGB, (red, green, blue)


def _with_white(rgb: Weights, white: Weights, split: Weights) -> Weights:
    """Return the weights for a colour that Home Assistant split into RGB and white.

    Home Assistant subtracts the white part in sRGB values, but light adds in linear
    values. So the white part is added back, and is subtracted again after conversion to
    linear values. `white` is the white part as an sRGB triple, and `split` is each
    white channel's share of that part.
    """
    whole = [a + b for a, b in zip(rgb, white, strict=True)]
    scale = max(whole)
    light = [linear(part / scale) for part in white]
    rest = (linear(part / scale) - w for part, w in zip(whole, light, strict=True))
    luminance = math.sumprod(light, _LUMINANCES)
    return _scaled((*rest, *(luminance * share for share in split)))


def _scaled(weights: Weights) -> Weights:
    strongest = max(weights) or 1
    return tuple(weight / strongest for weight in weights)


def _from_srgb(components: Weights) -> Weights:
    return tuple(min(linear(part), 1.0) for part in _scaled(components))


def _encoded(light: float) -> float:
    return 1.055 * math.pow(light, 1 / 2.4) - 0.055 if light > 0.0031 else 12.92 * light


# When two whites are mixed, the reciprocal of the colour temperature changes almost
# linearly with `coldness`, which is the cold white's share of the mix.
def _kelvin_at(coldness: float, config: LampConfig) -> float:
    return 1 / (coldness / config.cold_kelvin + (1 - coldness) / config.warm_kelvin)


def _temperature_weights(kelvin: int, config: LampConfig) -> Weights:
    if Role.WARM_WHITE not in config.kind.roles:
        rgb = _from_srgb(color_temperature_to_rgb(kelvin))
        if config.kind is Kind.RGB:
            return rgb
        return (*(weight - min(rgb) for weight in rgb), min(rgb))
    warm, cold = config.warm_kelvin, config.cold_kelvin
    coldness = (1 / warm - 1 / min(max(kelvin, warm), cold)) / (1 / warm - 1 / cold)
    return (0.0, 0.0, 0.0, coldness, 1 - coldness)[-len(config.channels) :]
