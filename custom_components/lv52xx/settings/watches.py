"""The stored settings of the subentries that follow an entity.

- A "watch" is the settings of one such subentry: an alert, a level bar or an indicator.
- The "watched" entity is the entity that the subentry follows.
- A "level bar" shows a value as the length of a bar on a strip.
- An "indicator" shows a value as a colour.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import CONF_ATTRIBUTE, PERCENTAGE, UnitOfTime
from homeassistant.core import split_entity_id, valid_entity_id

from ..const import CONF_EFFECT, CONF_LIGHTS, CONF_PIXELS, CONF_WATCHED
from ..driver.errors import SettingError
from .scale import MOST_LEVEL_COLORS, SCALE_DEFAULTS, Scale, check_thresholds
from .strip import MOST_PIXELS
from .typed_colors import parse_color, split_states, split_thresholds
from .typed_ranges import parse_pixels
from .typed_values import LONGEST_NAME, as_text, parse_name
from .units import Unit, parse_quantities

WATCH_VERSION = 2
CONF_FORMER_NAMES = "former_names"
# The watched entity's ID in the entity registry. This stays the same when its entity ID
# changes.
CONF_REGISTRY_ID = "registry_id"


@dataclass(frozen=True)
class Watch:
    """The settings that alerts, level bars and indicators have in common."""

    name: str
    watched: str


@dataclass(frozen=True)
class ReadingWatch(Watch):
    """The settings that level bars and indicators have in common."""

    attribute: str | None
    # The name of the light effect that shows the value. The default is `name`.
    effect: str
    former_names: tuple[str, ...]
    # The pixel numbers, counted from 1, in the order in which a bar fills them. None
    # means all pixels.
    pixels: tuple[int, ...] | None

    @staticmethod
    def common_fields(
        name: str, fields: Mapping[str, Any]
    ) -> tuple[str, str, str | None, str, tuple[str, ...], tuple[int, ...] | None]:
        """Parse the settings that level bars and indicators have in common.

        Return them in the order of this class's fields. Raise SettingError if a setting
        is invalid.
        """
        name, watched = name_and_entity(name, fields)
        effect, pixels = parse_name(CONF_EFFECT, fields.get(CONF_EFFECT, name)), None
        if CONF_PIXELS in fields:
            pixels = tuple(
                parse_pixels(fields[CONF_PIXELS], MOST_PIXELS, order_counts=True)
            )
        former = tuple(
            as_text(CONF_FORMER_NAMES, n) for n in fields.get(CONF_FORMER_NAMES, ())
        )
        return name, watched, attribute_in(fields), effect, former, pixels


@dataclass(frozen=True)
class BarWatch(ReadingWatch):
    """The settings of a level bar, which shows a number or a timer."""

    scale: Scale

    @classmethod
    def from_fields(cls, name: str, fields: Mapping[str, Any]) -> Self:
        """Create the settings from a form's answers or a subentry's data.

        Raise SettingError if a field is invalid.
        """
        common, fields = cls.common_fields(name, fields), {**SCALE_DEFAULTS, **fields}
        if counts_down := is_timer(*common[1:3]):
            # A timer's range is in percent, unless its colour thresholds are times.
            fields |= {"min": 0, "max": 100}
        scale = Scale.from_fields(fields, Unit.from_fields(fields))
        if counts_down and scale.unit.symbol != PERCENTAGE:
            # This raises SettingError unless the unit is a unit of time.
            Unit(UnitOfTime.SECONDS).converted("colors", 1, scale.unit.symbol)
        return cls(*common, scale)

    @property
    def is_timer(self) -> bool:
        """Return whether the bar shows a timer's countdown, instead of a number."""
        return is_timer(self.watched, self.attribute)


@dataclass(frozen=True)
class IndicatorWatch(ReadingWatch):
    """The settings of an indicator, which shows a number or a state as a colour."""

    # The subentry IDs of the lights that the user chose. If this is empty, all the
    # lights of the chip are used.
    lights: tuple[str, ...]
    # Three sRGB bytes per colour. There is one colour for each of `states`, or one for
    # each threshold in `starts`.
    colors: bytes
    states: tuple[str, ...]
    starts: tuple[float, ...]
    unit: Unit

    @classmethod
    def from_fields(cls, name: str, fields: Mapping[str, Any]) -> Self:
        """Create the settings from a form's answers or a subentry's data.

        If the fields include a unit, even an empty unit, the indicator shows a number.
        Otherwise it shows states. Raise SettingError if a field is invalid.
        """
        states: list[str] = []
        starts: list[float] = []
        if (unit := Unit.from_fields(fields)) is None:
            pairs = split_states("colors", fields["colors"], MOST_LEVEL_COLORS)
            states = [state for state, _ in pairs]
        else:
            pairs = split_thresholds("colors", fields["colors"], MOST_LEVEL_COLORS)
            starts, unit = parse_quantities((("colors", s) for s, _ in pairs), unit)
            check_thresholds(starts)
            pairs = [pair for _, pair in sorted(zip(starts, pairs, strict=True))]
        if not pairs:
            raise SettingError("pairs_needed", field="colors")
        colors = b"".join(bytes(parse_color("colors", color)) for _, color in pairs)
        return cls(
            *cls.common_fields(name, fields),
            lights_in(fields),
            colors,
            tuple(states),
            tuple(sorted(starts)),
            unit or Unit(),
        )


def lights_in(fields: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the unique IDs of the lights that are chosen in `fields`.

    Raise TypeError if the field that holds them is not a list.
    """
    if not isinstance(lights := fields.get(CONF_LIGHTS, ()), list | tuple):
        raise TypeError(CONF_LIGHTS)
    return tuple(map(str, lights))


def is_timer(entity_id: str, attribute: str | None) -> bool:
    """Return whether a level bar shows a timer's countdown.

    This is so if the bar watches the state of a timer entity, and not an attribute.
    """
    return attribute is None and split_entity_id(entity_id)[0] == "timer"


def attribute_in(fields: Mapping[str, Any]) -> str | None:
    """Return the name of the attribute to watch, or None if the state is watched.

    Raise SettingError if the name is too long.
    """
    return as_text(CONF_ATTRIBUTE, fields.get(CONF_ATTRIBUTE) or "") or None


def name_and_entity(name: str, fields: Mapping[str, Any]) -> tuple[str, str]:
    """Return a watch's name and its watched entity's ID, or raise SettingError."""
    if not valid_entity_id(watched := as_text(CONF_WATCHED, fields[CONF_WATCHED])):
        raise SettingError("invalid_entity", field=CONF_WATCHED, value=watched)
    return parse_name("name", name), watched


def read_watch[W](
    subentry: ConfigSubentry,
    data: Mapping[str, Any],
    read: Callable[[str, Mapping[str, Any]], W],
) -> W | None:
    """Return a subentry's settings, or None if they cannot be read.

    Settings cannot be read if they are damaged, or if a later release stored them.
    `data` is the subentry's data after migration. `read` is the function that creates
    the settings from the subentry's name and `data`.
    """
    with suppress(KeyError, TypeError, SettingError):
        if data["version"] <= WATCH_VERSION:
            return read(_name_of(subentry), data)
    return None


def _name_of(subentry: ConfigSubentry) -> str:
    """Return a usable name for a subentry, even if its title is empty or too long.

    Home Assistant's Rename dialog accepts any title, and does not run our flow.
    """
    title = subentry.title.strip() or str(subentry.data[CONF_WATCHED])
    return title[:LONGEST_NAME]
