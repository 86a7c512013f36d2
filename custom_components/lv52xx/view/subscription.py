"""Sends the state of a chip or strip to a card, whenever that state changes.

- Card: the dashboard card.
- Frame: one update of the LEDs.
- Controller: the driver's object that writes the frames to one chip.
"""

import asyncio
from typing import Any

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.websocket_api import ActiveConnection
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..driver.sending.snapshot import take_snapshot
from ..runtime.alerts import SIGNAL_ALERTS
from ..runtime.board import Board, Lv52xxConfigEntry
from ..runtime.devices import shown_name
from ..runtime.health import availability_signal
from ..runtime.strip import Strip
from ..settings.strip import strips_on
from . import picture
from .strip import strip_picture


def may_read(hass: HomeAssistant, user: User, entry: Lv52xxConfigEntry) -> bool:
    """Return whether a user may read every light and switch on an entry's card.

    For a chip, that includes the strips that have pixels on the chip.
    """
    if user.permissions.access_all_entities(POLICY_READ):
        return True
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    for strip, _ in strips_on(hass, entry.entry_id):
        entities += er.async_entries_for_config_entry(
            er.async_get(hass), strip.entry_id
        )
    lamps = [e for e in entities if e.domain in (Platform.LIGHT, Platform.SWITCH)]
    return bool(lamps) and all(
        user.permissions.check_entity(lamp.entity_id, POLICY_READ) for lamp in lamps
    )


class Subscription:
    """One card's websocket subscription to one chip or strip."""

    def __init__(
        self,
        connection: ActiveConnection,
        message_id: int,
        entry: ConfigEntry,
        frame_s: float,
    ) -> None:
        """Prepare to send at most one event every `frame_s` seconds."""
        self._hass = connection.hass
        self._connection = connection
        self._id = message_id
        self._entry = entry
        self._frame_s = frame_s
        self._sent: dict[str, Any] = {}
        self._earliest_s = 0.0
        self._timer: asyncio.TimerHandle | None = None
        self._unsubscribes: list[CALLBACK_TYPE] = []

    @callback
    def async_start(self) -> None:
        """Send the complete state to the card, and start to listen for changes."""
        hass, availability = self._hass, availability_signal(self._entry.entry_id)
        self._unsubscribes = [
            async_dispatcher_connect(hass, availability, self._async_wake),
            async_dispatcher_connect(hass, SIGNAL_ALERTS, self._async_wake),
            async_dispatcher_connect(
                hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            ),
            hass.bus.async_listen(
                er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_entity_changed
            ),
        ]
        self._async_send_changes()

    @callback
    def async_stop(self) -> None:
        """Stop listening for changes, and send nothing more to the card."""
        while self._unsubscribes:
            self._unsubscribes.pop()()
        if self._timer is not None:
            self._timer.cancel()

    @callback
    def _async_entry_changed(
        self, _change: ConfigEntryChange, entry: Lv52xxConfigEntry
    ) -> None:
        if entry is self._entry:
            self._async_wake()

    @callback
    def _async_entity_changed(
        self, event: Event[er.EventEntityRegistryUpdatedData]
    ) -> None:
        entity = er.async_get(self._hass).async_get(event.data["entity_id"])
        if entity is not None and entity.config_entry_id == self._entry.entry_id:
            self._async_wake()

    def _hear_from_worker(self) -> None:
        self._hass.loop.call_soon_threadsafe(self._async_wake)

    @callback
    def _async_wake(self, *_news: object) -> None:
        if self._timer is None and self._unsubscribes:
            loop = self._hass.loop
            self._timer = loop.call_at(self._earliest_s, self._async_send_changes)

    @callback
    def _async_send_changes(self) -> None:
        self._timer = None
        self._earliest_s = self._hass.loop.time() + self._frame_s
        connection = self._connection
        if not may_read(self._hass, connection.user, self._entry):
            connection.subscriptions.pop(self._id)()
            connection.async_handle_exception({"id": self._id}, Unauthorized())
            return
        sent, parts = self._sent, self._async_picture()
        if changes := {k: v for k, v in parts.items() if sent.get(k, ...) != v}:
            sent.update(changes)
            connection.send_event(self._id, changes)

    @callback
    def _async_follow(self, boards: list[Board]) -> None:
        controllers = [board.controller for board in boards]
        if any(
            c.sent_frame or (c.sender.generators and c.sender.generators.playing)
            for c in controllers
        ):
            # The controller does not report frames that were rendered in advance, or
            # fades that the chip plays itself, so poll for changes. A callback for each
            # frame would slow down the sending of frames rendered in advance.
            self._async_wake()
        else:
            for controller in controllers:
                controller.after_frame.add(self._hear_from_worker)

    @callback
    def _async_picture(self) -> dict[str, Any]:
        if self._entry.state is not ConfigEntryState.LOADED:
            return {"board": None, "name": shown_name(self._hass, self._entry)}
        if isinstance(strip := self._entry.runtime_data, Strip):
            self._async_follow(boards := strip.boards)
            return strip_picture(strip, boards)
        board = self._entry.runtime_data
        # Add the callback before taking the snapshot, so that no frame is missed.
        board.controller.after_frame.add(self._hear_from_worker)
        taken = take_snapshot(board.controller, board.clock.now())
        if any(lamp.run_by_chip for lamp in taken.lamps.values()):
            # The chip is animating by itself, so no frames are written. Poll instead.
            self._async_wake()
        return {
            "board": picture.describe_board(board, taken),
            "pins": picture.pins_ma(board, taken),
            "alerts": picture.alerts(board),
            "dimming": round(100 * taken.dimming),
            "movers": picture.movers(board, taken),
            "registers": picture.registers(board, taken),
        }
