"""The lights that a new chip starts with."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import count

from homeassistant.config_entries import ConfigSubentryData

from ..const import SUBENTRY_LIGHT
from ..driver.chips import Chip
from ..driver.chips.description import DefaultLight
from ..lamp_config import Kind, LampConfig, default_limit_ma


class Layout(StrEnum):
    """How an RGB group becomes lights."""

    RGB = "rgb"
    CHANNELS = "channels"


def unused_name(stem: str, number: int | None, taken: Iterable[str]) -> str:
    """Return the stem and its number, counting on from there if that name is taken."""
    names = {name.casefold() for name in taken}
    name = f"{stem} {number}" if number else stem
    numbers = count((number or 1) + 1)
    while name.casefold() in names:
        name = f"{stem} {next(numbers)}"
    return name


def default_lights(
    chip: Chip, layout: Layout, prefix: str, taken: Iterable[str]
) -> list[ConfigSubentryData]:
    """Return the subentries, with names that a voice assistant can tell apart."""
    names = list(taken)
    channels = {channel.name: channel for channel in chip.channels}
    subentries = []
    for light in _split(chip) if layout is Layout.CHANNELS else chip.LIGHTS:
        name = unused_name(f"{prefix} {light.name}".strip(), light.number, names)
        names.append(name)
        if len(light.channels) > 1:
            kind = Kind.RGB
        else:
            kind = Kind.DIMMER if channels[light.channels[0]].dimmable else Kind.ON_OFF
        config = LampConfig(
            name=name,
            kind=kind,
            channels=light.channels,
            current_limit=default_limit_ma(chip),
        )
        subentries.append(
            ConfigSubentryData(
                data=config.as_data(),
                subentry_type=SUBENTRY_LIGHT,
                title=name,
                unique_id=None,
            )
        )
    return subentries


def _split(chip: Chip) -> Iterator[DefaultLight]:
    colors = {channel.name: channel.color for channel in chip.channels}
    for light in chip.LIGHTS:
        if len(light.channels) == 1:
            yield light
            continue
        for name in light.channels:
            yield DefaultLight(
                f"{colors[name].capitalize()} LED", (name,), light.number
            )
