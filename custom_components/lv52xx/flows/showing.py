"""Shows a form with its values filled in, and any error next to the relevant field."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigSubentryFlow, OptionsFlow
from homeassistant.data_entry_flow import FlowHandler, FlowResult, section

from ..driver.errors import DriverError
from ..errors import name_by_label
from .fields import SECTIONS, Fields, Form, Refused, flattened

_LINES = ("clock_line", "data_line", "select_line", "enable_line")
_PLACE = ("address", "mux_channel", "device")
# Maps an error key to the fields that can cause the error, most likely first. This is
# used when the error itself does not name a field.
_FIELDS_BY_CAUSE = {
    "budget_too_high": ("current_budget",),
    "budget_too_low": ("current_budget", "current_limit", "channel"),
    "channel_repeated": ("pixels",),
    "channel_taken": ("pixels",),
    "chip_already_there": _PLACE,
    "clock_differs": ("clock_khz",),
    "clock_too_fast": ("clock_khz",),
    "gpio_device_needed": ("gpio_device",),
    "host_bus": ("confirm_bus",),
    "invalid_addresses": ("address",),
    "invalid_pixels": ("pixels",),
    "invalid_mux_address": ("mux_address",),
    "kelvin_order": ("warm_kelvin",),
    "limit_too_high": ("current_limit", "rt", "rt_percent"),
    "limit_too_low": ("current_limit", "rt", "rt_percent"),
    "mux_incomplete": ("mux_address",),
    "mux_no_acknowledge": ("mux_address",),
    "name_built_in": ("name", "effect"),
    "name_needed": ("name",),
    "name_taken": ("name", "effect"),
    "no_free_pixels": ("kind",),
    "number_repeated": ("pixels", "address"),
    "refresh_too_often": ("refresh_interval",),
    "rt_percent_too_low": ("rt_percent",),
    "rt_too_low": ("rt",),
    "select_unknown": ("confirm_bus",),
    "strobe_over_budget": ("red_strobe", "green_strobe"),
}
# Any other error is shown at the first of these fields that the form has.
_MAIN_FIELDS = ("colors", "pixels", "device", "yaml", "rgb_color")


def show_form[R: FlowResult[Any, Any]](
    flow: FlowHandler[Any, R, Any],
    step_id: str,
    fields: Fields,
    values: Mapping[str, Any] | None = None,
    error: DriverError | None = None,
    *,
    last_step: bool | None = None,
    **placeholders: str,
) -> R:
    """Return the flow result that shows a form.

    `values` fills in the fields, and is usually the user's last input or the stored
    settings. `error` is shown at the field that caused it. `placeholders` holds the
    values to insert into the form's translated texts.
    """
    typed = {
        key: value.typed if isinstance(value, Refused) else value
        for key, value in flattened(values or {}).items()
    }
    errors = {}
    if error is not None:
        places = _places(fields)
        key = _culprit(error, places, typed)
        errors[places.get(key, "base")] = error.cause
        if places.get(key) != key:
            # Also show the error at the top of the form. The frontend cannot show an
            # error inside a section, only above the section. It also closes the
            # section, which can scroll the form back to the top.
            errors["base"] = error.cause
        endings = f".{step_id}.data.{key}", f".data.{key}"
        name_by_label(flow.hass, error, _category(flow), *endings)
        placeholders |= error.details
    schema = flow.add_suggested_values_to_schema(
        vol.Schema(fields), typed | dict.fromkeys(SECTIONS, typed)
    )
    return flow.async_show_form(
        step_id=step_id,
        data_schema=Form(schema),
        errors=errors,
        description_placeholders=placeholders,
        last_step=last_step,
    )


def _places(fields: Fields) -> dict[str, str]:
    """Map each field's key to the key of the section that contains the field.

    A field that is not in a section is mapped to its own key.
    """
    return {
        str(inner): str(key)
        for key, field in fields.items()
        for inner in (field.schema.schema if isinstance(field, section) else [key])
    }


def _culprit(
    error: DriverError, places: Mapping[str, str], values: Mapping[str, Any]
) -> str:
    """Return the key of the field that most likely caused an error.

    The keys of `places` are the form's fields, and `values` is the user's input. Return
    an empty string if no field matches the error.
    """
    details = error.details
    keys = [
        details.get("field", ""),
        *(
            key
            for key in _LINES
            if f"{values.get(key)}".removesuffix(".0") == details.get("line")
        ),
        *(
            key
            for key in reversed(list(places))
            if values.get(key, "") == details.get("channel")
        ),
        *sorted(_FIELDS_BY_CAUSE.get(error.cause, ()), key=lambda k: k not in values),
        *_MAIN_FIELDS,
    ]
    return next((key for key in keys if key in places), "")


def _category(flow: object) -> str:
    """Return the translation category that holds the texts for this type of flow."""
    if isinstance(flow, ConfigSubentryFlow):
        return "config_subentries"
    return "options" if isinstance(flow, OptionsFlow) else "config"
