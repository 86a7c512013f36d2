"""Converts the driver's snapshot of a chip to data for the card and diagnostics.

- Snapshot: a copy of what the driver knows about a chip at one instant.
- Board: the object that represents the chip in the event loop.
- Card: the dashboard card, which draws one tile for each light or pixel.
- Host: the computer that runs Home Assistant.
"""

from collections.abc import Iterator
import math
from typing import Any

from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..driver.sending.snapshot import PixelPins, Snapshot
from ..runtime.board import Board
from ..runtime.devices import shown_name
from ..runtime.lights import async_get_lights
from ..settings.lamp import Kind


def miswired_colors(board: Board) -> dict[str, str]:
    """Return the colour of the LED on each pin of a miswired simulated chip.

    The result is empty unless the chip is simulated with its LED colours in the wrong
    order.
    """
    virtual = board.virtual
    return (
        virtual.led_colors() if virtual and "color_order" in virtual.miswiring else {}
    )


def describe_board(board: Board, snapshot: Snapshot) -> dict[str, Any]:
    """Return the data that seldom changes: the chip, its lights and their pins."""
    registry, budget_ma = er.async_get(board.hass), board.chip.budget_ma
    seen = miswired_colors(board)
    return {
        "name": shown_name(board.hass, board.entry),
        "model": board.chip.MODEL,
        "simulated": board.virtual is not None,
        "available": board.available,
        "budget_ma": budget_ma if math.isfinite(budget_ma) else None,
        "lamps": [
            {
                "id": tile,
                "name": name,
                "entity_id": registry.async_get_entity_id(Platform.LIGHT, DOMAIN, key),
                "pins": [
                    {
                        "name": pin,
                        "color": seen.get(pin, color),
                        "full_ma": round(ma, 2),
                    }
                    for pin, color, ma in pins
                ],
            }
            for tile, key, name, pins in _tiles(board, snapshot)
        ],
    }


def _tiles(
    board: Board, snapshot: Snapshot
) -> Iterator[tuple[str, str, str, PixelPins]]:
    """Yield one tuple for each tile that the card draws for a chip.

    A tuple has the tile's ID, the light's unique ID, the tile's name and its pins. The
    chip's own lights come first, and then the pixels of strips.
    """
    for key, config in board.lamps.items():
        # A push-pull output has no LED to draw.
        if key in snapshot.lamps and config.kind is not Kind.SWITCH:
            yield key, key, config.name, snapshot.lamps[key].pixels[0]
    for key, lamp in snapshot.lamps.items():
        if strip := board.hass.config_entries.async_get_entry(key):
            for place, pins in lamp.pixels.items():
                yield f"{key}/{place}", key, f"{strip.title}, pixel {place + 1}", pins


def pins_ma(board: Board, snapshot: Snapshot) -> dict[str, float]:
    """Return the current of each pin, in mA.

    A simulated chip reports its own currents. For a real chip, the currents are
    calculated from the values that the driver has written.
    """
    virtual = board.virtual
    pins = virtual.pins_ma() if virtual else snapshot.pins_ma
    return {pin: round(current_ma, 2) for pin, current_ma in pins.items()}


def movers(board: Board, snapshot: Snapshot) -> dict[str, str]:
    """Return "chip" or "host" for each of the chip's lights that is animating.

    The value says whether the chip plays the animation itself, or the host sends each
    step.
    """
    return {
        key: "chip" if lamp.run_by_chip else "host"
        for key, lamp in snapshot.lamps.items()
        if lamp.is_moving and key in board.lamps
    }


def registers(board: Board, snapshot: Snapshot) -> list[dict[str, Any]]:
    """Return the driver's copy of each register, with the values of its bit fields."""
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
    """Return the alert names of each of the chip's lights, highest priority first.

    A light that has no alert is left out.
    """
    lights = async_get_lights(board.hass)
    return {k: names for k in board.lamps if (names := lights[k].layers.alert_names)}
