"""Lights on the channels of a chip."""

from collections.abc import Awaitable, Mapping
from dataclasses import replace
import re
from typing import Any, override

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
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import ATTR_ALERTS, DOMAIN
from .driver.commands import OFF, Alert, Hold, Play, SetAlerts, Target
from .driver.render.effects import PATTERNS, Effect
from .driver.render.pattern import Pattern
from .driver.snapshot import asked_timeline_of
from .entity import LampEntity, async_setup_lamps
from .runtime.board import Board, Lv52xxConfigEntry
from .settings.lamp import LampConfig
from .state.alerts import DATA_ALERTS
from .state.light import ABILITIES, COLOR_ATTRIBUTES, LightState, target_for_rgb

# The board batches commands and its worker puts them in order.
PARALLEL_UPDATES = 0

FLASH_COUNTS = {FLASH_SHORT: 1, FLASH_LONG: 10}


async def async_setup_entry(
    hass: HomeAssistant,
    entry: Lv52xxConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's lights."""
    await async_setup_lamps(
        entry.runtime_data, async_add_entities, ABILITIES, Lv52xxLight
    )


def _plain(effect: str) -> str:
    return re.sub(r"[\s_-]", "", effect.lower()).replace("colour", "color")


class Lv52xxLight(LampEntity, LightEntity):
    """A light whose state is what was asked for, whatever a fade shows meanwhile."""

    _attr_translation_key = "lamp"

    def __init__(self, board: Board, key: str) -> None:
        """Start off, in the first colour of this kind of lamp."""
        self._asked = LightState.restored(ABILITIES[board.lamps[key].kind], {})
        self._pattern_look = self._asked
        self._alerts = board.hass.data[DATA_ALERTS]
        self._attr_extra_state_attributes = {ATTR_ALERTS: []}
        super().__init__(board, key)

    @override
    def _configure(self, config: LampConfig) -> None:
        super()._configure(config)
        self._abilities = ABILITIES[config.kind]
        self._attr_supported_color_modes = set(self._abilities.modes)
        self._attr_effect_list = [
            EFFECT_OFF,
            *(e.value for e in self._abilities.effects),
        ]
        features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
        if self.config.kind.dimmable:
            features |= LightEntityFeature.TRANSITION
        self._attr_supported_features = features
        self._attr_min_color_temp_kelvin, self._attr_max_color_temp_kelvin = (
            config.kelvin_range
        )
        self.restore(self.save())

    @property
    @override
    def target(self) -> Target:
        return self._asked.target(self.config) if self._asked.is_on else OFF

    @property
    @override
    def _pattern_target(self) -> Target:
        look = LightState.restored(self._abilities, self._pattern_look.as_dict())
        return look.within(self.config).target(self.config)

    @property
    @override
    def _was_left_elsewhere(self) -> bool:
        return self.key in self._alerts.outdated

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            self._alerts.async_listen(self.key, self._async_follow_alerts)
        )
        self._alerts.outdated.discard(self.key)
        self._async_send_alerts()

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place, as the base class does."""

    @callback
    @override
    def _async_follow_config(self) -> None:
        super()._async_follow_config()
        self._async_send_alerts()

    @callback
    def _async_follow_alerts(self, context: Context | None) -> Awaitable[object] | None:
        if context is not None:
            self.async_set_context(context)
        written = self._async_send_alerts()
        self.async_write_ha_state()
        return written

    @callback
    def _async_send_alerts(self) -> Awaitable[object] | None:
        """Hand the driver all alerts. A chip that is away shows them later."""
        alerts = self._alerts.of(self.key)
        had_alerts = self._attr_extra_state_attributes[ATTR_ALERTS]
        self._attr_extra_state_attributes = {ATTR_ALERTS: [a.name for a in alerts]}
        if self.board.stopped or not (alerts or had_alerts):
            return None
        for_driver = (
            Alert(
                target_for_rgb(self.config, alert.rgb_color, alert.brightness),
                alert.style.pattern(alert.period_s),
                self._alerts.epoch_s(alert),
                alert.until_s,
                alert.priority,
            )
            for alert in alerts
        )
        return self.board.async_queue(self.key, SetAlerts(tuple(for_driver)))

    @override
    def save(self) -> dict[str, Any]:
        return self._asked.as_dict()

    @override
    def restore(self, saved: dict[str, Any]) -> None:
        self._set_asked(LightState.restored(self._abilities, saved))

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        state = replace(self._asked, is_on=True, black=None).with_look(kwargs)
        if ATTR_EFFECT in kwargs:
            state = replace(state, effect=self._effect_named(kwargs[ATTR_EFFECT]))
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs)
            return
        was_on = self._asked.is_on and self._asked.black is None
        self._set_asked(state)
        await self.async_show(
            kwargs.get(ATTR_TRANSITION, self.config.transition),
            keeps_brightness=was_on and ATTR_BRIGHTNESS not in kwargs,
            keeps_color=was_on and kwargs.keys().isdisjoint(COLOR_ATTRIBUTES.values()),
        )

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._set_asked(replace(self._asked, is_on=False, effect=None))
        await self.async_show(kwargs.get(ATTR_TRANSITION, self.config.transition))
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
        bare = replace(self._asked, effect=None, black=None)
        self._pattern_look = bare.with_look(params)
        command = Play(self._pattern_target, pattern, epoch_s, until_s)
        await self.board.async_send(self.key, command)

    async def async_hold(self) -> None:
        """Stop the fades, and make what the lamp shows its state."""
        asked = self._asked
        await self.board.async_send(self.key, Hold())
        timeline = asked_timeline_of(self.board.controller, self.key)
        # A call that came meanwhile has the last word.
        if timeline is not None and self._asked is asked:
            self._set_asked(asked.held_at(timeline, self.config))
            self.async_write_ha_state()
            self._memory.async_note()

    async def _async_flash(self, params: Mapping[str, Any]) -> None:
        pattern, now_s = PATTERNS[Effect.BLINK], self.board.clock.now()
        until_s = now_s + FLASH_COUNTS[params[ATTR_FLASH]] * pattern.period_s
        await self.async_play(params, pattern, now_s, until_s)

    def _effect_named(self, name: str) -> Effect | None:
        plain = _plain(name)
        if plain in (EFFECT_OFF, "none", "false", ""):
            return None
        if plain in self._abilities.effects:
            return Effect(plain)
        if plain not in Effect and not self._is_offered_elsewhere(plain):
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="unknown_effect",
                translation_placeholders={
                    "effect": name,
                    "effects": ", ".join(self.effect_list or ()),
                },
            )
        # A group sends its effect to every member; one that lacks it shines steadily.
        return None

    def _is_offered_elsewhere(self, plain: str) -> bool:
        return any(
            _plain(str(name)) == plain
            for state in self.hass.states.async_all(self.platform.domain)
            for name in state.attributes.get(ATTR_EFFECT_LIST) or ()
        )

    def _set_asked(self, state: LightState) -> None:
        self._asked = state = state.within(self.config)
        self._attr_is_on = state.is_on
        self._attr_brightness = state.brightness
        self._attr_effect = state.effect.value if state.effect else EFFECT_OFF
        looping = state.effect is Effect.COLORLOOP
        mode, value = state.shown_color
        self._attr_color_mode = ColorMode.BRIGHTNESS if looping else mode
        color = {mode: value}
        self._attr_color_temp_kelvin = color.get(ColorMode.COLOR_TEMP)
        self._attr_hs_color = color.get(ColorMode.HS)
        self._attr_rgb_color = color.get(ColorMode.RGB)
        self._attr_rgbw_color = color.get(ColorMode.RGBW)
        self._attr_rgbww_color = color.get(ColorMode.RGBWW)
