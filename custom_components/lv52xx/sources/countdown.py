"""How much time a timer has left."""

from contextlib import suppress
from typing import NamedTuple, override

import voluptuous as vol

from homeassistant.const import STATE_IDLE, STATE_PAUSED
from homeassistant.core import Context, State, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util

from .source import Source

_ACTIVE = "active"


class Countdown(NamedTuple):
    """A timer that is running, paused or idle."""

    state: str
    left_s: float = 0.0
    duration_s: float = 1.0
    # Set if someone has just started the timer, as opposed to a restart restoring it.
    has_started: bool = False


class CountdownSource(Source[Countdown | None]):
    """Hands over a timer's countdown, or None while the timer is unavailable."""

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        self._listener.async_take(_countdown(old, new) if new else None, context)


def _countdown(old: State | None, new: State) -> Countdown | None:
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
        return Countdown(new.state, left_s, whole_s, _has_started(old, new))
    return None


def _has_started(old: State | None, new: State) -> bool:
    if old is None or new.state != _ACTIVE:
        return False
    if old.state != _ACTIVE:
        return old.state in (STATE_IDLE, STATE_PAUSED)
    before, after = old.attributes, new.attributes
    # Adding time also moves the end, but gives it a remainder of its own.
    return before.get("finishes_at") != after.get("finishes_at") and (
        after.get("remaining") in (before.get("remaining"), after.get("duration"))
    )
