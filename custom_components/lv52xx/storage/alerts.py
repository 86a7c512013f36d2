"""Keeps the alerts on disk. Each alert is stored once, with a list of its lights.

A "slot" is the key of an alert. For an alert that a subentry raised, the slot is the
subentry's ID. For an alert that an action raised, the slot is the alert's name.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from homeassistant.core import HomeAssistant, callback

from ..driver.clock import Clock
from ..driver.errors import SettingError
from ..model.alert import LightAlert
from .file import Data
from .writer import async_get_writers


class AlertStore:
    """The stored alerts, with one record for each `LightAlert.slot`."""

    def __init__(self, hass: HomeAssistant, clock: Clock) -> None:
        """Prepare the files, without reading them yet."""
        self._clock = clock
        self._writer = async_get_writers(hass)["alerts"]

    async def async_load(self) -> list[tuple[LightAlert, list[str]]]:
        """Return each undamaged alert, with the unique IDs of its lights."""
        records = await self._writer.async_load(_migrated)
        alerts = []
        for data in (data for record in records.values() for data in _listed(record)):
            with suppress(KeyError, TypeError, SettingError):
                keys = [key for key in _listed(data["lights"]) if isinstance(key, str)]
                alerts.append((LightAlert.from_data(data, self._clock), keys))
        return alerts

    @callback
    def async_change(
        self,
        slot: str,
        read: Callable[[], Mapping[str, LightAlert]],
        delay_s: float,
        kind: str,
    ) -> None:
        """Schedule a write of one slot's record.

        `read` returns the alerts in that slot, by the unique ID of the light. The other
        arguments are as for `Writer.async_change`.
        """
        self._writer.async_change(slot, lambda: self._record(read()), delay_s, kind)

    def _record(self, alerts: Mapping[str, LightAlert]) -> list[Data] | None:
        lights: defaultdict[LightAlert, list[str]] = defaultdict(list)
        for key, alert in alerts.items():
            lights[alert].append(key)
        return [
            alert.as_data(self._clock) | {"lights": keys}
            for alert, keys in lights.items()
        ] or None


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _migrated(whole: Data, recent: Data) -> Data:
    """Convert the two files of storage formats 3 and 4 to records.

    `whole` is the file with all alerts, and `recent` the file with later changes.
    """
    records: defaultdict[str, list[Data]] = defaultdict(list)
    alerts = _listed(whole.get("alerts"))
    for order, data in enumerate(alerts):
        with suppress(AttributeError, KeyError):
            slot = str(data.get("watch") or data["name"])
            records[slot].append(data | {"order": order})
    for order, (slot, part) in enumerate(recent.items(), len(alerts)):
        # A change in `recent` is valid only if `whole` was not written after it.
        if isinstance(part, dict) and part.get("after") == whole.get("number", 0):
            newer = (d for d in _listed(part.get("alerts")) if isinstance(d, dict))
            records[slot] = [data | {"order": order} for data in newer]
    return {slot: record for slot, record in records.items() if record}
