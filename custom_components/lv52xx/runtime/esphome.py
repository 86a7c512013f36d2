"""Sends requests through the connection of Home Assistant's ESPHome integration.

- Node: an ESPHome device.
- Proxy: the action in a node's firmware that passes requests on to the chips.

This module imports nothing from the ESPHome integration, so that integration is not
loaded for users who do not use it. The proxy is called directly, through the API client
of the node's config entry. Calling it as a Home Assistant action would add a row to the
recorder's database for each update of the LEDs.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import CONF_DEVICE
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import CONF_CHIP, DOMAIN, LOGGER
from ..driver.buses.node import REPLY_TIMEOUT_S
from ..driver.errors import BusError, Cause
from ..settings.chip import is_readable, on_node, wiring_as_data, wiring_from_data

_ESPHOME = "esphome"
_ACTION = "lv52xx_proxy"
_ARGUMENT = "steps"


def _action(entry: ConfigEntry) -> Any:
    actions = entry.runtime_data.services.values()
    return next((action for action in actions if action.name == _ACTION), None)


def _is_network_error(error: Exception) -> bool:
    # Recognise the API client's errors by class name, to avoid importing its library.
    names = (kind.__name__ for kind in type(error).__mro__)
    return isinstance(error, OSError) or "APIConnectionError" in names


@callback
def async_knows_node(hass: HomeAssistant, mac: str) -> bool:
    """Return whether the ESPHome integration has a device with this MAC address."""
    entries = hass.config_entries
    return entries.async_entry_for_domain_unique_id(_ESPHOME, mac) is not None


@callback
def async_follow_replacements(hass: HomeAssistant) -> None:
    """Update the chips' entries whenever an ESPHome entry gets a new MAC address.

    That happens when the user replaces the device's hardware.
    """
    entries = hass.config_entries
    macs = {
        entry.entry_id: entry.unique_id for entry in entries.async_entries(_ESPHOME)
    }

    @callback
    def async_changed(_change: ConfigEntryChange, node: ConfigEntry) -> None:
        if node.domain != _ESPHOME:
            return
        old, macs[node.entry_id] = macs.get(node.entry_id), node.unique_id
        if old is None or node.unique_id is None or node.unique_id == old:
            return
        for entry in entries.async_entries(DOMAIN):
            if entry.data.get(CONF_DEVICE) == old and is_readable(entry):
                wiring = replace(wiring_from_data(entry.data), device=node.unique_id)
                data = wiring_as_data(entry.data[CONF_CHIP], on_node(wiring))
                entries.async_update_entry(entry, data=entry.data | data)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, async_changed)


@callback
def async_list_nodes(hass: HomeAssistant) -> dict[str, str]:
    """Return the names of the nodes that have the proxy, by MAC address."""
    return {
        entry.unique_id: entry.title
        for entry in hass.config_entries.async_loaded_entries(_ESPHOME)
        if entry.unique_id and _action(entry) is not None
    }


class NodeChannel:
    """The connection to one node.

    The node is identified by its MAC address, which stays the same if the node is
    renamed or its config entry is created again.
    """

    def __init__(self, hass: HomeAssistant, mac: str) -> None:
        """Prepare the connection. The node does not have to be online or configured."""
        self._hass = hass
        self._mac = mac
        self.name = mac
        self._calls: set[asyncio.Task[Any]] = set()
        self._has_logged = False
        self._async_entry()

    def send(
        self, text: str, wait_s: float, on_overdue: Callable[[], None]
    ) -> Future[str]:
        """Send a request from any thread, and return a future for the reply.

        `on_overdue` is called if there is no reply after `wait_s` seconds.
        """
        loop = self._hass.loop
        if loop.is_closed():
            (never := Future[str]()).set_exception(self._error(Cause.NODE_OFFLINE))
            return never
        sending = self._async_send(text, wait_s, on_overdue)
        return asyncio.run_coroutine_threadsafe(sending, loop)

    @callback
    def async_watch(self, on_lost: Callable[[], object]) -> CALLBACK_TYPE:
        """Call `on_lost` whenever the connection is lost.

        Return a function that stops watching.
        """
        unsubscribes: list[CALLBACK_TYPE] = []

        @callback
        def async_check() -> None:
            if (
                entry := self._async_entry()
            ) is None or not entry.runtime_data.available:
                # Cancel the open requests, or the API client would wait for their
                # replies until its time-out.
                for call in self._calls:
                    call.cancel()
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
        """Return the node's config entry, or None if it is missing or not loaded."""
        entries = self._hass.config_entries
        entry = entries.async_entry_for_domain_unique_id(_ESPHOME, self._mac)
        if entry is None:
            return None
        self.name = entry.title
        return entry if entry.state is ConfigEntryState.LOADED else None

    async def _async_send(
        self, text: str, wait_s: float, on_overdue: Callable[[], None]
    ) -> str:
        call = asyncio.current_task()
        assert call is not None
        self._calls.add(call)
        timer = self._hass.loop.call_later(wait_s, on_overdue)
        try:
            return await self._async_execute(text)
        except BusError:
            raise
        except Exception as error:
            if _is_network_error(error):
                LOGGER.debug("%s does not answer: %r", self.name, error)
                raise self._error(Cause.NODE_OFFLINE) from error
            if not self._has_logged:
                self._has_logged = True
                LOGGER.exception("Unexpected error from ESPHome for %s", self.name)
            reason = repr(error)
            raise BusError(Cause.BUS_ERROR, device=self.name, reason=reason) from error
        finally:
            timer.cancel()
            self._calls.discard(call)

    async def _async_execute(self, text: str) -> str:
        if (entry := self._async_entry()) is None:
            is_known = async_knows_node(self._hass, self._mac)
            raise self._error(Cause.NODE_OFFLINE if is_known else Cause.NODE_UNKNOWN)
        if not entry.runtime_data.available:
            raise self._error(Cause.NODE_OFFLINE)
        if (action := _action(entry)) is None:
            raise self._error(Cause.PROXY_MISSING)
        if [argument.name for argument in action.args] != [_ARGUMENT]:
            raise self._error(Cause.PROXY_VERSION)
        response = await entry.runtime_data.client.execute_service(
            action, {_ARGUMENT: text}, return_response=False, timeout=REPLY_TIMEOUT_S
        )
        self._has_logged = False
        return str(response.error_message)

    def _error(self, cause: Cause) -> BusError:
        return BusError(cause, device=self.name)
