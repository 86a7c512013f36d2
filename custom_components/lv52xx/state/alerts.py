"""The alerts of all lights. They are kept here, so that no outage can lose one."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
import math
from typing import Any

from homeassistant.const import Platform
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    Event,
    HassJob,
    HomeAssistant,
    callback,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.pattern import Pattern, Window
from ..model.alert import LightAlert
from ..runtime.board import async_get_boards
from ..runtime.host import async_get_host
from .alert_files import AlertFiles

# Brings one light's pins and state in line with its alerts.
type Listener = Callable[[Context | None], Awaitable[object] | None]

DATA_ALERTS: HassKey[AlertStore] = HassKey(f"{DOMAIN}_alerts")
SIGNAL_ALERTS = f"{DOMAIN}_alerts_changed"
_WRITE_DELAY_S = 1
# An automation may renew an alert every few seconds, for as long as its cause lasts.
_RENEWAL_DELAY_S = 15


class AlertStore:
    """Alerts by the light's unique ID and by slot."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the file, without reading it yet."""
        self._hass = hass
        self._clock = async_get_host(hass).pool.clock
        self._files = AlertFiles(hass)
        self._listeners: dict[str, Listener] = {}
        # By period: when one of its beats began, so that all lights are in phase.
        self._epochs_s: dict[float, float] = {}
        # The lights that a stop may have left showing an alert that has changed since.
        self.outdated: set[str] = set()
        self._cancel_expiry: CALLBACK_TYPE | None = None

    async def async_load(self) -> None:
        """Read the files, and from now on let no alert outlive its light."""
        await self._files.async_load()
        self._async_expire()
        self._hass.bus.async_listen(
            er.EVENT_ENTITY_REGISTRY_UPDATED,
            self._async_drop_orphans,
            callback(lambda data: data["action"] == "remove"),
        )

    async def async_remove(self) -> None:
        """Forget all alerts, and remove the files."""
        await self._files.async_remove()
        self._async_plan_expiry()

    def of(self, key: str) -> list[LightAlert]:
        """Return a light's alerts, highest first, and equal ones oldest first."""
        shown = (a for a in self._alerts.get(key, {}).values() if not a.is_silenced)
        return sorted(shown, key=lambda a: -a.priority)

    def names_of(self, key: str) -> list[str]:
        """Return the names of a light's alerts, highest first."""
        return list(dict.fromkeys(alert.name for alert in self.of(key)))

    def has_watch(self, watch: str) -> bool:
        """Return whether a subentry's condition held when it was last known."""
        return any(watch in own for own in self._alerts.values())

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
        changed = self._put(dict.fromkeys(keys, self._on_a_beat(alert)), alert.slot)
        await asyncio.gather(*self._async_changed(changed, context))

    async def async_clear(
        self,
        keys: Iterable[str],
        name: str | None = None,
        context: Context | None = None,
    ) -> None:
        """Take an alert off some lights, or all their alerts."""
        changed = self._drop(keys, lambda a: name in (None, a.name), _WRITE_DELAY_S)
        await asyncio.gather(*self._async_changed(changed, context))

    @callback
    def async_keep(
        self, alert: LightAlert, keys: Collection[str], context: Context | None = None
    ) -> None:
        """Have a watch's alert on these lights and no others. Silence stays."""
        slot, alert = alert.slot, self._on_a_beat(alert)
        olds = {key: own[slot] for key, own in self._alerts.items() if slot in own}
        news: dict[str, LightAlert | None] = dict.fromkeys(olds)
        for key in keys:
            news[key] = replace(alert, is_silenced=olds.get(key, alert).is_silenced)
        self._async_changed(self._put(news, slot), context)

    @callback
    def async_end_silence(self, watch: str) -> None:
        """Show a watch's alert again wherever it was cleared."""
        news = {
            key: replace(own[watch], is_silenced=False)
            for key, own in self._alerts.items()
            if watch in own
        }
        self._async_changed(self._put(news, watch))

    @callback
    def async_drop_watches_but(self, watches: Collection[str]) -> None:
        """Drop the alerts of all other watches."""
        for alert in self._all:
            if alert.watch is not None and alert.watch not in watches:
                self.async_keep(alert, ())

    @property
    def _alerts(self) -> dict[str, dict[str, LightAlert]]:
        return self._files.alerts

    def _on_a_beat(self, alert: LightAlert) -> LightAlert:
        """Give an alert a period that a chip can keep. All take it, to be in phase."""
        for board in async_get_boards(self._hass).values():
            if (gradation := board.chip.gradation) is not None:
                pattern = gradation.snap(Pattern(alert.period_s, Window(0, 0.5)))
                return replace(alert, period_s=pattern.period_s)
        return alert

    def _put(
        self,
        news: Mapping[str, LightAlert | None],
        slot: str,
        delay_s: float = _WRITE_DELAY_S,
    ) -> list[str]:
        """Fill or empty one slot of some lights, and return those that change."""
        changes = {}
        for key, new in news.items():
            own = self._alerts.setdefault(key, {})
            if (old := own.get(slot)) != new:
                changes[key] = old, new
                if new is None:
                    del own[slot]
                else:
                    own[slot] = new
        if changes:
            if all(_is_renewal(*change) for change in changes.values()):
                delay_s = _RENEWAL_DELAY_S
            is_urgent = any(_shows(old) != _shows(new) for old, new in changes.values())
            self._files.async_changed(slot, delay_s, is_urgent=is_urgent)
        return list(changes)

    def _drop(
        self, keys: Iterable[str], is_over: Callable[[LightAlert], bool], delay_s: float
    ) -> list[str]:
        over: defaultdict[str, dict[str, LightAlert | None]] = defaultdict(dict)
        for key in keys:
            for alert in filter(is_over, self.of(key)):
                silenced = replace(alert, is_silenced=True)
                over[alert.slot][key] = silenced if alert.watch else None
        return list({k for slot in over for k in self._put(over[slot], slot, delay_s)})

    @callback
    def _async_drop_orphans(self, _event: Event[Any]) -> None:
        find = partial(
            er.async_get(self._hass).async_get_entity_id, Platform.LIGHT, DOMAIN
        )
        # A watch looks after its own.
        gone = [key for key, own in self._alerts.items() if own and find(key) is None]
        self._async_changed(self._drop(gone, lambda a: not a.watch, _WRITE_DELAY_S))

    @callback
    def _async_changed(
        self, keys: list[str], context: Context | None = None
    ) -> list[Awaitable[object]]:
        """Tell everyone, and return what ends once the lights have been written to."""
        if not keys:
            return []
        periods_s = {alert.period_s for alert in self._all if not alert.is_silenced}
        self._epochs_s = {p: s for p, s in self._epochs_s.items() if p in periods_s}
        self.outdated |= {key for key in keys if key not in self._listeners}
        writes = [
            self._listeners[key](context) for key in keys if key in self._listeners
        ]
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
            job = HassJob(self._async_expire, cancel_on_shutdown=True)
            delay_s = until_s - self._clock.now()
            self._cancel_expiry = async_call_later(self._hass, delay_s, job)

    @callback
    def _async_expire(self, _now: object = None) -> None:
        """Drop what has run out. The driver has ended it on the pins by itself."""
        now_s = self._clock.now()
        self._async_changed(
            self._drop(self._alerts, lambda a: a.until_s <= now_s, _RENEWAL_DELAY_S)
        )
        self._async_plan_expiry()


def _shows(alert: LightAlert | None) -> bool:
    return alert is not None and not alert.is_silenced


def _is_renewal(old: LightAlert | None, new: LightAlert | None) -> bool:
    return (
        old is not None
        and new is not None
        and old.until_s < new.until_s < math.inf
        and replace(old, until_s=new.until_s) == new
    )
