"""Keeps one watcher for each alert, level bar and indicator.

A watcher is the running object that follows an entity, and shows its value on lights.
"""

from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_WATCHED, DOMAIN, WATCH_SUBENTRIES
from ..runtime.alerts import async_get_alerts
from ..runtime.repair_issues import async_report_unreadable_watch, async_report_unseen
from ..settings.watches import CONF_REGISTRY_ID, IndicatorWatch
from .alert import AlertWatch, AlertWatcher
from .migration import async_migrate_when_available
from .naming import async_settle_names
from .places import Places
from .readings import IndicatorWatcher, NumberWatcher, TimerWatcher
from .watcher import Watcher
from .watches import watches_of

_DATA_WATCHERS: HassKey[_Watchers] = HassKey(f"{DOMAIN}_watchers")


class _Watchers:
    """All watchers of all config entries.

    Watchers run even while their entry is not loaded, so that they miss no state change
    while a chip is unreachable.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        """Start the watchers of all entries, and follow changes to the entries."""
        self._hass = hass
        # By entry ID and subentry ID.
        self.watchers: dict[str, dict[str, Watcher[Any]]] = {}
        # The IDs of the entries that have changed, and whose watchers are not updated
        # yet.
        self._changed: set[str] = set()
        self._places = Places(hass)
        entries = hass.config_entries.async_entries(DOMAIN)
        for entry in entries:
            self._places.update(entry)
            self._async_find_renamed_entities(entry)
        async_migrate_when_available(hass, entries, self.async_sync)
        for entry in entries:
            self.async_sync(entry, shows_new_ones=False)
        keys = {key for own in self.watchers.values() for key in own}
        async_get_alerts(hass).async_drop_watches_but(keys)
        async_dispatcher_connect(
            hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
        )

    @callback
    def async_sync(self, entry: ConfigEntry, *, shows_new_ones: bool = True) -> None:
        """Start, replace and stop an entry's watchers, to match its subentries.

        If `shows_new_ones` is true, a subentry that had no watcher is assumed to have
        just been added by the user. Its alert or value is then shown on the lights at
        once.
        """
        hass, old = self._hass, self.watchers.pop(entry.entry_id, {})
        exists = hass.config_entries.async_get_entry(entry.entry_id) is not None
        # Other entries' alerts may show on this entry's lights.
        others = list(self.watchers) if self._places.update(entry) else []
        watches = watches_of(hass, entry) if exists else {}
        before = {key: watcher.watch for key, watcher in old.items()}
        watches = async_settle_names(hass, entry, self._places, watches, before)
        new = {key: own for key, own in old.items() if own.watch == watches.get(key)}
        started = {
            k: _watcher(hass, entry, k, w) for k, w in watches.items() if k not in new
        }
        for key in old.keys() - new.keys():
            old[key].async_stop()
            if key not in started or not started[key].carries_on(old[key]):
                old[key].async_withdraw()
        new = {key: new.get(key) or started[key] for key in watches}
        if new:
            self.watchers[entry.entry_id] = new
        for own in {
            entry,
            *filter(None, map(hass.config_entries.async_get_entry, others)),
        }:
            self._async_place(own)
        for key, watcher in started.items():
            watcher.async_start()
            if shows_new_ones and key not in old:
                watcher.async_show_anew()
        count = sum(
            s.subentry_type in WATCH_SUBENTRIES for s in entry.subentries.values()
        )
        async_report_unreadable_watch(hass, entry, has_one=exists and len(new) < count)

    @callback
    def _async_place(self, entry: ConfigEntry) -> None:
        """Tell each of an entry's watchers which lights to use.

        Also update the repair issue that lists the watchers which have no LED to use.
        """
        places, unseen = self._places, []
        for watcher in self.watchers.get(entry.entry_id, {}).values():
            watch = watcher.watch
            watcher.async_set_lights(lights := places.of(entry.entry_id, watch))
            if not any(places.has_led(key, watch.pixels) for key in lights):
                unseen.append(watch.name)
        async_report_unseen(self._hass, entry, unseen)

    @callback
    def _async_entry_changed(
        self, _change: ConfigEntryChange, entry: ConfigEntry
    ) -> None:
        # When an entity's ID changes, every subentry that watches the entity is
        # updated. Call `async_sync` only once for all those updates.
        if entry.domain == DOMAIN and entry.entry_id not in self._changed:
            self._changed.add(entry.entry_id)
            self._hass.async_create_task(
                self._async_sync_soon(entry), eager_start=False
            )

    async def _async_sync_soon(self, entry: ConfigEntry) -> None:
        self._changed.remove(entry.entry_id)
        self.async_sync(entry)

    @callback
    def _async_find_renamed_entities(self, entry: ConfigEntry) -> None:
        """Correct the watched entity IDs that a power cut has left out of date.

        Core saves its config entries and its entity registry at different times, so the
        two can disagree.
        """
        registry = er.async_get(self._hass)
        for key in watches_of(self._hass, entry):
            subentry = entry.subentries[key]
            if entity := registry.async_get(str(subentry.data.get(CONF_REGISTRY_ID))):
                data = {**subentry.data, CONF_WATCHED: entity.entity_id}
                self._hass.config_entries.async_update_subentry(
                    entry, subentry, data=data
                )


def _watcher(
    hass: HomeAssistant, entry: ConfigEntry, key: str, watch: Any
) -> Watcher[Any]:
    if isinstance(watch, AlertWatch):
        return AlertWatcher(hass, entry, key, watch)
    if isinstance(watch, IndicatorWatch):
        return IndicatorWatcher(hass, entry, key, watch)
    return (TimerWatcher if watch.is_timer else NumberWatcher)(hass, entry, key, watch)


@callback
def async_start_watchers(hass: HomeAssistant) -> None:
    """Start the watchers of all config entries."""
    hass.data[_DATA_WATCHERS] = _Watchers(hass)


@callback
def async_show_anew(hass: HomeAssistant, entry: ConfigEntry, key: str) -> None:
    """Show an alert, level bar or indicator that has just been edited.

    `key` is the ID of its subentry.
    """
    hass.data[_DATA_WATCHERS].async_sync(entry)
    hass.data[_DATA_WATCHERS].watchers[entry.entry_id][key].async_show_anew()
