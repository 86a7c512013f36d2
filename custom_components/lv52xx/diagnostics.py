"""The diagnostics download."""

import re
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers.redact import REDACTED, async_redact_data

from .checking.reports import DATA_REPORTS
from .const import SUBENTRY_LIGHT, WATCH_SUBENTRIES
from .driver.interface import Connection
from .driver.sending.snapshot import take_snapshot
from .runtime.board import Lv52xxConfigEntry
from .settings.strip import is_strip
from .view import picture


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: Lv52xxConfigEntry
) -> dict[str, Any]:
    """Return the settings and, if the chip is set up, what was written to it."""
    if is_strip(entry):
        # Its chips have the rest.
        watches = _subentries(entry, WATCH_SUBENTRIES)
        return {"settings": {**entry.data, "watches": watches}, "fault": entry.reason}
    wiring = dict(entry.data)
    if isinstance(wiring.get("bus_id"), str):
        # A USB bridge is known by its serial number.
        wiring["bus_id"] = re.sub(
            r"^(usb-[^-]+-)[^/]+", rf"\1{REDACTED}", wiring["bus_id"]
        )
    if wiring.get("connection") == Connection.ESPHOME:
        # A node is known by its MAC address.
        wiring = async_redact_data(wiring, ("device", "bus_id", "gpio_label"))
    settings = {
        "wiring": wiring,
        "options": dict(entry.options),
        "lights": _subentries(entry, (SUBENTRY_LIGHT,)),
        "watches": _subentries(entry, WATCH_SUBENTRIES),
    }
    reports = hass.data.get(DATA_REPORTS)
    check = reports and reports.of(entry.entry_id)
    if entry.state is not ConfigEntryState.LOADED:
        return {"settings": settings, "check": check, "fault": entry.reason}
    board = entry.runtime_data
    taken = take_snapshot(board.controller, board.clock.now())
    return {
        "settings": settings,
        "check": check,
        "fault": board.fault and str(board.fault),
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


def _subentries(entry: ConfigEntry, kinds: tuple[str, ...]) -> list[dict[str, Any]]:
    return [
        {"name": subentry.title, **subentry.data}
        for subentry in entry.subentries.values()
        if subentry.subentry_type in kinds
    ]
