"""The driver's snapshot of a chip, in the words of the card and the diagnostics."""

import math
from typing import Any

from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..driver.sending.snapshot import Snapshot
from ..runtime.board import Board
from ..runtime.lights import async_get_lights
from ..settings.lamp import Kind


def miswired_colors(board: Board) -> dict[str, str]:
    """Return the LEDs' real colours by pin, for a simulator that was given any."""
    virtual = board.virtual
    return (
        virtual.led_colors() if virtual and "color_order" in virtual.miswiring else {}
    )


def describe_board(board: Board, snapshot: Snapshot) -> dict[str, Any]:
    """Return what changes seldom: the chip, its lamps and their pins."""
    lamps, registry = snapshot.lamps, er.async_get(board.hass)
    budget_ma, seen = board.chip.budget_ma, miswired_colors(board)
    return {
        "name": board.entry.title,
        "model": board.chip.MODEL,
        "simulated": board.virtual is not None,
        "available": board.available,
        "budget_ma": budget_ma if math.isfinite(budget_ma) else None,
        "lamps": [
            {
                "id": key,
                "name": config.name,
                "entity_id": registry.async_get_entity_id(Platform.LIGHT, DOMAIN, key),
                "pins": [
                    {
                        "name": name,
                        "color": seen.get(name, color),
                        "full_ma": round(full_ma, 2),
                    }
                    for name, color, full_ma in lamps[key].pins
                ],
            }
            for key, config in board.lamps.items()
            # A push-pull output has no LED to draw.
            if key in lamps and config.kind is not Kind.SWITCH
        ],
    }


def pins_ma(board: Board, snapshot: Snapshot) -> dict[str, float]:
    """Return the simulator's pins, or for a real chip what our writes should give."""
    virtual = board.virtual
    pins = virtual.pins_ma() if virtual else snapshot.pins_ma
    return {pin: round(current_ma, 2) for pin, current_ma in pins.items()}


def movers(board: Board, snapshot: Snapshot) -> dict[str, str]:
    """Return who runs each fade or effect: the chip or the host."""
    return {
        key: "chip" if lamp.run_by_chip else "host"
        for key, lamp in snapshot.lamps.items()
        if lamp.is_moving and key in board.lamps
    }


def registers(board: Board, snapshot: Snapshot) -> list[dict[str, Any]]:
    """Return our copy of the registers, decoded by field."""
    fields = sorted(board.chip.FIELDS, key=lambda field: -field.mask)
    return [
        {
            "register": f"{register:02X}",
            "value": None if value is None else f"{value:02X}",
            "fields": {
                field.name: None if value is None else field.read(value)
                for field in fields
                if field.register == register
            },
        }
        for register, value in snapshot.registers.items()
    ]


def alerts(board: Board) -> dict[str, list[str]]:
    """Return the names of each lamp's alerts, highest first."""
    lights = async_get_lights(board.hass)
    return {k: names for k in board.lamps if (names := lights[k].layers.alert_names)}
