"""The forms that add and edit a strip."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ..driver.errors import SettingError
from ..driver.levels.color import Role
from ..settings.color_order import CONF_COLOR_ORDER, ColorOrder
from ..settings.lamp import Kind, LampConfig
from ..settings.owners import check_room_for, on_chip
from ..settings.strip import KINDS, StripConfig
from .fields import (
    Fields,
    answers_in,
    choice,
    color_order_field,
    typed_name,
)
from .light import KIND, look_fields, look_values, with_look
from .pixels import PixelText
from .showing import show_form

_PIXELS = "pixels"
_REVERSED = "reversed"


def _draft_of(name: str, kind: Kind, old: StripConfig | None) -> LampConfig:
    """Return the settings that the second form starts with."""
    draft = old.light if old else LampConfig(name=name, kind=kind, channels=())
    balance = draft.white_balance if draft.kind is kind else ()
    return replace(
        draft, name=name, kind=kind, channels=kind.roles, white_balance=balance
    )


class StripSteps(ConfigFlow):
    """Asks for a name and a kind, and then for the pixels and their settings."""

    _name: str = ""
    _draft: LampConfig

    async def async_step_strip(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the name and the kind."""
        old = self._old_strip
        if self._strip_entry is not None and old is None:
            return self.async_abort(reason="light_unreadable")
        error = None
        if user_input is not None:
            kind = Kind(user_input[KIND])
            try:
                name = typed_name(
                    user_input[CONF_NAME], old.light.name if old else None
                )
            except SettingError as refusal:
                error = refusal
            else:
                if old is not None or self._pixel_text(kind).free():
                    self._draft = _draft_of(name, kind, old)
                    return await self.async_step_pixels()
                error = SettingError("no_free_pixels")
        kind = old.light.kind if old else Kind.RGB
        fields: Fields = {
            vol.Required(CONF_NAME): selector.TextSelector(),
            vol.Required(KIND, default=kind.value): choice(KINDS, "pixel_kind"),
        }
        name = old.light.name if old else self._name or "Strip"
        values = user_input or {CONF_NAME: name}
        return show_form(self, "strip", fields, values, error, last_step=False)

    async def async_step_pixels(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the pixels, and the settings that they share."""
        text, old, error = self._pixel_text(self._draft.kind), self._old_strip, None
        if user_input is not None:
            try:
                return self._save_strip(
                    self._checked_strip(text, answers_in(user_input))
                )
            except SettingError as refusal:
                error = refusal
        listed = (
            old.listed if old and old.light.kind is self._draft.kind else text.free()
        )
        own = {
            _PIXELS: selector.TextSelector(selector.TextSelectorConfig(multiline=True)),
            _REVERSED: selector.BooleanSelector(),
        }
        order = text.order_of(listed)
        values = look_values(self._draft) | {
            _PIXELS: text.write(listed, order),
            _REVERSED: bool(old and old.is_reversed),
        }
        fields = list(look_fields(self._draft.kind, own, values).items())
        if Role.RED in self._draft.kind.roles:
            fields[1:1] = color_order_field(order).items()
        return show_form(
            self, "pixels", dict(fields), user_input or values, error, last_step=True
        )

    @property
    def _strip_entry(self) -> ConfigEntry | None:
        return (
            self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        )

    @property
    def _old_strip(self) -> StripConfig | None:
        entry = self._strip_entry
        return None if entry is None else StripConfig.from_entry(entry)

    def _pixel_text(self, kind: Kind) -> PixelText:
        entry = self._strip_entry
        return PixelText(self.hass, kind, None if entry is None else entry.entry_id)

    def _checked_strip(self, text: PixelText, values: Mapping[str, Any]) -> StripConfig:
        light = with_look(self._draft, values)
        order = ColorOrder(values.get(CONF_COLOR_ORDER, ColorOrder.RGB))
        config = StripConfig(
            light, text.read(values[_PIXELS], order), values[_REVERSED]
        )
        own = self._strip_entry.entry_id if self._strip_entry else None
        for key, names in config.channels.items():
            if (chip := text.chips.get(key)) is not None:
                entry = self.hass.config_entries.async_get_known_entry(key)
                check_room_for(self.hass, entry, on_chip(light, type(chip), names), own)
        return config

    def _save_strip(self, config: StripConfig) -> ConfigFlowResult:
        title = config.light.name
        if (entry := self._strip_entry) is None:
            return self.async_create_entry(title=title, data=config.as_data())
        return self.async_update_and_abort(
            entry, title=title, data=config.as_data_of(entry), reason="strip_changed"
        )
