"""Keeps the lights' states through a power cut of the host.

Home Assistant's own restore data is written only every 15 minutes. Hosts run on SD
cards, so when the whole file would be written too often, a short one has the news.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import prepare_save_json
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER

type Record = dict[str, Any]
type Records = dict[str, Record]

DATA_STATES: HassKey[StateStore] = HassKey(f"{DOMAIN}_states")
_VERSION = 1
_WRITE_INTERVAL_S = 10
# 26 MB a day if it is written at every interval.
_SHORT_BYTES = 3000
# 17 MB a day for the whole file, of which an hour's worth may be spent at once.
_BYTES_PER_S = 200
_CREDIT_S = 3600


def changed_at(record: Record) -> float:
    """Return the number that orders a lamp's records. It is about a Unix time."""
    changed = record.get("changed")
    return changed if isinstance(changed, float) else 0.0


async def async_load_records(store: Store[Any]) -> dict[str, Any]:
    """Return what a file holds. One that cannot be read costs only itself."""
    try:
        data = await store.async_load()
    except (HomeAssistantError, NotImplementedError) as error:
        # It may be a later release's, and so is left as it is.
        LOGGER.warning("%s is set aside: %s", store.key, error)
        store.make_read_only()
        return {}
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        LOGGER.warning("%s is damaged, and will be replaced: %r", store.key, error)
        return {}
    return data if isinstance(data, dict) else {}


def _size(records: Records) -> int:
    return len(prepare_save_json({"data": records})[1])


class StateStore:
    """The records of all lamps, written a while after the first of them changes."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the files, without reading them yet."""
        self._hass = hass
        self._whole, self._short = (
            Store[Records](hass, _VERSION, f"{DOMAIN}.{name}", atomic_writes=True)
            for name in ("states", "recent_states")
        )
        self._records: Records = {}
        self._changed: dict[str, Callable[[], Record]] = {}
        # How often each lamp has changed since the whole file was written.
        self._changes: Counter[str] = Counter()
        # The loop's time from which the whole file may be written again.
        self._paid_s = hass.loop.time() - _CREDIT_S

    async def async_load(self) -> None:
        """Read the files."""
        for store in (self._whole, self._short):
            for key, record in (await async_load_records(store)).items():
                known = self._records.get(key, {})
                if isinstance(record, dict) and changed_at(record) >= changed_at(known):
                    self._records[key] = record

    async def async_remove(self) -> None:
        """Remove the files."""
        self._records, self._changed, self._changes = {}, {}, Counter()
        await self._whole.async_remove()
        await self._short.async_remove()

    def get(self, key: str) -> Record | None:
        """Return a lamp's latest record."""
        read = self._changed.get(key)
        return self._records.get(key) if read is None else read()

    @callback
    def async_changed(self, key: str, read: Callable[[], Record]) -> None:
        """Have a lamp's record read and written soon."""
        wait_s = max(self._paid_s - self._hass.loop.time(), _WRITE_INTERVAL_S)
        # Only for the first change, or a stream of them would put the writes off.
        if not self._changes:
            self._whole.async_delay_save(self._take_whole, wait_s)
        if not self._changed and wait_s > _WRITE_INTERVAL_S:
            self._short.async_delay_save(self._take_short, _WRITE_INTERVAL_S)
        self._changed[key] = read
        self._changes[key] = self._changes.pop(key, 0) + 1

    @callback
    def async_freeze(self, key: str) -> None:
        """Read a changed record now, because its entity is about to go."""
        if (read := self._changed.get(key)) is not None:
            self._changed[key] = read().copy

    def _read_changed(self) -> None:
        changed, self._changed = self._changed, {}
        self._records |= {key: read() for key, read in changed.items()}

    def _take_whole(self) -> Records:
        self._read_changed()
        self._changes = Counter()
        self._records = {
            key: self._records[key]
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            for key in (entry.entry_id, *entry.subentries)
            if key in self._records
        }
        credit_from_s = self._hass.loop.time() - _CREDIT_S
        cost_s = _size(self._records) / _BYTES_PER_S
        self._paid_s = max(self._paid_s, credit_from_s) + cost_s
        return dict(self._records)

    def _take_short(self) -> Records:
        """Return the news that fits. A single change goes before those of a loop."""
        self._read_changed()
        records: Records = {}
        room = _SHORT_BYTES
        newest_first = reversed(self._changes)
        for key in sorted(newest_first, key=self._changes.__getitem__):
            record = {key: self._records[key]}
            if (size := _size(record)) <= room:
                records, room = records | record, room - size
            elif size < _SHORT_BYTES:
                break
        return records
