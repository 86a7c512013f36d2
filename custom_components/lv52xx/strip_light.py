"""A strip's light, which adds levels, pictures and a speed to any other's ways."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, override

from homeassistant.core import callback

from .base_light import BaseLight
from .driver.timeline.bar import Level
from .driver.timeline.commands import Resume, SetSpeed, Show
from .driver.timeline.span import OVER, span_until
from .entity import StripEntity
from .model.pixel_state import Mode, Named, PixelState
from .runtime.strip import SPEEDS, Strip
from .state.pictures import DATA_PICTURES

# A longer transition to an empty bar is a countdown.
_SMOOTHING_S = 1.0


class StripLight(StripEntity, BaseLight):
    """Many pixels as one light."""

    def __init__(self, strip: Strip) -> None:
        """Start off."""
        StripEntity.__init__(self, strip)
        self._followed = strip.config, strip.speed
        self._pixel_count = len(strip.config.pixels)
        self._pictures = strip.hass.data[DATA_PICTURES]
        BaseLight.__init__(self, strip.hass, strip.key, strip.config.light)

    @override
    def save(self) -> dict[str, Any]:
        return super().save() | {"speed": self.strip.speed}

    @override
    def restore(self, saved: dict[str, Any]) -> None:
        count, speed = self._pixel_count, saved.get("speed")
        state = PixelState.restored(self.config, count, saved, self._clock)
        if isinstance(shows := saved.get("shows"), str):
            state = self._showing_picture(state, shows) or state
        self._set_asked(state)
        if isinstance(speed, int | float) and SPEEDS[0] <= speed <= SPEEDS[1]:
            self.strip.speed = speed

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            self._pictures.async_listen(self.key, self._async_follow_names)
        )

    async def async_show_level(
        self, level: Level, transition_s: float | None, *, has_start: bool = False
    ) -> None:
        """Turn on as a bar at once, and move its value over the transition."""
        state, now_s, start = self._asked, self._clock.now(), level.empty
        if has_start:
            start = level.from_share
        elif state.light.is_on and state.mode is Mode.LEVEL:
            start = state.shown_level.share_at(now_s)
        elif level.share == level.empty and (transition_s or 0) > _SMOOTHING_S:
            start = float(level.share < 1)
        if transition_s is None:
            transition_s = self.config.transition
        span = span_until(now_s, now_s + transition_s)
        level = replace(level, from_share=start, span=span)
        await self._async_ask(
            replace(state.turned_on().with_mode(Mode.LEVEL), level=level), 0
        )

    async def async_set_pixels(
        self,
        colors: bytes,
        first: int,
        transition_s: float | None,
        name: str | None = None,
    ) -> None:
        """Turn on with some pixels changed. Outside a picture, the rest go dark."""
        picture = bytearray(3 * self._pixel_count)
        if self._asked.mode is Mode.PICTURE:
            picture[:] = self._asked.picture
        picture[3 * first : 3 * first + len(colors)] = colors
        state = self._asked.turned_on().with_mode(
            Mode.PICTURE, Named(name) if name else None
        )
        if name is not None:
            self._pictures.async_set(self.key, name, bytes(picture))
        await self._async_ask(
            replace(state, picture=bytes(picture)),
            transition_s,
            names_color=True,
            pixels=slice(first, first + len(colors) // 3),
        )

    @override
    async def async_hold(self) -> None:
        level, now_s = self._asked.level, self._clock.now()
        if level is not None and level.span.runs(now_s):
            level = replace(level, share=level.share_at(now_s), span=OVER)
            self._set_asked(replace(self._asked, level=level))
            if self._asked.light.is_on:
                show = Show(self.target, keeps_brightness=True, keeps_color=True)
                self._queue.async_queue(self.key, show)
        await super().async_hold()

    @property
    @override
    def _modes(self) -> Sequence[str]:
        return [*self._asked.modes(self.config), *self._pictures.names(self.key)]

    @property
    @override
    def _follows_pause(self) -> bool:
        return self.strip.follows_reload

    @override
    def _places(self, pixels: tuple[int, ...] | None) -> tuple[int, ...] | None:
        return None if pixels is None else tuple(pixel - 1 for pixel in pixels)

    @override
    def _with_effect(self, state: PixelState, effect: str) -> PixelState:
        steady = state.with_light(replace(state.light, effect=None))
        return self._showing_picture(steady, effect) or super()._with_effect(
            state, effect
        )

    @override
    def _resume(self, saved: dict[str, Any]) -> Resume:
        self._followed = self.strip.config, self.strip.speed
        self.strip.async_notify()
        return replace(super()._resume(saved), speed=self.strip.speed)

    @callback
    @override
    def _async_follow_strip(self) -> None:
        strip, (config, speed) = self.strip, self._followed
        self._followed = strip.config, strip.speed
        if config is not strip.config:
            self._async_update_device()
            self._pixel_count = len(strip.config.pixels)
            self._async_follow_config(strip.config.light)
            self._queue.async_queue(self.key, SetSpeed(strip.speed))
        super()._async_follow_strip()
        if speed != strip.speed:
            self._memory.async_note()

    def _showing_picture(self, state: PixelState, name: str) -> PixelState | None:
        if (found := self._pictures.find(self.key, name)) is None:
            return None
        state = state.with_mode(Mode.PICTURE, Named(found.name))
        return state.with_picture(found.colors, self._pixel_count)

    @callback
    def _async_follow_names(self) -> None:
        """Take on the effects. A deleted picture that shows only loses its name."""
        state = self._asked
        if (
            state.named
            and not state.bar
            and not self._pictures.find(self.key, state.named.name)
        ):
            state = state.with_mode(Mode.PICTURE)
        self._set_asked(state)
        self.async_write_ha_state()
