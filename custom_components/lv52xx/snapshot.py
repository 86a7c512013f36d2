"""A look at a running chip, for the card and the diagnostics.

This reads what the worker's thread writes, without a lock. The values are
replaced whole, so the worst case is a mix of two neighbouring frames.
"""

import math
from typing import Any

from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er

from .board import Board
from .const import DOMAIN
from .driver.player import Player
from .lamp_config import Kind


def describe_board(board: Board) -> dict[str, Any]:
    """Return what changes seldom: the chip, its lamps and their pins."""
    players = board.controller.stage.players
    registry = er.async_get(board.hass)
    budget_ma = board.chip.budget_ma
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
                "pins": _describe_pins(board, players[key]),
            }
            for key, config in board.lamps.items()
            # A push-pull output has no LED to draw.
            if key in players and config.kind is not Kind.SWITCH
        ],
    }


def _describe_pins(board: Board, player: Player) -> list[dict[str, Any]]:
    channels = [board.chip.channels[index] for index in player.indexes]
    # A lone channel has no role in a mix, so its pin's name is the best guess.
    colors = player.lamp.roles if channels[1:] else [channels[0].color]
    return [
        {"name": pin, "color": color, "full_ma": round(full_ma, 2)}
        for channel, color, full_ma in zip(
            channels, colors, player.palette.full_ma, strict=True
        )
        for pin in channel.pins
    ]


def pins_ma(board: Board) -> dict[str, float]:
    """Return the simulator's pins, or for a real chip what our writes should give."""
    if board.virtual is not None:
        return {pin: round(ma, 2) for pin, ma in board.virtual.pins_ma().items()}
    stage, now_s = board.controller.stage, board.clock.now()
    return {
        pin: round(channel.currents_ma[level] * stage.gain(index, now_s), 2)
        for index, (channel, level) in enumerate(
            zip(board.chip.channels, stage.written, strict=True)
        )
        for pin in channel.pins
    }


def movers(board: Board) -> dict[str, str]:
    """Return who runs each fade or effect: the chip or the host."""
    stage = board.controller.stage
    riders = stage.riders
    return {
        key: "chip" if player in riders else "host"
        for key, player in stage.players.items()
        if player in riders or player.due_s < math.inf
    }


def registers(board: Board) -> list[dict[str, Any]]:
    """Return our copy of the registers, decoded by field."""
    chip = board.chip
    fields = sorted(chip.FIELDS, key=lambda field: -field.mask)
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
        for register, value in chip.registers.copy().items()
    ]
