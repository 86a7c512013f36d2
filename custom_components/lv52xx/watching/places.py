"""Keeps track of which lights exist, and which lights each watch uses.

A "watch" is the settings of an alert, level bar or indicator, each of which follows an
entity.
"""

from collections.abc import Sequence

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..settings.chip import is_readable
from ..settings.lamp import Kind, lamp_configs
from ..settings.strip import StripConfig, is_strip
from ..settings.watches import IndicatorWatch, Watch
from .alert import AlertWatch


def lights_of(entry: ConfigEntry) -> list[str]:
    """Return the unique IDs of an entry's lights, leaving out its switches."""
    if is_strip(entry):
        return [entry.entry_id]
    configs = lamp_configs(entry) if is_readable(entry) else {}
    return [key for key, config in configs.items() if config.kind is not Kind.SWITCH]


class Places:
    """A cache of the lights of all config entries.

    All entries are needed, because an alert can use the lights of any chip or strip.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        """Create an empty cache."""
        self._hass = hass
        # By entry ID.
        self._lights: dict[str, list[str]] = {}
        self._strips: dict[str, StripConfig | None] = {}
        self._all: set[str] = set()

    def update(self, entry: ConfigEntry) -> bool:
        """Update the cache for one entry.

        Return whether the entry's lights or pixels have changed.
        """
        key = entry.entry_id
        before = self._lights.pop(key, None), self._strips.pop(key, None)
        self._all.difference_update(before[0] or ())
        if self._hass.config_entries.async_get_entry(key) is not None:
            self._lights[key] = lights_of(entry)
            self._strips[key] = StripConfig.from_entry(entry)
            self._all.update(self._lights[key])
        return before != (self._lights.get(key), self._strips.get(key))

    def of(self, entry_id: str, watch: Watch) -> list[str]:
        """Return the unique IDs of the lights that a watch uses.

        These are the lights that the user chose, apart from any that no longer exist.
        If the user chose none, they are all the lights of the config entry `entry_id`.
        """
        if isinstance(watch, AlertWatch | IndicatorWatch) and watch.lights:
            return [key for key in watch.lights if key in self._all]
        return self._lights.get(entry_id, [])

    def has_led(self, key: str, pixels: Sequence[int] | None) -> bool:
        """Return whether at least one of `pixels` exists on a light, and has a chip.

        `key` is the light's unique ID. `pixels` are counted from 1, and None means all
        pixels. The result is always true for a light that is not a strip.
        """
        if (strip := self._strips.get(key)) is None:
            return True
        count = len(strip.pixels)
        return any(
            number <= count and strip.pixels[number - 1].chip in self._lights
            for number in pixels or range(1, count + 1)
        )
