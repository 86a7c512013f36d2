"""A light of one pixel or many, as Home Assistant sees it."""

from collections.abc import Awaitable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_EFFECT,
    ATTR_EFFECT_LIST,
    ATTR_FLASH,
    ATTR_TRANSITION,
    EFFECT_OFF,
    FLASH_LONG,
    FLASH_SHORT,
    ColorMode,
    LightEntity,
    LightEntityFeature,
)
from homeassistant.core import Context, callback
from homeassistant.exceptions import ServiceValidationError

from .const import ATTR_ALERTS, DOMAIN
from .driven import DrivenEntity
from .driver.chips.gradation import Gradation
from .driver.pattern import Pattern
from .driver.timeline.commands import (
    OFF,
    Alert,
    Hold,
    Play,
    Resume,
    SetAlerts,
    Show,
    StopPlaying,
    Target,
)
from .driver.timeline.effects import PATTERNS, Effect
from .model.light_state import ABILITIES, COLOR_ATTRIBUTES, LightState, target_for_rgb
from .model.pixel_state import Mode, PixelState
from .settings.lamp import Kind, LampConfig
from .settings.typed_values import LONGEST_TEXT
from .state.alerts import DATA_ALERTS
from .state.effect_names import STEADY, plain_name

FLASH_COUNTS = {FLASH_SHORT: 1, FLASH_LONG: 10}


class _LastPattern(NamedTuple):
    play: Play
    look: LightState
    # The kind and number of pixels that it was for.
    shape: tuple[Kind, int]


