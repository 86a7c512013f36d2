"""Updates a running chip or strip to match its config entry.

`async_catch_up` does this after every change to an entry.

- Board: the object that represents one chip in the event loop.
- Model: the `Light` object that holds one light's state.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
    UnknownEntry,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN, LOGGER
from ..driver.budget.plan import Plan
from ..driver.buses.clashes import Placement, check_placement
from ..driver.errors import BusError, SettingError
from ..driver.interface import Connection
from ..errors import translated
from ..settings.chip import is_readable, other_placements, wiring_from_data
from ..settings.lamp import Kind, lamp_configs
from ..settings.strip import StripConfig, is_strip, strips_on
from .alerts import async_get_alerts
from .board import Board, Lv52xxConfigEntry, async_get_boards
from .commands import async_get_queue
from .devices import async_register_chip
from .esphome import async_knows_node
from .host import OPEN_TIMEOUT_S
from .lights import async_get_lights
from .repair_issues import (
    async_report_lost_chips,
    async_report_margins,
    async_report_missing_setting,
    async_report_unreadable,
    async_update_issue,
)


@callback
def async_follow_entries(hass: HomeAssistant) -> None:
    """Run `async_catch_up` after every edit, set-up and unload of an entry.

    This listens to a dispatcher signal, because an entry's update listener would miss
    what happens while the entry is not loaded.
    """
    waiting: set[str] = set()

    async def async_step(entry: Lv52xxConfigEntry) -> None:
        if await async_catch_up(hass, entry, partial(waiting.remove, entry.entry_id)):
            LOGGER.debug("%s is reloaded for its new settings", entry.title)
            with suppress(UnknownEntry):
                await hass.config_entries.async_reload(entry.entry_id)

    @callback
    def async_changed(_change: ConfigEntryChange, entry: Lv52xxConfigEntry) -> None:
        if entry.domain == DOMAIN and entry.entry_id not in waiting:
            waiting.add(entry.entry_id)
            hass.async_create_task(
                async_step(entry), f"{DOMAIN} follow entry", eager_start=False
            )

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, async_changed)


async def async_catch_up(
    hass: HomeAssistant, entry: ConfigEntry, on_start: Callable[[], None] = lambda: None
) -> bool:
    """Apply an entry's latest settings, and return whether the entry needs a reload.

    `on_start` is called just before the entry is read.
    """
    # Set-up, unload and removal hold this lock too.
    async with entry.setup_lock:
        on_start()
        step = _async_bring_strip_in_line if is_strip(entry) else _async_bring_in_line
        needs_reload = await step(hass, entry)
        async_forget_deleted(hass, entry)
    return needs_reload


@callback
def async_forget_deleted(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete the models and stored data of the lights that an entry no longer has."""
    lights, alerts = async_get_lights(hass), async_get_alerts(hass)
    for key in lights.async_find_deleted(entry):
        alerts.async_forget(key)
        lights.async_forget(key)
    if is_readable(entry):
        for key, config in lamp_configs(entry).items():
            if config.kind is Kind.SWITCH:
                alerts.async_forget(key)


