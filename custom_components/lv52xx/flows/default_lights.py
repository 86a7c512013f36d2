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
    """How the RGB channel groups of a new chip are turned into lights."""

    RGB = "rgb"
    CHANNELS = "channels"
    STRIP = "strip"
    BAR = "bar"
    NONE = "none"

    @property
    def pixel_kind(self) -> Kind | None:
        """Return the kind of each pixel, or None if the layout makes no strip."""
        return {LayoutChoice.STRIP: Kind.RGB, LayoutChoice.BAR: Kind.DIMMER}.get(self)


def pixels_of(
    chip: Chip, kind: Kind, order: ColorOrder = ColorOrder.RGB
) -> list[tuple[str, ...]]:
    """Return the channel names of each default pixel of a chip.

    RGB pixels use the chip's RGB groups. Other kinds use the suitable channels in
    order.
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

    Their names differ from those in `taken`, so that a voice assistant can tell the
    lights apart. If `switched_leds` is true, channels that cannot be dimmed also get
    lights.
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
    # Make the names unique with one prefix for all lights, so that the numbers in the
    # names still match the pins.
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
