"""Keeps the lights' states through a power cut of the host.

Home Assistant's own restore data is written only every 15 minutes.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, override
from zlib import crc32

from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from .journal import NEWS_INTERVAL_S, Data, Journal

type Record = dict[str, Any]

DATA_STATES: HassKey[StateStore] = HassKey(f"{DOMAIN}_states")
# A strip never loses these, so the news can do without them where they are large.
_LASTING = ("level", "picture")
_LARGE = 500
_SUMMARY = "all"


def changed_at(record: Record) -> float:
    """Return the number that orders a lamp's records. It is about a Unix time."""
    changed = record.get("changed")
    return changed if isinstance(changed, float) and 0 < changed < 1e12 else 0.0


def _lit(record: Record) -> int:
    brightness = record.get("brightness")
    is_sound = isinstance(brightness, int) and 0 < brightness < 256
    return (record.get("on") is True) * (record["brightness"] if is_sound else 255)


class StateStore(Journal):
    """The records of all lamps, written a while after the first of them changes."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the files, without reading them yet."""
        super().__init__(hass, "states")
        self._records: dict[str, Record] = {}
        # For each lamp that has changed: what returns its record.
        self._readers: dict[str, Callable[[], Record]] = {}
        # The lights in the whole file.
        self._order: list[str] = []

    def get(self, key: str) -> Record | None:
        """Return a lamp's latest record."""
        read = self._readers.get(key)
        return self._records.get(key) if read is None else read()

    @callback
    def async_changed(self, key: str, read: Callable[[], Record]) -> None:
        """Have a lamp's record read and written soon."""
        self._readers[key] = read
        self._async_note(key, NEWS_INTERVAL_S)

    @callback
    def async_freeze(self, key: str) -> None:
        """Read a changed record now, because its entity is about to go."""
        if (read := self._readers.pop(key, None)) is not None:
            self._records[key] = read()

    @override
    def _read(self, whole: Data, news: Data) -> None:
        self._records, self._readers = {}, {}
        for key, record in (*whole.items(), *news.items()):
            known = self._records.get(key, {})
            if (
                key != _SUMMARY
                and isinstance(record, dict)
                and changed_at(record) >= changed_at(known)
            ):
                lasting = {part: known[part] for part in _LASTING if part in known}
                self._records[key] = lasting | record
                if record is news.get(key) and record != known:
                    # The next news must not go without it.
                    self._changes[key] = 1
        self._order = list(whole)
        with suppress(KeyError, TypeError, ValueError):
            self._read_summary(news[_SUMMARY])

    def _read_summary(self, summary: Data) -> None:
        if summary["of"] != self._order_id:
            return
        brightnesses, changed = bytes.fromhex(summary["lit"]), changed_at(summary)
        for key, brightness in zip(self._order, brightnesses, strict=True):
            record = self._records.get(key, {"changed": changed})
            if changed > changed_at(record) and brightness != _lit(record):
                record |= {"changed": changed, "on": brightness > 0, "fades": None}
                record |= {"brightness": brightness} if brightness else {}
                self._changes[key] = 1

    @override
    def _summary(self) -> Data:
        """Return a byte for each light in the whole file: its brightness, or 0."""
        records = [self.get(key) or {} for key in self._order]
        summary = {
            "of": self._order_id,
            "changed": max(map(changed_at, records), default=0.0),
            "lit": bytes(map(_lit, records)).hex(),
        }
        return {_SUMMARY: summary}

    @property
    def _order_id(self) -> int:
        return crc32(" ".join(self._order).encode())

    @override
    def _everything(self) -> Data:
        for key in list(self._readers):
            self.async_freeze(key)
        self._records = {
            key: self._records[key]
            for key in self._possible_keys()
            if key in self._records
        }
        self._order = list(self._records)
        return dict(self._records)

    @override
    def _news_of(self, key: str) -> Data:
        self.async_freeze(key)
        return {
            part: value
            for part, value in self._records[key].items()
            if part not in _LASTING or len(str(value)) < _LARGE
        }
