"""What a strip's level bars read now, and which timer covers it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import STATE_IDLE, STATE_PAUSED
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, State, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..driver.timeline.bar import Level
from ..driver.timeline.span import span_until
from ..model.pixel_state import Named
from ..settings.watches import BarWatch, bars_of, number_in

_ACTIVE = "active"


class BarNews(Enum):
    """What a strip's light is told about its bars."""

    EDITED = auto()
    READING = auto()
    # One has been saved, or its timer has been started.
    WANTED = auto()


@callback
def async_tell_strip(
    hass: HomeAssistant, strip: ConfigEntry, news: BarNews, key: str | None = None
) -> None:
    """Tell a strip's light of one of its bars, or of all."""
    async_dispatcher_send(hass, f"{DOMAIN}_{strip.entry_id}_bars", news, key)


@callback
def async_listen_to_bars(
    hass: HomeAssistant,
    strip: ConfigEntry,
    listener: Callable[[BarNews, str | None], None],
) -> CALLBACK_TYPE:
    """Listen until the returned function is called."""
    return async_dispatcher_connect(hass, f"{DOMAIN}_{strip.entry_id}_bars", listener)


class _Left(NamedTuple):
    """How much is left of a timer. The most pressing one is the least."""

    is_paused: bool
    seconds: float
    percent: float


def _left(state: State | None) -> _Left | None:
    """Return what is left of a timer that runs or is paused."""
    if state is None or state.state not in (_ACTIVE, STATE_PAUSED):
        return None
    with suppress(KeyError, vol.Invalid):
        attributes, is_paused = state.attributes, state.state == STATE_PAUSED
        if is_paused:
            left = cv.time_period(attributes["remaining"])
        else:
            left = (
                dt_util.as_utc(cv.datetime(attributes["finishes_at"]))
                - dt_util.utcnow()
            )
        seconds = max(left.total_seconds(), 0)
        whole_s = cv.time_period(attributes["duration"]).total_seconds()
        return _Left(is_paused, seconds, 100 * seconds / max(whole_s, 1))
    return None


def has_started(old: State | None, new: State | None) -> bool:
    """Return whether someone has started a timer. A restored one has not."""
    if old is None or new is None or new.state != _ACTIVE:
        return False
    if old.state != _ACTIVE:
        return old.state in (STATE_IDLE, STATE_PAUSED)
    before, after = old.attributes, new.attributes
    # Adding time also moves the end, but gives it a remainder of its own.
    return before.get("finishes_at") != after.get("finishes_at") and (
        after.get("remaining") in (before.get("remaining"), after.get("duration"))
    )


class Bars:
    """One strip's level bars, by subentry ID."""

    def __init__(self, hass: HomeAssistant, strip: ConfigEntry) -> None:
        """Read the strip's subentries."""
        self._states, self._strip = hass.states, strip
        self.numbers: dict[str, BarWatch] = {}
        self._timers: dict[str, BarWatch] = {}
        # The timers that a command to the light has ended.
        self.dismissed: set[str | None] = set()
        self.read_settings()

    def read_settings(self) -> None:
        """Take on an edit."""
        bars = bars_of(self._strip)
        self.numbers = {key: bar for key, bar in bars.items() if not bar.is_timer}
        self._timers = {key: bar for key, bar in bars.items() if bar.is_timer}

    def as_dict(self) -> dict[str, Any]:
        """Return what the light stores for its bars."""
        dismissed = [key for key in self._timers if key in self.dismissed]
        return {"dismissed": dismissed} if dismissed else {}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Take on what was stored."""
        keys = saved["dismissed"] if isinstance(saved.get("dismissed"), list) else ()
        self.dismissed = {key for key in self._timers if key in keys}

    def reading(self, key: str | None) -> Named | None:
        """Return a number's bar as it is now, if there is such a bar."""
        if key is None or (bar := self.numbers.get(key)) is None:
            return None
        value = number_in(self._states.get(bar.watched), bar.attribute)
        if value is None:
            empty = replace(bar.scale.looks, share=bar.scale.looks.empty)
            return Named(bar.name, key, empty, is_known=False)
        return Named(bar.name, key, bar.scale.level(value))

    def dismiss_timers(self) -> None:
        """End the timers that run or are paused, until each is next started."""
        self.dismissed.update(self._running())

    def countdown(self, now_s: float) -> Level | None:
        """Return the bar of the timer that ends first. Paused ones come last."""
        running = self._running()
        # One that has ended may be started again while the light is not listening.
        self.dismissed -= {
            key
            for key, timer in self._timers.items()
            if self._states.is_state(timer.watched, STATE_IDLE)
        }
        if not (keys := [key for key in running if key not in self.dismissed]):
            return None
        first = min(keys, key=running.__getitem__)
        left, scale = running[first], self._timers[first].scale
        if left.is_paused:
            return scale.level(left.percent)
        span = span_until(now_s, now_s + left.seconds)
        return replace(scale.level(0, left.percent), span=span)

    def _running(self) -> dict[str, _Left]:
        lefts = {k: _left(self._states.get(t.watched)) for k, t in self._timers.items()}
        return {key: left for key, left in lefts.items() if left is not None}
