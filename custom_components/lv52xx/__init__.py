"""The integration for lights on Sanyo and onsemi LV52xx LED driver chips.

A chip is connected either to the Home Assistant host or to an ESPHome device.
"""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .card import async_setup_card
from .checking.reports import async_get_reports
from .checking.searches import async_get_searches
from .const import DOMAIN, ENTRY_MINOR_VERSION
from .driver.errors import BusError
from .errors import translated
from .runtime.alerts import async_get_alerts
from .runtime.board import Board, Lv52xxConfigEntry, async_get_boards
from .runtime.commands import async_get_queue
from .runtime.devices import async_register_chip
from .runtime.esphome import async_follow_replacements
from .runtime.host import async_get_host
from .runtime.lifecycle import (
    async_darken_if_abandoned,
    async_follow_entries,
    async_forget_deleted,
    async_start_if_current,
)
from .runtime.lights import async_get_lights
from .runtime.repair_issues import async_update_issue
from .runtime.strip import Strip, async_get_tried, async_wait_for_strips
from .services import async_setup_services
from .settings.chip import is_readable
from .settings.lamp import lamp_configs
from .settings.strip import StripConfig, is_strip
from .storage.writer import async_get_writers
from .watching.watchers import async_start_watchers

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BUTTON,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SENSOR,
    Platform.SWITCH,
]
_STRIP_PLATFORMS = [Platform.LIGHT, Platform.NUMBER]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up the parts of the integration that do not depend on any one chip."""
    await async_get_lights(hass).async_load()
    await async_get_alerts(hass).async_load()
    await async_get_reports(hass).async_load()
    await async_get_searches(hass).async_load()
    async_start_watchers(hass)
    async_follow_entries(hass)
    async_follow_replacements(hass)
    async_setup_services(hass)
    await async_setup_card(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Set up a chip or a strip."""
    await (_async_setup_strip if is_strip(entry) else _async_setup_chip)(hass, entry)
    return True


async def _async_setup_strip(hass: HomeAssistant, entry: ConfigEntry) -> None:
    try:
        if (config := StripConfig.from_entry(entry)) is None:
            raise ConfigEntryError(
                translation_domain=DOMAIN, translation_key="light_unreadable"
            )
        entry.runtime_data = Strip(hass, entry, config)
        await hass.config_entries.async_forward_entry_setups(entry, _STRIP_PLATFORMS)
        async_get_lights(hass).async_darken_disabled(entry.entry_id)
    finally:
        async_get_tried(hass, entry.entry_id).set()


async def _async_setup_chip(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> None:
    """Set up a chip.

    If the user changes the chip's settings during the set-up, the changes are applied
    afterwards.
    """
    if not is_readable(entry):
        raise ConfigEntryError(
            translation_domain=DOMAIN, translation_key="chip_unreadable"
        )
    await async_darken_if_abandoned(hass, entry)
    board = entry.runtime_data = Board(hass, entry)

    async def async_on_stop(_event: Event) -> None:
        async with entry.setup_lock:
            await board.async_stop()

    entry.async_on_unload(board.async_stop)
    entry.async_on_unload(
        hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, async_on_stop)
    )
    async_get_boards(hass)[entry.entry_id] = board
    has_platforms = False
    try:
        await board.async_open()
        async_register_chip(hass, entry)
        await board.async_set_lamps(lamp_configs(entry))
        # The entities restore their states before the chip starts, so that the first
        # write already shows those states.
        await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
        has_platforms = True
        async_get_lights(hass).async_darken_disabled(entry.entry_id)
        await async_wait_for_strips(hass, entry.entry_id)
        await async_start_if_current(board)
    except BusError as error:
        if has_platforms:
            await hass.config_entries.async_unload_platforms(entry, PLATFORMS)
        async_update_issue(hass, entry, error)
        raise translated(ConfigEntryNotReady, error) from error


async def async_migrate_entry(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> bool:
    """Migrate an entry to version 1.3. An unreadable entry is left unchanged."""
    if entry.minor_version >= ENTRY_MINOR_VERSION or not (
        is_readable(entry) or StripConfig.from_entry(entry)
    ):
        return True
    options = dict(entry.options)
    # This option is obsolete: the LV5223GR always recovers from a power loss.
    options.pop("refresh_restarts_pump", None)
    # Version 1.1 stored 2.5 V as a default, without asking the user. Remove that value,
    # because it would override the pin voltage that is calculated from the LED supply.
    if options.get("pin_voltage") == 2.5 and "led_supply" not in options:
        del options["pin_voltage"]
    hass.config_entries.async_update_entry(
        entry, options=options, minor_version=ENTRY_MINOR_VERSION
    )
    return True


async def async_unload_entry(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> bool:
    """Unload an entry, and normally leave its LEDs as they are.

    An unload is often part of a reload, during which the LEDs must not flicker. A chip
    is switched off only if it has been disabled or removed, or if its wiring settings
    have changed.
    """
    if is_strip(entry):
        return await hass.config_entries.async_unload_platforms(entry, _STRIP_PLATFORMS)
    await async_darken_if_abandoned(hass, entry)
    await entry.runtime_data.async_stop(pause=True)
    async_update_issue(hass, entry, None)
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> None:
    """Switch off a removed chip or strip, and delete its stored data.

    A chip that was already disabled is not written to, because it may be disconnected.
    """
    await async_get_queue(hass).async_remove_light(entry.entry_id)
    boards = async_get_boards(hass)
    if entry.entry_id not in boards and not entry.disabled_by and is_readable(entry):
        # The chip has not been set up since Home Assistant started, but its LEDs may
        # still be lit from before that start.
        boards[entry.entry_id] = Board(hass, entry)
    await async_darken_if_abandoned(hass, entry)
    async_get_host(hass).virtual_chips.pop(entry.entry_id, None)
    async_update_issue(hass, entry, None)
    async_forget_deleted(hass, entry)
    async_get_reports(hass).async_forget(entry.entry_id)
    await async_get_searches(hass).async_forget(entry.entry_id)
    if all(other is entry for other in hass.config_entries.async_entries(DOMAIN)):
        for writer in async_get_writers(hass).values():
            await writer.async_remove()
