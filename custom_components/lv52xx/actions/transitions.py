"""The action that stops a fade."""

import asyncio

from homeassistant.core import ServiceCall

from .targets import Targets


async def async_stop_transition(lights: Targets, call: ServiceCall) -> None:
    """Stop each light's fades at the brightness and colour that they have reached."""
    await asyncio.gather(
        *(light.lights.async_hold(light.model) for light in lights.values())
    )
