"""Converts the driver's errors to Home Assistant's translated errors."""

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN
from .driver.errors import DriverError


def translated[E: HomeAssistantError](kind: type[E], error: DriverError) -> E:
    """Return an exception of type `kind`, with the translated message for `error`."""
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.cause,
        translation_placeholders=error.details,
    )


def name_by_label(
    hass: HomeAssistant, error: DriverError, category: str, *endings: str
) -> None:
    """Replace the field's key in an error with the label that the user sees.

    The label is looked up in this integration's translations, in `category` (such as
    "services"). The first translation whose key ends with one of `endings` is used. A
    field that is only available in YAML has no label, so the error keeps the field's
    key.
    """
    texts = async_get_cached_translations(hass, hass.config.language, category, DOMAIN)
    labels = (
        text for end in endings for key, text in texts.items() if key.endswith(end)
    )
    if "field" in error.details:
        error.details["field"] = next(labels, error.details["field"])
