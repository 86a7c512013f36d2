"""Follows the entity of one alert or level bar."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    Event,
    EventStateChangedData,
    HassJob,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_call_later, async_track_state_change_event
from homeassistant.helpers.start import async_at_started

from ..runtime.notices import async_report_gone
from ..settings.watches import BarWatch, Watch
from ..state.alerts import DATA_ALERTS
from ..state.bars import BarNews, async_tell_strip, has_started
from .alert import AlertWatch

# An entity that is not in the registry leaves no trace until its integration is up.
_GRACE_S = 180


class Watcher[W: Watch](ABC):
    """Passes each state on, and raises a notice if the entity has gone for good."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, key: str, watch: W
    ) -> None:
        """Listen to the entity of the subentry with this ID."""
        self.hass, self.entry, self.key, self.watch = hass, entry, key, watch
        self._unsubscribe = async_track_state_change_event(
            hass, watch.watched, self._async_changed
        )
        self._cancel_wait: CALLBACK_TYPE | None = None
        self._was_removed = False
        self.async_check_presence()

    @abstractmethod
    def async_follow(
        self, old: State | None = None, context: Context | None = None
    ) -> None:
        """Bring the lights in line with the entity's present state."""

    @abstractmethod
    def async_show_anew(self) -> None:
        """Show it although it had been dismissed, because it was just saved."""

    @callback
    def async_stop(self) -> None:
        """Stop listening. What shows stays."""
        self._unsubscribe()
        self._async_report(is_gone=False)

    @callback
    def async_check_presence(self, *, was_removed: bool = False) -> None:
        """Raise or clear the notice. Removal from the registry leaves no doubt."""
        self._was_removed |= was_removed
        entry = er.async_get(self.hass).async_get(self.watch.watched)
        if self.hass.states.get(self.watch.watched) or (entry and not entry.disabled):
            self._async_report(is_gone=False)
        elif entry or self._was_removed:
            self._async_report(is_gone=True)
        elif self._cancel_wait is None:
            cancel = async_at_started(self.hass, self._async_wait)
            # After the start, it has called back already.
            self._cancel_wait = self._cancel_wait or cancel

    @callback
    def _async_changed(self, event: Event[EventStateChangedData]) -> None:
        old, new = event.data["old_state"], event.data["new_state"]
        self.async_follow(old, event.context)
        if old is None or new is None:
            self._was_removed &= new is None
            self.async_check_presence()

    @callback
    def _async_wait(self, _hass: HomeAssistant) -> None:
        job = HassJob(self._async_give_up, cancel_on_shutdown=True)
        self._cancel_wait = async_call_later(self.hass, _GRACE_S, job)

    @callback
    def _async_give_up(self, _now: object) -> None:
        self._async_report(is_gone=True)

    @callback
    def _async_report(self, *, is_gone: bool) -> None:
        if self._cancel_wait is not None:
            self._cancel_wait()
            self._cancel_wait = None
        watch = self.watch
        async_report_gone(
            self.hass, self.key, watch.name, watch.watched, is_gone=is_gone
        )


class AlertWatcher(Watcher[AlertWatch]):
    """Keeps an alert in the store while its condition holds."""

    _holds: bool | None = None
    _lights: Sequence[str] = ()

    @callback
    @override
    def async_follow(
        self, old: State | None = None, context: Context | None = None
    ) -> None:
        watch, store = self.watch, self.hass.data[DATA_ALERTS]
        holds = watch.async_holds(self.hass, self.hass.states.get(watch.watched))
        if old is None:
            # As after any edit of the entry.
            self._lights = watch.lights_in(self.entry)
        elif holds in (None, self._holds):
            return
        self._holds = store.has_watch(self.key) if holds is None else holds
        lights = self._lights if self._holds else ()
        store.async_keep(watch.alert_of(self.key), lights, context)

    @callback
    @override
    def async_show_anew(self) -> None:
        self.hass.data[DATA_ALERTS].async_end_silence(self.key)


class BarWatcher(Watcher[BarWatch]):
    """Tells a strip's light of each reading. That reads the rest for itself."""

    @callback
    @override
    def async_follow(
        self, old: State | None = None, context: Context | None = None
    ) -> None:
        new = self.hass.states.get(self.watch.watched)
        is_start = self.watch.is_timer and has_started(old, new)
        news = BarNews.WANTED if is_start else BarNews.READING
        async_tell_strip(self.hass, self.entry, news, self.key)

    @callback
    @override
    def async_show_anew(self) -> None:
        async_tell_strip(self.hass, self.entry, BarNews.WANTED, self.key)
