"""A set of records on disk, arranged so that a small change needs a small write.

The records are spread over a few files of increasing size, called "tiers". A write goes
to the smallest tier that can hold its own records, the records of all smaller tiers,
and the changes. The files of the smaller tiers are then obsolete. So a large file is
rewritten only after many changes. Databases call this a log-structured merge.

Each write replaces one file atomically, so a power cut cannot leave a write half done.
"""

import math
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.json import prepare_save_json

from .file import Data, File

_CAPACITIES_BYTES = (1_000, 4_000, 16_000, 64_000, math.inf)
# The size of the JSON keys that Home Assistant adds to each file.
_ENVELOPE_BYTES = 100


def size_of(records: Data) -> int:
    """Return the approximate size of `records` in a file, in bytes."""
    return len(prepare_save_json({"data": {"records": records}})[1])


class Tiers:
    """The records in one set of tier files, by key. None marks a deleted record."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        """Prepare the files, without reading them yet."""
        self._files = [File(hass, f"{name}.{n}") for n in range(len(_CAPACITIES_BYTES))]
        # The records of each file, from the smallest tier to the largest.
        self._records: list[Data] = [{} for _ in self._files]
        # The sequence number of the last write. A file is obsolete if a larger tier has
        # a higher number.
        self.last_write = 0

    async def async_load(self) -> Data:
        """Read the files, and return the newest record for each key."""
        newest: Data = {}
        self.last_write = 0
        for tier, file in reversed(list(enumerate(self._files))):
            data = await file.async_read()
            number, records = data.get("write"), data.get("records")
            if not (isinstance(number, int) and 0 < number < 2**53):
                number = self.last_write + 1
            if isinstance(records, dict) and number > self.last_write:
                self.last_write, self._records[tier] = number, records
                newest |= records
        return {key: record for key, record in newest.items() if record is not None}

    def get(self, key: str) -> Any:
        """Return the record that is on disk for `key`, or None if there is none."""
        return next((own[key] for own in self._records if key in own), None)

    async def async_write(self, changes: Data) -> int:
        """Write changed records, and return the size of the write in bytes.

        If this raises OSError, nothing has changed.
        """
        tier, records = -1, changes
        while True:
            tier += 1
            older = self._records[tier + 1 :]
            records = {
                key: record
                for key, record in (self._records[tier] | records).items()
                if record is not None or any(key in own for own in older)
            }
            if (size := size_of(records)) <= _CAPACITIES_BYTES[tier]:
                break
        number = self.last_write + 1
        await self._files[tier].async_save({"write": number, "records": records})
        self.last_write = number
        self._records = [*({} for _ in range(tier)), records, *older]
        return size + _ENVELOPE_BYTES

    async def async_remove(self) -> None:
        """Forget all records, and remove the files."""
        self._records = [{} for _ in self._files]
        for file in self._files:
            await file.async_remove()
