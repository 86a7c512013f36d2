"""The repair notices about a chip, none of which a flow can fix."""

from collections.abc import Mapping
import re

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..driver.errors import BusError, Cause
from ..settings.chip import is_readable
from ..settings.lamp import lamp_configs
from ..settings.margins import margin_warning
from ..settings.strip import StripConfig, is_strip

# These do not pass by themselves.
REPAIRABLE = (
    Cause.BOOT_EEPROM,
    Cause.GPIO_AMBIGUOUS,
    Cause.GPIO_MISSING,
    Cause.I2C_MISSING,
    Cause.KERNEL_DRIVER,
    Cause.LINE_BUSY,
    Cause.NODE_UNKNOWN,
    Cause.NO_PERMISSION,
    Cause.PROXY_MISSING,
    Cause.PROXY_VERSION,
    Cause.PROXY_WITHOUT_I2C,
    Cause.PROXY_WITHOUT_PIN,
    Cause.SPI_MISSING,
)


@callback
def _async_set_notice(
    hass: HomeAssistant,
    entry: ConfigEntry,
    issue_id: str,
    cause: str | None,
    details: Mapping[str, str] | None = None,
    *,
    severity: ir.IssueSeverity = ir.IssueSeverity.ERROR,
) -> None:
    """Raise a notice that names the chip, or clear it if there is no cause."""
    if cause is None:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=False,
        severity=severity,
        translation_key=cause,
        translation_placeholders={"name": entry.title, **(details or {})},
    )


@callback
def async_update_issue(
    hass: HomeAssistant, entry: ConfigEntry, fault: BusError | None
) -> None:
    """Raise the chip's repair issue if the fault needs the user, or else clear it."""
    if fault is None or fault.cause not in REPAIRABLE:
        _async_set_notice(hass, entry, entry.entry_id, None)
        return
    # The details appear in Markdown; the name only in the title, which is plain.
    details = {
        k: re.sub(r"([^\w\s/-]|_)", r"\\\1", v) for k, v in fault.details.items()
    }
    _async_set_notice(hass, entry, entry.entry_id, fault.cause, details)


@callback
def async_report_unreadable(
    hass: HomeAssistant, entry: ConfigEntry, *, is_wanted: bool
) -> None:
    """Raise a repair issue for what is set aside, or else clear it."""
    cause = None
    if is_strip(entry):
        if is_wanted and StripConfig.from_entry(entry) is None:
            cause = "light_unreadable"
    elif is_wanted and not is_readable(entry):
        cause = "chip_unreadable"
    elif is_wanted and len(lamp_configs(entry)) < len(entry.subentries):
        cause = "light_unreadable"
    _async_set_notice(hass, entry, f"{entry.entry_id}_unreadable", cause)


@callback
def async_report_margins(
    hass: HomeAssistant, entry: ConfigEntry, *, is_driven: bool
) -> None:
    """Raise a warning while a chip is run too near its limits, or else clear it."""
    details = margin_warning(entry) if is_driven else None
    _async_set_notice(
        hass,
        entry,
        f"{entry.entry_id}_margin",
        "near_maximum" if details else None,
        details,
        severity=ir.IssueSeverity.WARNING,
    )
