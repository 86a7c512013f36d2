"""Registers the integration's actions."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv

from .actions.alerts import (
    CLEAR_ALERT_FIELDS,
    SHOW_ALERT_FIELDS,
    async_clear_alert,
    async_show_alert,
)
from .actions.patterns import (
    PLAY_PATTERN_FIELDS,
    async_play_pattern,
    async_stop_pattern,
)
from .actions.strips import (
    DELETE_PICTURE_FIELDS,
    SET_PIXELS_FIELDS,
    SHOW_LEVEL_FIELDS,
    async_delete_picture,
    async_set_pixels,
    async_show_level,
)
from .actions.targets import Action, async_call_lights
from .actions.transitions import async_stop_transition
from .const import DOMAIN
from .driver.errors import SettingError
from .errors import name_by_label, translated
from .settings.typed_values import without_blanks

type _Handler = Callable[[ServiceCall], Awaitable[None]]


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    handlers: dict[str, tuple[dict[str | vol.Marker, Any], _Handler]] = {
        "play_pattern": (PLAY_PATTERN_FIELDS, _on_lights(async_play_pattern)),
        "stop_pattern": ({}, _on_lights(async_stop_pattern)),
        "stop_transition": ({}, _on_lights(async_stop_transition)),
        "show_alert": (SHOW_ALERT_FIELDS, async_show_alert),
        "clear_alert": (CLEAR_ALERT_FIELDS, async_clear_alert),
        "show_level": (SHOW_LEVEL_FIELDS, _on_lights(async_show_level)),
        "set_pixels": (SET_PIXELS_FIELDS, _on_lights(async_set_pixels)),
        "delete_picture": (DELETE_PICTURE_FIELDS, async_delete_picture),
    }
    for name, (fields, handler) in handlers.items():
        hass.services.async_register(
            DOMAIN,
            name,
            partial(_async_handle, handler),
            vol.All(
                partial(without_blanks, fields), cv.make_entity_service_schema(fields)
            ),
        )


def _on_lights(action: Action) -> _Handler:
    return partial(async_call_lights, action)


async def _async_handle(handler: _Handler, call: ServiceCall) -> None:
    try:
        await handler(call)
    except SettingError as error:
        field = error.details.get("field")
        name_by_label(
            call.hass, error, "services", f"{call.service}.fields.{field}.name"
        )
        raise translated(ServiceValidationError, error) from error
