"""A strip's picture for the card."""

from typing import Any

import numpy as np

from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..driver.strips.contents import to_srgb
from ..runtime.board import Board
from ..runtime.strip import Strip
from ..state.alerts import DATA_ALERTS


def strip_picture(strip: Strip) -> dict[str, Any]:
    """Return the strip as a board with one lamp, and its pixels."""
    layout, name = strip.director.layout, strip.config.light.name
    boards = [board for board in strip.boards if board.available]
    currents_ma = np.zeros((layout.count, layout.width))
    for board in boards:
        piece = layout.pieces[board.entry.entry_id]
        own = _currents_ma(board, piece.indexes)
        currents_ma[piece.places] = np.reshape(own, (-1, layout.width))
    entity_id = er.async_get(strip.hass).async_get_entity_id(
        Platform.LIGHT, DOMAIN, strip.key
    )
    names = [alert.name for alert in strip.hass.data[DATA_ALERTS].of(strip.key)]
    scene = strip.director.scene
    return {
        "board": {
            "name": name,
            "model": f"Strip of {layout.count} pixels",
            "simulated": bool(boards) and all(b.virtual for b in boards),
            "available": len(boards) == len(layout.pieces),
            "budget_ma": None,
            "lamps": [
                {"id": strip.key, "name": name, "entity_id": entity_id, "pins": []}
            ],
            "is_strip": True,
        },
        "pixels": to_srgb(currents_ma / layout.full_ma).hex(),
        "alerts": {strip.key: names} if names else {},
        "dimming": round(100 * (1 - scene.top * scene.room)) if scene.is_on else 0,
    }


def _currents_ma(board: Board, indexes: tuple[int, ...]) -> list[float]:
    """Return the simulator's pins, or for a real chip what our writes should give."""
    channels = board.chip.channels
    if board.virtual is not None:
        pins_ma = board.virtual.pins_ma()
        return [pins_ma[channels[index].pins[0]] for index in indexes]
    written = board.controller.stage.written
    return [channels[index].currents_ma[written[index]] for index in indexes]
