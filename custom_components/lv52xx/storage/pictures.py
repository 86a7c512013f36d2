"""Keeps the strips' named pictures on disk.

A picture is a list of colours for a strip's pixels.
"""

from contextlib import suppress

from homeassistant.core import HomeAssistant, callback

from ..driver.errors import SettingError
from ..model.effects import NamedPicture, plain_name
from ..model.painting import Painting
from ..settings.typed_values import parse_name
from .file import Data
from .writer import async_get_writers

_WRITE_DELAY_S = 5


class PictureStore:
    """The stored pictures. Each picture is a record with its own write rate limit."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the files, without reading them yet."""
        self._writer = async_get_writers(hass)["pictures"]

    async def async_load(self) -> list[tuple[str, NamedPicture]]:
        """Return each undamaged picture, with the entry ID of its strip."""
        pictures = []
        for key, data in (await self._writer.async_load(_migrated)).items():
            with suppress(KeyError, TypeError, ValueError, SettingError):
                name = parse_name("name", data["name"])
                picture = NamedPicture(name, Painting.from_data(data["colors"], data))
                pictures.append((key.partition("/")[0], picture))
        return pictures

    @callback
    def async_set(self, strip: str, name: str, painting: Painting | None) -> None:
        """Store or replace a named picture, or delete it if `painting` is None.

        `strip` is the entry ID of the strip.
        """

        def read() -> Data | None:
            if painting is None:
                return None
            return {
                "name": name,
                "colors": painting.colors.hex(),
            } | painting.style_as_data()

        self._writer.async_change(_key(strip, name), read, _WRITE_DELAY_S)


def _key(strip: str, name: str) -> str:
    return f"{strip}/{plain_name(name)}"


def _migrated(by_strip: Data) -> Data:
    """Convert the single file of storage format 4 to records."""
    return {
        _key(strip, str(data.get("name"))): data
        for strip, pictures in by_strip.items()
        if isinstance(pictures, list)
        for data in pictures
        if isinstance(data, dict)
    }
