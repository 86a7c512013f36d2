"""The forms that add and edit a level bar or an indicator.

A level bar shows an entity's value as a bar on a strip. An indicator shows the value as
a colour.
"""

import json
from typing import Any, override

import voluptuous as vol

from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ..const import CONF_EFFECT, CONF_LIGHTS, CONF_PIXELS
from ..driver.errors import SettingError
from ..driver.levels.color import Role
from ..driver.timeline.bar import Origin
from ..model.light import Light
from ..runtime.lights import async_get_lights
from ..settings.lamp import lamp_configs
from ..settings.scale import MOST_LEVEL_COLORS, SCALE_DEFAULTS
from ..settings.typed_colors import split_states, split_thresholds
from ..settings.typed_ranges import parse_pixels
from ..settings.units import Unit, parse_quantities
from ..settings.watches import BarWatch, IndicatorWatch, ReadingWatch, is_timer
from ..sources.values import numbers_in
from ..sources.vocabulary import Vocabulary
from ..watching.places import lights_of
from ..watching.readings import slot_of
from .fields import PLACE, Fields, NumberOrText, choice, folded
from .watch import WatchFlow

_COLORS = "colors"
_RANGE = ("min", "max")
_PLACE_KEYS = (CONF_PIXELS, CONF_EFFECT, CONF_LIGHTS)
_STATE_COLORS = {
    **dict.fromkeys(("closed", "disarmed", "home", "locked", "off"), "lime"),
    **dict.fromkeys(("not_home", "on", "open", "triggered", "unlocked"), "red"),
}


class _ReadingFlow(WatchFlow):
    """The base flow for level bars and indicators.

    A light offers its level bars and indicators in its list of effects.
    """

    @override
    def check_name(self, name: str) -> None:
        super().check_name(name)
        for model in self._models([]):
            model.effects.check_reading_name(CONF_NAME, name)

    def _place_fields(self, *, is_effect: bool = True) -> Fields:
        """Return the fields that choose where the level bar or indicator is shown.

        On a chip, the user chooses lights. On a strip, the user chooses pixels and, if
        `is_effect` is true, can also enter a name for the effect.
        """
        if self.strip is None:
            return self.lights_field([self._get_entry().entry_id])
        fields: Fields = {vol.Optional(CONF_PIXELS): NumberOrText()}
        if is_effect:
            fields[vol.Optional(CONF_EFFECT)] = NumberOrText()
        return folded(PLACE, fields)

    def _check_place(self, watch: ReadingWatch, data: dict[str, Any]) -> None:
        """Raise SettingError if the chosen pixels or the effect's name cannot be used.

        `watch` is the level bar or indicator to save, and `data` holds the form's
        answers. The pixels must exist. If another level bar or indicator has the same
        effect name, the two must not share any pixel.
        """
        if self.strip is not None and CONF_PIXELS in data:
            parse_pixels(data[CONF_PIXELS], len(self.strip.pixels))
        for model in self._models(data.get(CONF_LIGHTS, [])):
            model.effects.check_reading_name(CONF_EFFECT, watch.effect)
            if other := model.effects.in_the_way_of(slot_of(self.key or "", watch)):
                title = self._get_entry().subentries[other].title
                raise SettingError(
                    "pixels_overlap",
                    field=CONF_PIXELS,
                    other=title,
                    effect=watch.effect,
                )

    def _models(self, chosen: list[str]) -> list[Light]:
        lights = async_get_lights(self.hass)
        return [lights[key] for key in chosen or lights_of(self._get_entry())]

    def _thresholds(self, data: dict[str, Any]) -> list[tuple[str, Any]]:
        stops = split_thresholds(_COLORS, data.get(_COLORS), MOST_LEVEL_COLORS)
        return [(_COLORS, start) for start, _ in stops]


class LevelSubentryFlow(_ReadingFlow):
    """Asks for a level bar's entity (a number or a timer), range and colours."""

    ENTITY_KEYS = _RANGE
    KEYS = (*_RANGE, _COLORS, "origin", *_PLACE_KEYS)

    @override
    def check_entity(self, field: str) -> None:
        entity = self.entity
        if entity.is_number is False and not (self._is_timer or entity.is_time):
            raise SettingError("no_reading", field=field)

    @override
    def has_attributes(self, entity: Vocabulary) -> bool:
        return not is_timer(entity.entity_id, None) and super().has_attributes(entity)

    @override
    def fields(self) -> Fields:
        ends = () if self._is_timer else _RANGE
        return {
            **{vol.Optional(key): self.quantity_field() for key in ends},
            vol.Optional(_COLORS): _Colors({"multiline": True}),
            vol.Optional("origin"): choice(Origin, "origin", is_folded=True),
            **self._place_fields(is_effect=not self._is_timer),
        }

    @override
    def suggestions(self) -> dict[str, Any]:
        # A number entity gives its range in its "min" and "max" attributes.
        own = {} if self.entity.attribute else self.entity.state.attributes
        if self.entity.attribute == "brightness":
            own = {"max": 255}
        ends = {key: f"{own.get(key, SCALE_DEFAULTS[key])}" for key in _RANGE}
        return SCALE_DEFAULTS | {k: text.removesuffix(".0") for k, text in ends.items()}

    @override
    def checked(self, name: str, data: dict[str, Any]) -> dict[str, Any]:
        if not self._is_timer:
            typed = [(key, data[key]) for key in _RANGE if key in data]
            data = self.with_unit(data, typed + self._thresholds(data))
        self._check_place(BarWatch.from_fields(name, data), data)
        return data

    @property
    def _is_timer(self) -> bool:
        return is_timer(self.entity.entity_id, self.entity.attribute)


