"""Everything that a user can do to chips on one bus, without waiting in between."""

import asyncio
from contextlib import suppress
import random
import time

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er

from .kernel import SpiDevice

STEPS = 120


class Overlap:
    def __init__(self, rig, seed):
        self.rig, self.hass, self.seed = rig, rig.hass, seed
        self.entries = rig.hass.config_entries
        self.chance = random.Random(seed)
        self.tasks = []
        self.virtuals = [rig.virtual("lv5239ta", address=n) for n in range(6)]

    async def run(self):
        bus = self.rig.kernel.plug("spidev0.0", SpiDevice())
        for virtual in self.virtuals:
            bus.wires.attach(virtual)
        bus.before_transfer = lambda: time.sleep(0.001)
        benches = []
        for address in range(3):
            bench = await self.rig.add(
                "lv5239ta", "spi", self.virtuals[address], device="0.0", address=address
            )
            await bench.remove_lights(*bench.lights[3:])
            self.call(bench)
            benches.append(bench)
        weights = {
            self.call: 8,
            self.reload: 4,
            self.save_options: 3,
            self.edit_light: 5,
            self.rename: 2,
            self.move: 1,
            self.toggle_disabled: 1,
            self.remove_light: 0.3,
            self.remove: 0.1,
        }
        for step in self.chance.choices([*weights], [*weights.values()], k=STEPS):
            if self.exists(bench := self.chance.choice(benches)):
                step(bench)
            await asyncio.sleep(self.chance.choice([0, 0, 0.001, 0.01]))
        await asyncio.gather(*self.tasks)
        await self.hass.async_block_till_done()
        await self.check(benches)
        for entry in self.entries.async_entries("lv52xx"):
            await self.entries.async_remove(entry.entry_id)

    def exists(self, bench):
        return self.entries.async_get_entry(bench.entry.entry_id) is not None

    def start(self, work):
        async def run():
            # Being told that the chip has just gone is a fair answer.
            with suppress(HomeAssistantError):
                await work

        self.tasks.append(asyncio.ensure_future(run()))

    def pick_subentry(self, bench):
        return self.chance.choice([*bench.entry.subentries.values()] or [None])

    def call(self, bench):
        action = self.chance.choice(["turn_on"] * 4 + ["turn_off"])
        data = {"entity_id": bench.lights}
        if action == "turn_on":
            data["brightness"] = self.chance.randrange(100, 256)
        self.start(self.hass.services.async_call("light", action, data, blocking=True))

    def reload(self, bench):
        self.start(self.entries.async_reload(bench.entry.entry_id))

    def save_options(self, bench):
        options = {"current_budget": self.chance.randrange(10, 200)}
        self.entries.async_update_entry(
            bench.entry, options=bench.entry.options | options
        )

    def edit_light(self, bench):
        if subentry := self.pick_subentry(bench):
            data = subentry.data | {"current_limit": self.chance.randrange(2, 20)}
            title = f"Lamp {self.chance.randrange(1000)}"
            self.entries.async_update_subentry(
                bench.entry, subentry, data=data, title=title
            )

    def rename(self, bench):
        if bench.lights:
            er.async_get(self.hass).async_update_entity(
                self.chance.choice(bench.lights),
                new_entity_id=f"light.lamp_{self.chance.getrandbits(40)}",
            )

    def move(self, bench):
        data = bench.entry.data | {"address": (bench.entry.data["address"] + 3) % 6}
        self.entries.async_update_entry(bench.entry, data=data)

    def toggle_disabled(self, bench):
        by = None if bench.entry.disabled_by else ConfigEntryDisabler.USER
        self.start(self.entries.async_set_disabled_by(bench.entry.entry_id, by))

    def remove_light(self, bench):
        if subentry := self.pick_subentry(bench):
            self.entries.async_remove_subentry(bench.entry, subentry.subentry_id)

    def remove(self, bench):
        self.start(self.entries.async_remove(bench.entry.entry_id))

    async def check(self, benches):
        expected = [dict.fromkeys(chip.pins_ma(), 0) for chip in self.virtuals]
        for bench in benches:
            if self.exists(bench) and not bench.entry.disabled_by:
                assert bench.entry.state is ConfigEntryState.LOADED, self.seed
                expected[bench.entry.data["address"]] = await self.pins_for(bench)
        assert [chip.pins_ma() for chip in self.virtuals] == expected, self.seed

    async def pins_for(self, bench):
        """Return the pins of a new chip with the same settings and states."""
        fresh = await self.rig.add("lv5239ta", options=dict(bench.entry.options))
        await fresh.remove_lights()
        subentries = bench.entry.subentries.values()
        for light, subentry in zip(bench.lights, subentries, strict=True):
            state = self.hass.states.get(light)
            assert (state.state in ("on", "off"), state.name) == (True, subentry.title)
            red, green, blue = subentry.data["channels"]
            await fresh.add_light(
                name="Fresh",
                kind="rgb",
                red_channel=red,
                green_channel=green,
                blue_channel=blue,
                current_limit=subentry.data["current_limit"],
            )
            if state.state == "on":
                await fresh.on(
                    fresh.lights[-1], brightness=state.attributes["brightness"]
                )
        return fresh.chip.pins_ma()
