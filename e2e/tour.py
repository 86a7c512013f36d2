"""Uses the integration on whichever Home Assistant is installed, and prints complaints.

The pytest plug-in for custom integrations pins an older release than the newest.
"""

import asyncio
import fcntl
import json
import logging
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch
import warnings

from custom_components.lv52xx.diagnostics import async_get_config_entry_diagnostics
from custom_components.lv52xx.driver.buses import discovery
from homeassistant.const import __version__
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er, frame
from homeassistant.setup import async_setup_component
from tests.harness.clock import RealClock
from tests.harness.eye import Eye
from tests.harness.kernel import Kernel
from tests.harness.overlap import Overlap
from tests.harness.rig import ALL_CHIPS, Rig
from tests.harness.strip import add_row
from tests.harness.watch import add_alert, add_bar, set_state

from .core import start_core


class Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        line = self.format(record)
        if record.levelno >= logging.ERROR or any(
            word in line.lower() for word in ("detected that", "deprecat")
        ):
            self.lines.append(line)


async def keeps_its_place(hass: HomeAssistant, entity_id: str) -> bool:
    """Change an entity's ID, and return whether core did so without removing it."""
    entity, removed = hass.data[entity_id.split(".")[0]].get_entity(entity_id), []
    entity.async_on_remove(lambda: removed.append(entity))
    er.async_get(hass).async_update_entity(entity_id, new_entity_id=f"{entity_id}_new")
    await hass.async_block_till_done()
    return not removed


async def use_everything(rig: Rig, model: str) -> bool:
    """Return whether a new entity ID left the entity in place."""
    hass, (bench, _) = rig.hass, await rig.add_wired(model, ALL_CHIPS.index(model) + 1)
    await bench.on(effect="breathe", hs_color=(30, 90), transition=1)
    await rig.call("lv52xx.play_pattern", bench.light, period="300 ms")
    await rig.call("lv52xx.stop_pattern", bench.light)
    await rig.call("lv52xx.stop_transition", bench.light)
    await bench.alert("tour", duration=60)
    await add_alert(bench, "Leak", "binary_sensor.leak")
    await set_state(rig, "binary_sensor.leak", "on")
    check = await Eye(bench).begin()
    await check.answer()
    check.flows.async_abort(check.result["flow_id"])
    await check.settle()
    await bench.press("check_wiring")
    await bench.press("clear_alerts")
    await bench.press("restart")
    await bench.edit_light(name=f"Lamp {model}", kind="tunable_white")
    await bench.add_light(name=f"Other {model}")
    await bench.set_options(current_budget=50)
    await bench.reconfigure(device=bench.entry.data["device"])
    await async_get_config_entry_diagnostics(hass, bench.entry)
    in_place = await keeps_its_place(hass, bench.light)
    await bench.restart()
    assert bench.state.attributes["effect"] == "breathe"
    await hass.config_entries.async_remove(bench.entry.entry_id)
    assert bench.total == 0
    return in_place


async def use_a_strip(rig: Rig) -> bool:
    """Return whether new entity IDs left the strip's entities in place."""
    row = await add_row(rig, 10)
    await rig.call("light.turn_on", row.light, effect="fire", transition=1)
    await rig.call("number.set_value", row.speed, value=200)
    await rig.call("lv52xx.show_level", row.light, value=0, transition=60)
    await add_bar(row, "Tank", "sensor.tank")
    await set_state(rig, "sensor.tank", "50")
    await rig.call("lv52xx.set_pixels", row.light, colors=["red", "blue"], name="Flag")
    await rig.call("lv52xx.delete_picture", row.light, name="Flag")
    await rig.call("lv52xx.show_alert", row.light, name="tour", pixels="9-10")
    await row.edit(name="Other")
    in_place = [await keeps_its_place(rig.hass, own) for own in (row.light, row.speed)]
    assert row.letters.startswith("r b -")
    await async_get_config_entry_diagnostics(rig.hass, row.entry)
    for entry in (row.entry, *(bench.entry for bench in row.benches)):
        await rig.hass.config_entries.async_remove(entry.entry_id)
    return all(in_place)


async def fade_through_a_restart(folder: Path) -> list[float]:
    """Return red's current before a stop, after it, after the start and at the end."""
    hass = await start_core(str(folder))
    bench = await Rig(hass, RealClock(), None).add("lv5239ta")
    await bench.on(transition=10)
    await asyncio.sleep(4)
    reds = [bench.rgb[0]]
    await hass.async_stop()
    await asyncio.sleep(1)
    reds.append(bench.rgb[0])
    hass = await start_core(str(folder))
    assert await async_setup_component(hass, "lv52xx", {})
    (entry,) = hass.config_entries.async_entries("lv52xx")
    for wait_s in (0, 5.1):
        await asyncio.sleep(wait_s)
        reds.append(entry.runtime_data.virtual.pins_ma()["LEDR1"])
    await hass.async_stop()
    return reds


async def main(folder: Path, complaints: Complaints) -> None:
    kernel = Kernel(folder, fcntl.ioctl)
    with (
        patch("fcntl.ioctl", kernel.ioctl),
        patch("smbus2.smbus2.ioctl", kernel.ioctl),
        patch.multiple(discovery, DEV=kernel.dev, SYS=kernel.sys),
    ):
        hass = await start_core(str(folder))
        rig = Rig(hass, RealClock(), kernel)
        try:
            in_place = [await use_everything(rig, model) for model in ALL_CHIPS]
            in_place.append(await use_a_strip(rig))
            for seed in range(4):
                await Overlap(rig, seed).run()
            ours = list(complaints.lines)
            frame.report_usage("tries the guard", integration_domain="lv52xx")
        finally:
            await hass.async_stop()
    guard_works = len(complaints.lines) == len(ours) + 1
    (second := folder / "restart").mkdir()
    report = {
        "restarted_fade": await fade_through_a_restart(second),
        "version": __version__,
        "renamed_in_place": in_place,
        "complaints": ours,
        "guard_works": guard_works,
    }
    print(json.dumps(report))


logging.getLogger().addHandler(handler := Complaints())
logging.captureWarnings(True)
warnings.filterwarnings("always", module="custom_components")
with TemporaryDirectory() as temporary:
    asyncio.run(main(Path(temporary), handler))
