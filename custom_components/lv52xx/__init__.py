"""Lights on Sanyo and onsemi LV52xx LED drivers that are wired to this host."""

from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady, HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .board import Board, Lv52xxConfigEntry
from .card import async_setup_card
from .const import DOMAIN, LOGGER
from .driver.errors import BusError
from .entity import async_register_chip
from .errors import translated
from .health import async_update_issue
from .host import async_get_host
from .lamp_config import lamp_configs
from .services import async_setup_services

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [Platform.BUTTON, Platform.LIGHT, Platform.SENSOR, Platform.SWITCH]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what does not depend on any one chip."""
    async_setup_services(hass)
    await async_setup_card(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> bool:
    """Set up a chip."""
    board = entry.runtime_data = Board(hass, entry)
    entry.async_on_unload(board.async_stop)
    has_platforms = False
    try:
        await board.async_open()
        await board.async_set_lamps(lamp_configs(entry))
        async_register_chip(board)
        # The entities restore their states first, so that no write shows anything else.
        await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
        has_platforms = True
        await board.async_start()
    except BusError as error:
        if has_platforms:
            await hass.config_entries.async_unload_platforms(entry, PLATFORMS)
        async_update_issue(hass, entry, error)
        raise translated(ConfigEntryNotReady, error) from error

    async def async_on_stop(_event: Event) -> None:
        await board.async_stop()

    entry.async_on_unload(
        hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, async_on_stop)
    )
    entry.async_on_unload(entry.add_update_listener(_async_entry_updated))
    return True


async def _async_entry_updated(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> None:
    """Reload for a change to the chip, but not for one to its lights."""
    board = entry.runtime_data
    if entry.data != board.data:
        # The chip at the old place would otherwise stay lit for good.
        await board.async_stop(dark=True)
    if (entry.data, entry.options) != (board.data, board.options):
        hass.config_entries.async_schedule_reload(entry.entry_id)
        return
    async_register_chip(board)
    await board.async_set_lamps(lamp_configs(entry))


async def async_unload_entry(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> bool:
    """Unload a chip."""
    await entry.runtime_data.async_stop(dark=entry.disabled_by is not None)
    async_update_issue(hass, entry, None)
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> None:
    """Leave a removed chip dark, which is how a board without lamps starts it."""
    board = Board(hass, entry)
    try:
        await board.async_open()
        await board.async_start()
    except BusError as error:
        reason = translated(HomeAssistantError, error)
        LOGGER.warning("%s could not be switched off: %s", entry.title, reason)
    finally:
        await board.async_stop()
    async_get_host(hass).virtual_chips.pop(entry.entry_id, None)
    async_update_issue(hass, entry, None)
