"""The forms that add and edit an alert.

An alert shows a colour on lights when an entity meets a condition.
"""

from collections.abc import Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.components.light import ATTR_BRIGHTNESS, ATTR_RGB_COLOR
from homeassistant.const import (
    CONF_ABOVE,
    CONF_BELOW,
    CONF_FOR,
    CONF_STATE,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.helpers import config_validation as cv, selector

from ..const import CONF_LIGHTS, CONF_PIXELS, DOMAIN
from ..driver.errors import SettingError
from ..model.alert import DEFAULT_COLOR, DEFAULTS, Style
from ..settings.strip import StripConfig
from ..settings.typed_values import as_text
from ..sources.condition import CONF_HYSTERESIS, CONF_NEGATE
from ..watching.alert import CONF_DURATION, AlertWatch
from .fields import (
    CONDITION,
    LOOK,
    PLACE,
    Fields,
    NumberOrText,
    choice,
    folded,
    number,
)
from .watch import WatchFlow

_MOST_STATES = 64
_LIMITS = (CONF_ABOVE, CONF_BELOW)
# The form suggests the first of these states that the entity can have.
_LIKELY = ("triggered", "unlocked", "open", "not_home", "ring", "error", "on", "true")
_EVENT_DURATION = {"hours": 0, "minutes": 0, "seconds": 10}


class AlertSubentryFlow(WatchFlow):
    """Asks for an alert's condition, its appearance, and where to show it."""

    ENTITY_KEYS = (CONF_STATE, *_LIMITS, CONF_HYSTERESIS, CONF_NEGATE, CONF_DURATION)
    KEYS = (
        *ENTITY_KEYS,
        *(CONF_FOR, CONF_LIGHTS, CONF_PIXELS, ATTR_RGB_COLOR, "period", *DEFAULTS),
    )

    @override
    def check_entity(self, field: str) -> None:
        if isinstance(self.entity.value, list | tuple | Mapping):
            raise SettingError("attribute_is_list", field=field)

    @override
    def fields(self) -> Fields:
        main, more = self._condition_fields()
        entries = [
            own.entry_id for own in self.hass.config_entries.async_entries(DOMAIN)
        ]
        place = self.lights_field(entries)
        if self.strip is not None:
            place = {vol.Optional(CONF_PIXELS): NumberOrText(), **place}
        look: Fields = {
            vol.Optional("style"): choice(Style, "style", is_folded=True),
            vol.Optional("period"): NumberOrText({"suffix": "s"}),
            vol.Optional(ATTR_BRIGHTNESS): number(1, 255),
            vol.Optional("priority"): number(0, 100),
        }
        color = vol.Optional(ATTR_RGB_COLOR, default=[*DEFAULT_COLOR])
        main[color] = selector.ColorRGBSelector()
        return (
            main | folded(CONDITION, more) | folded(LOOK, look) | folded(PLACE, place)
        )

    @override
    def suggestions(self) -> dict[str, Any]:
        states, values = self.entity.states, dict(DEFAULTS)
        if likely := next((state for state in _LIKELY if state in states), None):
            values[CONF_STATE] = [likely]
        if self.entity.is_momentary:
            values[CONF_DURATION] = _EVENT_DURATION
        return values

    @override
    def checked(self, name: str, data: dict[str, Any]) -> dict[str, Any]:
        for key in (CONF_FOR, CONF_DURATION):
            # In the frontend, a duration field cannot be emptied, only set to zero. So
            # zero means that the field is not set.
            if key in data and not cv.time_period(data[key]):
                del data[key]
        data = self._with_condition(data)
        watch = AlertWatch.from_fields(name, data, self._fewest_pixels(data))
        watch.condition.check()
        if not any(watch.alert.rgb_color):
            raise SettingError("black_alert", field=ATTR_RGB_COLOR)
        return data

    def _condition_fields(self) -> tuple[Fields, Fields]:
        """Return the form fields for the alert's condition, in two groups.

        The first group is always visible. The second goes in a collapsed section.
        """
        entity = self.entity
        config = selector.StateSelectorConfig(entity_id=entity.entity_id, multiple=True)
        if entity.listed_attribute is not None:
            config["attribute"] = entity.listed_attribute
        duration: Fields = {vol.Optional(CONF_DURATION): selector.DurationSelector()}
        if entity.is_momentary:
            config["hide_states"] = [STATE_UNAVAILABLE, STATE_UNKNOWN]
            types: Fields = {vol.Optional(CONF_STATE): _States(config)}
            return (types if entity.state.domain == "event" else {}) | duration, {}
        state: Fields = {vol.Optional(CONF_STATE): _States(config)}
        more: Fields = {
            vol.Optional(CONF_NEGATE): selector.BooleanSelector(),
            vol.Optional(CONF_FOR): selector.DurationSelector(),
            **duration,
        }
        if entity.is_number is False:
            return state, more
        limits: Fields = {vol.Optional(key): self.quantity_field() for key in _LIMITS}
        more[vol.Optional(CONF_HYSTERESIS)] = self.quantity_field()
        return (limits, more | state) if entity.is_number else (state | limits, more)

    def _with_condition(self, data: dict[str, Any]) -> dict[str, Any]:
        """Validate the alert's condition in `data`, and return the data to store.

        If the condition has an "above" or "below" limit, the unit is added. Otherwise
        the typed states are converted to the state names that Home Assistant stores.
        """
        entity, typed = self.entity, data.get(CONF_STATE, [])
        if not data.keys().isdisjoint(_LIMITS):
            if typed:
                raise SettingError("state_and_limit", field=CONF_STATE)
            keys = (*_LIMITS, CONF_HYSTERESIS)
            return self.with_unit(data, [(k, data[k]) for k in keys if k in data])
        if entity.is_momentary and CONF_DURATION not in data:
            raise SettingError("duration_needed", field=CONF_DURATION)
        if entity.is_number and not typed:
            raise SettingError("limit_needed", field=CONF_ABOVE)
        if not (typed or entity.is_momentary):
            raise SettingError("state_needed", field=CONF_STATE)
        if len(typed) > _MOST_STATES:
            raise SettingError(
                "too_many_states", field=CONF_STATE, maximum=_MOST_STATES
            )
        texts = (as_text(CONF_STATE, text) for text in typed)
        states = (s for text in texts for s in entity.stored_states(CONF_STATE, text))
        return data | {CONF_STATE: [*dict.fromkeys(states)]}

    def _fewest_pixels(self, data: Mapping[str, Any]) -> int:
        """Return the number of pixels in the shortest strip that shows the alert.

        Return 0 if no strip shows the alert. In that case, raise SettingError if the
        user has chosen pixels.
        """
        keys = data.get(CONF_LIGHTS) or [self._get_entry().entry_id]
        entries = filter(None, map(self.hass.config_entries.async_get_entry, keys))
        counts = [len(c.pixels) for c in map(StripConfig.from_entry, entries) if c]
        if CONF_PIXELS in data and not counts:
            raise SettingError("pixels_without_strip", field=CONF_PIXELS)
        return min(counts, default=0)


class _States(selector.StateSelector):
    """A selector for a list of states. An API client may also send a single state."""

    @override
    def __call__(self, data: Any) -> str | list[str]:
        return super().__call__([str(state) for state in cv.ensure_list(data)])
