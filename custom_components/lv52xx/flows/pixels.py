"""Converts a strip's list of pixels to and from the text in the strip's form.

The text has one line for each group of consecutive pixels on the same chip, such as
"Shelf: 1-8". A line gives either pin names or the numbers of default pixels.

Terms used here:
- default pixels: the standard way to group a chip's channels into pixels.
- plain light: a light that is a subentry of a chip, and so is not a strip.
- owner: the plain light, switch or strip that uses a channel.
"""

from collections.abc import Iterable, Sequence
from itertools import batched, groupby
import re

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_CHIP, DOMAIN
from ..driver.chips import CHIPS, Chip
from ..driver.errors import SettingError
from ..driver.light.lamp import Pixel
from ..runtime.devices import shown_name
from ..settings.chip import is_readable
from ..settings.color_order import ColorOrder
from ..settings.lamp import Kind
from ..settings.owners import Owner, owners_of
from ..settings.strip import MOST_PIXELS
from ..settings.typed_ranges import as_ranges, parse_pixels
from ..settings.typed_values import COUNT, as_text, folded_name, parse_number
from .default_lights import numbered, pixels_of

_GAP = "gap"
# Enough characters for each pixel to be listed with up to five pin names.
_LONGEST_TEXT = 60 * MOST_PIXELS


