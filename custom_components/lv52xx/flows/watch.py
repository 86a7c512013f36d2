"""The steps that the forms for alerts, level bars and indicators have in common.

All three watch an entity, and each is stored as a subentry of a chip or a strip.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import (
    CONF_ATTRIBUTE,
    CONF_DEVICE_CLASS,
    CONF_NAME,
    STATE_UNAVAILABLE,
    Platform,
)
from homeassistant.core import valid_entity_id
from homeassistant.helpers import entity_registry as er, selector
from homeassistant.helpers.translation import async_load_integrations
from homeassistant.setup import async_setup_component

from ..const import CONF_LIGHTS, CONF_WATCHED, DOMAIN, SUBENTRY_ALERT, WATCH_SUBENTRIES
from ..driver.errors import SettingError
from ..model.effects import plain_name
from ..runtime.repair_issues import as_markdown
from ..settings.chip import is_readable
from ..settings.strip import StripConfig, is_strip
from ..settings.typed_values import parse_name, parse_reading
from ..settings.units import CONF_UNIT, Unit
from ..settings.watches import CONF_REGISTRY_ID, WATCH_VERSION
from ..sources.vocabulary import Vocabulary
from ..watching.migration import migrated
from ..watching.places import lights_of
from ..watching.watchers import async_show_anew
from .fields import Fields, NumberOrText, answers_in
from .showing import show_form

# These attributes hold metadata, so the form does not offer them for watching.
_DESCRIPTIVE = [
    *("assumed_state", "attribution", "device_class", "editable", "entity_picture"),
    *("event_type", "event_types", "friendly_name", "icon", "id", "initial"),
    *("last_reset", "max", "min", "mode", "options", "restored", "state_class"),
    *("step", "supported_features", "unit_of_measurement"),
]
_IDENTITY = (
    CONF_WATCHED,
    CONF_ATTRIBUTE,
    CONF_REGISTRY_ID,
    CONF_UNIT,
    CONF_DEVICE_CLASS,
)


class WatchFlow(ConfigSubentryFlow, ABC):
    """Asks for a name and an entity, then perhaps an attribute, and then the details.

    The entity is chosen first, so that the details form (the last form) can offer the
    entity's states and unit.
    """

    # KEYS lists the keys of all fields in the details form. ENTITY_KEYS lists the keys
    # of the fields that are reset when the user chooses another entity or attribute.
    KEYS: ClassVar[tuple[str, ...]]
    ENTITY_KEYS: ClassVar[tuple[str, ...]]

    _name: str
    entity: Vocabulary
    # Maps entity ID to unique ID for all lights, as they were when the details form was
    # shown.
    _offered: dict[str, str]

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the name and the entity."""
        if (reason := self._obstacle()) is not None:
            return self.async_abort(reason=reason)
        # Home Assistant does not set up the integration if all entries are disabled.
        await async_setup_component(self.hass, DOMAIN, {})
        error = None
        if user_input is not None:
            try:
                self._name = parse_name(CONF_NAME, user_input[CONF_NAME])
                self.check_name(self._name)
                self.entity = await self._async_look_up(user_input[CONF_WATCHED])
                return await self.async_step_attribute()
            except SettingError as refusal:
                error = refusal
        fields: Fields = {
            vol.Required(CONF_NAME): NumberOrText(),
            vol.Required(CONF_WATCHED): selector.EntitySelector(),
        }
        step_id, values = SOURCE_USER, user_input
        if self.key is not None:
            step_id, title = SOURCE_RECONFIGURE, self._get_reconfigure_subentry().title
            values = values or {**self._stored, CONF_NAME: title}
        return show_form(self, step_id, fields, values, error, last_step=False)

    async_step_reconfigure = async_step_user

    async def async_step_attribute(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask whether to watch the entity's state or one of its attributes.

        The form is skipped if there is no attribute to offer.
        """
        entity, error = Vocabulary(self.hass, self.entity.entity_id), None
        is_same = self._stored.get(CONF_WATCHED) == entity.entity_id
        stored = self._stored.get(CONF_ATTRIBUTE) if is_same else None
        if user_input is not None or not (stored or self.has_attributes(entity)):
            try:
                typed = (user_input or {}).get(CONF_ATTRIBUTE)
                is_kept = stored == typed and entity.state.state == STATE_UNAVAILABLE
                attribute = (
                    entity.stored_attribute(typed) if typed and not is_kept else typed
                )
                self.entity = Vocabulary(self.hass, entity.entity_id, attribute)
                self.check_entity(
                    CONF_WATCHED if user_input is None else CONF_ATTRIBUTE
                )
                return await self.async_step_details()
            except SettingError as refusal:
                if user_input is None:
                    raise
                error = refusal
        field = selector.AttributeSelector(
            {"entity_id": entity.entity_id, "hide_attributes": _DESCRIPTIVE}
        )
        values = user_input or ({CONF_ATTRIBUTE: stored} if stored else None)
        return self._show(
            "attribute", {vol.Optional(CONF_ATTRIBUTE): field}, values, error
        )

    async def async_step_details(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the remaining settings, and save the subentry."""
        error = None
        if user_input is not None:
            try:
                return self._save(answers_in(user_input))
            except SettingError as refusal:
                error = refusal
        self._offered = self._lights_by_entity_id()
        values = self._first_values() if user_input is None else user_input
        return self._show("details", self.fields(), values, error)

    def check_name(self, name: str) -> None:
        """Raise SettingError if another subentry of this chip or strip has the name.

        An alert is compared only with other alerts. Level bars and indicators are
        compared only with other level bars and indicators.
        """
        is_alert = self._subentry_type == SUBENTRY_ALERT
        for key, other in self._get_entry().subentries.items():
            kind = other.subentry_type
            is_rival = kind in WATCH_SUBENTRIES and (kind == SUBENTRY_ALERT) == is_alert
            if (
                is_rival
                and key != self.key
                and plain_name(other.title) == plain_name(name)
            ):
                raise SettingError("name_taken", name=name)

    @abstractmethod
    def check_entity(self, field: str) -> None:
        """Raise SettingError if this type of subentry cannot watch `self.entity`.

        `field` is the key of the form field at which the error is shown.
        """

    @abstractmethod
    def fields(self) -> Fields:
        """Return the fields of the details form."""

    @abstractmethod
    def suggestions(self) -> dict[str, Any]:
        """Return the initial values of the details form for a new subentry."""

    @abstractmethod
    def checked(self, name: str, data: dict[str, Any]) -> dict[str, Any]:
        """Return the data to store for the answers in `data`, or raise SettingError."""

    @property
    def key(self) -> str | None:
        """Return the ID of the subentry that is being edited, or None for a new one."""
        is_edit = self.source == SOURCE_RECONFIGURE
        return self._get_reconfigure_subentry().subentry_id if is_edit else None

    @property
    def strip(self) -> StripConfig | None:
        """Return the subentry's strip, or None if the subentry belongs to a chip."""
        return StripConfig.from_entry(self._get_entry())

    @property
    def unit(self) -> Unit | None:
        """Return the unit to assume when the user types a number without a unit.

        Return None if the unit is unknown. When a subentry is edited, its stored unit
        is kept, even if the entity now has another unit, as long as values can be
        converted between the two units.
        """
        stored = Unit.from_fields(self._stored) if self._is_same_entity else None
        unit = self.entity.unit
        if stored and stored.symbol and (unit is None or stored.can_read(unit.symbol)):
            return stored
        return unit

    def has_attributes(self, entity: Vocabulary) -> bool:
        """Return whether to offer a choice between an entity's state and attributes."""
        return any(key not in _DESCRIPTIVE for key in entity.state.attributes)

    def quantity_field(self) -> NumberOrText:
        """Return a text box for a number, which the user may type with a unit."""
        symbol = self.unit.symbol if self.unit else ""
        return NumberOrText({"suffix": str(symbol)} if symbol else {})

    def with_unit(
        self, data: dict[str, Any], typed: list[tuple[str, Any]]
    ) -> dict[str, Any]:
        """Return `data` with `self.unit` added, or unchanged if the unit is unknown.

        `typed` has a (field key, text) pair for each number that the user entered.
        Raise SettingError if a number was typed with a unit, but the entity has no
        unit.
        """
        if (unit := self.unit) is None:
            return data
        for field, text in () if unit.symbol else typed:
            if symbol := parse_reading(field, text)[1]:
                raise SettingError("needless_unit", field=field, unit=symbol)
        return data | unit.as_fields()

    def lights_field(self, entry_ids: list[str]) -> Fields:
        """Return a field for choosing lights that belong to the given entries."""
        entries = map(self.hass.config_entries.async_get_known_entry, entry_ids)
        keys = {key for entry in entries for key in lights_of(entry)}
        lights = [light for light, key in self._offered.items() if key in keys]
        field = selector.EntitySelector({"include_entities": lights, "multiple": True})
        return {vol.Optional(CONF_LIGHTS): field}

    @property
    def _stored(self) -> Mapping[str, Any]:
        return migrated(self.hass, self._get_reconfigure_subentry()) if self.key else {}

    @property
    def _is_same_entity(self) -> bool:
        stored = self._stored.get(CONF_WATCHED), self._stored.get(CONF_ATTRIBUTE)
        return stored == (self.entity.entity_id, self.entity.attribute)

    def _obstacle(self) -> str | None:
        entry = self._get_entry()
        if is_strip(entry):
            return None if self.strip else "light_unreadable"
        if not is_readable(entry):
            return "chip_unreadable"
        return None if self.key or lights_of(entry) else "no_lights"

    async def _async_look_up(self, chosen: str) -> Vocabulary:
        # The selector also accepts an entity's registry ID.
        entity_id = (
            er.async_resolve_entity_id(er.async_get(self.hass), chosen) or chosen
        )
        if not valid_entity_id(entity_id):
            raise SettingError("invalid_entity", field=CONF_WATCHED, value=chosen)
        entity = Vocabulary(self.hass, entity_id)
        if entity.state.domain in Platform:
            await async_load_integrations(self.hass, {entity.state.domain})
        return entity

    def _show(
        self,
        step_id: str,
        fields: Fields,
        values: Mapping[str, Any] | None,
        error: SettingError | None,
    ) -> SubentryFlowResult:
        name = " ".join(filter(None, (self.entity.state.name, self.entity.attribute)))
        is_last = step_id == "details"
        return show_form(
            self,
            step_id,
            fields,
            values,
            error,
            last_step=is_last,
            entity=as_markdown(name),
        )

    def _lights_by_entity_id(self) -> dict[str, str]:
        find = er.async_get(self.hass).async_get_entity_id
        entries = self.hass.config_entries.async_entries(DOMAIN)
        keys = (key for entry in entries for key in lights_of(entry))
        return {own: key for key in keys if (own := find(Platform.LIGHT, DOMAIN, key))}

    def _first_values(self) -> dict[str, Any]:
        values = self.suggestions()
        if self.key is None:
            return values
        stored = dict(self._stored)
        if not self._is_same_entity:
            stored = {k: v for k, v in stored.items() if k not in self.ENTITY_KEYS}
            stored |= {k: v for k, v in values.items() if k in self.ENTITY_KEYS}
        if isinstance(keys := stored.get(CONF_LIGHTS), list):
            stored[CONF_LIGHTS] = [i for i, key in self._offered.items() if key in keys]
        return stored

    def _save(self, answers: dict[str, Any]) -> SubentryFlowResult:
        entry, entity = self._get_entry(), self.entity
        # Another flow may have taken the name since the first step.
        self.check_name(self._name)
        data = {"version": WATCH_VERSION, CONF_WATCHED: entity.entity_id, **answers}
        if entity.attribute is not None:
            data[CONF_ATTRIBUTE] = entity.attribute
        if CONF_LIGHTS in data:
            # Store unique IDs. Use the mapping from when the form was shown, because a
            # light's entity ID may have changed since then.
            data[CONF_LIGHTS] = [self._offered[light] for light in data[CONF_LIGHTS]]
            if not set(data[CONF_LIGHTS]) <= set(self._lights_by_entity_id().values()):
                raise SettingError("light_gone", field=CONF_LIGHTS)
        data = self.checked(self._name, data)
        if (key := self.key) is None:
            return self.async_create_entry(title=self._name, data=data)
        subentry = self._get_reconfigure_subentry()
        # Keep unknown keys, which may be from a later release.
        later = {
            k: v for k, v in self._stored.items() if k not in (*_IDENTITY, *self.KEYS)
        }
        result = self.async_update_and_abort(
            entry, subentry, title=self._name, data=later | data
        )
        async_show_anew(self.hass, entry, key)
        return result
