"""Keeps one watcher for each alert and level bar."""

from collections.abc import Iterable, Mapping
import math
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_WATCHED, DOMAIN, SUBENTRY_ALERT, WATCH_SUBENTRIES
from ..runtime.notices import async_report_unreadable_watch, async_report_unseen
from ..settings.chip import is_readable
from ..settings.strip import StripConfig, is_strip
from ..settings.watches import BarWatch, Watch, bars_of, watches_of
from ..state.alerts import DATA_ALERTS
from ..state.bars import BarNews, async_tell_strip
from .alert import AlertWatch
from .watcher import AlertWatcher, BarWatcher, Watcher

_DATA_WATCHERS: HassKey[_Watchers] = HassKey(f"{DOMAIN}_watchers")
_WATCHERS: dict[type[Watch], type[Watcher[Any]]] = {
    AlertWatch: AlertWatcher,
    BarWatch: BarWatcher,
}


class _Watchers:
    """They run whether or not their entry is loaded, so that no outage is missed."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Follow all entries, from now on."""
        self._hass = hass
        # By entry and subentry.
        self.watchers: dict[str, dict[str, Watcher[Any]]] = {}
        async_dispatcher_connect(
            hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
        )
        hass.bus.async_listen(
            er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_registry_changed
        )
        for entry in hass.config_entries.async_entries(DOMAIN):
            self._async_bring_in_line(entry, shows_new_ones=False)
        self._async_drop_deleted()

    @callback
    def _async_entry_changed(
        self, _change: ConfigEntryChange, entry: ConfigEntry
    ) -> None:
        if entry.domain == DOMAIN:
            self._async_bring_in_line(entry, shows_new_ones=True)

    @callback
    def _async_bring_in_line(self, entry: ConfigEntry, *, shows_new_ones: bool) -> None:
        hass, old = self._hass, self.watchers.pop(entry.entry_id, {})
        exists = hass.config_entries.async_get_entry(entry.entry_id) is not None
        watches = _watches(entry) if exists else {}
        count = sum(
            s.subentry_type in WATCH_SUBENTRIES for s in entry.subentries.values()
        )
        async_report_unreadable_watch(
            hass, entry, has_one=exists and len(watches) < count
        )
        async_report_unseen(hass, entry, _unseen_alerts(entry, watches.values()))
        new = {key: old[key] for key in old if old[key].watch == watches.get(key)}
        for key in old.keys() - new.keys():
            old[key].async_stop()
        for key in watches.keys() - new.keys():
            new[key] = _WATCHERS[type(watches[key])](hass, entry, key, watches[key])
        if new:
            self.watchers[entry.entry_id] = new
        if old.keys() - new.keys():
            self._async_drop_deleted()
        if new != old:
            async_tell_strip(hass, entry, BarNews.EDITED)
        # Also those that are unchanged, because the entry's lights may not be.
        for key in watches:
            new[key].async_follow()
            if shows_new_ones and key not in old:
                new[key].async_show_anew()

    @callback
    def _async_drop_deleted(self) -> None:
        keys = {key for own in self.watchers.values() for key in own}
        self._hass.data[DATA_ALERTS].async_drop_watches_but(keys)

    @callback
    def _async_registry_changed(
        self, event: Event[er.EventEntityRegistryUpdatedData]
    ) -> None:
        data = event.data
        old_id = data.get("old_entity_id", data["entity_id"])
        for watcher in [w for own in self.watchers.values() for w in own.values()]:
            if watcher.watch.watched != old_id:
                continue
            if old_id == data["entity_id"]:
                watcher.async_check_presence(was_removed=data["action"] == "remove")
                continue
            subentry = watcher.entry.subentries[watcher.key]
            fields = {**subentry.data, CONF_WATCHED: data["entity_id"]}
            self._hass.config_entries.async_update_subentry(
                watcher.entry, subentry, data=fields
            )


def _watches(entry: ConfigEntry) -> Mapping[str, Watch]:
    if not (is_strip(entry) or is_readable(entry)):
        return {}
    alerts = watches_of(entry, SUBENTRY_ALERT, AlertWatch.from_fields)
    return {**alerts, **(bars_of(entry) if is_strip(entry) else {})}


def _unseen_alerts(entry: ConfigEntry, watches: Iterable[Watch]) -> list[str]:
    """Return the names of the alerts whose lights or pixels an edit has taken away."""
    if not (alerts := [watch for watch in watches if isinstance(watch, AlertWatch)]):
        return []
    if not is_strip(entry):
        return [a.name for a in alerts if not a.lights_in(entry)]
    count = len(strip.pixels) if (strip := StripConfig.from_entry(entry)) else math.inf
    return [a.name for a in alerts if min(a.alert.pixels or (1,)) > count]


@callback
def async_start_watchers(hass: HomeAssistant) -> None:
    """Start following all entries."""
    hass.data[_DATA_WATCHERS] = _Watchers(hass)


@callback
def async_show_anew(hass: HomeAssistant, entry: ConfigEntry, key: str) -> None:
    """Show an alert or level bar that was just saved."""
    # With every entry disabled, nothing has been set up.
    by_entry = hass.data[_DATA_WATCHERS].watchers if _DATA_WATCHERS in hass.data else {}
    if watcher := by_entry.get(entry.entry_id, {}).get(key):
        watcher.async_show_anew()
