"""Brings strips and their chips together, in whatever order they come and go."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_CHIP, DOMAIN
from ..driver.chips import CHIPS, Chip
from ..driver.chips.description import Use
from ..driver.strips.layout import Host
from ..settings.chip import is_readable, wiring_from_data
from ..settings.lamp import lamp_configs
from ..settings.margins import highest_safe_ma
from ..settings.strip import StripConfig, strips_on
from .batch import Outcome
from .board import Board, async_get_boards
from .health import SIGNAL_ROOMS
from .host import OPEN_TIMEOUT_S
from .strip import Strip

type StripConfigEntry = ConfigEntry[Strip]

_DATA_STRIPS: HassKey[Strips] = HassKey(f"{DOMAIN}_strips")


class Strips:
    """All strips. One stays here and plays on while its own entry is reloaded."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with none."""
        self._hass = hass
        self._strips: dict[str, Strip] = {}
        # By strip: set once its first set-up has ended.
        self._tried: defaultdict[str, asyncio.Event] = defaultdict(asyncio.Event)
        async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_changed)
        async_dispatcher_connect(hass, SIGNAL_ROOMS, self._async_set_rooms)

    @callback
    def async_add(self, key: str, config: StripConfig) -> Strip:
        """Return a new strip, which takes over the pattern of the one before it."""
        old = self._strips.pop(key, None)
        strip = self._strips[key] = Strip(self._hass, key, config, {})
        strip.async_set_hosts(self._hosts(strip, config.channels))
        if old is not None:
            old.async_withdraw(b for b in old.boards if b not in strip.boards)
            strip.take_over(old)
        self._async_share_chips(strip, old)
        return strip

    @callback
    def async_note_tried(self, key: str) -> None:
        """Let the chips of a strip start, since it has published or never will."""
        self._tried[key].set()

    async def async_drop(self, key: str) -> None:
        """Leave a strip dark, and free its channels."""
        if (strip := self._strips.pop(key, None)) is not None:
            writes = strip.async_withdraw(strip.boards)
            self._async_share_chips(strip)
            await asyncio.gather(*writes)

    async def async_attach(self, board: Board) -> None:
        """Give a chip its segments before its first write, so that no pixel blinks."""
        chip = board.entry.entry_id

        async def async_follow_lamps() -> None:
            self._async_refresh(chip)

        @callback
        def async_notify() -> None:
            for strip in self.on(chip):
                strip.async_notify()

        board.async_listen_to_lamps(async_follow_lamps)
        board.entry.async_on_unload(
            async_dispatcher_connect(
                self._hass, board.signal_availability, async_notify
            )
        )
        for entry, _ in list(strips_on(self._hass, chip)):
            if entry.disabled_by is None and not self._tried[entry.entry_id].is_set():
                with suppress(TimeoutError):
                    async with asyncio.timeout(OPEN_TIMEOUT_S):
                        await self._tried[entry.entry_id].wait()
        self._async_refresh(chip)
        for strip in self.on(chip):
            strip.async_send([board])

    def on(self, chip: str) -> list[Strip]:
        """Return the strips that have pixels on a chip."""
        return [
            strip for strip in self._strips.values() if chip in strip.config.channels
        ]

    @callback
    def _async_changed(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._async_refresh(entry.entry_id)
            for strip in self.on(entry.entry_id):
                strip.async_notify()

    @callback
    def _async_set_rooms(self, chip: str, outcome: Outcome) -> None:
        for strip in self.on(chip):
            if (room_ma := outcome.strip_rooms_ma.get(strip.key)) is not None:
                strip.async_set_room(chip, room_ma, outcome.settled_s)
                strip.async_make_way(chip, room_ma, outcome.needed_s)
                strip.async_take_back(chip, outcome.freed_s)

    @callback
    def _async_share_chips(self, *changed: Strip | None) -> None:
        """Tell the strips that share a chip with these, since its currents may move."""
        chips = {chip for strip in changed if strip for chip in strip.config.channels}
        for other in self._strips.values():
            if other not in changed and (
                shared := chips & other.config.channels.keys()
            ):
                self._async_update(other, shared)

    @callback
    def _async_refresh(self, chip: str) -> None:
        for strip in self.on(chip):
            self._async_update(strip, {chip})

    @callback
    def _async_update(self, strip: Strip, chips: set[str]) -> None:
        kept = {c: h for c, h in strip.director.layout.hosts.items() if c not in chips}
        strip.async_set_hosts(kept | self._hosts(strip, chips))

    def _hosts(self, strip: Strip, chips: Iterable[str]) -> dict[str, Host]:
        """Describe chips from their settings, so that one that is away still counts."""
        hosts = {}
        for key in chips:
            entry = self._hass.config_entries.async_get_entry(key)
            if entry is None or not is_readable(entry):
                continue
            options, lamps = entry.options, lamp_configs(entry)
            if (board := async_get_boards(self._hass).get(key)) and board.running:
                # It has yet to catch up with an edit, and will say when it has.
                options, lamps = board.options, board.lamps
            chip = CHIPS[entry.data[CONF_CHIP]](options)
            dimmable = {channel.name for channel in chip.channels if channel.dimmable}
            if not dimmable.issuperset(strip.config.channels[key]):
                continue
            chip.assign(
                {n: _use(s, chip) for s in self.on(key) for n in s.config.channels[key]}
                | {n: lamp.lamp.use for lamp in lamps.values() for n in lamp.channels}
            )
            bus = wiring_from_data(entry.data).physical_bus or key
            room_ma = chip.budget_ma - chip.reserved_ma
            hosts[key] = Host(bus, chip.channels, room_ma, _use(strip, chip))
        return hosts


def _use(strip: Strip, chip: Chip) -> Use:
    return Use(min(strip.config.light.current_limit, highest_safe_ma(chip)))


@singleton(_DATA_STRIPS)
def async_get_strips(hass: HomeAssistant) -> Strips:
    """Return the strips."""
    return Strips(hass)
