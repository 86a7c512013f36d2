"""The runtime data of a strip's config entry, and its links to the strip's chips.

- Strip: one light whose pixels can be on several chips.
- Board: the object that represents one chip in the event loop.
- Planner: the driver's object that works out what each chip should show.
"""

import asyncio
from collections import defaultdict
from contextlib import suppress
from functools import partial

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..settings.strip import StripConfig, shared_settings, strips_on
from .board import Board, async_get_boards
from .commands import async_get_queue
from .devices import async_register_strip
from .health import availability_signal
from .host import OPEN_TIMEOUT_S
from .lights import async_get_lights

# For each strip's entry ID, an event that is set when the first set-up has ended.
DATA_TRIED: HassKey[defaultdict[str, asyncio.Event]] = HassKey(f"{DOMAIN}_tried")


class Strip:
    """The state of one strip, which its entities and dashboard cards share."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, config: StripConfig
    ) -> None:
        """Add the strip to the planner, or update the strip if it is already there."""
        self.hass, self.key, self.config = hass, entry.entry_id, config
        self.entry = entry
        # True if the strip's entry is being reloaded.
        self.follows_pause = self.key in async_get_queue(hass).planner.lights
        self.signal_availability = availability_signal(self.key)
        self._unsubscribes: list[CALLBACK_TYPE] = []
        entry.async_on_unload(self._async_stop_listening)
        self.async_set_config(config)

    @property
    def boards(self) -> list[Board]:
        """Return the boards that drive the strip's pixels, except stopped boards."""
        chips = async_get_queue(self.hass).chips_of(self.key)
        boards = map(async_get_boards(self.hass).get, chips)
        return [board for board in boards if board is not None and not board.stopped]

    @property
    def available(self) -> bool:
        """Return whether at least one of the strip's chips is available."""
        return any(board.available for board in self.boards)

    @callback
    def async_set_config(self, config: StripConfig) -> None:
        """Apply new settings, without disturbing the chips' other lights."""
        queue, self.config = async_get_queue(self.hass), config
        queue.async_follow_chips({*config.channels, *queue.chips_of(self.key)})
        queue.async_set_light(self.key, config.light.lamp, config.pixels)
        lights, count = async_get_lights(self.hass), len(config.pixels)
        lights.async_configure(self.key, self.key, config.light, count)
        async_register_strip(self.hass, self.key, config)
        self._async_stop_listening()
        connect = partial(async_dispatcher_connect, self.hass)
        self._unsubscribes = [
            connect(SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed),
            *(
                connect(availability_signal(c), self._async_notify)
                for c in config.channels
            ),
        ]
        self._async_notify()

    @callback
    def _async_notify(self) -> None:
        """Tell the strip's entities and cards to refresh."""
        async_dispatcher_send(self.hass, self.signal_availability)

    @callback
    def _async_stop_listening(self) -> None:
        while self._unsubscribes:
            self._unsubscribes.pop()()

    @callback
    def _async_entry_changed(
        self, _change: ConfigEntryChange, entry: ConfigEntry
    ) -> None:
        if entry.entry_id in self.config.channels:
            self._async_notify()


@callback
def async_get_tried(hass: HomeAssistant, key: str) -> asyncio.Event:
    """Return the event that is set when a strip's first set-up has ended.

    The event is set even if the set-up fails. `key` is the strip's entry ID.
    """
    return hass.data.setdefault(DATA_TRIED, defaultdict(asyncio.Event))[key]


async def async_wait_for_strips(hass: HomeAssistant, chip: str) -> None:
    """Wait until the strips on a chip have restored their states, or until a time-out.

    `chip` is the chip's entry ID. Call this before the first write to the chip.
    Otherwise that write would switch off the pixels of a strip whose state is not
    restored yet, and those pixels would blink.
    """
    with suppress(TimeoutError):
        async with asyncio.timeout(OPEN_TIMEOUT_S):
            for entry, _ in list(strips_on(hass, chip)):
                # Skip a strip that is disabled or unreadable. For example, Home
                # Assistant never sets up an entry that has a later major version.
                if entry.disabled_by is None and shared_settings(entry):
                    await async_get_tried(hass, entry.entry_id).wait()
