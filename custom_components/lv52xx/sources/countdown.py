"""Follows a timer entity, and reports how much time the timer has left."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, override

import voluptuous as vol

from homeassistant.const import ATTR_ENTITY_ID, STATE_IDLE, STATE_PAUSED
from homeassistant.core import Context, CoreState, Event, State, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util

from .source import Source

_ACTIVE, _RESTARTED = "active", "timer.restarted"


class Countdown(NamedTuple):
    """A timer that is running, paused or idle."""

    state: str
    left_s: float = 0.0
    duration_s: float = 1.0
    # True if someone has just started the timer. False otherwise, including when Home
    # Assistant restores a running timer after a restart.
    has_started: bool = False


class CountdownSource(Source[Countdown | None]):
    """Reports a timer's countdown, or None while the timer is unavailable."""

    @callback
    @override
    def _async_subscribe(self, entity_id: str) -> None:
        super()._async_subscribe(entity_id)

        @callback
        def is_ours(data: Mapping[str, Any]) -> bool:
            return bool(data[ATTR_ENTITY_ID] == entity_id)

        # Listen for the timer's "restarted" event, because the state alone does not
        # show whether a running timer was restarted or only had its remaining time
        # changed.
        self._unsubscribes.append(
            self._hass.bus.async_listen(_RESTARTED, self._async_restarted, is_ours)
        )

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        was_stopped = old is not None and old.state in (STATE_IDLE, STATE_PAUSED)
        countdown = _countdown(new, is_start=was_stopped) if new else None
        self._listener.async_take(countdown, context)

    @callback
    def _async_restarted(self, event: Event) -> None:
        state = self._hass.states.get(self._entity_id)
        # A restart of Home Assistant fires this event too, without a user's action.
        if state is not None and self._hass.state is CoreState.running:
            self._listener.async_take(_countdown(state, is_start=True), event.context)


def _countdown(new: State, *, is_start: bool) -> Countdown | None:
    if new.state not in (_ACTIVE, STATE_PAUSED):
        return Countdown(STATE_IDLE) if new.state == STATE_IDLE else None
    with suppress(KeyError, vol.Invalid):
        if new.state == STATE_PAUSED:
            left = cv.time_period(new.attributes["remaining"])
        else:
            end = dt_util.as_utc(cv.datetime(new.attributes["finishes_at"]))
            left = end - dt_util.utcnow()
        left_s = max(left.total_seconds(), 0)
        whole_s = max(cv.time_period(new.attributes["duration"]).total_seconds(), 1)
        return Countdown(new.state, left_s, whole_s, is_start and new.state == _ACTIVE)
    return None
