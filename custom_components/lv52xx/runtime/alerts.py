"""Raises, clears and expires alerts, each of which can be on many lights.

- Watch: a subentry that shows an alert while an entity meets a condition.
- Slot: the ID of an alert: the subentry ID of its watch, or else the alert's name.
- Key: the unique ID of a light.
- Model: the `Light` object that holds one light's state and alerts.
- Phase: the point that a blinking or breathing alert has reached in its period.
"""

import asyncio
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from enum import StrEnum
from functools import partial
import math
from typing import NamedTuple

from homeassistant.core import CALLBACK_TYPE, Context, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.pattern import Pattern, Window
from ..model.alert import LightAlert
from ..model.beats import Beats
from ..settings.typed_values import folded_name
from ..storage.alerts import AlertStore
from .board import async_get_boards
from .commands import async_get_queue
from .host import async_get_host
from .lights import async_get_lights

# The signal carries a list of `AlertEvent`, which is empty if no alert began or ended.
SIGNAL_ALERTS = f"{DOMAIN}_alerts_changed"
_DATA_ALERTS: HassKey[Alerts] = HassKey(f"{DOMAIN}_alerts")
# The delay before a change is stored, by what has changed: the alert's lights, its
# appearance ("look"), or only its end time. An extended end time is stored last,
# because an automation may renew an alert every few seconds.
_WRITE_DELAYS_S = {"lights": 1, "look": 1, "end": 10}

# A task that ends when the chips have been written to and the states reported.
type _Update = asyncio.Task[None] | None


class Reason(StrEnum):
    """Why an alert has ended."""

    CLEARED = "cleared"
    EXPIRED = "expired"
    # The watch's condition no longer holds.
    RESOLVED = "resolved"
    # The watch was deleted or edited, or its entity is gone.
    REMOVED = "removed"


class AlertEvent(NamedTuple):
    """An alert has begun or ended on one light."""

    key: str
    name: str
    # None if the alert has begun.
    reason: Reason | None
    context: Context | None


