"""The forms that add and edit an alert or a level bar."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
import json
from typing import Any, override

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_COLOR_NAME,
    ATTR_RGB_COLOR,
)
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import (
    CONF_ABOVE,
    CONF_ATTRIBUTE,
    CONF_BELOW,
    CONF_NAME,
    CONF_STATE,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    Platform,
)
from homeassistant.helpers import entity_registry as er, selector
from homeassistant.setup import async_setup_component

from ..const import CONF_WATCHED, DOMAIN, SUBENTRY_ALERT
from ..driver.errors import SettingError
from ..driver.timeline.bar import Origin
from ..model.alert import DEFAULT_COLOR, DEFAULTS, Style
from ..runtime.lights import async_get_lights
from ..settings.chip import is_readable
from ..settings.scale import SCALE_DEFAULTS
from ..settings.strip import StripConfig, is_strip
from ..settings.typed_values import parse_name
from ..settings.watches import CONF_REGISTRY_ID, WATCH_VERSION, BarWatch
from ..sources.reading import number_in
from ..watching.alert import CONF_LIGHTS, AlertWatch, lights_of
from ..watching.watchers import async_show_anew
from .fields import Fields, NumberOrText, answers_in, choice, number, suggesting
from .showing import show_form


class _WatchFlow(ConfigSubentryFlow, ABC):
    """One form, which starts with a name and an entity."""

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Add or edit one."""
        if (reason := self._obstacle()) is not None:
            return self.async_abort(reason=reason)
        # While all entries are disabled, core has not set up the integration.
        await async_setup_component(self.hass, DOMAIN, {})
        error = None
        if user_input is not None:
            try:
                return self._save(answers_in(user_input))
            except SettingError as refusal:
                error = refusal
        fields: Fields = {
            vol.Required(CONF_NAME): NumberOrText(),
            vol.Required(CONF_WATCHED): selector.EntitySelector(),
        }
        values = user_input or self._stored()
        return show_form(
            self,
            self.source or "",
            fields | self._fields(),
            values,
            error,
            last_step=True,
        )

    async_step_reconfigure = async_step_user

    @abstractmethod
    def _fields(self) -> Fields:
        """Return the fields after the first two."""

    @abstractmethod
    def _checked(self, name: str, fields: dict[str, Any]) -> dict[str, Any]:
        """Return what to store, or raise SettingError."""

    @property
    def _key(self) -> str | None:
        is_edit = self.source == SOURCE_RECONFIGURE
        return self._get_reconfigure_subentry().subentry_id if is_edit else None

    def _obstacle(self) -> str | None:
        entry = self._get_entry()
        if is_strip(entry):
            return None if StripConfig.from_entry(entry) else "light_unreadable"
        if not is_readable(entry):
            return "chip_unreadable"
        return None if lights_of(entry) else "no_lights"

    def _stored(self) -> Mapping[str, Any] | None:
        if self._key is None:
            return None
        subentry = self._get_reconfigure_subentry()
        return {**subentry.data, CONF_NAME: subentry.title}

    def _save(self, fields: dict[str, Any]) -> SubentryFlowResult:
        entry, name = self._get_entry(), parse_name(CONF_NAME, fields.pop(CONF_NAME))
        # The selector also takes an entity's ID in the registry.
        watched = er.async_resolve_entity_id(
            er.async_get(self.hass), fields[CONF_WATCHED]
        )
        fields[CONF_WATCHED] = watched or fields[CONF_WATCHED]
        data = {"version": WATCH_VERSION, **self._checked(name, fields)}
        if (key := self._key) is None:
            return self.async_create_entry(title=name, data=data)
        subentry = self._get_reconfigure_subentry()
        # Keys from a later release stay.
        known = {CONF_WATCHED, CONF_REGISTRY_ID, *map(str, self._fields())}
        later = {k: v for k, v in subentry.data.items() if k not in known}
        result = self.async_update_and_abort(
            entry, subentry, title=name, data=later | data
        )
        async_show_anew(self.hass, entry, key)
        return result


