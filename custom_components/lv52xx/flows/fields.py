"""Building blocks for forms."""

from collections.abc import Iterable, Mapping
import sys
from typing import Any, override

import voluptuous as vol

from homeassistant.const import CONF_NAME
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector

from ..driver.chips.description import Choice, Setting, Toggle
from ..driver.errors import DriverError, SettingError
from ..settings.color_order import CONF_COLOR_ORDER, ColorOrder
from ..settings.typed_values import SECONDS, parse_name, parse_number, without_blanks

ADVANCED = "advanced"
_LARGEST = sys.float_info.max

type Fields = dict[vol.Marker, Any]


class Form(vol.Schema):
    """A form whose empty fields count as left out, unless they are needed."""

    def __init__(self, form: vol.Schema) -> None:
        """Use the fields of an existing schema."""
        super().__init__(form.schema)

    @override
    def __call__(self, data: Any, **options: Any) -> Any:
        return super().__call__(without_blanks(self.schema, data), **options)


class _Number(selector.NumberSelector):
    @override
    def __call__(self, data: Any) -> float:
        unit = self.config.get("unit_of_measurement", "").lower()
        units = SECONDS if unit == "s" else {"": 1.0, unit: 1.0}
        try:
            value = parse_number("", data, units, -_LARGEST, _LARGEST)
        except SettingError as error:
            raise vol.Invalid("expected a number") from error
        return super().__call__(value)


class NumberOrText(selector.TextSelector):
    """A text box that also takes a number from the API."""

    @override
    def __call__(self, data: Any) -> str | list[str]:
        return super().__call__(str(data) if isinstance(data, int | float) else data)


def number(
    minimum: float, maximum: float | None, unit: str | None = None
) -> selector.NumberSelector:
    """Return a number box. One without a unit counts in whole numbers."""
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
    """Return a field that needs an answer. Without a default, it starts empty."""
    if default is not None:
        return vol.Required(key, default=default)
    # Without an empty suggestion, the frontend would fill in the lowest number or the
    # first choice.
    return vol.Required(key, description={"suggested_value": ""})


def suggesting(key: str, value: Any) -> vol.Optional:
    """Return a field that starts with a value, and may be emptied."""
    return vol.Optional(key, description={"suggested_value": value})


def choice(
    values: Iterable[str], translation_key: str, *, is_folded: bool = False
) -> selector.SelectSelector:
    """Return a choice between translated values."""
    modes = selector.SelectSelectorMode
    mode = modes.DROPDOWN if is_folded else modes.LIST
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(value) for value in values],
            translation_key=translation_key,
            mode=mode,
        )
    )


def setting_field(setting: Setting, stored: Mapping[str, Any]) -> Fields:
    """Return the field for one of a chip's settings."""
    marker = required(setting.key, stored.get(setting.key, setting.default))
    if isinstance(setting, Choice):
        return {marker: choice(setting.values, setting.key)}
    if isinstance(setting, Toggle):
        return {marker: selector.BooleanSelector()}
    field = number(setting.minimum, setting.maximum, setting.unit)
    may_be_empty = setting.default is None and not setting.is_asked_first
    return {vol.Optional(setting.key) if may_be_empty else marker: field}


def color_order_field(default: ColorOrder = ColorOrder.RGB) -> Fields:
    """Return the field for the order of the colours."""
    orders = choice(ColorOrder, CONF_COLOR_ORDER, is_folded=True)
    return {vol.Required(CONF_COLOR_ORDER, default=default.value): orders}


def with_advanced(fields: Fields, advanced: Fields) -> vol.Schema:
    """Return a form with a collapsed section for its advanced fields."""
    if not advanced:
        return vol.Schema(fields)
    folded = section(Form(vol.Schema(advanced)), {"collapsed": True})
    return vol.Schema({**fields, vol.Optional(ADVANCED): folded})


def flattened(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's values with those of its section among them."""
    values = dict(user_input)
    return {**values.pop(ADVANCED, {}), **values}


def suggestions(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return values for filling in a form, whether or not they are in its section."""
    return {**values, ADVANCED: values}


def typed_name(typed: str, old: str | None = None) -> str:
    """Return the cleaned name, or raise SettingError if it is not valid.

    A name that equals `old`, the stored name, is accepted without a check.
    """
    return typed if typed == old else parse_name(CONF_NAME, typed)


def form_error(
    error: DriverError | None, field: str = "base", **placeholders: str
) -> dict[str, Any]:
    """Return the arguments that show an error, and other placeholders, on a form."""
    return {
        "errors": {field: error.cause} if error else {},
        "description_placeholders": placeholders | (error.details if error else {}),
    }
