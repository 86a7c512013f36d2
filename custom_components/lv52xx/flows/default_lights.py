"""The lights that a new chip starts with."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import batched, chain, count, islice

from homeassistant.config_entries import ConfigSubentryData

from ..const import SUBENTRY_LIGHT
from ..driver.chips import Chip
from ..driver.chips.description import DefaultLight
from ..settings.color_order import ColorOrder
from ..settings.lamp import RGB, Kind, LampConfig
from ..settings.margins import default_limit_ma


class LayoutChoice(StrEnum):
    """The user's choice of which lights to create from a new chip's channels."""

    RGB = "rgb"
    CHANNELS = "channels"
    STRIP = "strip"
    BAR = "bar"
    NONE = "none"

    @property
    def pixel_kind(self) -> Kind | None:
        """Return the type of the strip's pixels, or None if no strip is created."""
        return {LayoutChoice.STRIP: Kind.RGB, LayoutChoice.BAR: Kind.DIMMER}.get(self)


def pixels_of(
    chip: Chip, kind: Kind, order: ColorOrder = ColorOrder.RGB
) -> list[tuple[str, ...]]:
    """Divide a chip's channels into default pixels, and return each pixel's channels.

    RGB pixels use the chip's predefined groups of red, green and blue channels. For any
    other `kind`, the channels that this kind can use are grouped in the chip's order.
    `order` says in which order the colours are wired to the pins.
    """
    if kind is Kind.RGB:
        pixels = [light.channels for light in chip.LIGHTS]
    else:
        names = [c.name for c in chip.channels if kind.suits(c)]
        pixels = list(batched(names, len(kind.roles), strict=False))
    return [order.by_color(pins) for pins in pixels if len(pins) == len(kind.roles)]


def numbered(stem: str) -> Iterator[str]:
    """Yield the name `stem`, and then that name followed by 2, 3 and so on."""
    yield stem
    yield from (f"{stem} {number}" for number in count(2))


def default_lights(
    chip: Chip,
    layout: LayoutChoice,
    chip_name: str,
    taken: Iterable[str],
    *,
    switched_leds: bool,
    order: ColorOrder,
) -> list[ConfigSubentryData]:
    """Return the subentries for a new chip's lights.

    `taken` holds the names of the existing lights. The new lights get other names, so
    that a voice assistant can tell all lights apart. If `switched_leds` is true, lights
    are also created for the channels that cannot be dimmed.
    """
    if layout is LayoutChoice.NONE:
        return []
    channels = {channel.name: channel for channel in chip.channels}
    pixels = pixels_of(chip, layout.pixel_kind) if layout.pixel_kind else []
    in_strip = {name for pixel in pixels for name in pixel}
    wired = [own._replace(channels=order.by_color(own.channels)) for own in chip.LIGHTS]
    lights = [
        light
        for light in (_split(wired) if layout is LayoutChoice.CHANNELS else wired)
        if (switched_leds or channels[light.channels[0]].dimmable)
        and in_strip.isdisjoint(light.channels)
    ]
    in_use = {name.casefold() for name in taken}
    # If a name is taken, change the prefix of all the names. The number at the end of
    # each name must not change, because it matches the number of the chip's pins.
    prefixes = chain([chip_name], islice(numbered(chip_name or "Board"), 1, None))
    namings = (
        [f"{prefix} {light.name} {light.number or ''}".strip() for light in lights]
        for prefix in prefixes
    )
    names = next(n for n in namings if in_use.isdisjoint(map(str.casefold, n)))
    subentries = []
    for name, light in zip(names, lights, strict=True):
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


def _split(lights: Iterable[DefaultLight]) -> Iterator[DefaultLight]:
    for light in lights:
        if len(light.channels) == 1:
            yield light
            continue
        for color, name in zip(RGB, light.channels, strict=True):
            yield DefaultLight(f"{color.capitalize()} LED", (name,), light.number)
