"""Creates and updates the Home Assistant devices of chips, lights and strips."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import CONF_CHIP, DOMAIN
from ..driver.chips import CHIPS
from ..settings.lamp import LampConfig
from ..settings.strip import StripConfig


@callback
def async_register_chip(hass: HomeAssistant, chip: ConfigEntry) -> None:
    """Register a chip's device, which is the parent of its lights' devices."""
    dr.async_get(hass).async_get_or_create(
        config_entry_id=chip.entry_id,
        identifiers={(DOMAIN, chip.entry_id)},
        manufacturer="onsemi",
        model=CHIPS[chip.data[CONF_CHIP]].MODEL,
        name=chip.title,
    )


@callback
def async_register_lamp(
    hass: HomeAssistant, chip: ConfigEntry, key: str, config: LampConfig
) -> None:
    """Register a device for a light or switch, so that it can have its own area.

    `key` is the subentry ID of the light or switch.
    """
    dr.async_get(hass).async_get_or_create(
        config_entry_id=chip.entry_id,
        config_subentry_id=key,
        identifiers={(DOMAIN, key)},
        name=config.name,
        model=f"{CHIPS[chip.data[CONF_CHIP]].MODEL} {', '.join(config.channels)}",
        via_device_id=dr.async_get_device_id_by_identifier(
            hass, (DOMAIN, chip.entry_id), config_entry_id=chip.entry_id
        ),
    )


@callback
def async_register_strip(hass: HomeAssistant, key: str, config: StripConfig) -> None:
    """Register a strip's device. `key` is the strip's entry ID."""
    dr.async_get(hass).async_get_or_create(
        config_entry_id=key,
        identifiers={(DOMAIN, key)},
        name=config.light.name,
        model=config.model,
    )


def shown_name(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return the name to show for a chip or strip.

    This is the name that the user gave to the device, or else the entry's title.
    """
    device = dr.async_get(hass).async_get_device_by_identifier(
        (DOMAIN, entry.entry_id), entry.entry_id
    )
    return (device and device.name_by_user) or entry.title
