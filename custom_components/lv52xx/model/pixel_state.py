"""What a light was last asked for, and what that means for its pixels."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
import math
from typing import Any, Self

import numpy as np

from homeassistant.components.light import ATTR_EFFECT, ColorMode

from ..driver.clock import Clock
from ..driver.levels.color import Role
from ..driver.timeline.bar import Bar, Level, Origin
from ..driver.timeline.commands import Target
from ..driver.timeline.contents import SOLID, Content, Picture
from ..driver.timeline.effects import Comet, Effect, Fire, Rainbow, Twinkle, Wipe
from ..driver.timeline.look import Look
from ..driver.timeline.span import OVER, Span
from ..settings.lamp import LampConfig
from .effects import Entry, Mode, NamedBar, NamedPicture
from .light_state import ABILITIES, LightState
from .mixing import color_for, frame_from_srgb, frame_to_srgb

_IN_THE_LIGHTS_COLOR = {
    None: SOLID,
    Mode.COMET: Comet(),
    Mode.WIPE: Wipe(),
    Mode.TWINKLE: Twinkle(),
}


_AMBER = bytes((255, 165, 0))


@dataclass(frozen=True, slots=True)
class PixelState:
    """A light's state and a strip's mode. The last level and picture are kept."""

    light: LightState
    mode: Mode | None = None
    level: Level | None = None
    # sRGB triples, one for each pixel.
    picture: bytes = b""
    # Whether the level is in the light's colour for now, and not in its own.
    is_tinted: bool = False
    # What the mode shows, if that has a name. A bar's level is never stored.
    named: NamedBar | NamedPicture | None = None

    @property
    def effect(self) -> str | None:
        """Return the effect to report."""
        effect = self.mode or self.light.effect
        return self.named.name if self.named else effect and effect.value

    @property
    def bar(self) -> NamedBar | None:
        """Return the bar whose reading it shows."""
        return self.named if isinstance(self.named, NamedBar) else None

    @classmethod
    def restored(
        cls, config: LampConfig, count: int, saved: Mapping[str, Any], clock: Clock
    ) -> Self:
        """Return a strip's stored state, with the default for each damaged part."""
        light = LightState.restored(ABILITIES[config.kind], saved)
        state = cls(light, is_tinted=saved.get("tinted") is True)
        with suppress(KeyError, TypeError, ValueError):
            level = _level_from_data(saved["level"], clock)
            state = replace(state, level=level)
        with suppress(KeyError, TypeError, ValueError):
            state = state.with_picture(bytes.fromhex(saved["picture"]), count)
        if saved.get(ATTR_EFFECT) in state.modes(config):
            mode = Mode(saved[ATTR_EFFECT])
            state = replace(
                state, mode=mode if state.light.is_on or mode.is_kept else None
            )
        return state

    def as_dict(self, clock: Clock) -> dict[str, Any]:
        """Return the state, for storing."""
        saved = self.light.as_dict()
        if self.named is not None:
            saved["shows"] = self.bar.key if self.bar else self.named.name
        if self.mode is not None and self.bar is None:
            saved[ATTR_EFFECT] = self.mode.value
        if self.level is not None:
            saved["level"] = _level_as_data(self.level, clock)
        if self.is_tinted:
            saved["tinted"] = True
        if self.picture:
            saved["picture"] = self.picture.hex()
        return saved

    def modes(self, config: LampConfig) -> list[Mode]:
        """Return the modes that a strip can be asked for by name."""
        lacks = {
            Mode.RAINBOW: Role.RED not in config.kind.roles,
            Mode.TWINKLE: not config.kind.dimmable,
            Mode.FIRE: not config.kind.dimmable,
            Mode.LEVEL: self.level is None,
            Mode.PICTURE: not self.picture,
        }
        return [mode for mode in Mode if not lacks.get(mode)]

    def has_own_colors(self, config: LampConfig) -> bool:
        """Return whether the light's colour is not what the pixels show."""
        if self.mode is None:
            return self.light.effect is Effect.COLORLOOP
        if self.mode is Mode.LEVEL and not self.shown_level.colors:
            return False
        return self.mode not in _IN_THE_LIGHTS_COLOR and Role.RED in config.kind.roles

    def with_light(self, light: LightState) -> PixelState:
        """Return the state with another colour, brightness or the like."""
        return PixelState(
            light, self.mode, self.level, self.picture, self.is_tinted, self.named
        )

    def in_the_lights_color(self, config: LampConfig) -> Self:
        """Return the state in which a colour that was asked for is seen."""
        if not self.has_own_colors(config):
            return self
        if self.mode is Mode.LEVEL:
            return replace(self, is_tinted=True)
        return self.with_mode(None)

    def with_mode(
        self, mode: Mode | None, named: NamedBar | NamedPicture | None = None
    ) -> Self:
        """Return the state in which a mode is shown as it was given."""
        is_tinted = self.is_tinted and mode is not Mode.LEVEL
        return replace(self, mode=mode, named=named, is_tinted=is_tinted)

    def with_picture(self, colors: bytes, count: int) -> Self:
        """Return the state with a picture, cut or filled up to this many pixels."""
        return replace(self, picture=colors.ljust(3 * count, b"\0")[: 3 * count])

    def turned_on(self) -> Self:
        """Return the state that is on and not black, without an effect that dims."""
        light = replace(self.light, is_on=True, effect=None, black=None)
        return replace(self, light=light)

    def turned_off(self) -> PixelState:
        """Return the state that is off. It keeps a level or picture, but no effect."""
        state = self if self.mode and self.mode.is_kept else self.with_mode(None)
        return state.with_light(replace(self.light, is_on=False, effect=None))

    def with_effect(self, entry: Entry, count: int) -> PixelState:
        """Return the state in which an entry of the effect table shows."""
        effect = entry if isinstance(entry, Effect) else None
        state = self.with_light(replace(self.light, effect=effect))
        match entry:
            case NamedPicture():
                state = state.with_picture(entry.colors, count)
                return state.with_mode(Mode.PICTURE, entry)
            case NamedBar():
                return state.with_mode(Mode.LEVEL, entry)
        return state.with_mode(entry if isinstance(entry, Mode) else None)

    def is_empty(self, now_s: float) -> bool:
        """Return whether its level or picture leaves every pixel dark from now on."""
        if self.mode is Mode.LEVEL:
            level = self.shown_level
            return level.share == level.empty == level.share_at(now_s)
        return self.mode is Mode.PICTURE and not any(self.picture)

    def target(self, config: LampConfig, count: int) -> Target:
        """Return what this many pixels show in this state when it is on."""
        target = self.light.target(config)
        if self.mode is None:
            return target
        if self.bar and self.bar.share is None:
            # Show a breathing amber pixel, which no real reading looks like.
            effect = Effect.BREATHE if config.kind.dimmable else Effect.BLINK
            frame = frame_from_srgb(_AMBER.ljust(3 * count, b"\0"), config)
            return Target((), self.light.brightness, effect, Picture(frame))
        if self.has_own_colors(config):
            target = Target((), self.light.brightness)
        return replace(target, content=self._content(config, count))

    def held_at(self, look: Look, config: LampConfig) -> Self:
        """Return the state that describes a light which was stopped on its way here."""
        layout, held, peak_ma = look.layout, look.target, look.peak_ma(look.rung())
        state = replace(self, light=replace(self.light, is_on=True, black=None))
        ours = state.target(config, layout.count)
        if isinstance(held.content, Picture) and held.content != ours.content:
            frame = np.broadcast_to(held.content.frame, (layout.count, layout.width))
            state = replace(
                state.with_mode(Mode.PICTURE), picture=frame_to_srgb(frame, config)
            )
        elif held.content is SOLID:
            state = state.with_mode(None)
            if held.weights != ours.weights and self.light.color is not None:
                was_temperature = self.light.mode is ColorMode.COLOR_TEMP
                mode, color = color_for(
                    held.weights, config, was_temperature=was_temperature
                )
                state = replace(
                    state, light=replace(state.light, mode=mode, color=color)
                )

        ours = state.target(config, layout.count)
        own = Look(layout, ours).within_budget()
        if own.peak_ma(own.rung()) == peak_ma:
            return state
        # A colour below full scale is dimmer than its brightness.
        brightness = (
            own.brightness_for(peak_ma) * self.light.brightness / ours.brightness
        )
        light = replace(state.light, brightness=min(round(brightness), 255))
        return replace(state, light=light)

    @property
    def shown_level(self) -> Level:
        """Return the level, while that is the mode."""
        level = self.bar.level if self.bar else self.level
        assert level is not None
        return replace(level, colors=b"", thresholds=()) if self.is_tinted else level

    def _content(self, config: LampConfig, count: int) -> Content:
        match self.mode:
            case Mode.RAINBOW:
                return Rainbow()
            case Mode.FIRE:
                return Fire(self.has_own_colors(config))
            case Mode.PICTURE:
                return Picture(frame_from_srgb(self.picture, config))
            case Mode.LEVEL:
                level = self.shown_level
                return Bar(level, Picture(frame_from_srgb(level.colors, config)), count)
        return _IN_THE_LIGHTS_COLOR[self.mode]


