"""The repair notices about a chip, none of which a flow can fix."""

from collections.abc import Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN


@callback
def async_set_repair(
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
