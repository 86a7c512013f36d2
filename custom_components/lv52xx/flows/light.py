"""The forms that add and edit a light.

A light's "kind" is its type, such as RGB, dimmer or switch. In function names, "look"
means the light's settings other than its name, kind and channels.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ..const import CONF_CHIP
from ..driver.chips import CHIPS, Chip
from ..driver.errors import SettingError
from ..driver.levels.color import Role
from ..driver.levels.curve import Curve
from ..settings.chip import is_readable
from ..settings.lamp import (
    Kind,
    LampConfig,
    LowEnd,
    Startup,
    lamp_configs,
)
from ..settings.margins import default_limit_ma, highest_safe_ma
from ..settings.owners import channel_owners, check_room_for
from .fields import (
    ADVANCED,
    Fields,
    answers_in,
    choice,
    folded,
    number,
    typed_name,
)
from .showing import show_form

KIND = "kind"
MAX_TRANSITION_S = 6553
_KELVIN = number(1000, 20000, "K")


def _channel_keys(kind: Kind) -> list[str]:
    return [f"{role}_channel" for role in kind.roles] if kind.roles[1:] else ["channel"]


def _balance_keys(kind: Kind) -> list[str]:
    return [f"{role}_balance" for role in kind.roles] if kind.roles[1:] else []


def look_values(draft: LampConfig) -> dict[str, Any]:
    """Return a light's settings, keyed by the names of their form fields."""
    balance = draft.white_balance or (100,) * len(draft.kind.roles)
    return draft.as_data() | dict(zip(_balance_keys(draft.kind), balance, strict=False))


def look_fields(
    kind: Kind, first: Mapping[str, Any], values: Mapping[str, Any]
) -> Fields:
    """Return the form fields for the settings of this kind of light.

    `first` maps keys to selectors, for extra fields at the top of the form. `values`
    holds the default value of each field.
    """
    main = dict(first)
    advanced: dict[str, Any] = {}
    if kind.dimmable:
        main["current_limit"] = number(0, None, "mA")
        main["transition"] = number(0, MAX_TRANSITION_S, "s")
        advanced["curve"] = choice(Curve, "curve")
    if kind.roles[1:]:
        main["low_end"] = choice(LowEnd, "low_end")
    main["startup"] = choice(Startup, "startup")
    advanced |= dict.fromkeys(_balance_keys(kind), number(10, 100, "%"))
    if Role.WARM_WHITE in kind.roles:
        main |= {"warm_kelvin": _KELVIN, "cold_kelvin": _KELVIN}
    if kind is Kind.RGBW:
        main["white_kelvin"] = _KELVIN

    def with_defaults(fields: dict[str, Any]) -> Fields:
        return {
            vol.Required(key, default=values.get(key, vol.UNDEFINED)): field
            for key, field in fields.items()
        }

    return with_defaults(main) | folded(ADVANCED, with_defaults(advanced))


def with_look(draft: LampConfig, answers: Mapping[str, Any]) -> LampConfig:
    """Return a copy of the light `draft`, updated with the answers from its form.

    The name and the channels are not changed. Raise SettingError if a setting is not
    valid.
    """
    values: dict[str, Any] = {**look_values(draft), **answers}
    values["channels"] = draft.channels
    if draft.kind.roles[1:]:
        values["white_balance"] = [values[key] for key in _balance_keys(draft.kind)]
    for key in ("warm_kelvin", "cold_kelvin", "white_kelvin"):
        values[key] = round(values[key])
    if values["warm_kelvin"] >= values["cold_kelvin"]:
        raise SettingError("kelvin_order")
    return LampConfig.from_data(draft.name, values)