def _level_as_data(level: Level, clock: Clock) -> dict[str, Any]:
    now_s = clock.now()
    data: dict[str, Any] = {
        "share": level.share,
        "origin": level.origin.value,
        "zero": level.zero,
        "colors": level.colors.hex(),
        "thresholds": list(level.thresholds),
    }
    if level.span.runs(now_s):
        data["fade"] = {
            "from": level.share_at(now_s),
            "left": round(level.span.end_s - now_s, 3),
            "end": round(clock.origin_s() + level.span.end_s, 3),
        }
    return data


def _level_from_data(data: Mapping[str, Any], clock: Clock) -> Level:
    level = Level(
        share=_share(data["share"]),
        origin=Origin(data["origin"]),
        zero=_share(data["zero"]),
        colors=bytes.fromhex(data["colors"]),
        thresholds=tuple(sorted(map(float, data["thresholds"]))),
    )
    if len(level.colors) % 3 or len(level.thresholds) not in (
        0,
        len(level.colors) // 3,
    ):
        raise ValueError(data)
    span = OVER
    if fade := data.get("fade"):
        # A timer ran on meanwhile. A wall clock that is behind cannot add to it.
        end_s = min(fade["end"] - clock.origin_s(), clock.now() + fade["left"])
        if 0 < fade["left"] < math.inf:
            span = Span(end_s - fade["left"], end_s)
        level = replace(level, from_share=_share(fade["from"]), span=span)
    return level


def _share(value: Any) -> float:
    if not 0 <= value <= 1:
        raise ValueError(value)
    return float(value)
