"""The form fields about a new chip's circuit, and the config entries for that chip."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.helpers.selector import BooleanSelector

from ..const import CONF_LAYOUT, SUBENTRY_LIGHT
from ..driver.buses.wiring import Wiring
from ..driver.chips import CHIPS, Chip
from ..driver.light.lamp import Pixel
from ..settings.chip import required_settings, wiring_as_data
from ..settings.color_order import CONF_COLOR_ORDER, ColorOrder
from ..settings.lamp import LampConfig
from ..settings.margins import default_limit_ma
from ..settings.strip import StripConfig
from .default_lights import LayoutChoice, default_lights, numbered, pixels_of
from .fields import Fields, choice, color_order_field, setting_field

_SWITCHED_LEDS = "switched_leds"


def board_fields(chip: type[Chip]) -> Fields:
    """Return the form fields that describe a new chip's circuit board and LEDs."""
    fields: Fields = {}
    for setting in required_settings(chip):
        fields |= setting_field(chip, setting, {})
    layout = vol.Required(CONF_LAYOUT, default=LayoutChoice.RGB.value)
    fields |= {layout: choice(LayoutChoice, CONF_LAYOUT), **color_order_field()}
    if not all(channel.dimmable for channel in chip({}).channels):
        fields[vol.Required(_SWITCHED_LEDS, default=False)] = BooleanSelector()
    return fields


@dataclass(frozen=True, slots=True)
class NewChip:
    """The user's answers about a new chip, except for the answers about its wiring."""

    model: str
    name: str
    options: dict[str, Any]
    layout: LayoutChoice
    switched_leds: bool
    order: ColorOrder

    @classmethod
    def from_answers(cls, model: str, name: str, answers: Mapping[str, Any]) -> Self:
        """Create a `NewChip` from the form's answers.

        Raise SettingError if a setting is unsafe for the chip.
        """
        chip_type = CHIPS[model]
        options = {s.key: answers[s.key] for s in required_settings(chip_type)}
        chip_type(options)
        return cls(
            model,
            name,
            options,
            LayoutChoice(answers[CONF_LAYOUT]),
            answers.get(_SWITCHED_LEDS, False),
            ColorOrder(answers[CONF_COLOR_ORDER]),
        )

    def entry(
        self, wiring: Wiring, others: Iterable[ConfigEntry], *, is_one_of_many: bool
    ) -> dict[str, Any]:
        """Return the arguments for creating the chip's config entry.

        `others` holds the existing entries. The new chip and its lights get names that
        those entries do not use. `is_one_of_many` means that several chips are being
        added at once. The names then include the chip's address.
        """
        chip, others = CHIPS[self.model](self.options), list(others)
        stem, prefix = self.name or chip.MODEL, self.name
        if is_one_of_many:
            stem = f"{stem} {wiring.address}"
            prefix = f"{self.name or 'Board'} {wiring.address}"
        titles = {entry.title for entry in others}
        subentries = (sub for entry in others for sub in entry.subentries.values())
        taken = (sub.title for sub in subentries if sub.subentry_type == SUBENTRY_LIGHT)
        return {
            "title": next(title for title in numbered(stem) if title not in titles),
            "data": wiring_as_data(self.model, wiring),
            "options": self.options,
            "subentries": default_lights(
                chip,
                self.layout,
                prefix,
                taken,
                switched_leds=self.switched_leds,
                order=self.order,
            ),
        }

    def strip(
        self, chips: Sequence[ConfigEntry], others: Iterable[ConfigEntry]
    ) -> dict[str, Any] | None:
        """Return the arguments for creating a strip's config entry from the new chips.

        Return None if the user chose a layout without a strip. `others` holds the
        existing entries. The strip gets a title that none of those entries has.
        """
        if (kind := self.layout.pixel_kind) is None:
            return None
        chip, titles = (
            CHIPS[self.model](self.options),
            {entry.title for entry in others},
        )
        stem = f"{self.name} {self.layout}" if self.name else self.layout.capitalize()
        title = next(title for title in numbered(stem) if title not in titles)
        light = LampConfig(
            name=title,
            kind=kind,
            channels=kind.roles,
            current_limit=default_limit_ma(chip),
        )
        pixels = (
            Pixel(e.entry_id, own)
            for e in chips
            for own in pixels_of(chip, kind, self.order)
        )
        return {"title": title, "data": StripConfig(light, tuple(pixels)).as_data()}
