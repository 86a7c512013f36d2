"""The adapter to Home Assistant's ESPHome integration, whose connection we borrow.

It imports nothing of that integration, so a host without ESPHome loads none of it.
Calling the node's action through Home Assistant would give the recorder a row for
each frame, so this uses the entry's own client.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..driver.buses.node import ANSWER_TIMEOUT_S
from ..driver.errors import BusError, Cause

_ESPHOME = "esphome"
_ACTION = "lv52xx_proxy"
_ARGUMENT = "steps"


def _action(entry: ConfigEntry) -> Any:
    actions = entry.runtime_data.services.values()
    return next((action for action in actions if action.name == _ACTION), None)


@callback
def async_list_nodes(hass: HomeAssistant) -> dict[str, str]:
    """Return the names of the devices that run the proxy, by MAC address."""
    return {
        entry.unique_id: entry.title
        for entry in hass.config_entries.async_loaded_entries(_ESPHOME)
        if entry.unique_id and _action(entry) is not None
    }


class NodeChannel:
    """One node, known by its MAC address, which outlasts its name and its entry."""

    def __init__(self, hass: HomeAssistant, mac: str) -> None:
        """Name the node, which need not be there."""
        self._hass = hass
        self._mac = mac
        self.name = mac
        self._async_entry()

    def send(self, text: str) -> Future[str]:
        """Send a list from any thread."""
        loop = self._hass.loop
        if loop.is_closed():
            (never := Future[str]()).set_exception(self._error(Cause.NODE_OFFLINE))
            return never
        return asyncio.run_coroutine_threadsafe(self._async_send(text), loop)

    @callback
    def async_watch(self, on_lost: Callable[[], object]) -> CALLBACK_TYPE:
        """Call back whenever the connection is lost, until told to stop."""
        unsubscribes: list[CALLBACK_TYPE] = []

        @callback
        def async_check() -> None:
            if (
                entry := self._async_entry()
            ) is None or not entry.runtime_data.available:
                on_lost()

        @callback
        def async_follow(entry: ConfigEntry | None) -> None:
            while unsubscribes:
                unsubscribes.pop()()
            if entry is not None:
                data = entry.runtime_data
                unsubscribes.append(data.async_subscribe_device_updated(async_check))

        @callback
        def async_entry_changed(_change: ConfigEntryChange, entry: ConfigEntry) -> None:
            if entry.domain == _ESPHOME and entry.unique_id == self._mac:
                async_follow(self._async_entry())
                async_check()

        async_follow(self._async_entry())
        disconnect = async_dispatcher_connect(
            self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, async_entry_changed
        )

        @callback
        def async_stop() -> None:
            disconnect()
            async_follow(None)

        return async_stop

    @callback
    def _async_entry(self) -> ConfigEntry | None:
        """Return the node's entry while that is loaded."""
        entries = self._hass.config_entries
        entry = entries.async_entry_for_domain_unique_id(_ESPHOME, self._mac)
        if entry is None:
            return None
        self.name = entry.title
        return entry if entry.state is ConfigEntryState.LOADED else None

    async def _async_send(self, text: str) -> str:
        entry = self._async_entry()
        if entry is None or not entry.runtime_data.available:
            raise self._error(Cause.NODE_OFFLINE)
        if (action := _action(entry)) is None:
            raise self._error(Cause.PROXY_MISSING)
        if [argument.name for argument in action.args] != [_ARGUMENT]:
            raise self._error(Cause.PROXY_VERSION)
        try:
            response = await entry.runtime_data.client.execute_service(
                action,
                {_ARGUMENT: text},
                return_response=False,
                timeout=ANSWER_TIMEOUT_S,
            )
        except Exception as error:
            # The client's own errors cannot be named without importing it.
            raise self._error(Cause.NODE_OFFLINE) from error
        return str(response.error_message)

    def _error(self, cause: Cause) -> BusError:
        return BusError(cause, device=self.name)
