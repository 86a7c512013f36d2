"""The alerts and level bars that watch an entity, as their subentries store them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.const import CONF_ATTRIBUTE
from homeassistant.core import split_entity_id, valid_entity_id

from ..const import CONF_WATCHED, SUBENTRY_LEVEL
from ..driver.errors import SettingError
from .scale import SCALE_DEFAULTS, Scale
from .typed_values import LONGEST_NAME, as_text, parse_name

WATCH_VERSION = 1
# The watched entity's ID in the registry, which stays when its entity ID changes.
CONF_REGISTRY_ID = "registry_id"


@dataclass(frozen=True)
class Watch:
    """What both kinds have."""

    name: str
    watched: str


@dataclass(frozen=True)
class BarWatch(Watch):
    """A number or a timer, and its bar."""

    attribute: str | None
    scale: Scale

    @classmethod
    def from_fields(cls, name: str, fields: Mapping[str, Any]) -> Self:
        """Read a form or a subentry. Raise SettingError."""
        name, watched = name_and_entity(name, fields)
        attribute = as_text(CONF_ATTRIBUTE, fields.get(CONF_ATTRIBUTE) or "") or None
        fields = {**SCALE_DEFAULTS, **fields}
        if _is_timer(watched, attribute):
            # Its reading is the percentage that is left.
            fields |= {"min": 0, "max": 100}
        return cls(name, watched, attribute, Scale.from_fields(fields))

    @property
    def is_timer(self) -> bool:
        """Return whether it counts down, instead of showing a number."""
        return _is_timer(self.watched, self.attribute)


def _is_timer(entity_id: str, attribute: str | None) -> bool:
    return attribute is None and split_entity_id(entity_id)[0] == "timer"


def name_and_entity(name: str, fields: Mapping[str, Any]) -> tuple[str, str]:
    """Return a watch's first fields. Raise SettingError."""
    if not valid_entity_id(watched := as_text(CONF_WATCHED, fields[CONF_WATCHED])):
        raise SettingError("invalid_entity", value=watched)
    return parse_name("name", name), watched


def watches_of[W](
    entry: ConfigEntry, kind: str, read: Callable[[str, Mapping[str, Any]], W]
) -> dict[str, W]:
    """Return an entry's watches of one kind that can be read, by subentry ID."""
    watches = {}
    for key, subentry in entry.subentries.items():
        if subentry.subentry_type == kind:
            with suppress(KeyError, TypeError, SettingError):
                if subentry.data["version"] <= WATCH_VERSION:
                    watches[key] = read(_name_of(subentry), subentry.data)
    return watches


def _name_of(subentry: ConfigSubentry) -> str:
    """Return a usable name. Core's Rename takes any title, without running our flow."""
    title = subentry.title.strip() or str(subentry.data[CONF_WATCHED])
    return title[:LONGEST_NAME]


def bars_of(entry: ConfigEntry) -> dict[str, BarWatch]:
    """Return a strip's level bars, by subentry ID."""
    return watches_of(entry, SUBENTRY_LEVEL, BarWatch.from_fields)
