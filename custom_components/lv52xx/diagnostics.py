"""The diagnostics download, which users may post in public.

The download is built only from values that are not private: numbers, choices from fixed
lists, and pin names. It contains no text that a user typed, no entity ID, no network
address and no serial number.
"""

from collections.abc import Mapping
from dataclasses import asdict
import re
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant

from .checking.reports import async_get_reports
from .const import CONF_CHIP
from .driver.chips import CHIPS
from .driver.sending.snapshot import take_snapshot
from .runtime.board import Board
from .settings.chip import is_readable, option_settings, wiring_from_data
from .settings.lamp import lamp_configs
from .settings.strip import StripConfig
from .settings.watches import BarWatch
from .view import picture
from .watching.alert import AlertWatch
from .watching.watches import watches_of

_KERNEL_NAME = re.compile(r"(?:i2c-|spidev|gpiochip)\d{1,3}(?:\.\d{1,3})?")
# Matches the parts of a bus ID that are not private: a USB bridge's vendor and product
# IDs, and the address and channel of each multiplexer.
_BUS_PARTS = re.compile(r"^usb-[0-9a-f]{4}:[0-9a-f]{4}|(?<=/)[0-9a-f]{2}:\d\b")


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: ConfigEntry
) -> dict[str, Any]:
    """Return the diagnostics of a chip or a strip.

    They contain the entry's settings. For a chip that is set up, they also contain what
    was written to the chip.
    """
    report: dict[str, Any] = {
        "version": f"{entry.version}.{entry.minor_version}",
        "state": entry.state.value,
        "fault": entry.error_reason_translation_key,
    }
    if (strip := StripConfig.from_entry(entry)) is not None:
        return report | {"settings": _strip_settings(hass, entry, strip)}
    if not is_readable(entry):
        return report
    report |= {
        "settings": _chip_settings(hass, entry),
        "check": async_get_reports(hass).of(entry.entry_id),
    }
    if entry.state is ConfigEntryState.LOADED:
        report |= _writes(entry.runtime_data)
    return report


def _chip_settings(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    model = entry.data[CONF_CHIP]
    keys = [s.key for s in option_settings(CHIPS[model])]
    return {
        "wiring": {CONF_CHIP: model, **_wiring(entry.data)},
        "options": {key: entry.options[key] for key in keys if key in entry.options},
        "lights": [light.as_data() for light in lamp_configs(entry).values()],
        "alerts": _alerts(hass, entry),
    }


def _wiring(data: Mapping[str, Any]) -> dict[str, Any]:
    wiring = wiring_from_data(data)
    paths = {"device": wiring.device, "gpio_device": wiring.gpio_device}
    names = {key: path.rpartition("/")[2] for key, path in paths.items()}
    return {
        "connection": wiring.connection.value,
        **{key: name for key, name in names.items() if _KERNEL_NAME.fullmatch(name)},
        "bus": _BUS_PARTS.findall(wiring.bus_id),
        **{key: n for key, n in asdict(wiring).items() if isinstance(n, int)},
    }


def _strip_settings(
    hass: HomeAssistant, entry: ConfigEntry, strip: StripConfig
) -> dict[str, Any]:
    """Return a strip's settings. The wiring is in the diagnostics of its chips."""
    runs = []
    for key, pins in strip.channels.items():
        chip = hass.config_entries.async_get_entry(key)
        model = chip.data[CONF_CHIP] if chip and is_readable(chip) else None
        known = {c.name for c in CHIPS[model]({}).channels} if model else set()
        runs.append(
            {CONF_CHIP: model, "pins": [p if p in known else None for p in pins]}
        )
    return {
        **strip.light.as_data(),
        "channels": runs,
        "reversed": strip.is_reversed,
        "alerts": _alerts(hass, entry),
        "bars": [
            {"is_timer": bar.is_timer, "origin": bar.scale.origin.value}
            for bar in watches_of(hass, entry).values()
            if isinstance(bar, BarWatch)
        ],
    }


def _alerts(hass: HomeAssistant, entry: ConfigEntry) -> list[dict[str, Any]]:
    """Return each alert's appearance, without its name or the entity it watches."""
    watches = watches_of(hass, entry).values()
    return [
        {
            "style": alert.style.value,
            "period_s": alert.period_s,
            "priority": alert.priority,
            "rgb_color": alert.rgb_color,
            "brightness": alert.brightness,
        }
        for alert in (own.alert for own in watches if isinstance(own, AlertWatch))
    ]


def _writes(board: Board) -> dict[str, Any]:
    taken = take_snapshot(board.controller, board.clock.now())
    return {
        # Include only the error's cause. Its details could reveal the name or address
        # of an ESPHome device.
        "fault": board.fault and board.fault.cause,
        "pins_ma": picture.pins_ma(board, taken),
        "registers": picture.registers(board, taken),
        "writes": taken.writes,
        "recent_writes": [
            {"age_s": round(age_s, 3), "bytes": message.hex(" ")}
            for age_s, message in taken.recent_writes
        ],
        "errors": taken.errors,
        "simulator_violations": board.virtual and list(board.virtual.violations),
    }
