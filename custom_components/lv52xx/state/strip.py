"""What a strip was last asked for, and what that means for its pixels."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
import math
from typing import Any, Self

from homeassistant.components.light import ATTR_EFFECT

from ..driver.clock import Clock
from ..driver.commands import Target
from ..driver.render.courses import OVER, Span
from ..driver.render.effects import Effect
from ..driver.strips.contents import ColorLoop, Content, Picture, Solid, from_srgb
from ..driver.strips.director import Look
from ..driver.strips.effects import Comet, Fire, Rainbow, Twinkle, Wipe
from ..driver.strips.level import Bar, Level, Origin
from ..settings.strip import StripConfig
from .light import ABILITIES, LightState


class Mode(StrEnum):
    """What a strip can show beside one colour. Each is reported as its effect."""

    RAINBOW = "rainbow"
    COMET = "comet"
    WIPE = "wipe"
    TWINKLE = "twinkle"
    FIRE = "fire"
    LEVEL = "level"
    PICTURE = "picture"

    @property
    def is_kept(self) -> bool:
        """Return whether it outlasts turning the strip off."""
        return self in (Mode.LEVEL, Mode.PICTURE)


_IN_THE_LIGHTS_COLOR = {
    None: Solid,
    Mode.COMET: Comet,
    Mode.WIPE: Wipe,
    Mode.TWINKLE: Twinkle,
}


@dataclass(frozen=True, slots=True)
class StripState:
    """A light's state and more. The last level and picture stay, for scenes."""

    light: LightState
    mode: Mode | None = None
    level: Level | None = None
    # sRGB triples, one for each pixel.
    picture: bytes = b""

    @classmethod
    def restored(
        cls, config: StripConfig, saved: Mapping[str, Any], clock: Clock
    ) -> Self:
        """Return a stored state, with the default for each part that is damaged."""
        state = cls(LightState.restored(ABILITIES[config.light.kind], saved))
        with suppress(KeyError, TypeError, ValueError):
            state = replace(state, level=_level_from_data(saved["level"], clock))
        with suppress(KeyError, TypeError, ValueError):
            size = 3 * len(config.pixels)
            state = replace(
                state, picture=bytes.fromhex(saved["picture"]).ljust(size, b"\0")[:size]
            )
        if saved.get(ATTR_EFFECT) in state.modes(config):
            mode = Mode(saved[ATTR_EFFECT])
            state = replace(
                state, mode=mode if state.light.is_on or mode.is_kept else None
            )
        return state

    def as_dict(self, clock: Clock) -> dict[str, Any]:
        """Return the state, for storing."""
        saved = self.light.as_dict()
        if self.mode is not None:
            saved[ATTR_EFFECT] = self.mode.value
        if self.level is not None:
            saved["level"] = _level_as_data(self.level, clock)
        if self.picture:
            saved["picture"] = self.picture.hex()
        return saved

    def modes(self, config: StripConfig) -> list[Mode]:
        """Return the modes that can be asked for by name."""
        lacks = {
            Mode.RAINBOW: len(config.light.channels) == 1,
            Mode.LEVEL: self.level is None,
            Mode.PICTURE: not self.picture,
        }
        return [mode for mode in Mode if not lacks.get(mode)]

    @property
    def has_own_colors(self) -> bool:
        """Return whether the light's colour is not what the pixels show."""
        if self.mode is Mode.LEVEL:
            return self.level is not None and bool(self.level.colors)
        return self.mode not in _IN_THE_LIGHTS_COLOR

    def in_the_lights_color(self) -> Self:
        """Return the state in which a colour that was asked for is seen."""
        if self.mode is Mode.LEVEL and self.level is not None:
            return replace(self, level=replace(self.level, colors=b"", thresholds=()))
        return replace(self, mode=None) if self.has_own_colors else self

    def look(self, config: StripConfig) -> Look:
        """Return what the pixels show."""
        target = self.light.target(config.light)
        if self.has_own_colors or target.effect is Effect.COLORLOOP:
            target = Target((), self.light.brightness, target.effect)
        brightness = max(target.brightness, 1) if self.light.is_on else 0
        return Look(
            self._content(config, target), replace(target, brightness=brightness)
        )

    def _content(self, config: StripConfig, target: Target) -> Content:
        width = len(config.light.channels)
        if target.effect is Effect.COLORLOOP:
            return ColorLoop()
        match self.mode:
            case Mode.RAINBOW:
                return Rainbow()
            case Mode.FIRE:
                return Fire(width)
            case Mode.PICTURE:
                return Picture(from_srgb(self.picture, width))
            case Mode.LEVEL:
                assert self.level is not None
                return Bar(
                    self.level, target.weights or (0.0,) * width, len(config.pixels)
                )
        return _IN_THE_LIGHTS_COLOR[self.mode](target.weights)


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
