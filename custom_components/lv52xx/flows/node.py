"""The form for a chip on an ESPHome node."""

from collections.abc import Mapping

import voluptuous as vol

from homeassistant.const import CONF_DEVICE
from homeassistant.helpers import selector

from ..driver.buses.proxy import NO_PIN
from ..driver.buses.wiring import Connection
from ..driver.chips import Chip
from .fields import Fields, number

_PIN = number(0, NO_PIN - 1)


def node_field(nodes: Mapping[str, str]) -> Fields:
    """Return the field that picks one of these nodes."""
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
    """Return the fields for a chip's pins. One that can do without a select may."""
    fields: Fields = {}
    if Connection.GPIO in chip.CONNECTIONS:
        has_two_wires = Connection.GPIO_TWO_WIRE in chip.CONNECTIONS
        fields[vol.Required("clock_line")] = fields[vol.Required("data_line")] = _PIN
        fields[(vol.Optional if has_two_wires else vol.Required)("select_line")] = _PIN
    return fields | {vol.Optional("enable_line"): _PIN}
