"""The state that describes a strip whose fades have been stopped."""

from dataclasses import replace

import numpy as np

from homeassistant.components.light import ColorMode

from ..driver.levels.curve import share_of
from ..driver.render.courses import OVER
from ..driver.strips.contents import to_srgb
from ..driver.strips.director import Director
from ..settings.strip import StripConfig
from .mixing import color_for
from .strip import Mode, StripState


def held(
    state: StripState, director: Director, config: StripConfig, now_s: float
) -> StripState:
    """Return the state nearest to what the pixels show. An effect goes on."""
    scene, everywhere = director.scene, director.layout.everywhere
    if (level := state.level) is not None and level.span.runs(now_s):
        state = replace(
            state, level=replace(level, share=level.share_at(now_s), span=OVER)
        )
    is_blending = scene.courses.color.runs(now_s)
    if not (is_blending or scene.courses.brightness.runs(now_s)):
        return state
    light, mix = replace(state.light, is_on=True), scene.base(everywhere, now_s)
    peak = scene.top * max(float(p.max()) for p in scene.content.peaks(everywhere))
    if is_blending and mix.any():
        if state.mode is Mode.PICTURE:
            peak = float(mix.max())
            whole = np.broadcast_to(
                mix / max(scene.top, peak), (everywhere.count, mix.shape[1])
            )
            state = replace(state, picture=to_srgb(whole))
        elif state.mode is None and len(mix) == 1 and not scene.content.MOVES:
            peak = float(mix.max())
            if light.color is not None:
                mode, color = color_for(
                    tuple(mix[0].tolist()),
                    config.light,
                    was_temperature=light.mode is ColorMode.COLOR_TEMP,
                )
                light = replace(light, mode=mode, color=color, black=None)
    full = replace(state, light=replace(light, brightness=255)).look(config)
    brightness = director.brightness_for(
        full, peak * share_of(scene.lightness_at(now_s))
    )
    brightness = min(round(255 * brightness / full.target.brightness), 255)
    return replace(state, light=replace(light, brightness=brightness))
