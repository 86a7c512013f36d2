"""What lamps and strips have in common as Home Assistant lights."""

from abc import abstractmethod
from collections.abc import Awaitable, Iterable, Mapping
import re
from typing import Any

from homeassistant.components.light import (
    ATTR_EFFECT_LIST,
    ATTR_FLASH,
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
from .driver.chips.gradation import Gradation
from .driver.commands import Alert
from .driver.pattern import Pattern
from .driver.render.effects import PATTERNS, Effect
from .runtime.host import async_get_host
from .settings.lamp import LampConfig
from .state.alert import LightAlert
from .state.alerts import DATA_ALERTS
from .state.light import ABILITIES, LightState, target_for_rgb
from .state.strip import Mode

FLASH_COUNTS = {FLASH_SHORT: 1, FLASH_LONG: 10}


def _plain(effect: str) -> str:
    return re.sub(r"[\s_-]", "", effect.lower()).replace("colour", "color")


class BaseLight(LightEntity):
    """A light whose state is what was asked for, whatever a fade shows meanwhile."""

    _attr_translation_key = "lamp"
    key: str

    @property
    def gradation(self) -> Gradation | None:
        """Return the engines that could play a pattern for this light."""
        return None

    @abstractmethod
    async def async_play(
        self,
        params: Mapping[str, Any],
        pattern: Pattern,
        epoch_s: float,
        until_s: float,
    ) -> None:
        """Play a pattern in the colour that params name. The state does not change."""

    @abstractmethod
    async def async_stop_playing(self) -> None:
        """End a pattern early."""

    @abstractmethod
    async def async_hold(self) -> None:
        """Stop the fades, and make what the light shows its state."""

    @abstractmethod
    def _async_send_alerts(self, alerts: list[LightAlert]) -> Awaitable[object] | None:
        """Hand the driver all alerts. A chip that is away shows them later."""

    @callback
    def _async_listen_to_alerts(self) -> None:
        store = self.hass.data[DATA_ALERTS]
        self.async_on_remove(store.async_listen(self.key, self._async_follow_alerts))
        self._async_take_alerts()

    @callback
    def _async_take_alerts(self) -> Awaitable[object] | None:
        alerts = self.hass.data[DATA_ALERTS].of(self.key)
        had_alerts = (self.extra_state_attributes or {}).get(ATTR_ALERTS)
        self._attr_extra_state_attributes = {ATTR_ALERTS: [a.name for a in alerts]}
        return self._async_send_alerts(alerts) if alerts or had_alerts else None

    @callback
    def _async_follow_alerts(self, context: Context | None) -> Awaitable[object] | None:
        if context is not None:
            self.async_set_context(context)
        written = self._async_take_alerts()
        self.async_write_ha_state()
        return written

    def _for_driver(self, alert: LightAlert, config: LampConfig) -> Alert:
        return Alert(
            target_for_rgb(config, alert.rgb_color, alert.brightness),
            alert.style.pattern(alert.period_s),
            self.hass.data[DATA_ALERTS].epoch_s(alert),
            alert.until_s,
            alert.priority,
        )

    async def _async_flash(self, params: Mapping[str, Any]) -> None:
        pattern = PATTERNS[Effect.BLINK]
        now_s = async_get_host(self.hass).pool.clock.now()
        until_s = now_s + FLASH_COUNTS[params[ATTR_FLASH]] * pattern.period_s
        await self.async_play(params, pattern, now_s, until_s)

    def _effect_named(self, name: str) -> str | None:
        """Return one of this light's effects, or None for a steady light."""
        plain = _plain(name)
        if plain in (EFFECT_OFF, "none", "false", ""):
            return None
        if plain in (self.effect_list or ()):
            return plain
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

    def _describe(self, config: LampConfig, more_effects: Iterable[Mode] = ()) -> None:
        abilities = ABILITIES[config.kind]
        self._attr_supported_color_modes = set(abilities.modes)
        effects = (*abilities.effects, *more_effects)
        self._attr_effect_list = [EFFECT_OFF, *(effect.value for effect in effects)]
        features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
        if config.kind.dimmable:
            features |= LightEntityFeature.TRANSITION
        self._attr_supported_features = features
        self._attr_min_color_temp_kelvin, self._attr_max_color_temp_kelvin = (
            config.kelvin_range
        )

    def _report(
        self, state: LightState, effect: Effect | Mode | None, *, has_color: bool
    ) -> None:
        self._attr_is_on = state.is_on
        self._attr_brightness = state.brightness
        self._attr_effect = effect.value if effect else EFFECT_OFF
        mode, value = state.shown_color
        self._attr_color_mode = mode if has_color else ColorMode.BRIGHTNESS
        color = {mode: value}
        self._attr_color_temp_kelvin = color.get(ColorMode.COLOR_TEMP)
        self._attr_hs_color = color.get(ColorMode.HS)
        self._attr_rgb_color = color.get(ColorMode.RGB)
        self._attr_rgbw_color = color.get(ColorMode.RGBW)
        self._attr_rgbww_color = color.get(ColorMode.RGBWW)
