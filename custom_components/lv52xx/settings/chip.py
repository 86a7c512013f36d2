"""Tells what this release can read from what a later one, or damage, has left."""

from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_CHIP, ENTRY_VERSION, OFF_AT_STOP, REFRESH_INTERVAL
from ..driver.chips import CHIPS
from ..driver.chips.description import Choice, Quantity, Setting
from ..driver.errors import SettingError
from ..runtime.host import wiring_from_data
from ..runtime.notices import async_set_repair
from .lamp import lamp_configs


def is_readable(entry: ConfigEntry) -> bool:
    """Return whether a chip can be driven as its entry says. Extra keys do no harm."""
    try:
        chip = CHIPS[entry.data[CONF_CHIP]]
        wiring_from_data(entry.data)
        if entry.version != ENTRY_VERSION or not all(
            _allows(setting, entry.options[setting.key])
            for setting in (*chip.SETTINGS, REFRESH_INTERVAL, OFF_AT_STOP)
            if setting.key in entry.options
        ):
            return False
        chip(entry.options)
    except KeyError, TypeError, ValueError, SettingError:
        return False
    return True


def _allows(setting: Setting, value: Any) -> bool:
    if isinstance(setting, Choice):
        return value in setting.values
    if isinstance(setting, Quantity):
        if value is None:
            return setting.default is None
        return bool(setting.minimum <= value <= setting.maximum)
    return isinstance(value, bool)


@callback
def async_report_unreadable(
    hass: HomeAssistant, entry: ConfigEntry, *, is_wanted: bool
) -> None:
    """Raise a repair issue for what is set aside, or else clear it."""
    cause = None
    if is_wanted and not is_readable(entry):
        cause = "chip_unreadable"
    elif is_wanted and len(lamp_configs(entry)) < len(entry.subentries):
        cause = "light_unreadable"
    async_set_repair(hass, entry, f"{entry.entry_id}_unreadable", cause)
