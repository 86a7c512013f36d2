"""An alert that shows while an entity is in some state."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
import re
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    CONF_ABOVE,
    CONF_BELOW,
    CONF_STATE,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import HomeAssistant, State, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_translate_state

from ..driver.errors import SettingError
from ..model.alert import DEFAULTS, LightAlert
from ..settings.lamp import Kind, lamp_configs
from ..settings.strip import MOST_PIXELS, is_strip
from ..settings.typed_values import as_text, parse_reading, parse_readings
from ..settings.watches import Watch, name_and_entity, number_in

CONF_LIGHTS = "lights"
_SYNONYMS = {"true": "on", "false": "off"}


@lru_cache(maxsize=64)
def _plain(state: str) -> str | float:
    """Return what two spellings of one state have in common."""
    text = re.sub(r"[\s_-]+", " ", state.casefold()).strip(" '\"")
    try:
        number, unit = parse_reading("", state)
    except SettingError:
        return _SYNONYMS.get(text, text)
    return text if unit else number


@dataclass(frozen=True)
class AlertWatch(Watch):
    """A condition, and the alert for it."""

    states: frozenset[str | float]
    above: float | None
    below: float | None
    # A chip's lights by subentry ID. With none, all of them.
    lights: tuple[str, ...]
    alert: LightAlert

    @classmethod
    def from_fields(
        cls, name: str, fields: Mapping[str, Any], most_pixels: int = MOST_PIXELS
    ) -> Self:
        """Read a form or a subentry. Raise SettingError."""
        given = [
            (key, fields[key]) for key in (CONF_ABOVE, CONF_BELOW) if key in fields
        ]
        limits = dict(zip(dict(given), parse_readings(given)[0], strict=True))
        text = as_text(CONF_STATE, fields.get(CONF_STATE, STATE_ON))
        if limits and _plain(text) != STATE_ON:
            raise SettingError("state_and_limit")
        if not isinstance(lights := fields.get(CONF_LIGHTS, ()), list | tuple):
            raise TypeError(CONF_LIGHTS)
        # A decimal comma makes no list.
        parts = [] if isinstance(_plain(text), float) else re.split(r"[,;]", text)
        return cls(
            *name_and_entity(name, fields),
            frozenset(_plain(part) for part in (text, *parts) if part.strip()),
            limits.get(CONF_ABOVE),
            limits.get(CONF_BELOW),
            tuple(map(str, lights)),
            LightAlert.from_fields({**DEFAULTS, **fields, "name": name}, most_pixels),
        )

    @callback
    def async_holds(self, hass: HomeAssistant, state: State | None) -> bool | None:
        """Return whether the condition holds, or None if the entity cannot tell."""
        if self.above is not None or self.below is not None:
            return None if (value := number_in(state)) is None else self._passes(value)
        if state is None:
            return None
        if _plain(state.state) in self.states or (
            _plain(_async_as_shown(hass, state)) in self.states
        ):
            return True
        return None if state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN) else False

    def lights_in(self, entry: ConfigEntry) -> list[str]:
        """Return the unique IDs of the lights that show it."""
        if is_strip(entry):
            return [entry.entry_id]
        return [key for key in lights_of(entry) if key in (self.lights or (key,))]

    def alert_of(self, key: str) -> LightAlert:
        """Return the alert, as that of the subentry with this ID."""
        return replace(self.alert, watch=key)

    def _passes(self, value: float) -> bool:
        above, below = self.above, self.below
        if above is not None and below is not None and above < below:
            return above < value < below
        return (above is not None and value > above) or (
            below is not None and value < below
        )


def lights_of(chip: ConfigEntry) -> list[str]:
    """Return the IDs of a chip's subentries that can show an alert."""
    return [key for key, c in lamp_configs(chip).items() if c.kind is not Kind.SWITCH]


@callback
def _async_as_shown(hass: HomeAssistant, state: State) -> str:
    """Return a state as the frontend has it, such as Wet for on."""
    entry = er.async_get(hass).async_get(state.entity_id)
    return async_translate_state(
        hass,
        state.state,
        state.domain,
        entry.platform if entry else None,
        entry.translation_key if entry else None,
        state.attributes.get(ATTR_DEVICE_CLASS),
    )
