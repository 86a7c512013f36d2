"""Turns the driver's errors into translated ones."""

from homeassistant.exceptions import HomeAssistantError

from .const import DOMAIN
from .driver.errors import DriverError


def translated[E: HomeAssistantError](kind: type[E], error: DriverError) -> E:
    """Return an error of this kind that names the cause and the cure."""
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.cause,
        translation_placeholders=error.details,
    )
