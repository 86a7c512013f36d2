"""Converts the alerts and level bars of subentry version 1 to version 2.

Version 1 stores states and attributes as the user typed them, and stores no unit.
Converting them needs the entity, so each subentry is converted when its entity is first
available.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
import re
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import (
    CONF_ABOVE,
    CONF_ATTRIBUTE,
    CONF_BELOW,
    CONF_STATE,
    STATE_ON,
)
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event

from ..const import CONF_WATCHED, SUBENTRY_ALERT, SUBENTRY_LEVEL
from ..driver.errors import SettingError
from ..settings.typed_colors import parse_color
from ..settings.typed_values import as_text
from ..settings.units import Unit
from ..settings.watches import WATCH_VERSION, BarWatch, attribute_in
from ..sources.values import ABSENT, plain_state
from ..sources.vocabulary import Vocabulary
from .alert import AlertWatch


def _is_outdated(subentry: ConfigSubentry) -> bool:
    """Return whether a subentry is an alert or level bar of version 1."""
    is_watch = subentry.subentry_type in (SUBENTRY_ALERT, SUBENTRY_LEVEL)
    return is_watch and subentry.data.get("version") == 1


def migrated(hass: HomeAssistant, subentry: ConfigSubentry) -> Mapping[str, Any]:
    """Return a subentry's data, migrated as far as is possible now.

    The migration can only be completed while the watched entity is available. Damaged
    data is returned unchanged.
    """
    if _is_outdated(subentry):
        with suppress(KeyError, TypeError, ValueError, SettingError):
            return _migrated(hass, subentry.subentry_type, dict(subentry.data))
    return subentry.data


@callback
def async_migrate_when_available(
    hass: HomeAssistant,
    entries: Iterable[ConfigEntry],
    on_migrated: Callable[[ConfigEntry], None],
) -> None:
    """Migrate and store each outdated subentry, now or when its entity is available.

    `on_migrated` is called after each migration that had to wait for its entity.

    Call this function before the alerts and level bars start following their entities.
    When an entity becomes available, the migration then runs before they see its state.
    """

    @callback
    def async_try(entry: ConfigEntry, key: str) -> bool:
        """Try to migrate a subentry, and return whether nothing is left to do."""
        subentry = entry.subentries.get(key)
        if subentry is None or not hass.config_entries.async_get_entry(entry.entry_id):
            return True
        if (data := migrated(hass, subentry)).get("version") != 1:
            hass.config_entries.async_update_subentry(entry, subentry, data=data)
        return not _is_outdated(subentry)

    @callback
    def async_wait(entry: ConfigEntry, key: str, entity_id: str) -> None:
        @callback
        def async_changed(_event: Event[EventStateChangedData]) -> None:
            if async_try(entry, key):
                stop_waiting()
                on_migrated(entry)

        stop_waiting = async_track_state_change_event(hass, entity_id, async_changed)

    for entry in entries:
        for key, subentry in entry.subentries.items():
            if _is_outdated(subentry) and not async_try(entry, key):
                async_wait(entry, key, str(subentry.data.get(CONF_WATCHED)))


def _migrated(hass: HomeAssistant, kind: str, data: dict[str, Any]) -> dict[str, Any]:
    entity = Vocabulary(hass, str(data[CONF_WATCHED]))
    if "color_name" in data:
        data["rgb_color"] = list(parse_color("", data.pop("color_name")))
    if kind == SUBENTRY_ALERT:
        is_number = not data.keys().isdisjoint((CONF_ABOVE, CONF_BELOW))
        data[CONF_STATE] = [] if is_number else _split(data)
    if entity.state.state in ABSENT:
        return data
    if (attribute := attribute_in(data)) is not None:
        with suppress(SettingError):
            attribute = data[CONF_ATTRIBUTE] = entity.stored_attribute(attribute)
        entity = Vocabulary(hass, entity.entity_id, attribute)
    data["version"] = WATCH_VERSION
    if data.get(CONF_STATE):
        return data | {CONF_STATE: _stored_states(entity, data[CONF_STATE])}
    read = AlertWatch.from_fields if kind == SUBENTRY_ALERT else BarWatch.from_fields
    unit = entity.unit if entity.is_number else None
    with suppress(SettingError):
        read("Name", converted := data | (unit.as_fields() if unit else {}))
        return converted
    # Version 1 ignored any unit that the user typed. Keep ignoring a unit that cannot
    # be converted.
    return data | Unit().as_fields()


def _split(data: Mapping[str, Any]) -> list[str]:
    """Return the states that the "state" text of a version 1 subentry could mean.

    The text could be one state or a list of states. The result therefore has the whole
    text, and also each part between commas or semicolons.
    """
    text = as_text(CONF_STATE, data.get(CONF_STATE, STATE_ON))
    # Do not split a number at its decimal comma.
    parts = [] if isinstance(plain_state(text), float) else re.split("[,;]", text)
    return [*dict.fromkeys(own.strip() for own in (text, *parts) if own.strip())]


def _stored_states(entity: Vocabulary, typed: list[str]) -> list[str]:
    """Return the states that the user typed, spelled as core stores them.

    Unrecognised states are left out. If no state is recognised, return `typed` itself.
    """
    states = []
    for text in typed:
        with suppress(SettingError):
            states += entity.stored_states(CONF_STATE, text)
    return [*dict.fromkeys(states)] or typed
