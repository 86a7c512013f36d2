"""The form for how a chip is wired, and the checks on what it is given."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from .._bus import async_get_bus
from ..driver.buses import discovery
from ..driver.buses.clashes import Placement, check_placement
from ..driver.buses.i2c import MUX_CHANNELS
from ..driver.buses.wiring import DEFAULT_CLOCK_KHZ, Connection, Wiring
from ..driver.chips import Chip
from ..driver.errors import SettingError
from ..host import async_get_host, other_placements
from ..typed_values import parse_device, parse_mux_address
from .fields import Fields, NumberOrText, number, with_advanced

GPIO_DEVICE = "gpio_device"
MUX_ADDRESS = "mux_address"
MUX_CHANNEL = "mux_channel"
# Pins 11, 13 and 15 of a Raspberry Pi's header, which have no other job.
_DEFAULT_LINES = {"clock_line": 17, "data_line": 27, "select_line": 22}
_LINE = number(0, 65535)


def _device_field(key: str, devices: Mapping[str, str], *, required: bool) -> Fields:
    marker = vol.Required if required else vol.Optional
    if not devices:
        return {marker(key): selector.TextSelector()}
    # A Raspberry Pi's header pins are the likeliest.
    likeliest = max(
        devices, key=lambda path: path.endswith("i2c-1") or "pinctrl" in devices[path]
    )
    config = selector.SelectSelectorConfig(
        options=[
            selector.SelectOptionDict(
                value=path, label=f"{path} ({name})" if name else path
            )
            for path, name in devices.items()
        ],
        custom_value=True,
        mode=selector.SelectSelectorMode.DROPDOWN,
    )
    return {marker(key, default=likeliest): selector.SelectSelector(config)}


def wiring_schema(chip: type[Chip], connection: Connection) -> vol.Schema:
    """Return the form for one connection. This lists devices, and so blocks."""
    fields = _device_field(
        CONF_DEVICE, discovery.list_devices(connection), required=True
    )
    advanced: Fields = {}
    if chip.ADDRESSES > 1:
        fields[vol.Required(CONF_ADDRESS, default=0)] = number(0, chip.ADDRESSES - 1)
    if connection is Connection.I2C:
        fields[vol.Optional(MUX_ADDRESS)] = NumberOrText()
        fields[vol.Optional(MUX_CHANNEL)] = number(0, MUX_CHANNELS - 1)
    if connection.is_gpio:
        for name, line in _DEFAULT_LINES.items():
            if name != "select_line" or connection.has_select:
                fields[vol.Required(name, default=line)] = _LINE
    else:
        gpio_chips = discovery.list_devices(Connection.GPIO)
        advanced |= _device_field(GPIO_DEVICE, gpio_chips, required=False)
    if connection is Connection.SPI:
        advanced[vol.Optional("select_line")] = _LINE
    advanced[vol.Optional("enable_line")] = _LINE
    if connection.is_spi:
        clock = vol.Required("clock_khz", default=DEFAULT_CLOCK_KHZ)
        advanced[clock] = number(10, chip.MAX_CLOCK_KHZ, "kHz")
    return with_advanced(fields, advanced)


def _parse(connection: Connection, values: Mapping[str, Any]) -> Wiring:
    numbers: dict[str, Any] = {}
    for key in values.keys() - {CONF_DEVICE, GPIO_DEVICE, MUX_ADDRESS}:
        if not values[key].is_integer():
            raise SettingError("not_whole", value=f"{values[key]:g}")
        numbers[key] = int(values[key])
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
    if wiring.lines and not connection.is_gpio and not wiring.gpio_device:
        raise SettingError("gpio_device_needed")
    return wiring


def _at_clock_of(wiring: Wiring, other: Placement) -> Placement:
    """Return a neighbour as it will be once its device has the new clock."""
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
) -> Wiring:
    """Return the wiring that a form describes, or raise DriverError."""
    wiring = await hass.async_add_executor_job(
        discovery.identify, _parse(connection, values)
    )
    others = list(other_placements(hass, own))
    if own is not None and own.data.get("bus_id") == wiring.bus_id:
        others = [_at_clock_of(wiring, other) for other in others]
    await hass.async_add_executor_job(
        check_placement, Placement("", chip, wiring), others
    )

    neighbours = (other.wiring for other in others)
    port = async_get_host(hass).pool.port(wiring, chip.ENABLE_PIN, neighbours)
    bus = async_get_bus(hass, wiring.physical_bus)
    try:
        await bus.async_run(port.check, wiring.device)
    finally:
        await bus.async_retire()
    return wiring
