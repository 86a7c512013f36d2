"""Creates and deletes the repair issues.

Several functions take one of these arguments, and delete their issue if it is false:

- `is_wanted`: the config entry exists and is enabled.
- `is_driven`: the config entry exists, is enabled, and has settings that can be read.
"""

from collections.abc import Mapping, Sequence
import re

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import CONF_CHIP, DOMAIN, WATCH_SUBENTRIES
from ..driver.chips import CHIPS
from ..driver.errors import BusError, Cause, SettingError
from ..settings.chip import is_readable, missing_setting
from ..settings.lamp import lamp_configs
from ..settings.margins import check_budget, margin_warning
from ..settings.owners import is_whole, owners_of, uses_of
from ..settings.strip import StripConfig, is_strip, lost_pixels
from ..settings.typed_ranges import as_ranges

# The faults that do not go away unless the user acts.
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
    Cause.SELECT_ACTIVE_LOW,
    Cause.SPI_MISSING,
)


def as_markdown(text: str) -> str:
    """Escape text for use in a repair issue's description, which is Markdown.

    Do not use this for an issue's title, which is plain text.
    """
    return re.sub(r"([^\w\s/-]|_)", r"\\\1", text)


@callback
def _async_set_issue(
    hass: HomeAssistant,
    name: str,
    issue_id: str,
    cause: str | None,
    details: Mapping[str, str] | None = None,
    *,
    severity: ir.IssueSeverity = ir.IssueSeverity.ERROR,
    fix_for: str | None = None,
) -> None:
    """Create a repair issue, or delete the issue if `cause` is None.

    `cause` is the issue's translation key. `name` and `details` fill the placeholders
    in its text. If `fix_for` is an entry ID, the user can fix that entry through the
    repair flow in repairs.py.
    """
    if cause is None:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=fix_for is not None,
        data=None if fix_for is None else {"entry_id": fix_for},
        severity=severity,
        translation_key=cause,
        translation_placeholders={"name": name, **(details or {})},
    )


@callback
def async_update_issue(
    hass: HomeAssistant, entry: ConfigEntry, fault: BusError | None
) -> None:
    """Create or delete the repair issue about a chip that cannot be reached.

    The issue exists only while `fault` is an error that the user must fix.
    """
    if fault is None or fault.cause not in REPAIRABLE:
        _async_set_issue(hass, entry.title, entry.entry_id, None)
        return
    details = {key: as_markdown(text) for key, text in fault.details.items()}
    _async_set_issue(hass, entry.title, entry.entry_id, fault.cause, details)


@callback
def async_report_unreadable(
    hass: HomeAssistant, entry: ConfigEntry, *, is_wanted: bool
) -> None:
    """Create or delete the repair issue about stored settings that cannot be read.

    The settings can be those of a chip, of one of the chip's lights, or of a strip.
    """
    cause = None
    if is_strip(entry):
        if is_wanted and not is_whole(hass, entry):
            cause = "light_unreadable"
    elif is_wanted and not is_readable(entry):
        cause = "chip_unreadable"
    elif is_wanted and len(lamp_configs(entry)) < sum(
        own.subentry_type not in WATCH_SUBENTRIES for own in entry.subentries.values()
    ):
        cause = "light_unreadable"
    _async_set_issue(hass, entry.title, f"{entry.entry_id}_unreadable", cause)


@callback
def async_report_lost_chips(
    hass: HomeAssistant, strip: ConfigEntry, *, is_wanted: bool
) -> None:
    """Create or delete the repair issue about a strip's disabled or deleted chips."""
    config = StripConfig.from_entry(strip) if is_wanted else None
    pixels = ", ".join(as_ranges(lost_pixels(hass, config))) if config else ""
    _async_set_issue(
        hass,
        strip.title,
        f"{strip.entry_id}_chips",
        "strip_chip_lost" if pixels else None,
        {"pixels": pixels},
        severity=ir.IssueSeverity.WARNING,
    )


@callback
def async_report_margins(
    hass: HomeAssistant, entry: ConfigEntry, *, is_driven: bool
) -> None:
    """Create or delete the repair issue about a chip's currents.

    The issue exists while a current is close to a maximum rating, or the chip's limit
    on its total current is too low for its lights.
    """
    cause = details = None
    if is_driven:
        chip = CHIPS[entry.data[CONF_CHIP]](entry.options)
        uses = uses_of(owners_of(hass, entry))
        if details := margin_warning(chip, uses):
            cause = "near_maximum"
        try:
            check_budget(chip, uses)
        except SettingError as error:
            cause, details = error.cause, error.details
    _async_set_issue(
        hass,
        entry.title,
        f"{entry.entry_id}_margin",
        cause,
        details,
        severity=ir.IssueSeverity.WARNING,
    )


@callback
def async_report_missing_setting(
    hass: HomeAssistant, entry: ConfigEntry, *, is_driven: bool
) -> None:
    """Create or delete the repair issue that asks for a chip's missing setting."""
    setting = missing_setting(entry) if is_driven else None
    _async_set_issue(
        hass,
        entry.title,
        f"{entry.entry_id}_missing",
        None if setting is None else f"{setting.key}_missing",
        severity=ir.IssueSeverity.WARNING,
        fix_for=entry.entry_id,
    )


@callback
def async_report_unreadable_watch(
    hass: HomeAssistant, entry: ConfigEntry, *, has_one: bool
) -> None:
    """Create or delete the repair issue about an unreadable subentry.

    `has_one` is true if the entry has an alert, a level bar or an indicator whose
    stored settings cannot be read.
    """
    cause = "watch_unreadable" if has_one else None
    _async_set_issue(hass, entry.title, f"{entry.entry_id}_unreadable_watch", cause)


@callback
def async_report_unseen(
    hass: HomeAssistant, entry: ConfigEntry, alerts: Sequence[str]
) -> None:
    """Create or delete the repair issue about alerts that cannot be shown.

    `alerts` has the names of the alerts whose lights or pixels are all gone. If
    `alerts` is empty, the issue is deleted.
    """
    cause = "alert_unseen" if alerts else None
    details = {"alerts": ", ".join(map(as_markdown, alerts))}
    _async_set_issue(hass, entry.title, f"{entry.entry_id}_unseen", cause, details)


@callback
def async_report_source(
    hass: HomeAssistant, key: str, name: str, entity_id: str, problem: str | None
) -> None:
    """Create or delete the repair issue about the entity that a subentry watches.

    `key` and `name` are the subentry's ID and name. `problem` is the issue's
    translation key, or None to delete the issue.
    """
    _async_set_issue(hass, name, f"{key}_gone", problem, {"entity_id": entity_id})
