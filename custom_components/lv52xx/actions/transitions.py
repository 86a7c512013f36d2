"""The action that stops a fade."""

import asyncio

from homeassistant.core import ServiceCall

from .targets import Targets


async def async_stop_transition(lights: Targets, call: ServiceCall) -> None:
    """Hold each light where its fades have come."""
    await asyncio.gather(*(light.async_hold() for light in lights.values()))