class LightSubentryFlow(ConfigSubentryFlow):
    """Asks for a light's name and kind, and then for its channels and settings."""

    _draft: LampConfig

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Add a light."""
        return await self._async_step_kind("user", user_input)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Edit a light."""
        return await self._async_step_kind("reconfigure", user_input)

    async def async_step_light(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the channels and settings."""
        error = None
        if user_input is not None:
            try:
                return self._save(self._checked(answers_in(user_input)))
            except SettingError as refusal:
                error = refusal
        return show_form(
            self,
            "switch" if self._draft.kind is Kind.SWITCH else "light",
            self._fields(),
            user_input or self._values(),
            error,
            last_step=True,
            safe=f"{highest_safe_ma(self._chip):g}",
        )

    async def async_step_switch(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for a switch's channel and settings.

        This is the same form as for a light, but its text warns that a switch output
        must not be wired to an LED.
        """
        return await self.async_step_light(user_input)

    async def _async_step_kind(
        self, step_id: str, user_input: dict[str, Any] | None
    ) -> SubentryFlowResult:
        entry, key = self._get_entry(), self.context.get("subentry_id")
        if not is_readable(entry):
            return self.async_abort(reason="chip_unreadable")
        old = lamp_configs(entry).get(key) if key else None
        if key and old is None:
            return self.async_abort(reason="light_unreadable")
        kinds = [kind for kind in Kind if len(self._free(kind)) >= len(kind.roles)]
        if not kinds:
            return self.async_abort(reason="no_free_channels")
        error = None
        if user_input is not None:
            try:
                name = typed_name(user_input[CONF_NAME], old.name if old else None)
            except SettingError as refusal:
                error = refusal
            else:
                self._draft = self._make_draft(name, Kind(user_input[KIND]), old)
                return await self.async_step_light()
        kind = old.kind if old else kinds[0]
        fields: Fields = {
            vol.Required(CONF_NAME): selector.TextSelector(),
            vol.Required(KIND, default=kind.value): choice(kinds, KIND),
        }
        values = user_input or ({CONF_NAME: old.name} if old else None)
        return show_form(self, step_id, fields, values, error, last_step=False)

    @property
    def _chip(self) -> Chip:
        entry = self._get_entry()
        return CHIPS[entry.data[CONF_CHIP]](entry.options)

    @property
    def _owners(self) -> dict[str, str]:
        """Map each channel that is in use to the name of the light that uses it.

        The channels of the light that is being edited are left out.
        """
        return channel_owners(
            self.hass, self._get_entry(), self.context.get("subentry_id")
        )

    def _free(self, kind: Kind) -> list[str]:
        owners = self._owners
        return [
            c.name
            for c in self._chip.channels
            if kind.suits(c) and c.name not in owners
        ]

    def _make_draft(self, name: str, kind: Kind, old: LampConfig | None) -> LampConfig:
        if old is not None and old.kind is kind:
            return replace(old, name=name)
        free = self._free(kind)
        # If the kind changes, suggest the light's previous channels first.
        kept = [channel for channel in old.channels if channel in free] if old else []
        channels = tuple(dict.fromkeys(kept + free))[: len(kind.roles)]
        if old is not None and old.kind.dimmable and kind.dimmable:
            return replace(
                old, name=name, kind=kind, channels=channels, white_balance=()
            )
        limit_ma = default_limit_ma(self._chip)
        return LampConfig(
            name=name, kind=kind, channels=channels, current_limit=limit_ma
        )

    def _values(self) -> dict[str, Any]:
        channels = zip(
            _channel_keys(self._draft.kind), self._draft.channels, strict=False
        )
        return look_values(self._draft) | dict(channels)

    def _fields(self) -> Fields:
        kind, values = self._draft.kind, self._values()
        channel = selector.SelectSelector(
            selector.SelectSelectorConfig(
                options=self._free(kind), mode=selector.SelectSelectorMode.DROPDOWN
            )
        )
        main: dict[str, Any] = dict.fromkeys(_channel_keys(kind), channel)
        return look_fields(kind, main, values)

    def _checked(self, user_input: Mapping[str, Any]) -> LampConfig:
        values = self._values() | dict(user_input)
        channels = tuple(values[key] for key in _channel_keys(self._draft.kind))
        config = with_look(replace(self._draft, channels=channels), values)

        owners = self._owners
        for channel, uses in Counter(config.channels).items():
            if uses > 1:
                raise SettingError("channel_repeated", channel=channel)
            # Another flow may have taken the channel since this form was shown.
            if channel in owners:
                raise SettingError(
                    "channel_taken", channel=channel, light=owners[channel]
                )
        key = self.context.get("subentry_id")
        check_room_for(self.hass, self._get_entry(), config, [key])
        return config

    def _save(self, config: LampConfig) -> SubentryFlowResult:
        if self.source != SOURCE_RECONFIGURE:
            return self.async_create_entry(title=config.name, data=config.as_data())
        return self.async_update_and_abort(
            self._get_entry(),
            self._get_reconfigure_subentry(),
            title=config.name,
            data_updates=config.as_data(),
        )
