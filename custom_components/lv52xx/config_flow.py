"""The config flow, which adds or reconfigures a chip or a strip."""

from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.helpers.selector import TextSelector
from homeassistant.helpers.translation import async_load_integrations

from .const import (
    CONF_CHECK,
    CONF_CHIP,
    CONF_STRIP,
    DOMAIN,
    ENTRY_MINOR_VERSION,
    ENTRY_VERSION,
    SUBENTRY_ALERT,
    SUBENTRY_INDICATOR,
    SUBENTRY_LEVEL,
    SUBENTRY_LIGHT,
)
from .driver.chips import CHIPS
from .driver.errors import SettingError
from .flows.alert import AlertSubentryFlow
from .flows.check import CheckSteps
from .flows.chip import ChipSteps
from .flows.fields import (
    Fields,
    choice,
    typed_name,
)
from .flows.light import LightSubentryFlow
from .flows.options import ChipOptionsFlow
from .flows.readings import IndicatorSubentryFlow, LevelSubentryFlow
from .flows.showing import show_form
from .flows.strip import StripSteps
from .settings.chip import is_readable
from .settings.strip import is_strip


class Lv52xxConfigFlow(CheckSteps, ChipSteps, StripSteps, domain=DOMAIN):
    """Asks what to add, and continues with the forms for that choice."""

    VERSION = ENTRY_VERSION
    MINOR_VERSION = ENTRY_MINOR_VERSION

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> ChipOptionsFlow:
        return ChipOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        both: dict[str, type[ConfigSubentryFlow]] = {
            SUBENTRY_ALERT: AlertSubentryFlow,
            SUBENTRY_INDICATOR: IndicatorSubentryFlow,
        }
        if is_strip(config_entry):
            return both | {SUBENTRY_LEVEL: LevelSubentryFlow}
        return {SUBENTRY_LIGHT: LightSubentryFlow, **both}

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: ConfigEntry) -> bool:
        return not is_strip(config_entry)

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        # Load the translations now. Errors quote the labels of fields, and the
        # integration may not be set up yet.
        await async_load_integrations(self.hass, {DOMAIN})
        error = None
        if user_input is not None:
            chosen, name = user_input[CONF_CHIP], user_input.get(CONF_NAME)
            try:
                self._name = typed_name(name) if name else ""
            except SettingError as refusal:
                error = refusal
            else:
                if chosen == CONF_STRIP:
                    return await self.async_step_strip()
                if chosen == CONF_CHECK:
                    return await self.async_step_check()
                return await self.async_add_chip(chosen, self._name)
        has_chips = any(map(is_readable, self._async_current_entries()))
        choices = [*CHIPS, CONF_STRIP, CONF_CHECK] if has_chips else CHIPS
        fields: Fields = {
            vol.Required(CONF_CHIP): choice(choices, CONF_CHIP),
            vol.Optional(CONF_NAME): TextSelector(),
        }
        return show_form(self, "user", fields, user_input, error, last_step=False)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Edit a strip, or change how a chip is connected.

        A chip keeps its model and its lights.
        """
        entry = self._get_reconfigure_entry()
        if is_strip(entry):
            return await self.async_step_strip()
        return await self.async_reconfigure_chip(entry, user_input)