class IndicatorSubentryFlow(_ReadingFlow):
    """Asks for an indicator's entity and colours.

    The entity's value can be a number, a list of numbers, or a state such as "open".
    """

    ENTITY_KEYS = (_COLORS,)
    KEYS = (_COLORS, *_PLACE_KEYS)

    @override
    def check_entity(self, field: str) -> None:
        entity, value = self.entity, self.entity.value
        is_list = isinstance(value, list | tuple) and (not value or numbers_in(value))
        is_odd = isinstance(value, list | tuple | dict) and not is_list
        if is_odd or entity.is_momentary or entity.is_time:
            raise SettingError("no_indication", field=field)

    @override
    def fields(self) -> Fields:
        colors = _Colors({"multiline": True})
        return {vol.Required(_COLORS): colors, **self._place_fields()}

    @override
    def suggestions(self) -> dict[str, Any]:
        states = self.entity.states
        lines = (f"{state}: {_STATE_COLORS.get(state, 'yellow')}" for state in states)
        return {_COLORS: "\n".join(lines)} if states else {}

    @override
    def checked(self, name: str, data: dict[str, Any]) -> dict[str, Any]:
        if self._has_thresholds(data):
            data = self.with_unit(data, typed := self._thresholds(data))
            unit = Unit.from_fields(data) or parse_quantities(typed, None)[1]
            data |= unit.as_fields()
        else:
            data |= {_COLORS: self._with_stored_states(data[_COLORS])}
        watch = IndicatorWatch.from_fields(name, data)
        self._check_place(watch, data)
        self._check_colors(watch)
        return data

    def _has_thresholds(self, data: dict[str, Any]) -> bool:
        if isinstance(self.entity.value, list | tuple):
            return True
        if self.entity.is_number is not None:
            return self.entity.is_number
        # The entity has no value at the moment. So check whether the user typed numbers
        # or states in the colours field.
        try:
            return bool(parse_quantities(self._thresholds(data), None)[0])
        except SettingError:
            return False

    def _with_stored_states(self, text: str) -> str:
        """Rewrite the "state: colour" lines in `text` to use internal state names.

        The user may type a state as the frontend displays it. The result has each state
        as Home Assistant stores it. Raise SettingError if a state is missing or
        repeated.
        """
        colors: dict[str, str] = {}
        for typed, color in split_states(_COLORS, text, MOST_LEVEL_COLORS):
            if not typed:
                raise SettingError("pairs_needed", field=_COLORS)
            for state in self.entity.stored_states(_COLORS, typed):
                if state in colors:
                    raise SettingError("state_repeated", field=_COLORS, value=typed)
                colors[state] = color
        return "\n".join(f"{state}: {color}" for state, color in colors.items())

    def _check_colors(self, watch: IndicatorWatch) -> None:
        """Raise SettingError if a light could not show the indicator's changes.

        This happens if the light has no RGB channels, and the indicator has several
        colours that all give the same brightness on that light.
        """
        colors = {watch.colors[n : n + 3] for n in range(0, len(watch.colors), 3)}
        configs = [self.strip.light] if self.strip else []
        if self.strip is None:
            lamps = lamp_configs(entry := self._get_entry())
            configs = [lamps[key] for key in watch.lights or lights_of(entry)]
        for config in configs:
            shades = {max(c) if config.kind.dimmable else any(c) for c in colors}
            if Role.RED not in config.kind.roles and len(shades) == 1 < len(colors):
                raise SettingError(
                    "colors_look_alike", field=_COLORS, light=config.name
                )


class _Colors(selector.TextSelector):
    """A text box that also accepts a list or a dict from an API client."""

    @override
    def __call__(self, data: Any) -> str | list[str]:
        is_data = isinstance(data, list | dict)
        return super().__call__(json.dumps(data) if is_data else data)
