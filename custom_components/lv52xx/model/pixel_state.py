"""A light's requested state, including what a strip shows on its pixels.

- A "mode" is what a strip shows instead of one solid colour, such as a rainbow.
- A "level" is a value that is shown as a bar, together with the bar's appearance.
- A "picture" is a list of colours for a strip's pixels.
- A "reading" is the value and appearance of a level bar or indicator subentry.
- A "plain light" is a light that is not a strip.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from homeassistant.components.light import ATTR_EFFECT, ColorMode

from ..driver.clock import Clock
from ..driver.levels.color import Role
from ..driver.timeline.bar import Bar, Level
from ..driver.timeline.commands import OFF, Target
from ..driver.timeline.contents import SOLID, Content, Picture
from ..driver.timeline.effects import Comet, Effect, Fire, Rainbow, Twinkle, Wipe
from ..driver.timeline.look import Look
from ..settings.lamp import LampConfig
from .effects import EffectTable, Entry, Mode, NamedPicture
from .light_state import ABILITIES, LightState, target_for_rgb
from .mixing import color_for, frame_from_srgb, frame_to_srgb
from .painting import Painting
from .readings import AMBER, ColorReading, Display
from .stored_level import level_as_data, level_from_data

# A transition to an empty bar that is longer than this is treated as a countdown.
_SMOOTHING_S = 1.0
_IN_THE_LIGHTS_COLOR = {
    None: SOLID,
    Mode.COMET: Comet(),
    Mode.WIPE: Wipe(),
    Mode.TWINKLE: Twinkle(),
}


@dataclass(frozen=True, slots=True)
class PixelState:
    """A light's state, and the mode if the light is a strip.

    The last level and the last picture are remembered while another mode is showing.
    """

    light: LightState
    mode: Mode | None = None
    level: Level | None = None
    picture: Painting | None = None
    # Whether the bar temporarily uses the light's colour instead of its own colours.
    is_tinted: bool = False
    # The readings or named picture being shown. A reading's value is never stored.
    named: Display | NamedPicture | None = None

    @property
    def effect(self) -> str | None:
        """Return the effect name to report to Home Assistant, or None for no effect."""
        effect = self.mode or self.light.effect
        return self.named.name if self.named else effect and effect.value

    @property
    def display(self) -> Display | None:
        """Return the readings that the light shows, or None if it shows no readings."""
        return self.named if isinstance(self.named, Display) else None

    @classmethod
    def restored(
        cls, config: LampConfig, saved: Mapping[str, Any], clock: Clock
    ) -> Self:
        """Read a strip's stored state. Each damaged part is replaced by its default."""
        light = LightState.restored(ABILITIES[config.kind], saved)
        state = cls(light, is_tinted=saved.get("tinted") is True)
        with suppress(KeyError, TypeError, ValueError):
            level = level_from_data(saved["level"], clock)
            state = replace(state, level=level)
        with suppress(KeyError, TypeError, ValueError):
            state = replace(state, picture=Painting.from_data(saved["picture"], saved))
        if saved.get(ATTR_EFFECT) in state.modes(config):
            mode = Mode(saved[ATTR_EFFECT])
            state = replace(
                state, mode=mode if state.light.is_on or mode.is_kept else None
            )
        return state

    def as_dict(self, clock: Clock) -> dict[str, Any]:
        """Return the state as a dictionary that can be stored."""
        saved = self.light.as_dict()
        if self.named is not None:
            saved["shows"] = self.named.name
        if self.display is not None:
            saved["shows"] = self.display.readings[0].slot.key
        elif self.mode is not None:
            saved[ATTR_EFFECT] = self.mode.value
        if self.level is not None:
            saved["level"] = level_as_data(self.level, clock)
        if self.is_tinted:
            saved["tinted"] = True
        if self.picture:
            saved["picture"] = self.picture.colors.hex()
            saved |= self.picture.style_as_data()
        return saved

    def modes(self, config: LampConfig) -> list[Mode]:
        """Return the modes that can be selected as effects on this strip now."""
        lacks = {
            Mode.RAINBOW: Role.RED not in config.kind.roles,
            Mode.TWINKLE: not config.kind.dimmable,
            Mode.FIRE: not config.kind.dimmable,
            Mode.LEVEL: self.level is None,
            Mode.PICTURE: not self.picture,
        }
        return [mode for mode in Mode if not lacks.get(mode)]

    def has_own_colors(self, config: LampConfig) -> bool:
        """Return whether the effect uses its own colours instead of the light's."""
        if self.mode is None:
            return self.light.effect is Effect.COLORLOOP
        if self.mode is Mode.LEVEL:
            colors = (
                self.display.has_own_colors if self.display else self.shown_level.colors
            )
            if self.is_tinted or not colors:
                return False
        return self.mode not in _IN_THE_LIGHTS_COLOR and Role.RED in config.kind.roles

    def with_light(self, light: LightState) -> PixelState:
        """Return a copy with another `LightState`."""
        return PixelState(
            light, self.mode, self.level, self.picture, self.is_tinted, self.named
        )

    def in_the_lights_color(self, config: LampConfig) -> Self:
        """Return a copy in which the light's own colour is visible.

        If the strip shows a single bar, the bar changes to the light's colour. Any
        other mode that has its own colours is ended.
        """
        if not self.has_own_colors(config):
            return self
        if self.has_one_bar:
            return replace(self, is_tinted=True)
        return self.with_mode(None)

    def with_mode(
        self, mode: Mode | None, named: Display | NamedPicture | None = None
    ) -> Self:
        """Return a copy with another mode, or with no mode if `mode` is None.

        `named` is the readings or the named picture that the mode shows. If the new
        mode is `LEVEL`, the bar uses its own colours again instead of the light's
        colour.
        """
        is_tinted = self.is_tinted and mode is not Mode.LEVEL
        return replace(self, mode=mode, named=named, is_tinted=is_tinted)

    def turned_on(self) -> Self:
        """Return a copy that is turned on.

        If the light was set to black, it returns to its previous colour. An effect of
        the whole light, such as blink or candle, is ended. A strip's mode is kept.
        """
        light = replace(self.light, is_on=True, effect=None, black=None)
        return replace(self, light=light)

    def turned_off(self) -> PixelState:
        """Return a copy that is turned off.

        The strip keeps its level or picture for the next time that it is turned on. Any
        other effect is ended.
        """
        state = self if self.mode and self.mode.is_kept else self.with_mode(None)
        return state.with_light(replace(self.light, is_on=False, effect=None))

    def with_effect(self, entry: Entry) -> PixelState:
        """Return a copy that shows the effect `entry`. None means no effect."""
        effect = entry if isinstance(entry, Effect) else None
        state = self.with_light(replace(self.light, effect=effect))
        match entry:
            case NamedPicture():
                state = replace(state, picture=entry.painting)
                return state.with_mode(Mode.PICTURE, entry)
            case Display():
                return state.with_mode(Mode.LEVEL, entry)
        return state.with_mode(entry if isinstance(entry, Mode) else None)

    def showing_again(self, shows: str, effects: EffectTable) -> PixelState:
        """Return a restored state with the picture or readings that it was showing.

        `shows` is the stored name of the picture, or the subentry ID of a reading.
        """
        if (display := effects.display_of(shows)) is not None:
            return replace(self, mode=Mode.LEVEL, named=display)
        if (picture := effects.picture(shows)) is not None:
            return self.with_effect(picture)
        # The picture or the readings have been deleted. A picture stays on without its
        # name. Without readings, turn off, or the light would be fully lit.
        return self if self.mode is Mode.PICTURE else self.turned_off()

    def start_for(
        self, level: Level, transition_s: float | None, now_s: float
    ) -> float:
        """Return how full the bar is when its transition to `level` starts.

        The result is from 0 to 1. A bar that is already showing starts where it is now.
        A new bar starts empty, except for a countdown (a slow transition to empty).
        """
        if self.light.is_on and self.has_one_bar:
            return self.shown_level.share_at(now_s)
        if level.share == level.empty and (transition_s or 0) > _SMOOTHING_S:
            return float(level.share < 1)
        return level.empty

    def is_empty(self, now_s: float) -> bool:
        """Return whether the bar or picture is completely dark and will stay dark."""
        if self.has_one_bar:
            level = self.shown_level
            return level.share == level.empty == level.share_at(now_s)
        picture = self.picture if self.mode is Mode.PICTURE else None
        return picture is not None and not any(picture.colors)

    def target(self, config: LampConfig, count: int | None) -> Target:
        """Return what the light shows in this state when it is on.

        `count` is the number of pixels of a strip, or None for a plain light.
        """
        target, display = self.light.target(config), self.display
        if self.mode is None:
            return target
        if display is not None and not display.is_known:
            effect = Effect.BREATHE if config.kind.dimmable else Effect.BLINK
            if count is None:
                return replace(self._one_color(AMBER, config), effect=effect)
            frame = frame_from_srgb(display.first_pixels(count), config)
            return Target((), self.light.brightness, effect, Picture(frame))
        if count is None:
            reading = display.readings[0] if display else None
            assert isinstance(reading, ColorReading)
            return self._one_color(reading.color(), config)
        if self.has_own_colors(config):
            target = Target((), self.light.brightness)
        return replace(target, content=self._content(config, count))

    def held_at(self, look: Look, config: LampConfig, pixel_count: int | None) -> Self:
        """Return a copy that has the colour and brightness at which a fade stopped.

        The light was fading towards this state. `look` is what the light was showing
        when the fade was stopped.
        """
        layout, held, peak_ma = look.layout, look.target, look.peak_ma(look.rung())
        state = replace(self, light=replace(self.light, is_on=True, black=None))
        ours = state.target(config, pixel_count)
        if (
            isinstance(held.content, Picture)
            and held.content != ours.content
            and pixel_count
        ):
            frame = np.broadcast_to(held.content.frame, (layout.count, layout.width))
            state = replace(
                state.with_mode(Mode.PICTURE),
                picture=Painting(frame_to_srgb(frame, config)),
            )
        elif held.content is SOLID and self.display is None:
            state = state.with_mode(None)
            if held.weights != ours.weights and self.light.color is not None:
                was_temperature = self.light.mode is ColorMode.COLOR_TEMP
                mode, color = color_for(
                    held.weights, config, was_temperature=was_temperature
                )
                state = replace(
                    state, light=replace(state.light, mode=mode, color=color)
                )

        ours = state.target(config, pixel_count)
        if not ours.brightness:
            return state
        own = Look(layout, ours).within_budget()
        if own.peak_ma(own.rung()) == peak_ma:
            return state
        # Compensate for a dim colour, which lowers the target's brightness.
        brightness = (
            own.brightness_for(peak_ma) * self.light.brightness / ours.brightness
        )
        light = replace(state.light, brightness=min(round(brightness), 255))
        return replace(state, light=light)

    @property
    def has_one_bar(self) -> bool:
        """Return whether the strip shows a single bar, from an action or a reading."""
        is_bar = self.display is None or self.display.only_bar is not None
        return self.mode is Mode.LEVEL and is_bar

    @property
    def shown_level(self) -> Level:
        """Return the single bar's level. Use this only if `has_one_bar` is true."""
        bar = self.display.only_bar if self.display else None
        level = bar.level if bar else self.level
        assert level is not None
        return replace(level, colors=b"", thresholds=()) if self.is_tinted else level

    def _one_color(self, rgb: bytes, config: LampConfig) -> Target:
        """Return the target that shows an indicator's colour on a plain light.

        The colour is shown at the light's own brightness.
        """
        if not any(rgb):
            return OFF
        if Role.RED in config.kind.roles:
            return target_for_rgb(config, tuple(rgb), self.light.brightness)
        target = self.light.target(config)
        return replace(target, brightness=target.brightness * max(rgb) / 255)

    def _content(self, config: LampConfig, count: int) -> Content:
        match self.mode:
            case Mode.RAINBOW:
                return Rainbow()
            case Mode.FIRE:
                return Fire(self.has_own_colors(config))
            case Mode.PICTURE if self.picture:
                return self.picture.content(config, count)
            case Mode.LEVEL if display := self.display:
                if self.is_tinted and display.only_bar:
                    display = display.without_colors()
                has_all_channels = self.has_own_colors(config)
                tint = self.light.target(config).weights if has_all_channels else None
                return display.content(config, count, tint)
            case Mode.LEVEL:
                level = self.shown_level
                return Bar(level, Picture(frame_from_srgb(level.colors, config)), count)
        return _IN_THE_LIGHTS_COLOR[self.mode]
