"""The form for a chip's options."""

from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigFlowResult, OptionsFlow
from homeassistant.core import HomeAssistant

from ..const import CONF_CHIP, REFRESH_INTERVAL
from ..driver.chips import CHIPS
from ..driver.chips.description import BUDGET
from ..driver.errors import SettingError
from ..runtime.repair_issues import as_markdown
from ..settings.chip import is_readable, option_settings
from ..settings.margins import check_budget
from ..settings.owners import owners_of, uses_of
from .fields import Fields, answers_in, setting_field
from .showing import show_form

MIN_REFRESH_S = 1


def _check(hass: HomeAssistant, entry: ConfigEntry, options: dict[str, Any]) -> None:
    if 0 < options[REFRESH_INTERVAL.key] < MIN_REFRESH_S:
        raise SettingError("refresh_too_often", minimum=MIN_REFRESH_S)
    chip = CHIPS[entry.data[CONF_CHIP]](options)
    if options.get(BUDGET.key, 0) > chip.rated_ma:
        raise SettingError("budget_too_high", maximum=chip.rated_ma)
    owners = owners_of(hass, entry)
    for owner in owners:
        if owner.config is not None:
            owner.config.check_limit(chip)
    check_budget(chip, uses_of(owners))


class ChipOptionsFlow(OptionsFlow):
    """Lets the user edit a chip's options. The options depend on the chip model."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the options, and store them if they are safe."""
        entry = self.config_entry
        if not is_readable(entry):
            return self.async_abort(reason="chip_unreadable")
        chip_type = CHIPS[entry.data[CONF_CHIP]]
        settings = option_settings(chip_type)
        error = None
        if user_input is not None:
            try:
                _check(self.hass, entry, answers_in(user_input))
            except SettingError as refusal:
                error = refusal
            else:
                # Keep unknown keys, which may be from a later release.
                known = {setting.key for setting in settings}
                later = {k: v for k, v in entry.options.items() if k not in known}
                return self.async_create_entry(data=later | user_input)

        fields: Fields = {}
        for setting in settings:
            fields |= setting_field(chip_type, setting, entry.options)
        name = as_markdown(entry.title)
        values = user_input or entry.options
        return show_form(
            self, "init", fields, values, error, name=name, model=chip_type.MODEL
        )
