"""The form fields for a chip that is wired to an ESPHome device.

The code calls an ESPHome device a "node". The "proxy" is the YAML package that lets the
device forward data to the chip.
"""

from collections.abc import Mapping
from pathlib import Path

import voluptuous as vol

from homeassistant.const import CONF_DEVICE
from homeassistant.helpers import selector

from ..driver.buses.proxy import NO_PIN
from ..driver.chips import Chip
from ..driver.interface import Connection
from .fields import Fields, Form, number, required

_PIN = number(0, NO_PIN - 1)
_PROXY_FILE = Path(__file__).parent.parent / "proxy" / "lv52xx-proxy.yaml"
_NO_REBOOT = """\
# Add these to the sections that you have. A reboot would drive the pins low.
wifi:
  reboot_timeout: 0s

api:
  reboot_timeout: 0s

"""
# The example pins exist on the ESP32, ESP32-C3, ESP32-S3, ESP8266 and RP2040.
_I2C_BUS = """\
i2c:
  id: bus_a
  # These pins are only examples.
  sda: GPIO4
  scl: GPIO5

"""
_PINS = """\
      # These pins are only examples: clock, data and select.
      lv52xx_pins: [GPIO4, GPIO5, GPIO2]
"""
_PACKAGE = """\
packages:
  lv52xx: !include
    file: lv52xx-proxy.yaml
    vars:
"""


def node_field(nodes: Mapping[str, str]) -> Fields:
    """Return the field in which the user chooses an ESPHome device.

    `nodes` maps the MAC address of each device to the device's name.
    """
    config = selector.SelectSelectorConfig(
        options=[
            selector.SelectOptionDict(value=mac, label=name)
            for mac, name in nodes.items()
        ],
        mode=selector.SelectSelectorMode.DROPDOWN,
    )
    marker = vol.Required(CONF_DEVICE, default=next(iter(nodes), vol.UNDEFINED))
    return {marker: selector.SelectSelector(config)}


def pin_fields(chip: type[Chip]) -> Fields:
    """Return the fields that ask which GPIO pins of the device are wired to a chip.

    The chip select pin is optional if the chip can work without that pin.
    """
    fields: Fields = {}
    if Connection.GPIO in chip.CONNECTIONS:
        has_two_wires = Connection.GPIO_TWO_WIRE in chip.CONNECTIONS
        fields[required("clock_line")] = fields[required("data_line")] = _PIN
        fields[(vol.Optional if has_two_wires else required)("select_line")] = _PIN
    return fields | {vol.Optional("enable_line"): _PIN}


def proxy_text() -> str:
    """Read and return the proxy's YAML file. This function does blocking I/O."""
    return _PROXY_FILE.read_text()


def package_text(chip: type[Chip]) -> str:
    """Return the YAML that the user must add to an ESPHome device's configuration.

    The YAML includes the proxy, and sets up the bus or pins that this chip needs.
    """
    if Connection.I2C in chip.CONNECTIONS:
        return _NO_REBOOT + _I2C_BUS + _PACKAGE + "      lv52xx_i2c: bus_a\n"
    return _NO_REBOOT + _PACKAGE + _PINS


def to_copy(text: str) -> vol.Schema:
    """Return a form that shows a text for the user to copy."""
    marker = vol.Optional("yaml", description={"suggested_value": text})
    config = selector.TextSelectorConfig(multiline=True)
    return Form(vol.Schema({marker: selector.TextSelector(config)}))
