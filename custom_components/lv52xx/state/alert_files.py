"""The alerts as they are stored: each once, with the lights that have it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeIs, override

from homeassistant.core import HomeAssistant, callback

from ..driver.errors import SettingError
from ..model.alert import LightAlert, has_room
from ..runtime.host import async_get_host
from .journal import Data, Journal


class AlertFiles(Journal):
    """The news is by slot, and each part has the number of the whole file before it."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the files, without reading them yet."""
        super().__init__(hass, "alerts")
        self._clock = async_get_host(hass).pool.clock
        # By the light's unique ID and by slot.
        self.alerts: dict[str, dict[str, LightAlert]] = {}
        self._number = 0

    @callback
    def async_changed(self, slot: str, delay_s: float, *, is_urgent: bool) -> None:
        """Have the alerts in this slot written."""
        self._async_note(slot, delay_s, is_urgent=is_urgent)

    @override
    def _read(self, whole: Data, news: Data) -> None:
        number = whole.get("number")
        self.alerts, self._number = {}, number if _is_number(number) else 0
        self._add(whole.get("alerts"))
        for slot, part in news.items():
            if isinstance(part, dict) and part.get("after") == self._number:
                for own in self.alerts.values():
                    own.pop(slot, None)
                self._add(part.get("alerts"))
                # The next news must not go without it.
                self._changes[slot] = 1

    def _add(self, stored: Any) -> None:
        """Take on a list. A damaged alert costs only itself."""
        for data in stored if isinstance(stored, list) else ():
            with suppress(KeyError, TypeError, SettingError):
                alert = LightAlert.from_data(data, self._clock)
                keys = data["lights"] if isinstance(data["lights"], list) else ()
                for key in (key for key in keys if isinstance(key, str)):
                    own = self.alerts.setdefault(key, {})
                    if has_room(own.values(), alert):
                        own[alert.slot] = alert

    @override
    def _everything(self) -> Data:
        self.alerts = {
            key: self.alerts[key]
            for key in self._possible_keys()
            if self.alerts.get(key)
        }
        self._number += 1
        # By place too, so that each light's alerts keep their order.
        placed = (
            (place, alert, key)
            for key, own in self.alerts.items()
            for place, alert in enumerate(own.values())
        )
        return {"number": self._number, "alerts": list(self._listed(placed))}

    @override
    def _news_of(self, key: str) -> Data:
        placed = ((0, own[key], k) for k, own in self.alerts.items() if key in own)
        return {"after": self._number, "alerts": list(self._listed(placed))}

    def _listed(self, placed: Iterable[tuple[int, LightAlert, str]]) -> Iterator[Data]:
        lights: dict[tuple[int, LightAlert], list[str]] = {}
        for place, alert, key in placed:
            lights.setdefault((place, alert), []).append(key)
        for place, alert in sorted(lights, key=lambda item: item[0]):
            yield alert.as_data(self._clock) | {"lights": lights[place, alert]}


def _is_number(value: Any) -> TypeIs[int]:
    return isinstance(value, int) and 0 <= value < 2**53
