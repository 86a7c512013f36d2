"""Decides when a store's changes are written, and retries until they are on disk.

A store is one named set of records, such as the lights' states or the alerts.
"""

import asyncio
from collections.abc import Callable, Collection, Hashable
from functools import partial
import math
from typing import Any, NamedTuple

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_at
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from .file import Data, File
from .rate_limit import RateLimit
from .tiers import Tiers, size_of

_DATA_WRITERS: HassKey[dict[str, Writer]] = HassKey(f"{DOMAIN}_writers")
_RETRY_S = 5


class _Store(NamedTuple):
    """A store's rate limit, and the names of its files in earlier releases."""

    bytes_per_s: float
    old_files: tuple[str, ...] = ()


# Together, the rate limits allow 42 MB a day.
_STORES = {
    "states": _Store(130, ("states", "recent_states")),
    "brightness": _Store(150),
    "alerts": _Store(130, ("alerts", "recent_alerts")),
    "pictures": _Store(60, ("pictures",)),
    "alert_brightness": _Store(5),
    "checks": _Store(5, ("checks",)),
    "searches": _Store(1),
}


class _Subject(NamedTuple):
    """One kind of change to one record. Each subject has its own rate limit."""

    key: str
    kind: str


class Writer:
    """Keeps one store's records on disk."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        """Prepare the store with this name, without reading it yet."""
        self._hass, self._name = hass, name
        self._tiers = Tiers(hass, name)
        self._limit = RateLimit(_STORES[name].bytes_per_s)
        self._old_files = [File(hass, old) for old in _STORES[name].old_files]
        # For each record that has changed, the function that returns it.
        self._readers: dict[str, Callable[[], Any]] = {}
        self._due_s: dict[_Subject, float] = {}
        # The due time of the write that was scheduled furthest ahead, on the event
        # loop's clock.
        self.last_due_s = -math.inf
        self._timer: tuple[float, CALLBACK_TYPE] | None = None
        self._lock = asyncio.Lock()
        self._is_failing = False
        hass.bus.async_listen(EVENT_HOMEASSISTANT_FINAL_WRITE, self.async_write_all)

    async def async_load(self, migrate: Callable[..., Data] = dict) -> Data:
        """Return the stored records by key.

        `migrate` converts the files of an earlier release to records. It gets the data
        of each old file as an argument.
        """
        records = await self._tiers.async_load()
        old = [await file.async_read() for file in self._old_files]
        if any(old) and not self._tiers.last_write:
            records = migrate(*old)
            for key in records:
                self.async_change(key, partial(records.get, key), 0)
            await self.async_write_all()
        if any(old) and not self._is_failing:
            await self._async_remove_old_files()
        return records

    @callback
    def async_change(
        self, key: str, read: Callable[[], Any], delay_s: float, kind: str = ""
    ) -> None:
        """Schedule a write of the record `key` in `delay_s` seconds.

        The rate limit may postpone the write further. `read` is called at the time of
        the write. It returns the record, or None to delete the record. Each `kind` of
        change has its own rate limit, so that frequent changes to a record do not delay
        its rare changes.
        """
        subject, now_s = _Subject(key, kind), self._hass.loop.time()
        self._readers[key] = read
        self._async_plan(
            subject, max(now_s + delay_s, self._limit.earliest_s(subject, now_s))
        )

    async def async_write_all(self, _event: object = None) -> None:
        """Write all pending changes now, ignoring the rate limit."""
        await self._async_write(math.inf)

    async def async_remove(self) -> None:
        """Forget all records and changes, and remove the files."""
        async with self._lock:
            self._readers, self._due_s, self.last_due_s = {}, {}, -math.inf
            self._async_cancel_timer()
            await self._tiers.async_remove()
            await self._async_remove_old_files()

    async def _async_remove_old_files(self) -> None:
        for file in self._old_files:
            if not file.is_set_aside:
                await file.async_remove()

    @callback
    def _async_plan(self, subject: _Subject, due_s: float) -> None:
        due_s = self._due_s[subject] = min(due_s, self._due_s.get(subject, math.inf))
        self.last_due_s = max(self.last_due_s, due_s)
        self._async_set_timer(due_s)

    @callback
    def _async_set_timer(self, due_s: float) -> None:
        # This class has its own timer because, before Home Assistant 2026.12, a delayed
        # save of a `Store` cannot be moved to an earlier time.
        if due_s < (self._timer[0] if self._timer else math.inf):
            self._async_cancel_timer()
            job = HassJob(partial(self._async_wake, due_s), cancel_on_shutdown=True)
            self._timer = due_s, async_call_at(self._hass, job, due_s)

    @callback
    def _async_cancel_timer(self) -> None:
        if self._timer is not None:
            self._timer[1]()
            self._timer = None

    async def _async_wake(self, due_s: float, _now: object) -> None:
        self._async_cancel_timer()
        # While Home Assistant stops, all changes wait for its final-write event.
        if not self._hass.is_stopping:
            await self._async_write(due_s)

    async def _async_write(self, until_s: float) -> None:
        """Write the changes that are due by `until_s`.

        Changes that are due later are written too, if the rate limit allows that now.
        """
        async with self._lock:
            now_s = self._hass.loop.time()
            ready = [
                subject
                for subject, due_s in self._due_s.items()
                if due_s <= until_s or self._limit.earliest_s(subject, now_s) <= now_s
            ]
            readers = {key: self._readers[key] for key, _ in ready}
            self._readers = {k: r for k, r in self._readers.items() if k not in readers}
            self._due_s = {s: t for s, t in self._due_s.items() if s.key not in readers}
            self._async_cancel_timer()
            self._async_set_timer(min(self._due_s.values(), default=math.inf))
            changes = {
                key: record
                for key, read in readers.items()
                if (record := read()) != self._tiers.get(key)
            }
            if not changes:
                return
            try:
                size = await self._tiers.async_write(changes)
            except OSError as error:
                self._async_retry(ready, readers, error)
            else:
                self._is_failing = False
                self._limit.count(_shares(size, ready, changes), now_s)

    @callback
    def _async_retry(
        self,
        subjects: Collection[_Subject],
        readers: dict[str, Callable[[], Any]],
        error: OSError,
    ) -> None:
        if not self._is_failing:
            LOGGER.warning("Cannot save the %s, and will retry: %s", self._name, error)
        self._is_failing = True
        self._readers = readers | self._readers
        for subject in subjects:
            self._async_plan(subject, self._hass.loop.time() + _RETRY_S)


def _shares(
    size: int, subjects: Collection[_Subject], changes: Data
) -> dict[Hashable, float]:
    """Divide the `size` bytes of one write among the subjects that were written.

    Each subject's share is proportional to the size of its record.
    """
    sizes = {s: size_of({s.key: changes[s.key]}) for s in subjects if s.key in changes}
    total = sum(sizes.values())
    return {subject: size * own / total for subject, own in sizes.items()}


@singleton(_DATA_WRITERS)
def async_get_writers(hass: HomeAssistant) -> dict[str, Writer]:
    """Return the writer of each store, by the store's name."""
    return {name: Writer(hass, name) for name in _STORES}
