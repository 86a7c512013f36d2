"""Asks Home Assistant which states, attributes and unit an entity has."""

from dataclasses import dataclass
from functools import cached_property
import re

from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    CONF_ATTRIBUTE,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_cached_translations

from ..driver.errors import SettingError
from ..settings.units import Unit
from .values import (
    ABSENT,
    EVENT_TYPE,
    plain_state,
    quantity_in,
    time_in,
    unit_of,
    value_in,
)

# Entities of these domains report events. The state is the time of the last event.
_MOMENTARY = ("button", "event", "input_button", "scene")
_NUMERIC = ("counter", "input_number", "number")
# The attribute that lists an entity's possible states, by domain.
_STATE_LISTS = {"climate": "hvac_modes", "water_heater": "operation_list"}
# Matches what people type when they mean a comparison, or several states.
_EXPRESSION = re.compile(r"^\s*[<>=!≤≥]|[,;|]|\bor\b|^not\s+\d", re.IGNORECASE)


def is_momentary(entity_id: str, attribute: str | None) -> bool:
    """Return whether an entity has events, such as presses, instead of states."""
    return entity_id.partition(".")[0] in _MOMENTARY and attribute in (None, EVENT_TYPE)


@dataclass(frozen=True)
class Vocabulary:
    """Describes the possible values of an entity's state or of one attribute."""

    hass: HomeAssistant
    entity_id: str
    attribute: str | None = None

    @cached_property
    def state(self) -> State:
        """Return the entity's state. A missing entity counts as unavailable."""
        missing = State(self.entity_id, STATE_UNAVAILABLE)
        return self.hass.states.get(self.entity_id) or missing

    @property
    def value(self) -> object:
        """Return the present value of the state or attribute.

        Return None if the entity has no such value now.
        """
        return value_in(self.state, self.attribute)

    @property
    def is_momentary(self) -> bool:
        """Return whether the entity has events instead of states."""
        return is_momentary(self.entity_id, self.attribute)

    @property
    def listed_attribute(self) -> str | None:
        """Return the attribute whose possible values are offered to the user.

        For an entity with events, this is the event type. None means that the possible
        values of the state are offered.
        """
        return EVENT_TYPE if self.is_momentary else self.attribute

    @property
    def unit(self) -> Unit | None:
        """Return the unit of the values, or None if the unit is not known yet.

        If the values are known to have no unit, the result has an empty symbol.
        """
        if self.is_time:
            return Unit(UnitOfTime.MINUTES)
        unit = unit_of(self.hass, self.state, self.attribute)
        return unit if unit.symbol or self.state.state not in ABSENT else None

    @property
    def is_time(self) -> bool:
        """Return whether the value is a point in time, such as a finishing time."""
        kind = None if self.attribute else self.state.attributes.get(ATTR_DEVICE_CLASS)
        is_time = kind == "timestamp" or time_in(self.state, self.attribute) is not None
        return is_time and not self.is_momentary

    @cached_property
    def is_number(self) -> bool | None:
        """Return whether the values are numbers, or None if that is not known yet."""
        if self.states or self.is_momentary or self.is_time:
            return False
        is_counted = (
            self.state.domain in _NUMERIC or "state_class" in self.state.attributes
        )
        if (self.unit and self.unit.symbol) or (is_counted and not self.attribute):
            return True
        if self.value is None:
            return None
        return quantity_in(self.hass, self.state, self.attribute) is not None

    @cached_property
    def states(self) -> dict[str, set[str]]:
        """Return each possible value, mapped to its translated display names.

        The result is empty for numbers and free text.
        """
        attribute, state = self.listed_attribute, self.state
        names = self._names(
            f"state_attributes.{attribute}.state" if attribute else "state"
        )
        lists = [_STATE_LISTS.get(state.domain, "options")]
        if attribute is not None:
            lists = [f"{attribute}s", f"{attribute}_list", f"available_{attribute}s"]
        listed = next(filter(None, map(state.attributes.get, lists)), None)
        value = value_in(state, attribute)
        if isinstance(value, bool):
            listed = ["true", "false"]
        elif state.domain in ("person", "device_tracker") and attribute is None:
            zones = self.hass.states.async_all("zone")
            listed = [*names, *(z.name for z in zones if z.entity_id != "zone.home")]
        elif not isinstance(listed, list | tuple):
            # Core has translations of "on" and "off" for all sensors, although few
            # sensors have those states.
            listed = [] if state.domain == "sensor" and not attribute else list(names)
        if listed and isinstance(value, str):
            listed = [*listed, value]
        return {str(own): names.get(str(own), set()) for own in listed}

    def stored_states(self, field: str, typed: str) -> list[str]:
        """Return the states that the user's text names, spelled as core stores them.

        `typed` is the text, which may use display names, and may list several states.
        If it does not name valid states, raise a SettingError that names `field`.
        """
        if (state := self._find(typed)) is not None:
            return [state]
        if self.states:
            parts = [
                self._find(part) for part in re.split("[,;]", typed) if part.strip()
            ]
            if parts and None not in parts:
                return [part for part in parts if part is not None]
            choices = ", ".join(self.states)
            raise SettingError(
                "unknown_state", field=field, value=typed, choices=choices
            )
        if _EXPRESSION.search(typed):
            raise SettingError("state_is_expression", field=field, value=typed)
        if self.is_number and isinstance(plain_state(typed), str):
            raise SettingError("state_is_no_number", field=field, value=typed)
        return [typed.strip()]

    def stored_attribute(self, typed: str) -> str:
        """Return the key of the attribute that the user's text names.

        `typed` may be the key or a display name. Raise SettingError if it is neither.
        """
        known = self._names("state_attributes", "name")
        known |= {key: known.get(key, set()) for key in self.state.attributes}
        if typed in known:
            return typed
        for key, names in known.items():
            if plain_state(typed) in map(plain_state, (key, *names)):
                return str(key)
        if self.state.state == STATE_UNAVAILABLE and not known:
            return typed
        raise SettingError("unknown_attribute", field=CONF_ATTRIBUTE, value=typed)

    def _find(self, typed: str) -> str | None:
        known: dict[str, set[str]] = {STATE_UNAVAILABLE: set(), STATE_UNKNOWN: set()}
        if isinstance(value := value_in(self.state, self.listed_attribute), str):
            known[value] = set()
        known = ({} if self.is_momentary else known) | self.states
        plain = plain_state(typed)
        by_value = (own for own in known if plain == plain_state(own))
        by_name = (own for own in known if plain in map(plain_state, known[own]))
        # In a text such as "1,5", the comma could be a decimal comma or could separate
        # two states.
        is_unclear = "," in typed and isinstance(plain, float)
        return None if is_unclear else next(by_value, None) or next(by_name, None)

    def _names(self, path: str, leaf: str = "") -> dict[str, set[str]]:
        """Return the display names of the entity's states or attributes.

        The result maps each state or attribute to its names in English and in the
        system's language. The names come from the translation keys that end in
        "<path>.<state or attribute>", followed by ".<leaf>" if `leaf` is given.
        """
        domain, kind = self.state.domain, self.state.attributes.get(ATTR_DEVICE_CLASS)
        places = [("entity_component", domain, own) for own in ("_", kind)]
        entry = er.async_get(self.hass).async_get(self.entity_id)
        if entry is not None and entry.translation_key:
            places.append(
                ("entity", entry.platform, f"{domain}.{entry.translation_key}")
            )
        names: dict[str, set[str]] = {}
        for language in dict.fromkeys(("en", self.hass.config.language)):
            for category, owner, part in places:
                start = f"component.{owner}.{category}.{part}.{path}."
                texts = async_get_cached_translations(
                    self.hass, language, category, owner
                )
                for key, text in texts.items():
                    name, _, rest = key.removeprefix(start).partition(".")
                    if key.startswith(start) and rest == leaf:
                        names.setdefault(name, set()).add(text)
        return names
