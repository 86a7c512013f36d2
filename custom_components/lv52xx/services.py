"""Registers the integration's actions."""

from functools import partial

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv

from .actions.patterns import (
    PLAY_PATTERN_FIELDS,
    async_play_pattern,
    async_stop_pattern,
)
from .actions.targets import async_call_lights
from .actions.transitions import async_stop_transition
from .const import DOMAIN


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, fields, action in (
        ("play_pattern", PLAY_PATTERN_FIELDS, async_play_pattern),
        ("stop_pattern", {}, async_stop_pattern),
        ("stop_transition", {}, async_stop_transition),
    ):
        hass.services.async_register(
            DOMAIN,
            name,
            partial(async_call_lights, action),
            cv.make_entity_service_schema(fields),
        )
