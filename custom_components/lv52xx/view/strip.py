"""Builds the card's data for a strip.

- Card: the dashboard card.
- Board: the object that represents one chip in the event loop.
- Level: the brightness code that is sent to one channel of a chip.
"""

from typing import Any

from homeassistant.const import Platform
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..driver.levels.table import Frame
from ..driver.light.layout import Layout
from ..driver.sending.snapshot import channels_ma, sent_levels
from ..model.mixing import frame_to_srgb
from ..runtime.board import Board
from ..runtime.commands import async_get_queue
from ..runtime.devices import shown_name
from ..runtime.lights import async_get_lights
from ..runtime.strip import Strip
from ..settings.lamp import RGB
from ..settings.strip import lost_pixels
from ..settings.typed_ranges import as_ranges
from .picture import miswired_colors


def strip_picture(strip: Strip, boards: list[Board]) -> dict[str, Any]:
    """Return the card's data for a strip.

    The data has the strip's pixel colours, name, availability, alerts and dimming.
    `boards` has the boards of the strip's chips. If the driver does not know the strip,
    the data has only the name, and "board" is None.
    """
    planner, name = (
        async_get_queue(strip.hass).planner,
        shown_name(strip.hass, strip.entry),
    )
    if (light := planner.lights.get(strip.key)) is None:
        return {"board": None, "name": name}
    layout = light.layout
    reached = {board.entry.entry_id: board for board in boards if board.available}
    entity_id = er.async_get(strip.hass).async_get_entity_id(
        Platform.LIGHT, DOMAIN, strip.key
    )
    names = async_get_lights(strip.hass)[strip.key].layers.alert_names
    dimming = max((planner.figures(c).dimming for c in layout.pieces), default=0)
    return {
        "board": {
            "name": name,
            "model": strip.config.model,
            "simulated": bool(reached) and all(b.virtual for b in reached.values()),
            "available": len(reached) == len(layout.pieces),
            "budget_ma": None,
            "lamps": [
                {"id": strip.key, "name": name, "entity_id": entity_id, "pins": []}
            ],
            "is_strip": True,
            "lost_pixels": ", ".join(as_ranges(lost_pixels(strip.hass, strip.config))),
        },
        "pixels": frame_to_srgb(_frame(layout, reached), strip.config.light).hex(),
        "alerts": {strip.key: names} if names else {},
        "dimming": round(100 * dimming) if light.look else 0,
    }


def _frame(layout: Layout, boards: dict[str, Board]) -> Frame:
    """Return the current of each colour of each pixel, as a fraction of full current.

    `boards` has the available chips, by entry ID. If a simulated chip has its LED
    colours in the wrong order, the result has the colours that a viewer would see.
    """
    levels = {key: sent_levels(board.controller) for key, board in boards.items()}
    frame_ma = layout.currents_ma(levels)
    for key, board in boards.items():
        piece = layout.pieces[key]
        # With a simulated chip, or a chip that plays fades itself, the currents can
        # differ from the levels sent.
        if board.virtual is not None or board.chip.gradation is not None:
            own_ma = _currents_ma(board)
            frame_ma[piece.places] = [[own_ma[c] for c in p] for p in piece.channels]
        seen = miswired_colors(board)
        for place in piece.places if seen else ():
            colors = [seen.get(pin) for pin in layout.pixels[place].channels[:3]]
            if set(colors) == set(RGB):
                frame_ma[place, :3] = frame_ma[place, list(map(colors.index, RGB))]
    return frame_ma / layout.palette.full_ma


def _currents_ma(board: Board) -> list[float]:
    """Return the current of each of a chip's channels, in mA.

    A simulated chip reports its own currents. For a real chip, the currents are
    calculated from the values that the driver has written.
    """
    if board.virtual is None:
        return channels_ma(board.controller, board.clock.now())
    pins_ma = board.virtual.pins_ma()
    return [pins_ma[c.pins[0]] if c.pins else 0.0 for c in board.chip.channels]
