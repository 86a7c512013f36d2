"""The form for a chip's wiring, and the validation of the user's answers.

The "host" is the computer that runs Home Assistant. A "line" is a GPIO pin.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
import os
from pathlib import Path
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE
from homeassistant.core import HomeAssistant

from ..driver.buses import discovery, hosts
from ..driver.buses.clashes import Placement, check_placement
from ..driver.buses.i2c import MUX_CHANNELS
from ..driver.buses.wiring import DEFAULT_CLOCK_KHZ, Wiring
from ..driver.chips import Chip
from ..driver.errors import SettingError
from ..driver.interface import Connection
from ..runtime.bus import async_get_bus
from ..runtime.esphome import async_list_nodes
from ..settings.chip import on_node, other_placements
from ..settings.typed_values import parse_device, parse_mux_address
from .devices import offer_for
from .fields import ADVANCED, Fields, NumberOrText, folded, number
from .node import node_field, pin_fields

GPIO_DEVICE = "gpio_device"
MUX_ADDRESS = "mux_address"
MUX_CHANNEL = "mux_channel"
CONFIRM_BUS = "confirm_bus"
# The keys of the errors that are only warnings. The user can continue by ticking the
# CONFIRM_BUS checkbox.
DOUBTS = ("host_bus", "select_unknown")
_LINE = number(0, 65535)


def _place_fields(chip: type[Chip], *, several: bool) -> Fields:
    """Return the fields for a chip's address and for its I²C multiplexer.

    Only the fields that apply to this chip model are returned. If `several` is true,
    the address field accepts a list of addresses.
    """
    fields: Fields = {}
    if chip.ADDRESSES > 1 and several:
        fields[vol.Required(CONF_ADDRESS, default="0")] = NumberOrText()
    elif chip.ADDRESSES > 1:
        fields[vol.Required(CONF_ADDRESS, default=0)] = number(0, chip.ADDRESSES - 1)
    if Connection.I2C in chip.CONNECTIONS:
        fields[vol.Optional(MUX_ADDRESS)] = NumberOrText()
        fields[vol.Optional(MUX_CHANNEL)] = number(0, MUX_CHANNELS - 1)
    return fields


async def async_wiring_form(
    hass: HomeAssistant, chip: type[Chip], connection: Connection, *, several: bool
) -> Fields:
    """Return the fields of the wiring form for one type of connection.

    The chip may be wired to the host or to an ESPHome device. If `several` is true, the
    form can add several chips at once.
    """
    if connection is Connection.ESPHOME:
        fields = node_field(async_list_nodes(hass))
        return fields | _place_fields(chip, several=several) | pin_fields(chip)
    schema = partial(_host_form, chip, connection, several=several)
    return await hass.async_add_executor_job(schema)


def _host_form(chip: type[Chip], connection: Connection, *, several: bool) -> Fields:
    """Return the wiring form for a bus of this host.

    Listing the devices is blocking I/O, so call this function in the executor.
    """
    offer = offer_for(connection)
    fields = offer.field(offer.marker(CONF_DEVICE))
    fields |= _place_fields(chip, several=several)
    advanced: Fields = {}
    if connection.is_gpio:
        for name in ("clock_line", "data_line", "select_line"):
            if name != "select_line" or connection.has_select:
                fields[offer.marker(name)] = _LINE
    else:
        gpio = offer_for(Connection.GPIO)
        likeliest = gpio.defaults.get(CONF_DEVICE, vol.UNDEFINED)
        advanced |= gpio.field(vol.Optional(GPIO_DEVICE, default=likeliest))
    if connection is Connection.SPI:
        advanced[vol.Optional("select_line")] = _LINE
    advanced[vol.Optional("enable_line")] = _LINE
    if connection.is_spi:
        clock = vol.Required("clock_khz", default=DEFAULT_CLOCK_KHZ)
        advanced[clock] = number(10, chip.MAX_CLOCK_KHZ, "kHz")
    return fields | folded(ADVANCED, advanced)


def _parse(connection: Connection, values: Mapping[str, Any]) -> Wiring:
    numbers: dict[str, Any] = {}
    for key in values.keys() - {CONF_DEVICE, GPIO_DEVICE, MUX_ADDRESS, CONFIRM_BUS}:
        numbers[key] = round(values[key])
    if mux_text := values.get(MUX_ADDRESS, "").strip():
        numbers[MUX_ADDRESS] = parse_mux_address(mux_text)
    if (MUX_ADDRESS in numbers) != (MUX_CHANNEL in numbers):
        raise SettingError("mux_incomplete")
    wiring = Wiring(
        connection=connection,
        device=parse_device(values[CONF_DEVICE], connection),
        gpio_device=parse_device(values.get(GPIO_DEVICE, ""), Connection.GPIO),
        **numbers,
    )
    if not wiring.device:
        raise SettingError("device_needed")
    if connection is Connection.ESPHOME:
        return on_node(wiring)
    if wiring.lines and not connection.is_gpio and not wiring.gpio_device:
        raise SettingError("gpio_device_needed")
    return wiring


def _check_device(wiring: Wiring, confirmed: str | None) -> None:
    """Raise SettingError if a bus device is unsafe to use, or needs confirmation.

    `confirmed` is the path of a device that the user has agreed to use despite a
    warning, or None. This function does blocking I/O.
    """
    device = wiring.device
    if wiring.connection.is_spi and hosts.is_boot_eeprom(device):
        raise SettingError("boot_eeprom", device=device)
    if device == confirmed:
        return
    if (
        wiring.uses_spi_select
        and Path(device).exists()
        and hosts.has_active_low_select(device) is None
    ):
        raise SettingError("select_unknown", device=device)
    if wiring.connection is Connection.I2C and hosts.serves_the_host(device):
        names = discovery.list_devices(Connection.I2C)
        adapter = names.get(os.path.realpath(device)) or wiring.bus_id
        raise SettingError("host_bus", device=device, adapter=adapter)


def _at_clock_of(wiring: Wiring, other: Placement) -> Placement:
    """Return another chip's placement, with the SPI clock frequency of `wiring`.

    A placement is a chip's name, model and wiring. `other` is returned unchanged if it
    is not on the same SPI device as `wiring`. Raise SettingError if the frequency is
    too high for the other chip.
    """
    if not wiring.connection.is_spi or other.wiring.bus_id != wiring.bus_id:
        return other
    if wiring.clock_khz > (maximum := other.chip.MAX_CLOCK_KHZ):
        raise SettingError("clock_too_fast", other=other.name, maximum=maximum)
    return other._replace(wiring=replace(other.wiring, clock_khz=wiring.clock_khz))


async def async_check_wiring(
    hass: HomeAssistant,
    chip: type[Chip],
    connection: Connection,
    values: Mapping[str, Any],
    own: ConfigEntry | None,
    confirmed: str | None,
) -> Wiring:
    """Return the wiring that a form's `values` describe, after testing the bus.

    Raise DriverError if the wiring cannot be used. `own` is the config entry that is
    being edited, or None for a new chip.

    Some buses need the user's confirmation, for example a bus that the host uses for
    its own hardware. Such a bus is accessed only if its device path equals `confirmed`,
    which is the path that the user has agreed to use.
    """
    wiring = _parse(connection, values)
    if connection is not Connection.ESPHOME:
        wiring = await hass.async_add_executor_job(discovery.identify, wiring)
        await hass.async_add_executor_job(_check_device, wiring, confirmed)
    others = list(other_placements(hass, own))
    if own is not None and own.data.get("bus_id") == wiring.bus_id:
        others = [_at_clock_of(wiring, other) for other in others]
    await hass.async_add_executor_job(
        check_placement, Placement("", chip, wiring), others
    )

    bus = async_get_bus(hass, wiring.physical_bus)
    port = bus.port(wiring, chip.ENABLE_PIN, [other.wiring for other in others])
    try:
        await bus.async_run(port.check, wiring.device)
    finally:
        await bus.async_retire()
    return wiring
