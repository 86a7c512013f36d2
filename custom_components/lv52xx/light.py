"""The light entity, which is used both for a chip's own lights and for strips.

A light's "model" is the `Light` object that holds the light's state.
"""

from typing import Any, override

from homeassistant.components.light import (
    ATTR_EFFECT,
    ATTR_EFFECT_LIST,
    EFFECT_OFF,
    ColorMode,
    LightEntity,
    LightEntityFeature,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import ATTR_ALERTS, DOMAIN
from .entity import OutputEntity, async_setup_lamps
from .model.effects import plain_name
from .model.light_state import ABILITIES
from .settings.lamp import Kind
from .settings.strip import is_strip
from .settings.typed_values import LONGEST_TEXT

# There is no need to limit parallel calls, because the commands are queued and then
# handled in order.
PARALLEL_UPDATES = 0

_FEATURES = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
_DIMMER_FEATURES = _FEATURES | LightEntityFeature.TRANSITION


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's lights, or a strip."""
    if is_strip(entry):
        async_add_entities([Lv52xxLight(entry.runtime_data, entry.entry_id)])
    else:
        kinds = set(Kind) - {Kind.SWITCH}
        async_setup_lamps(entry.runtime_data, async_add_entities, kinds, Lv52xxLight)


class Lv52xxLight(OutputEntity, LightEntity):
    """Passes calls on to a light's model, and reports the model's state."""

    _attr_translation_key = "lamp"

    @property
    @override
    def supported_features(self) -> LightEntityFeature:
        return _DIMMER_FEATURES if self.model.config.kind.dimmable else _FEATURES

    @property
    @override
    def supported_color_modes(self) -> set[ColorMode]:
        return set(ABILITIES[self.model.config.kind].modes)

    @property
    @override
    def min_color_temp_kelvin(self) -> int:
        return self.model.config.kelvin_range[0]

    @property
    @override
    def max_color_temp_kelvin(self) -> int:
        return self.model.config.kelvin_range[1]

    @property
    @override
    def effect_list(self) -> list[str]:
        return self.model.effect_names

    @property
    @override
    def is_on(self) -> bool:
        return self.model.state.light.is_on

    @property
    @override
    def brightness(self) -> int:
        return self.model.state.light.brightness

    @property
    @override
    def effect(self) -> str:
        return self.model.state.effect or EFFECT_OFF

    @property
    @override
    def color_mode(self) -> ColorMode:
        if self.model.state.has_own_colors(self.model.config):
            return ColorMode.BRIGHTNESS
        return self.model.state.light.shown_color[0]

    @property
    @override
    def color_temp_kelvin(self) -> Any:
        return self._color_in(ColorMode.COLOR_TEMP)

    @property
    @override
    def hs_color(self) -> Any:
        return self._color_in(ColorMode.HS)

    @property
    @override
    def rgb_color(self) -> Any:
        return self._color_in(ColorMode.RGB)

    @property
    @override
    def rgbw_color(self) -> Any:
        return self._color_in(ColorMode.RGBW)

    @property
    @override
    def rgbww_color(self) -> Any:
        return self._color_in(ColorMode.RGBWW)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        return {ATTR_ALERTS: self.model.layers.alert_names}

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        if ATTR_EFFECT in kwargs:
            self._check_effect(kwargs[ATTR_EFFECT])
        await self.async_ask(self.model.turn_on(kwargs))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_ask(self.model.turn_off(kwargs))

    def _color_in(self, mode: ColorMode) -> Any:
        shown_mode, color = self.model.state.light.shown_color
        return color if mode is shown_mode else None

    def _check_effect(self, name: str) -> None:
        """Raise an error if no light in Home Assistant has an effect called `name`.

        An effect that only another light has is accepted, because a light group sends
        its effect to every member, including the members that lack the effect.
        """
        if self.model.knows_effect(name):
            return
        offered = (
            plain_name(str(own))
            for state in self.hass.states.async_all(self.platform.domain)
            for own in state.attributes.get(ATTR_EFFECT_LIST) or ()
        )
        if plain_name(name) not in offered:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="unknown_effect",
                translation_placeholders={
                    "effect": name[:LONGEST_TEXT],
                    "effects": ", ".join(self.effect_list),
                },
            )
