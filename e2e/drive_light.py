"""Drives a light of whichever lv52xx is installed, and prints what it finds."""

import asyncio
import importlib
import json
from pathlib import Path

from core import add_chip, start_core

from homeassistant.const import __version__


async def main() -> None:
    hass = await start_core(str(Path.cwd()))
    entry = await add_chip(hass, {"chip": "lv5223gr"}, {"connection": "simulated"})
    data = {"entity_id": "light.rgb_1", "rgb_color": (0, 255, 0)}
    await hass.services.async_call("light", "turn_on", data, blocking=True)
    card = importlib.import_module("custom_components.lv52xx.card").CARD_FILE
    report = {
        "version": __version__,
        "lit": {
            pin: ma for pin, ma in entry.runtime_data.virtual.pins_ma().items() if ma
        },
        "sensor": hass.states.async_all("sensor")[0].name,
        "folder": str(card.parent.parent),
    }
    await hass.async_stop()
    print(json.dumps(report))


asyncio.run(main())
