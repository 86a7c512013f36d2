"""Which of the host's devices a form offers, and which one it preselects."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector

from ..driver.buses import discovery, hosts
from ..driver.interface import Connection
from .fields import Fields, required

# Pins 11, 13 and 15 of a Raspberry Pi's header, which have no other function.
_PI_LINES = {"clock_line": 17, "data_line": 27, "select_line": 22}


@dataclass(frozen=True, slots=True)
class DeviceChoice:
    """The devices for one connection type, and the defaults that are safe to use."""

    # The name of each device, by its path.
    devices: dict[str, str]
    # The default values of the form's fields, by key.
    defaults: dict[str, Any]

    def marker(self, key: str) -> vol.Required:
        """Return the marker for a required field, with its default if there is one."""
        return required(key, self.defaults.get(key))

    def field(self, marker: vol.Marker) -> Fields:
        """Return the field that picks a device."""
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
    """Return this host's devices and defaults for a connection. Does blocking I/O."""
    devices = {
        path: name
        for path, name in discovery.list_devices(connection).items()
        if not (connection.is_spi and hosts.is_boot_eeprom(path))
    }
    # The defaults that are safe on any host, and those that are right only for a
    # Raspberry Pi's header.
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
        # Preselecting a GPIO chip is safe, since nothing is driven until the user
        # chooses its lines.
        _pick(anywhere, header or list(devices))
        if header or not devices:
            on_a_pi |= _PI_LINES
    return DeviceChoice(devices, (on_a_pi if hosts.has_pi_header() else {}) | anywhere)


def _pick(answers: dict[str, Any], paths: list[str]) -> None:
    if paths:
        answers["device"] = paths[0]
