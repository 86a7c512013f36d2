"""A look at a running chip, for the card and the diagnostics.

This reads what the worker's thread writes, without a lock. The values are
replaced whole, so the worst case is a mix of two neighbouring frames.
"""

import math
from typing import Any

from .board import Board
from .entity import async_lamp_entity_id


def describe_board(board: Board) -> dict[str, Any]:
    """Return what changes seldom: the chip, its lamps and their pins."""
    channels = {channel.name: channel for channel in board.chip.channels}
    players = board.controller.stage.players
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
                "entity_id": async_lamp_entity_id(board, key),
                "pins": [
                    {"name": pin, "role": role, "full_ma": round(full_ma, 2)}
                    for name, role, full_ma in zip(
                        player.lamp.channels,
                        player.lamp.roles,
                        player.palette.full_ma,
                        strict=True,
                    )
                    for pin in channels[name].pins
                ],
                "channel_colors": [channels[name].color for name in config.channels],
            }
            for key, config in board.lamps.items()
            if (player := players.get(key)) is not None
        ],
    }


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
