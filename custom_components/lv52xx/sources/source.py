"""The base class of sources.

A "source" follows one entity, even when its entity ID changes. It converts each state
to a value, and reports that value to a listener.
"""

from abc import ABC, abstractmethod
from enum import StrEnum
from typing import Protocol

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_RESTORED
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
from homeassistant.helpers.event import (
    async_call_later,
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.helpers.start import async_at_started

from ..driver.errors import SettingError
from ..settings.units import Unit
from .values import quantity_in

# How long an entity may be missing before it is reported as gone. An entity may not
# exist at all until its integration has started.
_GRACE_S = 180


class Problem(StrEnum):
    """Why a source cannot report a value.

    The value of each member is the translation key of a repair issue.
    """

    GONE = "watched_gone"
    WRONG_UNIT = "watched_unit"


class Listener[V](Protocol):
    """Receives a source's values and problems."""

    def async_take(self, value: V, context: Context | None) -> None:
        """Receive a new value, and the context of the state change that caused it."""

    def async_identify(self, entity_id: str, registry_id: str | None) -> None:
        """Receive the entity's ID and its registry ID, which may have changed."""

    def async_set_problem(self, problem: Problem | None) -> None:
        """Receive a problem that the user must fix, or None once it is fixed."""


class Source[V](ABC):
    """Converts each state of an entity to a value, and reports it to a listener."""

    def __init__(self, hass: HomeAssistant, listener: Listener[V]) -> None:
        """Create the source. It follows no entity until `async_start` is called."""
        self._hass, self._listener = hass, listener
        self._entity_id = ""
        self._registry_id: str | None = None
        self._unsubscribes: list[CALLBACK_TYPE] = []
        self._cancel_wait: CALLBACK_TYPE | None = None
        self._was_removed = False
        self._problem: Problem | None = None

    @callback
    def async_start(self, entity_id: str) -> None:
        """Start following an entity, and report the value that it has now."""
        self._async_subscribe(entity_id)
        self._async_follow(None, self._hass.states.get(entity_id), None)

    @callback
    def async_stop(self) -> None:
        """Stop following the entity."""
        self._async_unsubscribe()

    @callback
    def _async_unsubscribe(self) -> None:
        self._async_cancel_wait()
        while self._unsubscribes:
            self._unsubscribes.pop()()

    @abstractmethod
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        """Convert the entity's new state to a value, and give that to the listener."""

    @callback
    def _async_lose(self) -> None:
        """React to the start of a problem. By default, do nothing.

        A subclass can override this method to cancel the value that it last reported.
        """
        return

    @callback
    def _async_number(
        self, state: State, attribute: str | None, unit: Unit
    ) -> float | None:
        """Return the entity's number converted to `unit`, or None if that fails."""
        if (quantity := quantity_in(self._hass, state, attribute)) is None:
            return None
        return self._async_converted(*quantity, unit)

    @callback
    def _async_converted(self, number: float, symbol: str, unit: Unit) -> float | None:
        """Convert a number from the unit `symbol` to `unit`.

        If that is not possible, report a problem to the listener and return None.
        """
        try:
            value = unit.converted("", number, symbol)
        except SettingError:
            self._async_set_problem(Problem.WRONG_UNIT)
            return None
        self._async_set_problem(None)
        return value

    @callback
    def _async_subscribe(self, entity_id: str) -> None:
        hass, self._entity_id = self._hass, entity_id
        self._unsubscribes = [
            async_track_state_change_event(hass, entity_id, self._async_state_changed),
            async_track_entity_registry_updated_event(
                hass, entity_id, self._async_registry_changed
            ),
        ]
        self._async_identify()

    @callback
    def _async_state_changed(self, event: Event[EventStateChangedData]) -> None:
        # If we unsubscribe while core is delivering an event, core still calls us with
        # that event.
        if not self._unsubscribes:
            return
        old, new = event.data["old_state"], event.data["new_state"]
        # When an entity's ID changes, its old state is removed before the new ID is
        # announced. Ignore that removal.
        if new is not None or self._is_registered_as_before():
            self._async_follow(old, new, event.context)
        if not (_is_provided(old) and _is_provided(new)):
            self._was_removed &= new is None
            self._async_check_presence()

    def _is_registered_as_before(self) -> bool:
        entry = er.async_get(self._hass).async_get(self._registry_id or "")
        return entry is None or entry.entity_id == self._entity_id

    @callback
    def _async_registry_changed(
        self, event: Event[er.EventEntityRegistryUpdatedData]
    ) -> None:
        if (entity_id := event.data["entity_id"]) == self._entity_id:
            self._was_removed |= event.data["action"] == "remove"
            self._async_identify()
            return
        self._async_unsubscribe()
        self._async_subscribe(entity_id)
        # Until the entity has a state under its new ID, the last value stays valid.
        if (state := self._hass.states.get(entity_id)) is not None:
            self._async_follow(None, state, None)

    @callback
    def _async_identify(self) -> None:
        entry = er.async_get(self._hass).async_get(self._entity_id)
        self._registry_id = entry.id if entry else None
        self._listener.async_identify(self._entity_id, self._registry_id)
        self._async_check_presence()

    @callback
    def _async_check_presence(self) -> None:
        entry = er.async_get(self._hass).async_get(self._entity_id)
        if _is_provided(self._hass.states.get(self._entity_id)):
            self._async_cancel_wait()
            if self._problem is Problem.GONE:
                self._async_set_problem(None)
        elif entry.disabled if entry else self._was_removed:
            self._async_set_problem(Problem.GONE)
        elif self._cancel_wait is None:
            cancel = async_at_started(self._hass, self._async_wait)
            # If Home Assistant is already running, `_async_wait` was called at once and
            # has set `_cancel_wait`.
            self._cancel_wait = self._cancel_wait or cancel

    @callback
    def _async_wait(self, _hass: HomeAssistant) -> None:
        job = HassJob(self._async_give_up, cancel_on_shutdown=True)
        self._cancel_wait = async_call_later(self._hass, _GRACE_S, job)

    @callback
    def _async_give_up(self, _now: object) -> None:
        self._cancel_wait = None
        entry = er.async_get(self._hass).async_get(self._entity_id)
        owner_id = entry.config_entry_id if entry else None
        owner = self._hass.config_entries.async_get_entry(owner_id or "")
        if owner is None or owner.state is ConfigEntryState.LOADED:
            self._async_set_problem(Problem.GONE)
        else:
            # The entity's integration is still trying to connect, so the entity is only
            # unavailable, not gone.
            self._async_wait(self._hass)

    @callback
    def _async_set_problem(self, problem: Problem | None) -> None:
        if problem is not self._problem:
            self._problem = problem
            self._listener.async_set_problem(problem)
            if problem is not None:
                self._async_lose()

    @callback
    def _async_cancel_wait(self) -> None:
        if self._cancel_wait is not None:
            self._cancel_wait()
            self._cancel_wait = None


def _is_provided(state: State | None) -> bool:
    """Return whether a state exists, and comes from a running entity.

    Core writes a placeholder state for an entity that is registered but not loaded.
    Such a placeholder does not count.
    """
    return state is not None and not state.attributes.get(ATTR_RESTORED)
