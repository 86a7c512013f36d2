"""A strip's settings.

A strip is one light whose pixels can be on several chips. It has its own config entry,
so that it survives the deletion of any of its chips.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import batched, groupby
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_STRIP, DOMAIN, ENTRY_VERSION
from ..driver.light.lamp import Pixel
from .lamp import SUBENTRY_VERSION, Kind, LampConfig, has_sound_numbers

MOST_PIXELS = 2560
KINDS = (Kind.RGB, *(kind for kind in Kind if kind not in (Kind.RGB, Kind.SWITCH)))


@dataclass(frozen=True)
class StripConfig:
    """A strip's pixels, and the settings that all its pixels share.

    `listed` has the pixels in the order in which the user entered them.
    """

    # The shared settings. Here, `light.channels` holds the names of a pixel's colours,
    # not the names of real channels.
    light: LampConfig
    listed: tuple[Pixel, ...]
    is_reversed: bool = False

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Self | None:
        """Return the strip's settings from its config entry.

        Return None if the entry is not a strip's, is damaged, or was stored by a later
        release.
        """
        if (light := shared_settings(entry)) is None:
            return None
        with suppress(KeyError, TypeError, ValueError):
            data = entry.data[CONF_STRIP]
            listed = tuple(
                Pixel(str(run["chip"]), tuple(map(str, channels)))
                for run in data["runs"]
                for channels in batched(
                    run["channels"], len(light.kind.roles), strict=True
                )
            )
            if 0 < len(listed) <= MOST_PIXELS:
                return cls(light, listed, data["reversed"] is True)
        return None

    def as_data(self) -> dict[str, Any]:
        """Return these settings as the data to store in a config entry."""
        runs = [
            {
                "chip": chip,
                "channels": [name for pixel in run for name in pixel.channels],
            }
            for chip, run in groupby(self.listed, lambda pixel: pixel.chip)
        ]
        return {
            CONF_STRIP: {
                **self.light.as_data(),
                "runs": runs,
                "reversed": self.is_reversed,
            }
        }

    def as_data_of(self, entry: ConfigEntry) -> dict[str, Any]:
        """Return the data of `entry`, updated with these settings.

        Any unknown keys in the entry's data are kept.
        """
        own = entry.data[CONF_STRIP] | self.as_data()[CONF_STRIP]
        return {**entry.data, CONF_STRIP: own}

    @property
    def model(self) -> str:
        """Return the model name to show on the strip's device page and card."""
        count = len(self.listed)
        return f"Strip of {count} {'pixel' if count == 1 else 'pixels'}"

    @cached_property
    def pixels(self) -> tuple[Pixel, ...]:
        """Return the pixels in display order, which is reversed if so configured."""
        return self.listed[::-1] if self.is_reversed else self.listed

    @cached_property
    def channels(self) -> dict[str, list[str]]:
        """Return the names of the strip's channels, grouped by chip entry ID."""
        channels: dict[str, list[str]] = {}
        for chip, names in self.listed:
            channels.setdefault(chip, []).extend(names)
        return channels


def shared_settings(entry: ConfigEntry) -> LampConfig | None:
    """Return the settings that a strip's pixels share, or None if they are invalid."""
    with suppress(KeyError, TypeError, ValueError):
        data = entry.data[CONF_STRIP]
        light = LampConfig.from_data(entry.title, data)
        if (
            entry.version == ENTRY_VERSION
            and data["version"] <= SUBENTRY_VERSION
            and light.kind in KINDS
            and has_sound_numbers(light)
        ):
            return replace(light, channels=light.kind.roles)
    return None


def lost_pixels(hass: HomeAssistant, config: StripConfig) -> list[int]:
    """Return the numbers of the pixels whose chip is disabled or deleted.

    Pixels are counted from 1.
    """
    entries = {key: hass.config_entries.async_get_entry(key) for key in config.channels}
    lost = {key for key, e in entries.items() if key and (e is None or e.disabled_by)}
    if not lost:
        return []
    return [n for n, pixel in enumerate(config.pixels, 1) if pixel.chip in lost]


def is_strip(entry: ConfigEntry) -> bool:
    """Return whether a config entry describes a strip, and not a chip."""
    return CONF_STRIP in entry.data


def strips_on(
    hass: HomeAssistant, chip: str
) -> Iterator[tuple[ConfigEntry, list[str]]]:
    """Yield each strip that uses a chip, with its channels on that chip.

    `chip` is the chip's entry ID. Strips with invalid settings are included, because
    their channels stay reserved.
    """
    for entry in hass.config_entries.async_entries(DOMAIN):
        if is_strip(entry):
            channels = []
            with suppress(KeyError, TypeError):
                runs: list[Mapping[str, Any]] = entry.data[CONF_STRIP]["runs"]
                channels = [c for r in runs if r["chip"] == chip for c in r["channels"]]
            if channels:
                yield entry, list(map(str, channels))
