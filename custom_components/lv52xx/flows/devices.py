"""Chooses the I²C, SPI or GPIO devices that a form offers and preselects.

The devices belong to the "host", which is the computer that runs Home Assistant.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector

from ..driver.buses import discovery, hosts
from ..driver.interface import Connection
from .fields import Fields, required

# The GPIO numbers of pins 11, 13 and 15 on a Raspberry Pi's header. These pins have no
# other function.
_PI_LINES = {"clock_line": 17, "data_line": 27, "select_line": 22}


@dataclass(frozen=True, slots=True)
class DeviceChoice:
    """The devices that a form offers for one connection type, and safe defaults."""

    # The name of each device, by its path.
    devices: dict[str, str]
    # The default values of the form's fields, by key.
    defaults: dict[str, Any]

    def marker(self, key: str) -> vol.Required:
        """Return the schema key for a required field, with its default if any."""
        return required(key, self.defaults.get(key))

    def field(self, marker: vol.Marker) -> Fields:
        """Return the field in which the user chooses a device.

        The field is a dropdown, or a text box if no devices were found. `marker` is the
        field's key in the schema.
        """
        if not self.devices:
            return {marker: selector.TextSelector()}
        config = selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(
                    value=path, label=f"{path} ({name})" if name else path
                )
                for path, name in self.devices.items()
            ],
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        return {marker: selector.SelectSelector(config)}


def offer_for(connection: Connection) -> DeviceChoice:
    """Return the host's devices and the form's defaults for a connection type.

    This function does blocking I/O.
    """
    devices = {
        path: name
        for path, name in discovery.list_devices(connection).items()
        if not (connection.is_spi and hosts.is_boot_eeprom(path))
    }
    # `anywhere` holds the defaults that are safe on any host. `on_a_pi` holds the
    # defaults that are correct only on a host with a Raspberry Pi's pin header.
    anywhere: dict[str, Any] = {}
    on_a_pi: dict[str, Any] = {}
    if connection is Connection.I2C:
        _pick(anywhere, [path for path in devices if hosts.is_usb_bridge(path)])
        header = [path for path in devices if Path(path).name == "i2c-1"]
        _pick(on_a_pi, [path for path in header if not hosts.serves_the_host(path)])
    elif connection.is_spi:
        _pick(on_a_pi, list(devices))
    else:
        header = [path for path, label in devices.items() if hosts.is_pi_gpio(label)]
        # Preselecting a GPIO controller is safe, because no pin is driven until the
        # user has chosen the pins.
        _pick(anywhere, header or list(devices))
        if header or not devices:
            on_a_pi |= _PI_LINES
    return DeviceChoice(devices, (on_a_pi if hosts.has_pi_header() else {}) | anywhere)


def _pick(answers: dict[str, Any], paths: list[str]) -> None:
    if paths:
        answers["device"] = paths[0]
