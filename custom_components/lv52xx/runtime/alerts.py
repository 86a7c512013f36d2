"""Raises, clears and expires alerts, each of which can be on many lights."""

import asyncio
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
import math

from homeassistant.core import CALLBACK_TYPE, Context, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.pattern import Pattern, Window
from ..model.alert import LightAlert
from ..storage.alerts import AlertStore
from .board import async_get_boards
from .commands import async_get_queue
from .host import async_get_host
from .lights import async_get_lights

SIGNAL_ALERTS = f"{DOMAIN}_alerts_changed"
_DATA_ALERTS: HassKey[Alerts] = HassKey(f"{DOMAIN}_alerts")
# The delay before a change is written, by its kind. An automation may renew an alert
# every few seconds, for as long as its cause lasts.
_WRITE_DELAYS_S = {"lights": 1, "look": 1, "end": 10}

# Ends when the lights have been written to, and their states reported.
type _Update = asyncio.Task[None] | None


class Alerts:
    """The only code that changes the alerts in the lights' models."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the store, without reading it yet."""
        self._hass = hass
        self._clock = async_get_host(hass).pool.clock
        self._lights, self._queue = async_get_lights(hass), async_get_queue(hass)
        self._store = AlertStore(hass, self._clock)
        # An index of the models: by slot, the keys of the lights that have that alert.
        self._holders: dict[str, dict[str, None]] = {}
        self._last_order = 0
        # By period: how many alerts show with it, and when one of its beats began.
        self._beat_counts: Counter[float] = Counter()
        self._epochs_s: dict[float, float] = {}
        self._expiry: tuple[float, CALLBACK_TYPE] | None = None

    async def async_load(self) -> None:
        """Give the stored alerts to the models. `Lights.async_load` must come first."""
        possible = self._lights.possible_keys
        for alert, keys in await self._store.async_load():
            self._last_order = max(self._last_order, alert.order)
            for key in possible.intersection(keys):
                if alert.watch or self._lights[key].layers.has_room_for(alert):
                    self._set(key, alert.slot, self._in_phase(alert))
            if not possible.issuperset(keys):
                self._async_write(alert.slot, "lights")
        for key in possible.intersection(self._lights.memories):
            self._lights.memories[key].note_alerts()
        self._async_expire()

    def has(self, slot: str) -> bool:
        """Return whether any light has an alert in this slot, silenced or not."""
        return slot in self._holders

    async def async_show(
        self, keys: Iterable[str], alert: LightAlert, context: Context | None = None
    ) -> None:
        """Add an alert to some lights, in place of one with its name."""
        alerts = dict.fromkeys(keys, self._as_new(alert))
        await _async_wait(self._async_put(alert.slot, alerts, context))

    async def async_clear(
        self,
        keys: Iterable[str],
        name: str | None = None,
        context: Context | None = None,
    ) -> None:
        """Take an alert off some lights, or all their alerts.

        An alert that watches an entity is only silenced.
        """
        update = self._async_end(keys, lambda a: name in (None, a.name), context)
        await _async_wait(update)

    @callback
    def async_keep(
        self, alert: LightAlert, keys: Iterable[str], context: Context | None = None
    ) -> None:
        """Have a watch's alert on these lights and no others. Silence stays."""
        alert, olds = self._as_new(alert), self._in_slot(alert.slot)
        alerts: dict[str, LightAlert | None] = dict.fromkeys(olds)
        for key in keys:
            is_silenced = key in olds and olds[key].is_silenced
            alerts[key] = replace(alert, is_silenced=True) if is_silenced else alert
        self._async_put(alert.slot, alerts, context)

    @callback
    def async_end_silence(self, watch: str) -> None:
        """Show a watch's alert again wherever it was cleared."""
        olds = self._in_slot(watch).items()
        self._async_put(watch, {k: replace(a, is_silenced=False) for k, a in olds})

    @callback
    def async_drop(self, slot: str) -> None:
        """Take an alert off all lights."""
        self._async_put(slot, dict.fromkeys(self._holders.get(slot, ())))

    @callback
    def async_drop_watches_but(self, watches: Collection[str]) -> None:
        """Drop the alerts of all other watches."""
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
        """Return an alert that comes last, with a period that a chip can keep.

        All lights take that period, so that they are in phase.
        """
        self._last_order += 1
        period_s = alert.period_s
        for board in async_get_boards(self._hass).values():
            if (gradation := board.chip.gradation) is not None:
                period_s = gradation.snap(Pattern(period_s, Window(0, 0.5))).period_s
                break
        return self._in_phase(replace(alert, period_s=period_s, order=self._last_order))

    def _in_phase(self, alert: LightAlert) -> LightAlert:
        """Return an alert in phase with those of its period. The first starts now."""
        epoch_s = self._epochs_s.get(alert.period_s, self._clock.now())
        return replace(alert, epoch_s=epoch_s)

    @callback
    def _async_end(
        self,
        keys: Iterable[str],
        is_over: Callable[[LightAlert], bool],
        context: Context | None = None,
    ) -> _Update:
        ended: dict[str, dict[str, LightAlert | None]] = {}
        for key in keys:
            for alert in filter(is_over, self._lights[key].layers.alerts.values()):
                silenced = replace(alert, is_silenced=True) if alert.watch else None
                ended.setdefault(alert.slot, {})[key] = silenced
        updates = [self._async_put(slot, ended[slot], context) for slot in ended]
        return next(filter(None, updates), None)

    @callback
    def _async_put(
        self,
        slot: str,
        alerts: Mapping[str, LightAlert | None],
        context: Context | None = None,
    ) -> _Update:
        """Fill or empty one slot of some lights, and pass on what changes."""
        update, kinds = None, set[str]()
        for key, new in alerts.items():
            light = self._lights[key]
            old = light.layers.alerts.get(slot)
            if old is not None and new is not None:
                new = self._in_phase(replace(new, order=old.order))
            if (kind := _kind_of_change(old, new)) is None:
                continue
            kinds.add(kind)
            self._set(key, slot, new)
            if _shows(new) and kind != "end":
                self._queue.async_reclaim(key)
            update = self._lights.async_update(light, context=context)
        for kind in kinds:
            self._async_write(slot, kind)
        if kinds:
            async_dispatcher_send(self._hass, SIGNAL_ALERTS)
        return update

    def _set(self, key: str, slot: str, new: LightAlert | None) -> None:
        """Change one model, and keep the index, the beats and the timer in step."""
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
        if new is not None and not new.is_silenced:
            self._beat_counts[new.period_s] += 1
            self._epochs_s[new.period_s] = new.epoch_s
        if old is not None and not old.is_silenced:
            self._beat_counts[old.period_s] -= 1
            if not self._beat_counts[old.period_s]:
                del self._beat_counts[old.period_s], self._epochs_s[old.period_s]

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
        """Drop what has run out. The driver has ended it on the pins by itself."""
        if self._expiry is not None:
            self._expiry[1]()
        self._expiry, now_s = None, self._clock.now()
        keys = {key for holders in self._holders.values() for key in holders}
        self._async_end(keys, lambda alert: alert.until_s <= now_s)
        alerts = (a for key in keys for a in self._lights[key].layers.alerts.values())
        self._async_expire_by(min((a.until_s for a in alerts), default=math.inf))


def _shows(alert: LightAlert | None) -> bool:
    return alert is not None and not alert.is_silenced


def _kind_of_change(old: LightAlert | None, new: LightAlert | None) -> str | None:
    """Return a key of `_WRITE_DELAYS_S`, or None if nothing has changed."""
    if old is None or new is None or old.is_silenced != new.is_silenced:
        return None if old is new else "lights"
    # The phase of a silenced alert does not matter.
    if replace(old, until_s=new.until_s, epoch_s=new.epoch_s) != new:
        return "look"
    if old.until_s == new.until_s:
        return None
    return "end" if old.until_s < new.until_s < math.inf else "look"


async def _async_wait(update: _Update) -> None:
    if update is not None:
        # Other calls may wait for the same task.
        await asyncio.shield(update)


@singleton(_DATA_ALERTS)
def async_get_alerts(hass: HomeAssistant) -> Alerts:
    """Return the one object that changes alerts."""
    return Alerts(hass)
