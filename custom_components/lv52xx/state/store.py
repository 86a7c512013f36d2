"""Keeps the lights' states through a power cut of the host.

Home Assistant's own restore data is written only every 15 minutes.
"""

from collections.abc import Callable
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER

type Record = dict[str, Any]

DATA_STATES: HassKey[StateStore] = HassKey(f"{DOMAIN}_states")
_VERSION = 1
# Hosts run on SD cards.
_WRITE_INTERVAL_S = 10


class StateStore:
    """One file for all lamps, written a while after the first of them changes."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the file, without reading it yet."""
        self._hass = hass
        self._store = Store[dict[str, Record]](
            hass, _VERSION, f"{DOMAIN}.states", atomic_writes=True
        )
        self._records: dict[str, Record] = {}
        self._changed: dict[str, Callable[[], Record]] = {}

    async def async_load(self) -> None:
        """Read the file. One that cannot be read is left as it is."""
        try:
            data = await self._store.async_load()
        except (HomeAssistantError, NotImplementedError) as error:
            LOGGER.warning("The saved light states are set aside: %s", error)
            self._store.make_read_only()
            return
        if isinstance(data, dict):
            self._records = {k: v for k, v in data.items() if isinstance(v, dict)}

    def get(self, key: str) -> Record | None:
        """Return a lamp's latest record."""
        read = self._changed.get(key)
        return self._records.get(key) if read is None else read()

    @callback
    def async_changed(self, key: str, read: Callable[[], Record]) -> None:
        """Have a lamp's record read and written soon."""
        # Only for the first change, or a stream of them would put the write off.
        if not self._changed:
            self._store.async_delay_save(self._take_data, _WRITE_INTERVAL_S)
        self._changed[key] = read

    @callback
    def async_freeze(self, key: str) -> None:
        """Read a changed record now, because its entity is about to go."""
        if (read := self._changed.get(key)) is not None:
            self._changed[key] = read().copy

    def _take_data(self) -> dict[str, Record]:
        changed, self._changed = self._changed, {}
        records = self._records | {key: read() for key, read in changed.items()}
        self._records = {
            key: records[key]
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            for key in entry.subentries
            if key in records
        }
        return self._records
