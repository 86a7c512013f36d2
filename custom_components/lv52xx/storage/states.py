"""Keeps the lights' states on disk, so that they survive a power cut of the host.

Home Assistant's own restore data is written only every 15 minutes.

A "record" is the stored state of one light. The "summary" is a small separate record
with one byte for each light: its brightness, or 0 if the light is off.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from zlib import crc32

from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from .file import Data
from .rate_limit import INTERVAL_S
from .writer import async_get_writers

# A picture (the colours of a strip's pixels) can be large, so it is stored separately
# from the rest of a strip's state.
_PICTURE = "picture"
_SUMMARY = "all"
_TICK_S = 1e-5


def changed_at(record: Data) -> float:
    """Return when a record last changed, or 0 if its timestamp is invalid.

    The result is approximately a Unix time.
    """
    changed = record.get("changed")
    return changed if isinstance(changed, float) and 0 < changed < 1e12 else 0.0


class StateStore:
    """The last state of each light, by the light's unique ID.

    The write rate limit can delay the records of lights that keep changing. During such
    a delay the summary is written, so that the stored on/off state and brightness stay
    up to date.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the files, without reading them yet."""
        self._loop = hass.loop
        self._writer = async_get_writers(hass)["states"]
        self._summary_writer = async_get_writers(hass)["brightness"]
        self.records: dict[str, Data] = {}
        self._last_change = 0.0

    async def async_load(self) -> None:
        """Read the files."""
        stored = await self._writer.async_load(_migrated)
        self.records = {k: dict(r) for k, r in stored.items() if isinstance(r, dict)}
        for key, record in self.records.items():
            if picture := stored.get(f"{key}/{_PICTURE}"):
                record[_PICTURE] = picture
        summary = (await self._summary_writer.async_load()).get(_SUMMARY)
        for key in _apply_summary(summary, self.records, sorted(self.records)):
            self.async_set(key, self.records[key], lambda: None)
        records = [*self.records.values(), summary if isinstance(summary, dict) else {}]
        self._last_change = max(map(changed_at, records))

    def next_change(self, previous: float) -> float:
        """Return the timestamp for a new record of a light.

        `previous` is the timestamp of the light's last record. Timestamps always
        increase, even if the wall clock has been set back.
        """
        earliest = max(previous, self._last_change) + _TICK_S
        self._last_change = max(dt_util.utcnow().timestamp(), earliest)
        return self._last_change

    @callback
    def async_set(
        self, key: str, record: Data, read_fades: Callable[[], Data | None]
    ) -> None:
        """Store the record of the light whose unique ID is `key`.

        `read_fades` returns the light's running fades, to be stored with the record. It
        is called at the time of the write.
        """
        self.records[key] = record

        def read() -> Data:
            rest = {part: own for part, own in record.items() if part != _PICTURE}
            return rest | {"fades": read_fades()}

        self._async_change(key, read, record.get(_PICTURE))

    @callback
    def async_forget(self, key: str) -> None:
        """Delete the record of a light that no longer exists."""
        if self.records.pop(key, None) is not None:
            self._async_change(key, lambda: None, None)

    @callback
    def _async_change(
        self, key: str, read: Callable[[], Data | None], picture: str | None
    ) -> None:
        self._writer.async_change(key, read, INTERVAL_S)
        if picture or key not in self.records:
            self._writer.async_change(f"{key}/{_PICTURE}", lambda: picture, INTERVAL_S)
        if self._writer.last_due_s > self._loop.time() + INTERVAL_S:
            read_summary = partial(_summary, self.records)
            self._summary_writer.async_change(_SUMMARY, read_summary, INTERVAL_S)


def _brightness(record: Data) -> int:
    """Return a light's brightness, or 0 if the light is off."""
    brightness = record.get("brightness")
    is_sound = isinstance(brightness, int) and 0 < brightness < 256
    return (record.get("on") is True) * (record["brightness"] if is_sound else 255)


def _checksum(keys: list[str]) -> int:
    return crc32(" ".join(keys).encode())


def _summary(records: dict[str, Data]) -> Data:
    keys = sorted(records)
    return {
        "of": _checksum(keys),
        "changed": max(map(changed_at, records.values()), default=0.0),
        "lit": bytes(_brightness(records[key]) for key in keys).hex(),
    }


def _apply_summary(
    summary: Data | None, records: dict[str, Data], keys: list[str]
) -> list[str]:
    """Copy on/off and brightness from the summary to the records that are older.

    Return the keys of the records that changed. `keys` lists the lights in the order of
    the summary's bytes.
    """
    updated = []
    with suppress(KeyError, TypeError, ValueError):
        if summary is None or summary["of"] != _checksum(keys):
            return []
        changed = changed_at(summary)
        for key, brightness in zip(keys, bytes.fromhex(summary["lit"]), strict=True):
            record = records[key]
            if changed > changed_at(record) and brightness != _brightness(record):
                record |= {"changed": changed, "on": brightness > 0, "fades": None}
                record |= {"brightness": brightness} if brightness else {}
                updated.append(key)
    return updated


def _migrated(whole: Data, recent: Data) -> Data:
    """Convert the two files of storage formats 2 to 4 to records.

    `whole` is the file with all states, and `recent` the file with later changes.
    """
    records: dict[str, Data] = {}
    for key, record in (*whole.items(), *recent.items()):
        known = records.get(key, {})
        if (
            key != _SUMMARY
            and isinstance(record, dict)
            and changed_at(record) >= changed_at(known)
        ):
            # A record in `recent` omits these parts if they are large, so take them
            # from the older record.
            large = {part: known[part] for part in ("level", _PICTURE) if part in known}
            records[key] = large | record
    _apply_summary(recent.get(_SUMMARY), records, list(whole))
    return records
