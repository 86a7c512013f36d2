"""A Home Assistant core with the integration on timed wires."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
import threading
from typing import Any, NamedTuple
from unittest.mock import patch

from custom_components.lv52xx.driver.clock import Clock
from e2e.core import add_chip, start_core
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from tests.harness.rig import answers_for
from tests.harness.watch import suggested_in

from .wires import Wires


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    # None for a figure that has no target.
    met: bool | None


class CountingClock(Clock):
    """While something moves and nothing is asked, each wait ends in one frame."""

    waits = 0

    def wait(self, wake: threading.Event, until_s: float) -> None:
        self.waits += 1
        super().wait(wake, until_s)


@dataclass
class Bench:
    hass: HomeAssistant
    wires: Wires
    clock: CountingClock

    async def add(
        self, chip: str, connection: str, node: str = "", **wiring: Any
    ) -> ConfigEntry:
        """Add a chip with what the form suggests, and an LV5239TA on 12 V."""
        supply = {"led_supply": 12} if chip == "lv5239ta" else {}
        forms = [{"chip": chip}, {"connection": connection, **supply}]
        if node:
            forms.append({"device": self.wires.node(node), **wiring})
        return await add_chip(self.hass, *forms)

    async def options(self, entry: ConfigEntry, **options: Any) -> None:
        self.hass.config_entries.async_update_entry(
            entry, options=entry.options | options
        )
        await self.hass.async_block_till_done()

    def lights(self, *entries: ConfigEntry) -> list[str]:
        registry = er.async_get(self.hass)
        return [
            entity.entity_id
            for entry in entries
            for entity in er.async_entries_for_config_entry(registry, entry.entry_id)
            if entity.domain == "light"
        ]

    async def call(
        self, lights: str | list[str], action: str = "turn_on", **data: Any
    ) -> None:
        data["entity_id"] = lights
        await self.hass.services.async_call("light", action, data, blocking=True)

    async def act(self, action: str, lights: str | list[str], **data: Any) -> None:
        data["entity_id"] = lights
        await self.hass.services.async_call("lv52xx", action, data, blocking=True)


@asynccontextmanager
async def running(clock: Clock | None = None) -> AsyncIterator[Bench]:
    with TemporaryDirectory() as folder:
        wires, counting = Wires(Path(folder)), CountingClock()
        with (
            patch("fcntl.ioctl", wires.ioctl),
            patch("smbus2.smbus2.ioctl", wires.ioctl),
            patch(
                "custom_components.lv52xx.runtime.host.Clock", lambda: clock or counting
            ),
        ):
            hass = await start_core(folder)
            try:
                yield Bench(hass, wires, counting)
            finally:
                await hass.async_stop()


async def add_subentry(
    hass: HomeAssistant,
    entry: ConfigEntry,
    kind: str,
    answers: dict[str, Any],
) -> None:
    flows = hass.config_entries.subentries
    result = await flows.async_init((entry.entry_id, kind), context={"source": "user"})
    while result["type"] == "form" and not result["errors"]:
        schema = result["data_schema"]
        given = answers_for(schema, suggested_in(schema) | answers)
        result = await flows.async_configure(result["flow_id"], given)
    assert result["type"] == "create_entry", result
