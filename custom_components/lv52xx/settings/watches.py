"""The alerts and level bars that watch an entity, as their subentries store them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import CONF_ATTRIBUTE, PERCENTAGE, UnitOfTime
from homeassistant.core import split_entity_id, valid_entity_id

from ..const import CONF_WATCHED
from ..driver.errors import SettingError
from .scale import SCALE_DEFAULTS, Scale
from .typed_values import LONGEST_NAME, as_text, parse_name
from .units import Unit

WATCH_VERSION = 2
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
        attribute = attribute_in(fields)
        fields = {**SCALE_DEFAULTS, **fields}
        if is_timer(watched, attribute):
            # Its range is in percent, unless its thresholds are times.
            fields |= {"min": 0, "max": 100}
        scale = Scale.from_fields(fields, Unit.from_fields(fields))
        if is_timer(watched, attribute) and scale.unit.symbol != PERCENTAGE:
            Unit(UnitOfTime.SECONDS).converted("colors", 1, scale.unit.symbol)
        return cls(name, watched, attribute, scale)

    @property
    def is_timer(self) -> bool:
        """Return whether it counts down, instead of showing a number."""
        return is_timer(self.watched, self.attribute)


def is_timer(entity_id: str, attribute: str | None) -> bool:
    """Return whether a bar for this entity and attribute is a timer's countdown."""
    return attribute is None and split_entity_id(entity_id)[0] == "timer"


def attribute_in(fields: Mapping[str, Any]) -> str | None:
    """Return the attribute to watch, or None for the state. Raise SettingError."""
    return as_text(CONF_ATTRIBUTE, fields.get(CONF_ATTRIBUTE) or "") or None


def name_and_entity(name: str, fields: Mapping[str, Any]) -> tuple[str, str]:
    """Return a watch's first fields. Raise SettingError."""
    if not valid_entity_id(watched := as_text(CONF_WATCHED, fields[CONF_WATCHED])):
        raise SettingError("invalid_entity", field=CONF_WATCHED, value=watched)
    return parse_name("name", name), watched


def read_watch[W](
    subentry: ConfigSubentry,
    data: Mapping[str, Any],
    read: Callable[[str, Mapping[str, Any]], W],
) -> W | None:
    """Return a subentry's settings, or None if they are damaged or too new."""
    with suppress(KeyError, TypeError, SettingError):
        if data["version"] <= WATCH_VERSION:
            return read(_name_of(subentry), data)
    return None


def _name_of(subentry: ConfigSubentry) -> str:
    """Return a usable name. Core's Rename takes any title, without running our flow."""
    title = subentry.title.strip() or str(subentry.data[CONF_WATCHED])
    return title[:LONGEST_NAME]
