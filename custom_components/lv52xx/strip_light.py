"""A strip's light."""

import asyncio
from collections.abc import Awaitable, Mapping
from dataclasses import replace
from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_TRANSITION,
)
from homeassistant.core import callback
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .base_light import BaseLight
from .driver.commands import Play
from .driver.pattern import Pattern
from .driver.render.courses import span_until
from .driver.render.effects import Effect
from .driver.strips.level import Level
from .driver.strips.panels import StripAlert
from .entity import StripEntity
from .runtime.strip import SPEEDS, Strip
from .settings.lamp import Startup
from .state.alert import LightAlert
from .state.alerts import DATA_ALERTS
from .state.light import COLOR_ATTRIBUTES
from .state.memory import Memory
from .state.strip import Mode, StripState
from .state.strip_hold import held


class StripLight(StripEntity, BaseLight, RestoreEntity):
    """Many pixels as one light."""

    _attr_name = None
    _memory: Memory
    _is_restored = False
    _noted_speed = 1.0

    def __init__(self, strip: Strip) -> None:
        """Start off."""
        super().__init__(strip)
        self.key = self._attr_unique_id = strip.key
        self.config = strip.config
        self._set_asked(StripState.restored(strip.config, {}, strip.clock))

    @override
    async def async_added_to_hass(self) -> None:
        # Before Home Assistant 2026.12, a new entity ID adds the entity again.
        if not self._is_restored:
            self._is_restored = True
            await self._async_restore()
        await super().async_added_to_hass()
        self._async_listen_to_alerts()
        self.strip.async_publish()

    @override
    async def async_will_remove_from_hass(self) -> None:
        self.strip.async_cancel_timer()
        self._memory.async_close()
        if self.registry_entry is not None and self.registry_entry.disabled:
            self.strip.async_withdraw(self.strip.boards)

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place, as the base class does."""

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData:
        held_s = self.strip.clock.now() if self.hass.is_stopping else None
        return RestoredExtraData(self._memory.record(held_s))

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        old = self._asked
        light = replace(old.light, is_on=True, black=None).with_look(kwargs)
        state = replace(old, light=light)
        if names_color := not kwargs.keys().isdisjoint(COLOR_ATTRIBUTES.values()):
            state = state.in_the_lights_color()
        if ATTR_EFFECT in kwargs:
            name = self._effect_named(kwargs[ATTR_EFFECT])
            light = replace(
                light, effect=Effect(name) if name and name in Effect else None
            )
            state = replace(
                state, light=light, mode=Mode(name) if name and name in Mode else None
            )
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs)
            return
        await self._async_show(
            state,
            kwargs.get(ATTR_TRANSITION),
            names_brightness=ATTR_BRIGHTNESS in kwargs,
            names_color=names_color,
        )

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        state = self._asked
        light = replace(state.light, is_on=False, effect=None)
        mode = state.mode if state.mode and state.mode.is_kept else None
        await self._async_show(
            replace(state, light=light, mode=mode), kwargs.get(ATTR_TRANSITION)
        )
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs)

    async def async_show_level(self, level: Level, transition_s: float | None) -> None:
        """Turn on as a bar at once, and move its value over the transition."""
        state, now_s = self._asked, self.strip.clock.now()
        if state.light.is_on and state.mode is Mode.LEVEL and state.level is not None:
            start = state.level.share_at(now_s)
        else:
            # A bar that is to end empty is a countdown.
            start = (
                float(level.share < 1) if level.share == level.empty else level.empty
            )
        span = span_until(now_s, now_s + self._transition_s(transition_s))
        level = replace(level, from_share=start, span=span)
        await self._async_show(self._turned_on(Mode.LEVEL, level=level), 0)

    async def async_set_pixels(
        self, colors: bytes, first: int, transition_s: float | None
    ) -> None:
        """Turn on with some pixels changed. Outside a picture, the rest go dark."""
        picture = bytearray(3 * len(self.config.pixels))
        if self._asked.mode is Mode.PICTURE:
            picture[:] = self._asked.picture
        picture[3 * first : 3 * first + len(colors)] = colors
        await self._async_show(
            self._turned_on(Mode.PICTURE, picture=bytes(picture)),
            transition_s,
            names_color=True,
        )

    @override
    async def async_play(
        self,
        params: Mapping[str, Any],
        pattern: Pattern,
        epoch_s: float,
        until_s: float,
    ) -> None:
        look = replace(self._asked.light, effect=None, black=None).with_look(params)
        target = look.within(self.config.light).target(self.config.light)
        self.strip.async_set_play(Play(target, pattern, epoch_s, until_s))
        await self.strip.async_show()

    @override
    async def async_stop_playing(self) -> None:
        self.strip.async_set_play(None)
        await self.strip.async_show()

    @override
    async def async_hold(self) -> None:
        director, now_s = self.strip.director, self.strip.clock.now()
        state = held(self._asked, director, self.config, now_s)
        director.stop_fades()
        await self._async_show(state, 0, names_brightness=True)

    @override
    def _async_send_alerts(self, alerts: list[LightAlert]) -> Awaitable[object] | None:
        self.strip.director.alerts = [
            StripAlert(
                self._for_driver(alert, self.config.light),
                None if alert.pixels is None else [pixel - 1 for pixel in alert.pixels],
            )
            for alert in alerts
        ]
        return asyncio.gather(*self.strip.async_publish())

    @callback
    @override
    def _async_follow_strip(self) -> None:
        super()._async_follow_strip()
        if self._noted_speed != self.strip.speed:
            self._noted_speed = self.strip.speed
            self._memory.async_note()

    async def _async_restore(self) -> None:
        strip, director = self.strip, self.strip.director
        memory = self._memory = Memory(
            self.hass,
            self.key,
            self.platform.domain,
            lambda: self._asked.as_dict(strip.clock) | {"speed": strip.speed},
            lambda: director.courses(strip.clock.now()),
        )
        saved = await memory.async_latest(self)
        if (startup := self.config.light.startup) is not Startup.RESTORE:
            saved |= {"on": startup is Startup.ON, "fades": None}
        if saved.get("on") is not True and not strip.follows_reload:
            # A stop has finished its fade to off.
            saved |= {"fades": None}
        self._set_asked(StripState.restored(self.config, saved, strip.clock))
        speed = saved.get("speed")
        if isinstance(speed, int | float) and SPEEDS[0] <= speed <= SPEEDS[1]:
            strip.set_speed(speed)
        self._noted_speed = strip.speed
        width = director.layout.width
        courses, ended = memory.recall(saved, {0, width, width * director.layout.count})
        director.resume(self._asked.look(self.config), courses)
        strip.async_set_play(director.play)
        alerts = self.hass.data[DATA_ALERTS]
        if ended or alerts.is_outdated(self.key):
            alerts.outdated.discard(self.key)
            strip.outdated |= self.config.channels.keys()
        strip.async_notify()

    def _turned_on(self, mode: Mode, **parts: Any) -> StripState:
        light = replace(self._asked.light, is_on=True, effect=None, black=None)
        return replace(self._asked, light=light, mode=mode, **parts)

    def _transition_s(self, named_s: float | None) -> float:
        transition_s = self.config.light.transition if named_s is None else named_s
        # Core lets NaN through.
        return transition_s if transition_s > 0 else 0.0

    async def _async_show(
        self,
        state: StripState,
        transition_s: float | None,
        *,
        names_brightness: bool = False,
        names_color: bool = False,
    ) -> None:
        """Report the state that was asked for at once, and make the pixels follow."""
        self._set_asked(state)
        self.async_write_ha_state()
        now_s = self.strip.clock.now()
        end_s = now_s + self._transition_s(transition_s)
        look = self._asked.look(self.config)
        self.strip.director.show(
            look,
            now_s,
            end_s,
            keeps_brightness=not names_brightness,
            keeps_color=not names_color,
        )
        try:
            await self.strip.async_show(end_s)
        finally:
            self._memory.async_note()

    def _set_asked(self, state: StripState) -> None:
        light = state.light.within(self.config.light)
        self._asked = state = replace(state, light=light)
        self._describe(self.config.light, state.modes(self.config))
        has_color = not state.has_own_colors and light.effect is not Effect.COLORLOOP
        self._report(light, state.mode or light.effect, has_color=has_color)
