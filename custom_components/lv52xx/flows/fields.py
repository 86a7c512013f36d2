"""Building blocks for forms."""

from collections.abc import Iterable, Mapping
import sys
from typing import Any, NamedTuple, override

import voluptuous as vol

from homeassistant.const import CONF_NAME
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector

from ..driver.chips import Chip
from ..driver.chips.description import Choice, Setting, Toggle
from ..driver.errors import SettingError
from ..settings.color_order import CONF_COLOR_ORDER, ColorOrder
from ..settings.typed_values import (
    COUNT,
    SECONDS,
    parse_name,
    parse_number,
    without_blanks,
)

ADVANCED, CONDITION, LOOK, PLACE = SECTIONS = "advanced", "condition", "look", "place"
_LARGEST = sys.float_info.max

type Fields = dict[vol.Marker, Any]


class Form(vol.Schema):
    """A form schema that treats an empty optional field as if it were left out."""

    def __init__(self, form: vol.Schema) -> None:
        """Use the fields of an existing schema."""
        super().__init__(form.schema)

    @override
    def __call__(self, data: Any, **options: Any) -> Any:
        return super().__call__(without_blanks(self.schema, data), **options)


class Refused(NamedTuple):
    """A value that takes the place of an invalid number in a form's input.

    The flow finds this value and reports the error itself. If the selector raised an
    error instead, Home Assistant would show an untranslated message, and leave an
    earlier error on screen.
    """

    typed: Any
    cause: str
    details: dict[str, str]


class _Number(selector.NumberSelector):
    # The error key to use for a value below the minimum, or None for the usual error.
    too_low: str | None = None

    @override
    def __call__(self, data: Any) -> Any:
        config = self.config
        unit = config.get("unit_of_measurement", "")
        units = {"s": SECONDS, "": COUNT}.get(unit, {"": 1.0, unit.lower(): 1.0})
        try:
            return parse_number(
                "", data, units, config["min"], config.get("max", _LARGEST)
            )
        except SettingError as error:
            details = error.details
            if units is not SECONDS:
                details["maximum"] = f"{details.get('maximum')} {unit}".strip()
            is_low = isinstance(data, int | float) and data < config["min"]
            if self.too_low is not None and is_low:
                return Refused(data, self.too_low, details)
            if "max" not in config and error.cause == "invalid_number":
                return Refused(data, "number_too_low", details)
            return Refused(data, error.cause, details)


class NumberOrText(selector.TextSelector):
    """A text box that also accepts a number from an API client, and makes it text."""

    @override
    def __call__(self, data: Any) -> str | list[str]:
        return super().__call__(str(data) if isinstance(data, int | float) else data)


def number(minimum: float, maximum: float | None, unit: str | None = None) -> _Number:
    """Return a selector for a number from `minimum` to `maximum`.

    If `maximum` is None, there is no upper limit. If `unit` is None, only whole numbers
    are accepted.
    """
    config = selector.NumberSelectorConfig(
        min=minimum, mode=selector.NumberSelectorMode.BOX
    )
    if maximum is not None:
        config["max"] = maximum
    if unit is not None:
        config["unit_of_measurement"] = unit
        config["step"] = "any"
    return _Number(config)


def required(key: str, default: Any = None) -> vol.Required:
    """Return the schema key for a required field.

    If `default` is None, the field is empty when the form opens.
    """
    if default is not None:
        return vol.Required(key, default=default)
    # Suggest an empty value. Otherwise the frontend would fill in the lowest number or
    # the first choice.
    return vol.Required(key, description={"suggested_value": ""})


def choice(
    values: Iterable[str], translation_key: str, *, is_folded: bool = False
) -> selector.SelectSelector:
    """Return a selector for choosing one of `values`, with translated labels.

    The selector is a dropdown if `is_folded` is true. Otherwise it is a list that shows
    all the choices.
    """
    modes = selector.SelectSelectorMode
    mode = modes.DROPDOWN if is_folded else modes.LIST
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(value) for value in values],
            translation_key=translation_key,
            mode=mode,
        )
    )


def setting_field(
    chip: type[Chip], setting: Setting, stored: Mapping[str, Any]
) -> Fields:
    """Return the field for one of a chip's settings.

    `stored` holds the chip's saved options. If the setting has a value there, that
    value is the field's default.
    """
    marker = required(setting.key, stored.get(setting.key, setting.default))
    if isinstance(setting, Choice):
        return {marker: choice(setting.values, setting.key)}
    if isinstance(setting, Toggle):
        return {marker: selector.BooleanSelector()}
    field = number(setting.minimum, setting.maximum, setting.unit)
    if setting is chip.SETTINGS[0]:
        field = number(chip.MIN_RT, setting.maximum, setting.unit)
        field.too_low = f"{setting.key}_too_low"
    may_be_empty = setting.default is None and not setting.is_asked_first
    return {vol.Optional(setting.key) if may_be_empty else marker: field}


def color_order_field(default: ColorOrder = ColorOrder.RGB) -> Fields:
    """Return the field for the order in which the colours are wired to the pins."""
    orders = choice(ColorOrder, CONF_COLOR_ORDER, is_folded=True)
    return {vol.Required(CONF_COLOR_ORDER, default=default.value): orders}


def folded(name: str, fields: Fields) -> Fields:
    """Return a collapsed form section that contains `fields`.

    Return an empty dict if there are no fields.
    """
    inner = section(Form(vol.Schema(fields)), {"collapsed": True})
    return {vol.Optional(name): inner} if fields else {}


def flattened(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's input, with the values of its sections moved to the top level."""
    values: dict[str, Any] = {}
    for key, value in user_input.items():
        values |= value if key in SECTIONS else {key: value}
    return values


def answers_in(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's input as one flat dict, without sections.

    Raise SettingError if the input contains an invalid number.
    """
    values = flattened(user_input)
    for key, value in values.items():
        if isinstance(value, Refused):
            raise SettingError(value.cause, **value.details | {"field": key})
    return values


def typed_name(typed: str, old: str | None = None) -> str:
    """Clean up and return a name that the user typed.

    Raise SettingError if the name is not valid. `old` is the stored name, if there is
    one. A name that equals `old` is returned unchanged, without validation.
    """
    return typed if typed == old else parse_name(CONF_NAME, typed)
