"""The forms that add and edit a level bar."""

import json
from typing import Any, override

import voluptuous as vol

from homeassistant.helpers import selector

from ..driver.errors import SettingError
from ..driver.timeline.bar import Origin
from ..runtime.lights import async_get_lights
from ..settings.scale import MOST_LEVEL_COLORS, SCALE_DEFAULTS
from ..settings.typed_colors import split_thresholds
from ..settings.watches import BarWatch, is_timer
from ..sources.vocabulary import Vocabulary
from .fields import Fields, choice
from .watch import WatchFlow

_RANGE = ("min", "max")


class LevelSubentryFlow(WatchFlow):
    """Asks for a number or a timer, and for the bar's range and colours."""

    ENTITY_KEYS = _RANGE
    KEYS = (*_RANGE, "colors", "origin")

    @override
    def check_name(self, name: str) -> None:
        strip = async_get_lights(self.hass)[self._get_entry().entry_id]
        strip.effects.check_name(name, bar=self.key)

    @override
    def check_entity(self, field: str) -> None:
        if not self._is_timer and self.entity.is_number is False:
            raise SettingError("no_reading", field=field)

    @override
    def has_attributes(self, entity: Vocabulary) -> bool:
        return not is_timer(entity.entity_id, None) and super().has_attributes(entity)

    @override
    def fields(self) -> Fields:
        ends = () if self._is_timer else _RANGE
        return {
            **{vol.Optional(key): self.quantity_field() for key in ends},
            vol.Optional("colors"): _Colors({"multiline": True}),
            vol.Optional("origin"): choice(Origin, "origin", is_folded=True),
        }

    @override
    def suggestions(self) -> dict[str, Any]:
        # A number entity knows its own range.
        own = {} if self.entity.attribute else self.entity.state.attributes
        if self.entity.attribute == "brightness":
            own = {"max": 255}
        ends = {key: f"{own.get(key, SCALE_DEFAULTS[key])}" for key in _RANGE}
        return SCALE_DEFAULTS | {k: text.removesuffix(".0") for k, text in ends.items()}

    @override
    def checked(self, name: str, data: dict[str, Any]) -> dict[str, Any]:
        if not self._is_timer:
            stops = split_thresholds("colors", data.get("colors"), MOST_LEVEL_COLORS)
            typed = [(key, data[key]) for key in _RANGE if key in data]
            data = self.with_unit(
                data, typed + [("colors", start) for start, _ in stops]
            )
        BarWatch.from_fields(name, data)
        return data

    @property
    def _is_timer(self) -> bool:
        return is_timer(self.entity.entity_id, self.entity.attribute)


class _Colors(selector.TextSelector):
    """A text box that also takes a list or a mapping from the API."""

    @override
    def __call__(self, data: Any) -> str | list[str]:
        is_data = isinstance(data, list | dict)
        return super().__call__(json.dumps(data) if is_data else data)
