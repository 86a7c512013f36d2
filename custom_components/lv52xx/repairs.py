"""The repair flow that asks for a required setting that is missing for a chip."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant

from .const import CONF_CHIP
from .driver.chips import CHIPS
from .driver.errors import SettingError
from .flows.fields import answers_in, setting_field
from .flows.showing import show_form
from .runtime.repair_issues import as_markdown
from .settings.chip import missing_setting


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow that asks for a missing setting.

    No other repair issue of this integration has a repair flow.
    """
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
        error = None
        if user_input is not None:
            try:
                options = entry.options | answers_in(user_input)
            except SettingError as refusal:
                error = refusal
            else:
                entries.async_update_entry(entry, options=options)
                return self.async_create_entry(data={})
        fields = setting_field(CHIPS[entry.data[CONF_CHIP]], setting, {})
        name = as_markdown(entry.title)
        return show_form(self, "setting", fields, user_input, error, name=name)