class PixelText:
    """Converts between pixels and text, and finds the channels that are free."""

    def __init__(self, hass: HomeAssistant, kind: Kind, own: str | None) -> None:
        """Collect all chips, and give each chip a unique name for use in the text.

        `kind` is the type of the strip's pixels. `own` is the entry ID of the strip
        that is being edited, or None for a new strip.
        """
        self._hass, self._kind, self._own = hass, kind, own
        self._entries: dict[str, ConfigEntry] = {}
        self._names: dict[str, str] = {}
        self.chips: dict[str, Chip] = {}
        for entry in filter(is_readable, hass.config_entries.async_entries(DOMAIN)):
            names = numbered(" ".join(shown_name(hass, entry).split()))
            name = next(
                n
                for n in names
                if folded_name(n) not in self._entries and folded_name(n) != _GAP
            )
            self._entries[folded_name(name)], self._names[entry.entry_id] = entry, name
            self.chips[entry.entry_id] = CHIPS[entry.data[CONF_CHIP]](entry.options)
        # If a chip's device was renamed, its entry's title is also accepted as a name.
        self._by_name = {folded_name(e.title): e for e in self._entries.values()}
        self._by_name |= self._entries

    def free(self) -> list[Pixel]:
        """Return the pixels that can be made from unused channels.

        For each chip, its default pixels come first. If no pixel can be made from
        unused channels, the channels of plain lights are used too.
        """
        return self._free(with_lights=False) or self._free(with_lights=True)

    def lights_under(self, pixels: Sequence[Pixel]) -> list[tuple[ConfigEntry, Owner]]:
        """Return the plain lights that share a channel with any of `pixels`.

        Each item is a pair: the config entry of the light's chip, and the light.
        """
        used = {(pixel.chip, name) for pixel in pixels for name in pixel.channels}
        return [
            (entry, owner)
            for entry in self._entries.values()
            for owner in owners_of(self._hass, entry)
            if _can_go(entry, owner)
            and any((entry.entry_id, name) in used for name in owner.channels)
        ]

    def _taken(self, entry: ConfigEntry, *, with_lights: bool) -> dict[str, str]:
        """Map each channel that the strip cannot use to the name of its owner.

        `entry` is the chip's config entry. If `with_lights` is true, the strip may use
        the channels of plain lights, so those channels are left out.
        """
        return {
            channel: owner.name
            for owner in owners_of(self._hass, entry)
            if owner.key != self._own and not (with_lights and _can_go(entry, owner))
            for channel in owner.channels
        }

    def _free(self, *, with_lights: bool) -> list[Pixel]:
        pixels, width = [], len(self._kind.roles)
        for entry in (e for e in self._entries.values() if e.disabled_by is None):
            chip = self.chips[entry.entry_id]
            taken = self._taken(entry, with_lights=with_lights).keys()
            own = [p for p in pixels_of(chip, self._kind) if taken.isdisjoint(p)]
            used = {*taken, *(name for pixel in own for name in pixel)}
            rest = [name for name in self._pins(chip) if name not in used]
            own += [p for p in batched(rest, width, strict=False) if len(p) == width]
            pixels += [Pixel(entry.entry_id, names) for names in own]
        return pixels[:MOST_PIXELS]

    def order_of(self, pixels: Sequence[Pixel]) -> ColorOrder:
        """Return the colour order that best matches `pixels`.

        Each colour order gives a chip a different set of default pixels. The form shows
        a default pixel as a number, and any other pixel as a list of pin names. So the
        best order is the one that makes as many of `pixels` as possible default pixels.
        """
        own, chips = set(pixels), self.chips.keys() & {pixel.chip for pixel in pixels}
        return max(
            ColorOrder,
            key=lambda order: sum(
                Pixel(key, names) in own
                for key in chips
                for names in pixels_of(self.chips[key], self._kind, order)
            ),
        )

    def write(self, pixels: Iterable[Pixel], order: ColorOrder) -> str:
        """Return the text that lists `pixels`.

        `order` is the order in which the colours are wired to the pins.
        """
        lines = []
        for key, run in groupby(
            pixels, lambda p: p.chip if p.chip in self.chips else None
        ):
            own = [pixel.channels for pixel in run]
            if key is None:
                lines.append(f"{_GAP}: {len(own)}")
                continue
            usual = pixels_of(self.chips[key], self._kind, order)
            if set(own) <= set(usual):
                items = as_ranges([usual.index(pixel) + 1 for pixel in own])
            else:
                items = (" ".join(pixel) for pixel in own)
            lines.append(f"{self._names[key]}: {', '.join(items)}")
        return "\n".join(lines)

    def read(self, text: str, order: ColorOrder) -> tuple[Pixel, ...]:
        """Parse `text` and return its pixels, or raise SettingError if it is invalid.

        The colour `order` applies only to pixels that are given by number. Pins that
        are given by name stay in the order in which the user typed them.
        """
        lines = [
            *filter(str.strip, as_text("pixels", text, _LONGEST_TEXT).splitlines())
        ]
        if len(lines) > MOST_PIXELS:
            raise SettingError("too_many_pixels", maximum=MOST_PIXELS)
        pixels: list[Pixel] = []
        for line in lines:
            pixels += self._read_line(line.strip(), order)
            if len(pixels) > MOST_PIXELS:
                raise SettingError("too_many_pixels", maximum=MOST_PIXELS)
        if not any(pixel.chip for pixel in pixels):
            raise SettingError("pixels_needed")
        self._check_owners(pixels)
        return tuple(pixels)

    def _read_line(self, line: str, order: ColorOrder) -> list[Pixel]:
        name, _, items = line.rpartition(":")
        if folded_name(line) in self._by_name:
            # A chip's name alone stands for all its pixels.
            name, items = line, ""
        width = len(self._kind.roles)
        if folded_name(name) == _GAP:
            count = parse_number(_GAP, items, COUNT, 1, MOST_PIXELS)
            return [Pixel("", ("",) * width)] * int(count)
        if (entry := self._by_name.get(folded_name(name))) is None:
            raise SettingError("unknown_chip_name", value=(name or line)[:100])
        chip = self.chips[entry.entry_id]
        usual = pixels_of(chip, self._kind, order)
        pins = re.findall(r"[^\s,;]+", items.upper())
        if pins and pins[0][0].isalpha():
            known = self._pins(chip)
            if len(pins) % width or not set(pins) <= set(known):
                raise SettingError(
                    "invalid_pins", value=line[:100], count=width, pins=", ".join(known)
                )
            usual = list(batched(pins, width, strict=True))
        elif not usual:
            raise SettingError(
                "chip_has_no_pixel", chip=self._names[entry.entry_id], count=width
            )
        elif pins:
            numbers = parse_pixels(items, len(usual), order_counts=True)
            usual = [usual[number - 1] for number in numbers]
        return [Pixel(entry.entry_id, channels) for channels in usual]

    def _pins(self, chip: Chip) -> list[str]:
        return [c.name for c in chip.channels if self._kind.suits(c)]

    def _check_owners(self, pixels: Sequence[Pixel]) -> None:
        seen: set[tuple[str, str]] = set()
        owners = {
            entry.entry_id: self._taken(entry, with_lights=True)
            for entry in self._entries.values()
        }
        for chip, names in pixels:
            for name in names if chip in owners else ():
                channel = f"{name} of {self._names[chip]}"
                if (chip, name) in seen:
                    raise SettingError("channel_repeated", channel=channel)
                if name in owners[chip]:
                    raise SettingError(
                        "channel_taken", channel=channel, light=owners[chip][name]
                    )
                seen.add((chip, name))


def _can_go(chip: ConfigEntry, owner: Owner) -> bool:
    """Return whether `owner` may be deleted so that a strip can use its channels.

    Only a plain light may be deleted. A switch is always kept, because it is not wired
    to an LED.
    """
    is_light = owner.config is not None and owner.config.kind is not Kind.SWITCH
    return is_light and owner.key in chip.subentries
