"""Building blocks for forms."""

from collections.abc import Iterable, Mapping
import math
from typing import Any, override

import voluptuous as vol

from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector

from ..driver.errors import DriverError

ADVANCED = "advanced"

type Fields = dict[vol.Marker, Any]


class _FiniteNumber(selector.NumberSelector):
    @override
    def __call__(self, data: Any) -> float:
        # NaN would pass the range check, and then every current limit.
        if not math.isfinite(value := super().__call__(data)):
            raise vol.Invalid("expected a number")
        return value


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
    return _FiniteNumber(config)


def choice(values: Iterable[str], translation_key: str) -> selector.SelectSelector:
    """Return a choice between translated values."""
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(value) for value in values],
            translation_key=translation_key,
            mode=selector.SelectSelectorMode.LIST,
        )
    )


def with_advanced(fields: Fields, advanced: Fields) -> vol.Schema:
    """Return a form with a collapsed section for its advanced fields."""
    if not advanced:
        return vol.Schema(fields)
    folded = section(vol.Schema(advanced), {"collapsed": True})
    return vol.Schema({**fields, vol.Optional(ADVANCED): folded})


def flattened(user_input: Mapping[str, Any]) -> dict[str, Any]:
    """Return a form's values with those of its section among them."""
    values = dict(user_input)
    return {**values.pop(ADVANCED, {}), **values}


def suggestions(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return values for filling in a form, whether or not they are in its section."""
    return {**values, ADVANCED: values}


def form_error(error: DriverError | None, **placeholders: str) -> dict[str, Any]:
    """Return the arguments that show an error, and other placeholders, on a form."""
    return {
        "errors": {"base": error.cause} if error else {},
        "description_placeholders": placeholders | (error.details if error else {}),
    }
