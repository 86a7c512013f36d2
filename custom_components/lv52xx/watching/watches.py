"""Reads all of an entry's subentries that watch an entity.

A watch is the settings of one such subentry: an alert, a level bar or an indicator.
"""

from collections.abc import Callable, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import SUBENTRY_ALERT, SUBENTRY_INDICATOR, SUBENTRY_LEVEL
from ..settings.chip import is_readable
from ..settings.strip import is_strip
from ..settings.watches import BarWatch, IndicatorWatch, Watch, read_watch
from .alert import AlertWatch
from .migration import migrated

type _Reader = Callable[[str, Mapping[str, Any]], Watch]


def watches_of(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Watch]:
    """Return an entry's watches by subentry ID, leaving out any that are invalid."""
    readers: dict[str, _Reader] = {
        SUBENTRY_ALERT: AlertWatch.from_fields,
        SUBENTRY_INDICATOR: IndicatorWatch.from_fields,
    }
    if is_strip(entry):
        readers[SUBENTRY_LEVEL] = BarWatch.from_fields
    elif not is_readable(entry):
        return {}
    watches = {
        key: read_watch(own, migrated(hass, own), readers[own.subentry_type])
        for key, own in entry.subentries.items()
        if own.subentry_type in readers
    }
    return {key: watch for key, watch in watches.items() if watch is not None}
