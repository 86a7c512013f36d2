"""A chip's wiring and options, as its config entry stores them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, get_type_hints

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import (
    CONF_CHIP,
    CONF_CONNECTION,
    DOMAIN,
    ENTRY_VERSION,
    OFF_AT_STOP,
    REFRESH_INTERVAL,
)
from ..driver.buses.clashes import Placement
from ..driver.buses.wiring import Wiring
from ..driver.chips import CHIPS, Chip
from ..driver.chips.description import Choice, Quantity, Setting
from ..driver.errors import SettingError
from ..driver.interface import Connection

_WIRING_TYPES = get_type_hints(Wiring) | {CONF_CONNECTION: str}


def wiring_from_data(data: Mapping[str, Any]) -> Wiring:
    """Return the wiring in a config entry's data, ignoring any unknown keys."""
    fields = {key: data[key] for key in data.keys() & _WIRING_TYPES}
    for key, value in fields.items():
        if not isinstance(value, _WIRING_TYPES[key]):
            raise TypeError(key)
    fields[CONF_CONNECTION] = Connection(data[CONF_CONNECTION])
    return Wiring(**fields)


def wiring_as_data(chip: str, wiring: Wiring) -> dict[str, Any]:
    """Return the config entry data that stores a chip's model and wiring."""
    fields = {k: v for k, v in asdict(wiring).items() if v is not None and v != ""}
    return {CONF_CHIP: chip, **fields, CONF_CONNECTION: wiring.connection.value}


def other_placements(
    hass: HomeAssistant, own: ConfigEntry | None
) -> Iterator[Placement]:
    """Yield the name, model and wiring of every configured chip.

    The chip whose config entry is `own` is left out. Disabled chips are included,
    because they are still physically connected.
    """
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        if entry is not own:
            # Skip an entry that cannot be read, since its wiring is unknown.
            with suppress(KeyError, TypeError, ValueError):
                chip, wiring = (
                    CHIPS[entry.data[CONF_CHIP]],
                    wiring_from_data(entry.data),
                )
                yield Placement(entry.title, chip, wiring)


def option_settings(chip: type[Chip]) -> tuple[Setting, ...]:
    """Return every setting that the options of a chip's config entry can hold."""
    return (*chip.SETTINGS, REFRESH_INTERVAL, OFF_AT_STOP)


def required_settings(chip: type[Chip]) -> list[Quantity]:
    """Return the settings that the user must give when adding a chip."""
    return [s for s in chip.SETTINGS if isinstance(s, Quantity) and s.is_asked_first]


def is_readable(entry: ConfigEntry) -> bool:
    """Return whether a chip's entry is valid, so that the chip can be driven.

    Unknown keys in the entry are ignored.
    """
    try:
        chip = CHIPS[entry.data[CONF_CHIP]]
        wiring_from_data(entry.data)
        if entry.version != ENTRY_VERSION or not all(
            _allows(setting, entry.options[setting.key])
            for setting in option_settings(chip)
            if setting.key in entry.options
        ):
            return False
        chip(entry.options)
    except KeyError, TypeError, ValueError, SettingError:
        return False
    return True


def missing_setting(entry: ConfigEntry) -> Quantity | None:
    """Return a required setting that is missing from a chip's entry, or None."""
    for setting in required_settings(CHIPS[entry.data[CONF_CHIP]]):
        if entry.options.get(setting.key, setting.default) is None:
            return setting
    return None


def _allows(setting: Setting, value: Any) -> bool:
    if isinstance(setting, Choice):
        return value in setting.values
    if isinstance(setting, Quantity):
        if value is None:
            return setting.default is None
        return bool(setting.minimum <= value <= setting.maximum)
    return isinstance(value, bool)


def on_node(wiring: Wiring) -> Wiring:
    """Return a copy of the wiring for a chip that is connected to an ESPHome device.

    The copy's bus ID and GPIO label are both set to a name that identifies that device.
    """
    name = f"esphome-{wiring.device}"
    return replace(wiring, bus_id=name, gpio_label=name)
