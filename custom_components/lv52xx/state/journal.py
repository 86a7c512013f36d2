"""Gets changes to disk in time, without wearing out the host's SD card.

Each file earns the bytes that it writes. When the whole file has too few, a short one
has the news.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from functools import partial
import math
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import prepare_save_json
from homeassistant.helpers.storage import Store

from ..const import DOMAIN, LOGGER

type Data = dict[str, Any]

# In bytes a second. Together they are 48 MB a day.
_RATES = {
    "states": 130,
    "recent_states": 220,
    "alerts": 60,
    "recent_alerts": 130,
    "pictures": 14,
    "checks": 1,
    "searches": 1,
}
NEWS_INTERVAL_S = 10
# An hour's worth can be saved up. Half of it is kept for what the news cannot hold.
_CREDIT_S = 3600
_RESERVE_S = _CREDIT_S / 2
_VERSION = 1
_ENVELOPE_BYTES = 100


def _size(data: Data) -> int:
    return len(prepare_save_json({"data": data})[1])


class PacedFile:
    """A file that earns its bytes."""

    def __init__(self, hass: HomeAssistant, name: str, credit_s: float) -> None:
        """Prepare a file that can save up for this long."""
        self._loop, self._credit_s = hass.loop, credit_s
        self.bytes_per_s = _RATES[name]
        self._store = Store[Data](
            hass, _VERSION, f"{DOMAIN}.{name}", atomic_writes=True
        )
        # The loop's times by which all writes are paid for, and at which one is due.
        self._paid_s, self._due_s = -math.inf, math.inf

    async def async_load(self) -> Data:
        """Return what it holds. One that cannot be read costs only itself."""
        store = self._store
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

    async def async_remove(self) -> None:
        """Remove the file, and drop a write that is waiting."""
        self._due_s = math.inf
        await self._store.async_remove()

    @property
    def wait_s(self) -> float:
        """Return how long it is until it has credit. Below 0, it has that much."""
        return self._paid_s - self._loop.time()

    @callback
    def async_write_within(self, delay_s: float, take: Callable[[], Data]) -> None:
        """Have it written, but never later than it would have been."""
        if (due_s := self._loop.time() + delay_s) < self._due_s:
            self._due_s = due_s
            self._store.async_delay_save(partial(self._pay_for, take), delay_s)

    @callback
    def async_write_when_paid(self, delay_s: float, take: Callable[[], Data]) -> None:
        """Have it written once it has credit, but not before a delay."""
        self.async_write_within(max(self.wait_s, delay_s), take)

    async def async_write_now(self, data: Data) -> None:
        """Write the data at once, and wait until it is on disk.

        This bypasses the rate limit, so use it only for changes that a user makes by
        hand.
        """
        await self._store.async_save(data)

    def _pay_for(self, take: Callable[[], Data]) -> Data:
        self._due_s, data = math.inf, take()
        cost_s = (_size(data) + _ENVELOPE_BYTES) / self.bytes_per_s
        self._paid_s = max(self._paid_s, self._loop.time() - self._credit_s) + cost_s
        return data


class Journal(ABC):
    """A file, and another with the news since that was written."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        """Prepare the files, without reading them yet."""
        self._hass = hass
        self._whole = PacedFile(hass, name, _CREDIT_S)
        self._news = PacedFile(hass, f"recent_{name}", 6 * NEWS_INTERVAL_S)
        # How often each key has changed since the whole file was written.
        self._changes: Counter[str] = Counter()

    async def async_load(self) -> None:
        """Read the files."""
        self._read(await self._whole.async_load(), await self._news.async_load())

    async def async_remove(self) -> None:
        """Forget everything, and remove the files."""
        self._changes.clear()
        self._read({}, {})
        await self._whole.async_remove()
        await self._news.async_remove()

    @abstractmethod
    def _read(self, whole: Data, news: Data) -> None:
        """Take on what the files hold. The news may be the older of the two."""

    @abstractmethod
    def _everything(self) -> Data:
        """Return the whole file."""

    @abstractmethod
    def _news_of(self, key: str) -> Data:
        """Return what must not wait of one key's changes."""

    def _summary(self) -> Data:
        """Return what to say of all keys when their news does not fit."""
        return {}

    def _possible_keys(self) -> list[str]:
        """Return the IDs that a light can still have."""
        return [
            key
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            for key in (entry.entry_id, *entry.subentries)
        ]

    @callback
    def _async_note(self, key: str, delay_s: float, *, is_urgent: bool = False) -> None:
        """Have a change written. Unless urgent, it keeps to the pace of the news."""
        self._changes[key] = self._changes.pop(key, 0) + 1
        wait_s = max(self._whole.wait_s + _RESERVE_S, delay_s)
        self._whole.async_write_within(wait_s, self._take_whole)
        delay_s = max(delay_s, self._news.wait_s, 0 if is_urgent else NEWS_INTERVAL_S)
        if delay_s < wait_s:
            self._news.async_write_within(delay_s, self._take_news)

    def _take_whole(self) -> Data:
        self._changes.clear()
        return self._everything()

    def _take_news(self) -> Data:
        most = self._news.bytes_per_s * NEWS_INTERVAL_S - _ENVELOPE_BYTES
        if len(news := self._news_within(most)) == len(self._changes):
            return news
        self._whole.async_write_when_paid(0, self._take_whole)
        summary = self._summary()
        return summary | self._news_within(max(most - _size(summary), most // 2))

    def _news_within(self, most: int) -> Data:
        """Return the news that fits. A single change goes before those of a loop."""
        news: Data = {}
        room, newest_first = most, reversed(self._changes)
        for key in sorted(newest_first, key=self._changes.__getitem__):
            if (size := _size(own := {key: self._news_of(key)})) <= room:
                news, room = news | own, room - size
            elif size <= most:
                break
        return news
