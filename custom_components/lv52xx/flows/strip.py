"""The forms that add and edit a strip.

A "strip" is one light made of a row of pixels, which may be on several chips. Its
"kind" is the type of its pixels, such as RGB or single-colour.
"""

from collections.abc import Mapping, Set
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

from ..const import CONF_PIXELS
from ..driver.errors import SettingError
from ..driver.levels.color import Role
from ..runtime.lifecycle import async_catch_up
from ..runtime.repair_issues import as_markdown
from ..settings.color_order import CONF_COLOR_ORDER, ColorOrder
from ..settings.lamp import Kind, LampConfig
from ..settings.owners import check_room_for, on_chip
from ..settings.strip import KINDS, StripConfig, is_strip
from ..settings.typed_values import folded_name
from .default_lights import numbered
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

_REVERSED = "reversed"


def _draft_of(name: str, kind: Kind, old: StripConfig | None) -> LampConfig:
    """Return the initial settings for the pixels form.

    `old` is the strip that is being edited, or None for a new strip.
    """
    draft = old.light if old else LampConfig(name=name, kind=kind, channels=())
    balance = draft.white_balance if draft.kind is kind else ()
    return replace(
        draft, name=name, kind=kind, channels=kind.roles, white_balance=balance
    )


class StripSteps(ConfigFlow):
    """Asks for a strip's name and kind, and then for its pixels and settings."""

    _name: str = ""
    _draft: LampConfig
    _answers: dict[str, Any]
    # The unique IDs of the lights that the last confirmation form offered to delete.
    _agreed: Set[str] = frozenset()

    async def async_step_strip(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the strip's name and kind."""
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
                self._check_name(name)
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
        titles = {entry.title for entry in self._async_current_entries()}
        free_name = next(name for name in numbered("Strip") if name not in titles)
        name = old.light.name if old else self._name or free_name
        values = user_input or {CONF_NAME: name}
        return show_form(self, "strip", fields, values, error, last_step=False)

    async def async_step_pixels(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the list of pixels, and for the settings that apply to all pixels."""
        text, old, error = self._pixel_text(self._draft.kind), self._old_strip, None
        if user_input is not None:
            try:
                self._answers = answers_in(user_input)
                return await self.async_step_replace()
            except SettingError as refusal:
                error = refusal
        listed = old.listed if old else text.free()
        if old is not None:
            # Keep the existing list of pixels, even if the kind changes.
            text = self._pixel_text(old.light.kind)
        own = {
            CONF_PIXELS: selector.TextSelector(
                selector.TextSelectorConfig(multiline=True)
            ),
            _REVERSED: selector.BooleanSelector(),
        }
        order = text.order_of(listed)
        values = look_values(self._draft) | {
            CONF_PIXELS: text.write(listed, order),
            _REVERSED: bool(old and old.is_reversed),
        }
        fields = list(look_fields(self._draft.kind, own, values).items())
        if Role.RED in self._draft.kind.roles:
            fields[1:1] = color_order_field(order).items()
        return show_form(
            self, "pixels", dict(fields), user_input or values, error, last_step=True
        )

    async def async_step_replace(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Save the strip, and delete any lights that use the strip's channels.

        If there are such lights, the user is asked to confirm first.

        `user_input` is None when the pixels step calls this method. An invalid strip
        then raises SettingError, which the pixels step shows in its form.
        """
        text = self._pixel_text(self._draft.kind)
        try:
            config = self._checked_strip(text, self._answers)
        except SettingError:
            if user_input is None:
                raise
            # The configuration has changed since the confirmation was shown, so go back
            # to the pixels form.
            return await self.async_step_pixels(self._answers)
        lights = text.lights_under(config.listed)
        if not {light.key for _, light in lights} <= self._agreed or (
            lights and user_input is None
        ):
            self._agreed = {light.key for _, light in lights}
            names = ", ".join(as_markdown(light.name) for _, light in lights)
            return show_form(self, "replace", {}, last_step=True, lights=names)
        for chip, light in lights:
            self.hass.config_entries.async_remove_subentry(chip, light.key)
        for chip in {chip for chip, _ in lights}:
            # Apply the deletions first. No channel may belong to two lights, even for
            # one frame.
            await async_catch_up(self.hass, chip)
        return self._save_strip(config)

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

    def _check_name(self, name: str) -> None:
        own = self._strip_entry
        for other in filter(is_strip, self._async_current_entries()):
            is_new = own is None or (other is not own and own.title != name)
            if is_new and folded_name(other.title) == folded_name(name):
                raise SettingError("name_taken", name=name)

    def _checked_strip(self, text: PixelText, values: Mapping[str, Any]) -> StripConfig:
        light = with_look(self._draft, values)
        order = ColorOrder(values.get(CONF_COLOR_ORDER, ColorOrder.RGB))
        config = StripConfig(
            light, text.read(values[CONF_PIXELS], order), values[_REVERSED]
        )
        old, replaced = (
            self._old_strip,
            {o.key for _, o in text.lights_under(config.listed)},
        )
        if self._strip_entry is not None:
            replaced.add(self._strip_entry.entry_id)
        for key, names in config.channels.items():
            if (chip := text.chips.get(key)) is not None:
                entry = self.hass.config_entries.async_get_known_entry(key)
                if entry.disabled_by and not (old and key in old.channels):
                    raise SettingError("chip_disabled", chip=entry.title)
                check_room_for(
                    self.hass, entry, on_chip(light, type(chip), names), replaced
                )
        return config

    def _save_strip(self, config: StripConfig) -> ConfigFlowResult:
        title = config.light.name
        if (entry := self._strip_entry) is None:
            return self.async_create_entry(title=title, data=config.as_data())
        return self.async_update_and_abort(
            entry, title=title, data=config.as_data_of(entry), reason="strip_changed"
        )