class AlertSubentryFlow(_WatchFlow):
    """Asks for a condition, for where the alert shows, and for its look."""

    @override
    def _fields(self) -> Fields:
        place: Fields = {vol.Optional("pixels"): NumberOrText()}
        if not is_strip(self._get_entry()):
            config = selector.EntitySelectorConfig(
                include_entities=list(self._lights().values()), multiple=True
            )
            place = {vol.Optional(CONF_LIGHTS): selector.EntitySelector(config)}
        return {
            suggesting(CONF_STATE, STATE_ON): NumberOrText(),
            vol.Optional(CONF_ABOVE): NumberOrText(),
            vol.Optional(CONF_BELOW): NumberOrText(),
            **place,
            # Without a value, the box would show black.
            suggesting(ATTR_RGB_COLOR, [*DEFAULT_COLOR]): selector.ColorRGBSelector(),
            vol.Optional(ATTR_COLOR_NAME): selector.TextSelector(),
            suggesting("style", DEFAULTS["style"]): choice(Style, "style"),
            suggesting("priority", DEFAULTS["priority"]): number(0, 100),
            suggesting(ATTR_BRIGHTNESS, DEFAULTS[ATTR_BRIGHTNESS]): number(1, 255),
            vol.Optional("period"): NumberOrText(),
        }

    @override
    def _checked(self, name: str, fields: dict[str, Any]) -> dict[str, Any]:
        entry = self._get_entry()
        for key, other in entry.subentries.items():
            if (other.subentry_type, other.title) == (SUBENTRY_ALERT, name) and (
                key != self._key
            ):
                raise SettingError("name_taken", name=name)
        if ATTR_COLOR_NAME in fields:
            # A colour box cannot be emptied once it has been used.
            fields.pop(ATTR_RGB_COLOR, None)
        if CONF_LIGHTS in fields:
            chosen = fields[CONF_LIGHTS]
            fields[CONF_LIGHTS] = [k for k, i in self._lights().items() if i in chosen]
        strip = StripConfig.from_entry(entry)
        AlertWatch.from_fields(name, fields, len(strip.pixels) if strip else 0)
        return fields

    @override
    def _stored(self) -> Mapping[str, Any] | None:
        stored = super()._stored()
        if stored is None or not isinstance(keys := stored.get(CONF_LIGHTS), list):
            return stored
        chosen = [light for key, light in self._lights().items() if key in keys]
        return {**stored, CONF_LIGHTS: chosen}

    def _lights(self) -> dict[str, str]:
        """Return the entity IDs of a chip's lights, by subentry ID."""
        find = er.async_get(self.hass).async_get_entity_id
        ids = {k: find(Platform.LIGHT, DOMAIN, k) for k in lights_of(self._get_entry())}
        return {key: entity_id for key, entity_id in ids.items() if entity_id}


class LevelSubentryFlow(_WatchFlow):
    """Asks for a number or a timer, and for the bar's range and colours."""

    @override
    def _fields(self) -> Fields:
        return {
            vol.Optional(CONF_ATTRIBUTE): selector.TextSelector(),
            suggesting("min", str(SCALE_DEFAULTS["min"])): NumberOrText(),
            suggesting("max", str(SCALE_DEFAULTS["max"])): NumberOrText(),
            vol.Optional("colors"): _Colors(
                selector.TextSelectorConfig(multiline=True)
            ),
            suggesting("origin", SCALE_DEFAULTS["origin"]): choice(Origin, "origin"),
        }

    @override
    def _checked(self, name: str, fields: dict[str, Any]) -> dict[str, Any]:
        strip = async_get_lights(self.hass)[self._get_entry().entry_id]
        strip.effects.check_name(name, bar=self._key)
        bar = BarWatch.from_fields(name, fields)
        state = self.hass.states.get(bar.watched)
        is_there = state and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)
        # An attribute may be there only at times, such as a brightness.
        if (
            is_there
            and not (bar.is_timer or bar.attribute)
            and number_in(state) is None
        ):
            raise SettingError("no_reading", entity_id=bar.watched)
        return fields


class _Colors(selector.TextSelector):
    """A text box that also takes a list or a mapping from the API."""

    @override
    def __call__(self, data: Any) -> str | list[str]:
        is_data = isinstance(data, list | dict)
        return super().__call__(json.dumps(data) if is_data else data)