class Alerts:
    """Makes all changes to the alerts in the lights' models."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the store, without reading it yet."""
        self._hass = hass
        self._clock = async_get_host(hass).pool.clock
        self._lights, self._queue = async_get_lights(hass), async_get_queue(hass)
        self._store = AlertStore(hass, self._clock)
        # For each slot, the keys of the lights whose models have that alert.
        self._holders: dict[str, dict[str, None]] = {}
        self._last_order = 0
        self._beats = Beats()
        self._expiry: tuple[float, CALLBACK_TYPE] | None = None

    async def async_load(self) -> None:
        """Load the stored alerts into the models. Call `Lights.async_load` first."""
        possible = self._lights.possible_keys
        for alert, keys in await self._store.async_load():
            self._last_order = max(self._last_order, alert.order)
            alert = self._beats.in_phase(replace(alert, raised_s=self._clock.now()))
            for key in possible.intersection(keys):
                if alert.watch or self._lights[key].layers.has_room_for(alert):
                    self._set(key, alert.slot, alert)
            if not possible.issuperset(keys):
                self._async_write(alert.slot, "lights")
        for key in possible.intersection(self._lights.memories):
            self._lights.memories[key].note_alerts()
        self._async_expire()

    def is_met(self, watch: str) -> bool:
        """Return whether a watch's condition held when it was last tested."""
        return any(not a.outlasts_condition for a in self._in_slot(watch).values())

    async def async_show(
        self, keys: Iterable[str], alert: LightAlert, context: Context | None = None
    ) -> None:
        """Add an alert to some lights, or update their alert that has the same name.

        An updated alert keeps its phase, unless its style or period changes.
        """
        new, olds = self._as_new(alert), self._in_slot(alert.slot)
        alerts = {key: self._in_place_of(olds.get(key), new) for key in keys}
        await _async_wait(self._async_put(alert.slot, alerts, context=context))

    async def async_clear(
        self,
        keys: Iterable[str],
        name: str | None = None,
        context: Context | None = None,
    ) -> None:
        """Clear the alerts called `name` from some lights, ignoring case.

        If `name` is None, clear all alerts from those lights.
        """

        def is_meant(alert: LightAlert) -> bool:
            return name is None or folded_name(name) == folded_name(alert.name)

        await _async_wait(self._async_end(keys, is_meant, Reason.CLEARED, context))

    @callback
    def async_raise(
        self, alert: LightAlert, keys: Iterable[str], context: Context | None = None
    ) -> None:
        """Start a watch's alert anew on these lights, and end it on other lights."""
        alerts: dict[str, LightAlert | None] = dict.fromkeys(self._in_slot(alert.slot))
        alerts |= dict.fromkeys(keys, self._as_new(alert))
        self._async_put(alert.slot, alerts, context=context)

    @callback
    def async_edit(self, alert: LightAlert, keys: Iterable[str]) -> None:
        """Change the appearance or the lights of a watch's active alert.

        The alert keeps its end time. Nothing happens if no light has the alert.
        """
        if not (olds := self._in_slot(alert.slot)):
            return
        new, first = self._as_new(alert), next(iter(olds.values()))
        alerts: dict[str, LightAlert | None] = dict.fromkeys(olds)
        for key in keys:
            old = olds.get(key, first)
            alerts[key] = replace(
                self._in_place_of(old, new),
                until_s=old.until_s,
                is_silenced=old.is_silenced,
                outlasts_condition=old.outlasts_condition,
            )
        self._async_put(alert.slot, alerts)

    @callback
    def async_resolve(self, watch: str, context: Context | None) -> None:
        """End a watch's alert, because the watch's condition no longer holds.

        An alert that has an end time stays until that time.
        """
        alerts = {
            key: replace(old, outlasts_condition=True)
            if old.until_s < math.inf
            else None
            for key, old in self._in_slot(watch).items()
        }
        self._async_put(watch, alerts, Reason.RESOLVED, context)

    @callback
    def async_drop(self, slot: str) -> None:
        """Remove the alert with this slot from all lights."""
        self._async_put(slot, dict.fromkeys(self._holders.get(slot, ())))

    @callback
    def async_drop_watches_but(self, watches: Collection[str]) -> None:
        """Remove the alerts of every watch whose subentry ID is not in `watches`."""
        for slot in [slot for slot in self._holders if slot not in watches]:
            if any(alert.watch for alert in self._in_slot(slot).values()):
                self.async_drop(slot)

    @callback
    def async_forget(self, key: str) -> None:
        """Drop all alerts of a light that is gone, or has become a switch."""
        for slot in list(self._lights[key].layers.alerts):
            self._async_put(slot, {key: None})

    def _in_slot(self, slot: str) -> dict[str, LightAlert]:
        keys = self._holders.get(slot, ())
        return {key: self._lights[key].layers.alerts[slot] for key in keys}

    def _as_new(self, alert: LightAlert) -> LightAlert:
        """Return a copy of the alert that starts now and has the next sequence number.

        If any chip can play fades by itself, the period is rounded to a nearby period
        that this chip supports. All lights use that period, so that they stay in phase.
        """
        self._last_order += 1
        period_s = alert.period_s
        for board in async_get_boards(self._hass).values():
            if (gradation := board.chip.gradation) is not None:
                period_s = gradation.snap(Pattern(period_s, Window(0, 0.5))).period_s
                break
        order, now_s = self._last_order, self._clock.now()
        alert = replace(alert, period_s=period_s, order=order, raised_s=now_s)
        return self._beats.in_phase(alert)

    def _in_place_of(self, old: LightAlert | None, new: LightAlert) -> LightAlert:
        """Return a copy of `new` to replace `old`, or `new` itself if `old` is None.

        The copy takes the position of `old` among the alerts of equal priority. It also
        takes the phase of `old`, if both have the same style and period.
        """
        if old is None:
            return new
        if (old.style, old.period_s) == (new.style, new.period_s):
            new = replace(new, epoch_s=old.epoch_s)
        return replace(new, order=old.order, raised_s=old.raised_s)

    @callback
    def _async_end(
        self,
        keys: Iterable[str],
        is_over: Callable[[LightAlert], bool],
        reason: Reason,
        context: Context | None = None,
    ) -> _Update:
        ended: dict[str, dict[str, LightAlert | None]] = {}
        for key in keys:
            for alert in filter(is_over, self._lights[key].layers.alerts.values()):
                ended.setdefault(alert.slot, {})[key] = alert.dismissed()
        updates = [self._async_put(s, ended[s], reason, context) for s in ended]
        return next(filter(None, updates), None)

    @callback
    def _async_put(
        self,
        slot: str,
        alerts: Mapping[str, LightAlert | None],
        reason: Reason = Reason.REMOVED,
        context: Context | None = None,
    ) -> _Update:
        """Set one slot's alert on some lights, and send, report and store the changes.

        `alerts` has the new alert for each light, or None to remove the alert. `reason`
        goes into the event for each light on which the alert ends. Return the task that
        reports the lights' new states, or None if nothing has changed.
        """
        update, kinds, events = None, set[str](), []
        for key, new in alerts.items():
            light = self._lights[key]
            old = light.layers.alerts.get(slot)
            if (kind := _kind_of_change(old, new)) is None:
                continue
            kinds.add(kind)
            self._set(key, slot, new)
            if _shows(new) and kind != "end":
                self._queue.async_reclaim(key)
            if _shows(old) != _shows(new) and (alert := new or old):
                why = None if _shows(new) else reason
                events.append(AlertEvent(key, alert.name, why, context))
            update = self._lights.async_update(light, context=context)
        for kind in kinds:
            self._async_write(slot, kind)
        if update is not None:
            # Signal after the update, so that an automation sees the lights' new
            # states.
            send = partial(async_dispatcher_send, self._hass, SIGNAL_ALERTS, events)
            update.add_done_callback(lambda _: send())
        return update

    def _set(self, key: str, slot: str, new: LightAlert | None) -> None:
        """Set the alert in one slot of a light's model, or remove it if `new` is None.

        Also update `_holders`, the alerts' shared phases and the expiry timer.
        """
        alerts, holders = self._lights[key].layers.alerts, self._holders
        old = alerts.pop(slot, None)
        if new is None:
            del holders[slot][key]
            if not holders[slot]:
                del holders[slot]
        else:
            alerts[slot] = new
            holders.setdefault(slot, {})[key] = None
            self._async_expire_by(new.until_s)
        self._beats.exchange(old, new)

    @callback
    def _async_write(self, slot: str, kind: str) -> None:
        read = partial(self._in_slot, slot)
        self._store.async_change(slot, read, _WRITE_DELAYS_S[kind], kind)

    @callback
    def _async_expire_by(self, until_s: float) -> None:
        if until_s < (self._expiry[0] if self._expiry else math.inf):
            if self._expiry is not None:
                self._expiry[1]()
            job = HassJob(self._async_expire, cancel_on_shutdown=True)
            delay_s = until_s - self._clock.now()
            self._expiry = until_s, async_call_later(self._hass, delay_s, job)

    @callback
    def _async_expire(self, _now: object = None) -> None:
        """Remove the expired alerts. The driver has already stopped showing them."""
        if self._expiry is not None:
            self._expiry[1]()
        self._expiry, now_s = None, self._clock.now()
        keys = {key for holders in self._holders.values() for key in holders}
        self._async_end(keys, lambda alert: alert.until_s <= now_s, Reason.EXPIRED)
        alerts = (a for key in keys for a in self._lights[key].layers.alerts.values())
        self._async_expire_by(min((a.until_s for a in alerts), default=math.inf))


def _shows(alert: LightAlert | None) -> bool:
    return alert is not None and not alert.is_silenced


def _kind_of_change(old: LightAlert | None, new: LightAlert | None) -> str | None:
    """Return how an alert on a light has changed, or None if it has not changed.

    The result is "lights", "look" or "end", as explained at `_WRITE_DELAYS_S`.
    """
    if old is None or new is None or old.is_silenced != new.is_silenced:
        return None if old is new else "lights"
    if old == new:
        return None
    same_look = replace(
        old, until_s=new.until_s, outlasts_condition=new.outlasts_condition
    )
    return (
        "end" if same_look == new and old.until_s <= new.until_s < math.inf else "look"
    )


async def _async_wait(update: _Update) -> None:
    if update is not None:
        # Other calls may wait for the same task.
        await asyncio.shield(update)


@singleton(_DATA_ALERTS)
def async_get_alerts(hass: HomeAssistant) -> Alerts:
    """Return the one object that changes alerts."""
    return Alerts(hass)
