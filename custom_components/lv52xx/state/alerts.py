"""The alerts of all lights. They are kept here, so that no outage can lose one."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
import math
from typing import Any

from homeassistant.core import CALLBACK_TYPE, Context, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..runtime.host import async_get_host
from .alert import LightAlert
from .store import async_load_records

# Brings one light's pins and state in line with its alerts.
type Listener = Callable[[Context | None], Awaitable[object] | None]

DATA_ALERTS: HassKey[AlertStore] = HassKey(f"{DOMAIN}_alerts")
SIGNAL_ALERTS = f"{DOMAIN}_alerts_changed"
_VERSION = 1
_WRITE_DELAY_S = 1
# An automation may renew an alert every few seconds, for as long as its cause lasts.
_RENEWAL_DELAY_S = 15


class AlertStore:
    """Alerts by the light's unique ID and by name."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the file, without reading it yet."""
        self._hass = hass
        self._clock = async_get_host(hass).pool.clock
        self._store = Store[dict[str, Any]](
            hass, _VERSION, f"{DOMAIN}.alerts", atomic_writes=True
        )
        self._alerts: dict[str, dict[str, LightAlert]] = {}
        self._listeners: dict[str, Listener] = {}
        # By period: when one of its beats began, so that all lights are in phase.
        self._epochs_s: dict[float, float] = {}
        # The lights that a stop may have left showing an alert that has changed since.
        self.outdated: set[str] = set()
        self._write_due_s = math.inf
        self._cancel_expiry: CALLBACK_TYPE | None = None

    async def async_load(self) -> None:
        """Read the file. A damaged alert costs only itself."""
        stored = (await async_load_records(self._store)).get("alerts")
        for data in stored if isinstance(stored, list) else ():
            with suppress(KeyError, TypeError, ValueError):
                alert = LightAlert.from_data(data, self._clock)
                for key in data["lights"]:
                    self._alerts.setdefault(key, {})[alert.name] = alert
        self._async_expire(self._clock.now())

    async def async_remove(self) -> None:
        """Forget all alerts, and remove the file."""
        self._alerts, self._write_due_s = {}, math.inf
        self._async_plan_expiry()
        await self._store.async_remove()

    def of(self, key: str) -> list[LightAlert]:
        """Return a light's alerts, highest first, and equal ones oldest first."""
        return sorted(self._alerts.get(key, {}).values(), key=lambda a: -a.priority)

    def is_outdated(self, key: str) -> bool:
        """Return whether a stop may have left a light showing an alert that is over."""
        now_s = self._clock.now()
        # The timer that drops an alert may still be waiting for its turn.
        return key in self.outdated or any(a.until_s <= now_s for a in self.of(key))

    def epoch_s(self, alert: LightAlert) -> float:
        """Return when a period of an alert began. The first of its beat starts it."""
        return self._epochs_s.setdefault(alert.period_s, self._clock.now())

    @callback
    def async_listen(self, key: str, listener: Listener) -> CALLBACK_TYPE:
        """Tell a light's entity of changes, until the returned function is called."""
        self._listeners[key] = listener

        @callback
        def async_stop() -> None:
            if self._listeners.get(key) is listener:
                del self._listeners[key]

        return async_stop

    async def async_show(
        self, keys: Collection[str], alert: LightAlert, context: Context | None = None
    ) -> None:
        """Add an alert to some lights, in place of one with its name."""
        changed, is_renewal = [], True
        for key in keys:
            own = self._alerts.setdefault(key, {})
            old, own[alert.name] = own.get(alert.name), alert
            if old != alert:
                changed.append(key)
                is_renewal &= old is not None and (
                    old.until_s < alert.until_s < math.inf
                    and replace(old, until_s=alert.until_s) == alert
                )
        delay_s = _RENEWAL_DELAY_S if is_renewal else _WRITE_DELAY_S
        await asyncio.gather(*self._async_changed(changed, delay_s, context))

    async def async_clear(
        self,
        keys: Iterable[str],
        name: str | None = None,
        context: Context | None = None,
    ) -> None:
        """Take an alert off some lights, or all their alerts."""
        changed = self._drop(keys, lambda alert: name in (None, alert.name))
        await asyncio.gather(*self._async_changed(changed, _WRITE_DELAY_S, context))

    def _drop(
        self, keys: Iterable[str], is_over: Callable[[LightAlert], bool]
    ) -> list[str]:
        changed = []
        for key in keys:
            old = self._alerts.get(key, {})
            kept = {name: alert for name, alert in old.items() if not is_over(alert)}
            if len(kept) < len(old):
                self._alerts[key] = kept
                changed.append(key)
        return changed

    @callback
    def _async_changed(
        self, keys: list[str], delay_s: float, context: Context | None = None
    ) -> list[Awaitable[object]]:
        """Tell everyone, and return what ends once the lights have been written to."""
        if not keys:
            return []
        periods_s = {alert.period_s for alert in self._all}
        self._epochs_s = {p: s for p, s in self._epochs_s.items() if p in periods_s}
        self.outdated |= {key for key in keys if key not in self._listeners}
        writes = [
            self._listeners[key](context) for key in keys if key in self._listeners
        ]
        if (due_s := self._hass.loop.time() + delay_s) < self._write_due_s:
            self._write_due_s = due_s
            self._store.async_delay_save(self._take_data, delay_s)
        self._async_plan_expiry()
        async_dispatcher_send(self._hass, SIGNAL_ALERTS)
        return [write for write in writes if write is not None]

    @property
    def _all(self) -> list[LightAlert]:
        return [alert for own in self._alerts.values() for alert in own.values()]

    @callback
    def _async_plan_expiry(self) -> None:
        if self._cancel_expiry is not None:
            self._cancel_expiry()
            self._cancel_expiry = None
        until_s = min((alert.until_s for alert in self._all), default=math.inf)
        if until_s < math.inf:
            job = HassJob(partial(self._async_expire, until_s), cancel_on_shutdown=True)
            delay_s = until_s - self._clock.now()
            self._cancel_expiry = async_call_later(self._hass, delay_s, job)

    @callback
    def _async_expire(self, until_s: float, _now: object = None) -> None:
        """Drop what has run out. The driver has ended it on the pins by itself."""
        until_s = max(until_s, self._clock.now())
        changed = self._drop([*self._alerts], lambda alert: alert.until_s <= until_s)
        self._async_changed(changed, _RENEWAL_DELAY_S)
        self._async_plan_expiry()

    def _take_data(self) -> dict[str, Any]:
        self._write_due_s = math.inf
        self._alerts = {
            key: self._alerts[key]
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            for key in (entry.entry_id, *entry.subentries)
            if self._alerts.get(key)
        }
        # By place too, so that each light's alerts keep their order.
        lights: dict[tuple[int, LightAlert], list[str]] = {}
        for key, own in self._alerts.items():
            for place, alert in enumerate(own.values()):
                lights.setdefault((place, alert), []).append(key)
        return {
            "alerts": [
                alert.as_data(self._clock) | {"lights": lights[place, alert]}
                for place, alert in sorted(lights, key=lambda item: item[0])
            ]
        }
