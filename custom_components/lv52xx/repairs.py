"""The repair flow that asks for a required setting which a stored chip lacks."""

from typing import Any

import voluptuous as vol

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant

from .flows.fields import setting_field
from .runtime.notices import as_markdown
from .settings.chip import missing_setting


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the repair flow. A missing setting is the only issue that has one."""
    return MissingSettingFlow(data["entry_id"])


class MissingSettingFlow(RepairsFlow):
    """Asks for the setting, and stores it among the chip's options."""

    def __init__(self, entry_id: str) -> None:
        """Remember the ID of the chip's config entry."""
        self._entry_id = entry_id

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the form for the setting.

        Home Assistant passes the issue's ID in `user_input`. That is not an answer from
        the user, so it is ignored.
        """
        return await self.async_step_setting()

    async def async_step_setting(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Ask for the missing setting and save it.

        The flow ends early if the chip has been deleted, or no longer lacks the
        setting.
        """
        entries = self.hass.config_entries
        entry = entries.async_get_entry(self._entry_id)
        if entry is None or (setting := missing_setting(entry)) is None:
            return self.async_create_entry(data={})
        if user_input is not None:
            entries.async_update_entry(entry, options=entry.options | user_input)
            return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="setting",
            data_schema=vol.Schema(setting_field(setting, {})),
            description_placeholders={"name": as_markdown(entry.title)},
        )
