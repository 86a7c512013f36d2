"""One file in Home Assistant's .storage folder."""

from typing import Any, override

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from ..const import DOMAIN, LOGGER

type Data = dict[str, Any]

_VERSION = 1


class File(Store[Data]):
    """A store whose `async_save` raises OSError if the write fails."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        """Prepare the file, without reading it yet."""
        super().__init__(hass, _VERSION, f"{DOMAIN}.{name}", atomic_writes=True)
        # Set if the file may be from a later release, and so must not be replaced.
        self.is_set_aside = False

    async def async_read(self) -> Data:
        """Return the file's data. A missing or unreadable file counts as empty."""
        try:
            data = await self.async_load()
        except (HomeAssistantError, NotImplementedError) as error:
            LOGGER.warning("%s is set aside: %s", self.key, error)
            self.is_set_aside = True
            self.make_read_only()
            return {}
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            LOGGER.warning("%s is damaged, and will be replaced: %r", self.key, error)
            return {}
        return data if isinstance(data, dict) else {}

    @override
    async def _async_write_data(self, data: Data) -> None:
        try:
            await super()._async_write_data(data)
        except WriteError as error:
            # Home Assistant would only log a WriteError, and the data would be lost.
            raise OSError(error) from error