async def _async_bring_strip_in_line(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Apply a strip's settings, and return whether its entry needs a reload.

    A strip that is disabled, removed or unreadable is switched off.
    """
    is_wanted, queue = _is_wanted(hass, entry), async_get_queue(hass)
    async_report_unreadable(hass, entry, is_wanted=is_wanted)
    async_report_lost_chips(hass, entry, is_wanted=is_wanted)
    config = StripConfig.from_entry(entry)
    chips = {*queue.chips_of(entry.entry_id), *(config.channels if config else ())}
    if config is None or not is_wanted:
        await queue.async_remove_light(entry.entry_id)
    elif entry.state is ConfigEntryState.LOADED and entry.runtime_data.config != config:
        entry.runtime_data.async_set_config(config)
    for chip in filter(None, map(hass.config_entries.async_get_entry, chips)):
        _async_check_settings(hass, chip)
    return is_wanted and config is None and entry.state is ConfigEntryState.LOADED


@callback
def _async_check_settings(hass: HomeAssistant, chip: ConfigEntry) -> None:
    is_driven = _is_wanted(hass, chip) and is_readable(chip)
    async_report_margins(hass, chip, is_driven=is_driven)
    async_report_missing_setting(hass, chip, is_driven=is_driven)


async def _async_bring_in_line(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Apply a chip's settings, and return whether its entry needs a reload.

    Only the changes that work without a reload are applied here.
    """
    is_wanted = _is_wanted(hass, entry)
    async_report_unreadable(hass, entry, is_wanted=is_wanted)
    _async_check_settings(hass, entry)
    for strip, _ in strips_on(hass, entry.entry_id):
        async_report_lost_chips(hass, strip, is_wanted=_is_wanted(hass, strip))
    if not is_wanted:
        async_update_issue(hass, entry, None)
        await async_darken_if_abandoned(hass, entry)
    async_get_queue(hass).async_follow_chips([entry.entry_id])
    if not is_wanted:
        return False
    if entry.state is ConfigEntryState.NOT_LOADED:
        await _async_end_pause(async_get_boards(hass).get(entry.entry_id))
        return False
    board: Board | None = getattr(entry, "runtime_data", None)
    if board is None:
        return False
    if entry.state is not ConfigEntryState.LOADED:
        return _is_outdated(board)
    if board.stopped:
        return False
    if not board.running or _is_outdated(board):
        return True
    await _async_update_in_place(board)
    return False


async def async_start_if_current(board: Board) -> None:
    """Start a board's chip, as the last step of the set-up.

    The chip is not started if its wiring or options have changed since the board was
    created, or if its entry has been disabled or removed.
    """
    if not _is_outdated(board):
        await _async_update_in_place(board)
    if _is_wanted(board.hass, board.entry) and not _is_outdated(board):
        await board.async_start()


async def _async_update_in_place(board: Board) -> None:
    while (lamps := lamp_configs(board.entry)) != board.lamps:
        await board.async_set_lamps(lamps)
    async_register_chip(board.hass, board.entry)
    if not _has_moved(board):
        board.bus.async_set_clock(wiring_from_data(board.entry.data))


async def async_darken_if_abandoned(
    hass: HomeAssistant, entry: Lv52xxConfigEntry
) -> None:
    """Switch off an entry's chip if the entry was disabled, removed or rewired."""
    boards = async_get_boards(hass)
    board = boards.get(entry.entry_id)
    if board is None or (_is_wanted(hass, entry) and not _has_moved(board)):
        return
    # Try only once, because later another chip may be using the same wiring.
    del boards[entry.entry_id]
    if _is_wanted(hass, entry) and board.has_failed:
        # The chip was never found with the old wiring. A write with that wiring could
        # reach a different chip.
        return
    if board.running:
        await board.async_stop(dark=True)
        fault = board.controller.fault
    else:
        await board.async_stop()
        fault = await _async_visit(board, dark=True)
    is_gone = board.wiring.connection is Connection.ESPHOME and not async_knows_node(
        hass, board.wiring.device
    )
    if fault is not None and not is_gone:
        reason = translated(HomeAssistantError, fault)
        LOGGER.warning("%s could not be switched off: %s", entry.title, reason)


async def _async_end_pause(board: Board | None) -> None:
    """Switch off the lights that were fading out when a chip's entry was unloaded.

    An unload freezes the outputs, so that a reload can continue the fades. If no set-up
    follows the unload, a light that was fading out would otherwise stay lit.
    """
    if board is None or not board.paused:
        return
    board.paused = False
    timelines = board.controller.sender.plan.timelines.values()
    if any(t.rung is None and t.is_lit(board.held_s or 0.0) for t in timelines):
        await _async_visit(board, dark=False)


async def _async_visit(board: Board, *, dark: bool) -> BusError | None:
    """Start a stopped chip and stop it again, to give its outputs their final state.

    `dark` switches all outputs off. Nothing is written if the chip's wiring now clashes
    with another chip's. Return the error if the chip was not reached, or else None.
    """
    hass, controller = board.hass, board.controller
    try:
        await hass.async_add_executor_job(
            check_placement,
            Placement("", type(board.chip), board.wiring),
            list(other_placements(hass, board.entry)),
        )
    except SettingError:
        LOGGER.debug("%s is left alone: its place is taken", board.entry.title)
        return None

    def visit() -> None:
        try:
            if dark:
                controller.follow(Plan())
            controller.port.open()
            controller.start()
        finally:
            controller.stop(dark=dark)

    try:
        await board.bus.async_run(visit, board.wiring.device, OPEN_TIMEOUT_S)
    except BusError as error:
        return error
    finally:
        await board.bus.async_retire()
    return None


def _is_wanted(hass: HomeAssistant, entry: Lv52xxConfigEntry) -> bool:
    exists = hass.config_entries.async_get_entry(entry.entry_id) is not None
    return exists and entry.disabled_by is None


def _is_outdated(board: Board) -> bool:
    return _has_moved(board) or board.options != board.entry.options


def _has_moved(board: Board) -> bool:
    return _place(board.data) != _place(board.entry.data)


def _place(data: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key != "clock_khz"}
