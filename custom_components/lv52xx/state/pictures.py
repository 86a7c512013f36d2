"""The strips' named pictures."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.errors import SettingError
from ..settings.strip import MOST_PIXELS
from ..settings.typed_values import parse_name
from .effect_names import check_effect_name, plain_name
from .journal import Data, PacedFile

DATA_PICTURES: HassKey[PictureStore] = HassKey(f"{DOMAIN}_pictures")
MOST_PICTURES = 32
# Pictures are large, and are made in one sitting and then left alone.
_CREDIT_S = 86400
_WRITE_DELAY_S = 5


def _signal_deleted(key: str) -> str:
    return f"{DOMAIN}_{key}_picture_deleted"


class NamedPicture(NamedTuple):
    """A name as it was given, and an sRGB triple for each pixel."""

    name: str
    colors: bytes


class PictureStore:
    """Pictures by the strip's ID and by their plain names."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the file, without reading it yet."""
        self._hass = hass
        self._file = PacedFile(hass, "pictures", _CREDIT_S)
        self._pictures: dict[str, dict[str, NamedPicture]] = {}

    async def async_load(self) -> None:
        """Read the file. A damaged picture costs only itself."""
        for key, stored in (await self._file.async_load()).items():
            strip = self._hass.config_entries.async_get_entry(key)
            for data in stored if isinstance(stored, list) else ():
                with suppress(KeyError, TypeError, ValueError, SettingError):
                    if strip is not None:
                        self._add(strip, data)

    async def async_remove(self) -> None:
        """Forget all pictures, and remove the file."""
        self._pictures.clear()
        await self._file.async_remove()

    def names(self, key: str) -> list[str]:
        """Return the names of a strip's pictures, oldest first."""
        return [picture.name for picture in self._pictures.get(key, {}).values()]

    def find(self, key: str, name: str) -> NamedPicture | None:
        """Return a strip's picture, however its name is spelt."""
        return self._pictures.get(key, {}).get(plain_name(name))

    def check_name(self, strip: ConfigEntry, name: str) -> None:
        """Raise SettingError unless a strip can keep a picture of this name."""
        check_effect_name(strip, name)
        own = self._pictures.get(strip.entry_id, {})
        if len(own.keys() | {plain_name(name)}) > MOST_PICTURES:
            raise SettingError(
                "too_many_pictures", strip=strip.title, maximum=MOST_PICTURES
            )

    @callback
    def async_listen(self, key: str, listener: Callable[[], None]) -> CALLBACK_TYPE:
        """Tell a strip's light of deletions, until the returned function is called."""
        return async_dispatcher_connect(self._hass, _signal_deleted(key), listener)

    @callback
    def async_set(self, key: str, name: str, colors: bytes | None) -> None:
        """Keep a picture in place of one with its name, or delete that."""
        own, plain = self._pictures.setdefault(key, {}), plain_name(name)
        if colors is None:
            del own[plain]
            self._async_write()
            async_dispatcher_send(self._hass, _signal_deleted(key))
        elif own.get(plain) != (name, colors):
            own[plain] = NamedPicture(name, colors)
            self._async_write()

    @callback
    def async_forget(self, key: str) -> None:
        """Delete the pictures of a strip that is gone."""
        if self._pictures.pop(key, None):
            self._async_write()

    def _add(self, strip: ConfigEntry, data: Any) -> None:
        name, colors = parse_name("name", data["name"]), bytes.fromhex(data["colors"])
        self.check_name(strip, name)
        if not len(colors) % 3 and 0 < len(colors) <= 3 * MOST_PIXELS:
            own = self._pictures.setdefault(strip.entry_id, {})
            own[plain_name(name)] = NamedPicture(name, colors)

    @callback
    def _async_write(self) -> None:
        self._file.async_write_when_paid(_WRITE_DELAY_S, self._as_data)

    def _as_data(self) -> Data:
        return {
            key: [
                {"name": name, "colors": colors.hex()} for name, colors in own.values()
            ]
            for key, own in self._pictures.items()
        }
