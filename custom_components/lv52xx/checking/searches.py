"""Switches off the LEDs that the check lit while it searched for a chip.

The "check" finds out how a chip is wired, by asking the user what the LEDs show. If no
LED lights up, the check starts a "search": it sends data to other addresses, or in
another bit order.

No entity controls the LEDs that a search lights, so the user cannot switch them off. A
record of each search is therefore saved to disk before the search starts. The record is
deleted only after the LEDs have been switched off.
"""

from functools import partial

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..runtime.batch import Batch
from ..runtime.board import Board, async_get_boards
from ..runtime.health import availability_signal
from ..storage.writer import async_get_writers
from .subject import candidates_of

_DATA_SEARCHES: HassKey[Searches] = HassKey(f"{DOMAIN}_searches")


class Searches:
    """Tracks the chips for which a search may have left LEDs on.

    In all methods, `chip` is the chip's config entry ID.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare the storage file for the searches, without reading it yet."""
        self._hass = hass
        self._writer = async_get_writers(hass)["searches"]
        # For each chip's entry ID, the function that removes its availability listener.
        self._unfinished: dict[str, CALLBACK_TYPE] = {}

    async def async_load(self) -> None:
        """Load the records of the searches that were not finished.

        The LEDs that each search lit are switched off when its chip becomes available.
        """
        for chip in await self._writer.async_load():
            self._async_follow(chip)

    async def async_forget(self, chip: str) -> None:
        """Delete the record of a chip's search."""
        if stop_waiting := self._unfinished.pop(chip, None):
            stop_waiting()
            await self._async_save(chip)

    async def async_begin(self, chip: str) -> None:
        """Record the start of a search, and wait until the record is on disk."""
        if chip not in self._unfinished:
            self._async_follow(chip)
            await self._async_save(chip)

    @callback
    def async_finish(self, chip: str) -> None:
        """Switch off the LEDs that a search may have lit.

        If the chip is unreachable, this method is called again when the chip becomes
        available.
        """
        board = async_get_boards(self._hass).get(chip)
        if chip in self._unfinished and board is not None and board.available:
            darken = partial(board.controller.darken, candidates_of(board))
            batch = board.bus.batcher.async_add_job(board.controller, darken)
            self._hass.async_create_task(self._async_forget_after(board, batch))

    @callback
    def _async_follow(self, chip: str) -> None:
        self._unfinished[chip] = async_dispatcher_connect(
            self._hass, availability_signal(chip), partial(self.async_finish, chip)
        )

    async def _async_forget_after(self, board: Board, batch: Batch) -> None:
        if await board.async_fault_after(batch) is None:
            await self.async_forget(board.entry.entry_id)

    async def _async_save(self, chip: str) -> None:
        self._writer.async_change(chip, lambda: chip in self._unfinished or None, 0)
        await self._writer.async_write_all()


@singleton(_DATA_SEARCHES)
def async_get_searches(hass: HomeAssistant) -> Searches:
    """Return the shared `Searches` instance."""
    return Searches(hass)