class BaseLight(DrivenEntity, LightEntity):
    """A light whose state is what was asked for, whatever a fade shows meanwhile."""

    _attr_translation_key = "lamp"
    _asked: PixelState
    _described: tuple[LampConfig, Sequence[str]] | None = None
    _pattern: _LastPattern | None = None

    @property
    def gradation(self) -> Gradation | None:
        """Return the engines that could play a pattern for this light."""
        light = self._queue.planner.lights.get(self.key)
        return light.layout.gradation if light else None

    @property
    @override
    def target(self) -> Target:
        if not self._asked.light.is_on:
            return OFF
        return self._asked.target(self.config, self._pixel_count)

    @override
    def save(self) -> dict[str, Any]:
        return self._asked.as_dict(self._clock)

    @override
    def restore(self, saved: dict[str, Any]) -> None:
        abilities = ABILITIES[self.config.kind]
        self._set_asked(PixelState(LightState.restored(abilities, saved)))

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        store = self.hass.data[DATA_ALERTS]
        self.async_on_remove(store.async_listen(self.key, self._async_follow_alerts))
        # One may have changed while the entity was away for a new ID.
        if self.key in store.outdated:
            store.outdated.discard(self.key)
            self._queue.async_queue(self.key, SetAlerts(self._alerts()))

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place, as the base class does."""

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        old = self._asked
        light = old.light
        if light.black or not light.is_on:
            light = replace(light, is_on=True, black=None)
        state = old.with_light(light.with_look(kwargs))
        names_color = not kwargs.keys().isdisjoint(COLOR_ATTRIBUTES.values())
        only_dims = old.light.is_on and ATTR_BRIGHTNESS in kwargs and not names_color
        # A bar that follows an entity will fill again by itself.
        keeps_empty = only_dims or (old.bar is not None and not names_color)
        if not keeps_empty and state.is_empty(self._clock.now()):
            state = state.with_mode(None)
        if names_color:
            state = state.in_the_lights_color(self.config)
        if ATTR_EFFECT in kwargs:
            state = self._with_effect(state, kwargs[ATTR_EFFECT])
            if names_color and state.mode is Mode.LEVEL:
                state = state.in_the_lights_color(self.config)
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs)
            return
        await self._async_ask(
            state,
            kwargs.get(ATTR_TRANSITION),
            names_brightness=ATTR_BRIGHTNESS in kwargs,
            names_color=names_color,
        )

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        state = self._asked
        light = replace(state.light, is_on=False, effect=None)
        if not (state.mode and state.mode.is_kept):
            state = state.with_mode(None)
        await self._async_ask(state.with_light(light), kwargs.get(ATTR_TRANSITION))
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs)

    async def async_play(
        self,
        params: Mapping[str, Any],
        pattern: Pattern,
        epoch_s: float,
        until_s: float,
    ) -> None:
        """Play a pattern in the colour that params name. The state does not change."""
        look = replace(self._asked.light, effect=None, black=None).with_look(params)
        play = Play(self._pattern_target(look), pattern, epoch_s, until_s)
        self._pattern = _LastPattern(play, look, (self.config.kind, self._pixel_count))
        await self._queue.async_send(self.key, play)

    async def async_stop_playing(self) -> None:
        """End a pattern early."""
        self._pattern = None
        await self._queue.async_send(self.key, StopPlaying())

    async def async_hold(self) -> None:
        """Stop the fades, and make what the light shows its state."""
        asked, self._pattern = self._asked, None
        await self._queue.async_send(self.key, Hold())
        light = self._queue.planner.lights.get(self.key)
        # A call that came meanwhile has the last word.
        if (
            light
            and light.look
            and light.target != self.target
            and self._asked is asked
        ):
            self._set_asked(asked.held_at(light.look, self.config))
        self.async_write_ha_state()
        self._memory.async_note()

    @property
    def _modes(self) -> Sequence[str]:
        """Return the names of what it can show beside one colour."""
        return ()

    async def _async_ask(
        self,
        state: PixelState,
        transition_s: float | None,
        *,
        names_brightness: bool = False,
        names_color: bool = False,
        pixels: slice | None = None,
    ) -> None:
        old = self._asked.light
        was_lit = old.is_on and old.black is None and state.light.is_on
        self._set_asked(state)
        self._pattern = None
        await self._async_send_show(
            Show(
                self.target,
                self.config.transition if transition_s is None else transition_s,
                keeps_brightness=was_lit and not names_brightness,
                keeps_color=was_lit and not names_color,
                pixels=pixels,
            )
        )

    async def _async_flash(self, params: Mapping[str, Any]) -> None:
        pattern, now_s = PATTERNS[Effect.BLINK], self._clock.now()
        until_s = now_s + FLASH_COUNTS[params[ATTR_FLASH]] * pattern.period_s
        await self.async_play(params, pattern, now_s, until_s)

    @override
    def _resume(self, saved: dict[str, Any]) -> Resume:
        resume = super()._resume(saved)
        is_outdated = self.hass.data[DATA_ALERTS].is_outdated(self.key)
        self.hass.data[DATA_ALERTS].outdated.discard(self.key)
        was_elsewhere = resume.was_elsewhere or is_outdated
        return replace(resume, alerts=self._alerts(), was_elsewhere=was_elsewhere)

    @callback
    @override
    def _async_follow_config(self, config: LampConfig) -> None:
        super()._async_follow_config(config)
        self._queue.async_queue(self.key, SetAlerts(self._alerts()))
        # With other pixels, the planner starts the light anew.
        shape = config.kind, self._pixel_count
        if self._pattern and self._pattern.shape != shape:
            self._pattern = pattern = self._pattern._replace(shape=shape)
            play = replace(pattern.play, target=self._pattern_target(pattern.look))
            self._queue.async_queue(self.key, play)

    @callback
    def _async_follow_alerts(self, context: Context | None) -> Awaitable[object]:
        if context is not None:
            self.async_set_context(context)
        written = self._queue.async_queue_and_watch(self.key, SetAlerts(self._alerts()))
        # Afterwards, so that the LEDs do not wait for the states of all their lights.
        written.add_done_callback(lambda _: self.async_write_ha_state())
        return written

    def _alerts(self) -> tuple[Alert, ...]:
        """List the alerts in the state, and return them for the driver."""
        store = self.hass.data[DATA_ALERTS]
        self._attr_extra_state_attributes = {ATTR_ALERTS: store.names_of(self.key)}
        return tuple(
            Alert(
                target_for_rgb(self.config, alert.rgb_color, alert.brightness),
                alert.style.pattern(alert.period_s),
                store.epoch_s(alert),
                alert.until_s,
                alert.priority,
                self._places(alert.pixels),
            )
            for alert in store.of(self.key)
        )

    def _places(self, pixels: tuple[int, ...] | None) -> tuple[int, ...] | None:
        """Return an alert's pixels for the driver. A plain light shows it whole."""
        return None

    def _pattern_target(self, look: LightState) -> Target:
        """Return the peak of a pattern, for the light as it is now."""
        look = LightState.restored(ABILITIES[self.config.kind], look.as_dict())
        return look.within(self.config).target(self.config)

    def _with_effect(self, state: PixelState, effect: str) -> PixelState:
        name = self._effect_named(effect) or ""
        light = replace(state.light, effect=Effect(name) if name in Effect else None)
        return state.with_light(light).with_mode(Mode(name) if name in Mode else None)

    def _effect_named(self, name: str) -> str | None:
        """Return one of this light's effects, or None for a steady light."""
        plain = plain_name(name)
        if plain in STEADY:
            return None
        if plain in (self.effect_list or ()):
            return plain
        if plain not in Effect and not self._is_offered_elsewhere(plain):
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="unknown_effect",
                translation_placeholders={
                    "effect": name[:LONGEST_TEXT],
                    "effects": ", ".join(self.effect_list or ()),
                },
            )
        # A group sends its effect to every member; one that lacks it shines steadily.
        return None

    def _is_offered_elsewhere(self, plain: str) -> bool:
        return any(
            plain_name(str(name)) == plain
            for state in self.hass.states.async_all(self.platform.domain)
            for name in state.attributes.get(ATTR_EFFECT_LIST) or ()
        )

    def _describe(self, config: LampConfig, modes: Sequence[str]) -> None:
        abilities = ABILITIES[config.kind]
        self._attr_supported_color_modes = set(abilities.modes)
        self._attr_effect_list = [EFFECT_OFF, *map(str, (*abilities.effects, *modes))]
        features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
        if config.kind.dimmable:
            features |= LightEntityFeature.TRANSITION
        self._attr_supported_features = features
        self._attr_min_color_temp_kelvin, self._attr_max_color_temp_kelvin = (
            config.kelvin_range
        )

    def _set_asked(self, asked: PixelState) -> None:
        config, state = self.config, asked.light.within(self.config)
        self._asked = asked.with_light(state)
        if (described := (config, self._modes)) != self._described:
            self._described = described
            self._describe(*described)
        self._attr_is_on = state.is_on
        self._attr_brightness = state.brightness
        self._attr_effect = asked.effect or EFFECT_OFF
        mode, value = state.shown_color
        self._attr_color_mode = (
            ColorMode.BRIGHTNESS if asked.has_own_colors(config) else mode
        )
        color = {mode: value}
        self._attr_color_temp_kelvin = color.get(ColorMode.COLOR_TEMP)
        self._attr_hs_color = color.get(ColorMode.HS)
        self._attr_rgb_color = color.get(ColorMode.RGB)
        self._attr_rgbw_color = color.get(ColorMode.RGBW)
        self._attr_rgbww_color = color.get(ColorMode.RGBWW)
