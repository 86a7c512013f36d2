"""Finds the lights, switches and strips that use a chip's channels.

These lights, switches and strips are called the "owners" of the channels. This module
is used both to validate settings and to drive the chips.
"""

from collections.abc import Container, Iterable
from dataclasses import replace
from typing import NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_CHIP
from ..driver.chips import CHIPS, Chip
from ..driver.chips.description import Use
from .chip import is_readable
from .lamp import LampConfig, lamp_configs, suited_channels
from .margins import check_budget, highest_safe_ma
from .strip import StripConfig, shared_settings, strips_on


class Owner(NamedTuple):
    """A light or switch, or the part of a strip that is on one chip."""

    key: str
    name: str
    channels: tuple[str, ...]
    # None if the settings are invalid. Such an owner is not driven, but its channels
    # stay reserved.
    config: LampConfig | None
    is_disabled: bool = False


def owners_of(hass: HomeAssistant, chip: ConfigEntry) -> list[Owner]:
    """Return the lights, switches and strips that use channels of a chip."""
    owners, model = [], chip.data[CONF_CHIP]
    configs = lamp_configs(chip)
    for key, subentry in chip.subentries.items():
        if isinstance(channels := subentry.data.get("channels"), list | tuple):
            names = tuple(map(str, channels))
            owners.append(Owner(key, subentry.title, names, configs.get(key)))
    for strip, channels in strips_on(hass, chip.entry_id):
        config = shared_settings(strip)
        if config is not None and suited_channels(model, config.kind).issuperset(
            channels
        ):
            config = on_chip(config, CHIPS[model], channels)
        else:
            config = None
        is_disabled = strip.disabled_by is not None
        owners.append(
            Owner(strip.entry_id, strip.title, tuple(channels), config, is_disabled)
        )
    return owners


def is_whole(hass: HomeAssistant, strip: ConfigEntry) -> bool:
    """Return whether all of a strip's settings are valid.

    The strip's entry must be readable, and each of its channels must be able to drive
    this kind of light. A chip that is deleted or has invalid settings is not checked.
    """
    if (config := StripConfig.from_entry(strip)) is None:
        return False
    find, kind = hass.config_entries.async_get_entry, config.light.kind
    return all(
        suited_channels(chip.data[CONF_CHIP], kind).issuperset(channels)
        for key, channels in config.channels.items()
        if (chip := find(key)) is not None and is_readable(chip)
    )


def on_chip(strip: LampConfig, chip: type[Chip], channels: Iterable[str]) -> LampConfig:
    """Return a copy of a strip's settings that has only its `channels` on one chip.

    The current limit is lowered to what is safe for this chip, because the strip's
    limit may have been chosen for chips with a higher rating.
    """
    limit_ma = min(strip.current_limit, highest_safe_ma(chip))
    return replace(strip, channels=tuple(channels), current_limit=limit_ma)


def uses_of(owners: Iterable[Owner]) -> dict[str, Use]:
    """Return the current limit and output mode of each channel that is driven."""
    return {
        name: owner.config.use
        for owner in owners
        if owner.config is not None and not owner.is_disabled
        for name in owner.channels
    }


def check_room_for(
    hass: HomeAssistant,
    chip: ConfigEntry,
    light: LampConfig,
    replaced: Container[str | None],
) -> None:
    """Raise SettingError unless a chip can supply the current for a light.

    `light` is the new or edited light. `replaced` has the unique IDs of the lights and
    strips that `light` replaces, whose current is therefore not counted.
    """
    described = CHIPS[chip.data[CONF_CHIP]](chip.options)
    light.check_limit(described)
    uses = uses_of(
        owner for owner in owners_of(hass, chip) if owner.key not in replaced
    )
    check_budget(described, uses | dict.fromkeys(light.channels, light.use))


def channel_owners(
    hass: HomeAssistant, chip: ConfigEntry, apart_from: str | None
) -> dict[str, str]:
    """Return a mapping from each used channel of a chip to its owner's name.

    The owner whose unique ID is `apart_from` is left out.
    """
    return {
        channel: owner.name
        for owner in owners_of(hass, chip)
        if owner.key != apart_from
        for channel in owner.channels
    }
