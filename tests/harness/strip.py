"""A strip as its user sees it, and its pixels at the chips' pins."""

from dataclasses import dataclass

from custom_components.lv52xx.const import DOMAIN
from custom_components.lv52xx.runtime.strip import DATA_TRIED
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import CoreState
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import entity_registry as er, restore_state

from .kernel import SpiDevice
from .rig import Bench, Rig, fill_in

# One level of an LV5239TA with its usual resistor, and its highest.
STEP_MA = 17.65 / 256
TOP_MA = 255 * STEP_MA


def groups(bench, numbers=range(1, 9)):
    """Return some of an LV5239TA's RGB groups as pixels."""
    return [(bench, [f"LED{color}{n}" for color in "RGB"]) for n in numbers]


@dataclass
class Row:
    rig: Rig
    entry: ConfigEntry
    # For each pixel, its chip and its pins.
    places: list

    def _entity(self, domain):
        registry = er.async_get(self.rig.hass)
        entries = er.async_entries_for_config_entry(registry, self.entry.entry_id)
        return next(entry.entity_id for entry in entries if entry.domain == domain)

    @property
    def light(self):
        return self._entity("light")

    @property
    def speed(self):
        return self._entity("number")

    @property
    def state(self):
        return self.rig.hass.states.get(self.light)

    @property
    def benches(self):
        return list({id(bench): bench for bench, _ in self.places}.values())

    @property
    def pixels(self):
        pins = {id(bench): bench.chip.pins_ma() for bench in self.benches}
        return [tuple(pins[id(b)][pin] for pin in own) for b, own in self.places]

    @property
    def reds(self):
        """Return each pixel's first colour, as a share of an LV5239TA's most."""
        return [pixel[0] / TOP_MA for pixel in self.pixels]

    @property
    def letters(self):
        """Return a word for each pixel, with the colours that are lit."""
        return " ".join(
            "".join(c for c, ma in zip("rgb", pixel, strict=False) if ma) or "-"
            for pixel in self.pixels
        )

    def record(self):
        """Return a list that gets the pixels after every write to any chip."""
        trace = []
        for bench in self.benches:
            bench.chip.listeners.append(lambda *_: trace.append(self.pixels))
        return trace

    async def watch(self, duration_s, step_s=0.05, read=None):
        return await self.benches[0].watch(
            duration_s, step_s, read or (lambda: self.pixels)
        )

    async def call(self, action, **data):
        await self.rig.call(action, self.light, **data)
        # The strip and its neighbours may have to hear of each other.
        await self.rig.advance(0)
        self.rig.clock.settle()

    async def on(self, **data):
        await self.call("light.turn_on", **data)

    async def off(self, **data):
        await self.call("light.turn_off", **data)

    async def level(self, value, **data):
        await self.call("lv52xx.show_level", value=value, **data)

    async def paint(self, colors, **data):
        await self.call("lv52xx.set_pixels", colors=colors, **data)

    async def alert(self, name, **data):
        await self.call("lv52xx.show_alert", name=name, **{"style": "steady"} | data)

    async def flow(self):
        context = {"source": "reconfigure", "entry_id": self.entry.entry_id}
        return await self.rig.hass.config_entries.flow.async_init(
            DOMAIN, context=context
        )

    async def edit(self, **answers):
        manager = self.rig.hass.config_entries.flow
        return await fill_in(
            manager, await self.flow(), {"name": self.entry.title, **answers}
        )

    async def restart(self, down_s=0):
        """Take the strip and its chips down, and start them from what is stored."""
        hass = self.rig.hass
        entries = [*(bench.entry for bench in self.benches), self.entry]
        hass.set_state(CoreState.stopping)
        for entry in entries[:-1]:
            if entry.state is ConfigEntryState.LOADED:
                await entry.runtime_data.async_stop()
        for entry in entries:
            await hass.config_entries.async_unload(entry.entry_id)
        hass.set_state(CoreState.running)
        stored = restore_state.async_get(hass)
        await stored.async_dump_states()
        await stored.async_load()
        await self.rig.forget(*entries)
        del hass.data[DATA_TRIED][self.entry.entry_id]
        await self.rig.advance(down_s)
        # The chips first, as they were added.
        for entry in entries:
            hass.async_create_task(hass.config_entries.async_setup(entry.entry_id))
        await self.rig.advance(0)
        self.rig.clock.settle()


async def try_add_strip(rig, **answers):
    return await rig.try_add("strip", None, **{"name": "Row", **answers})


async def add_strip(rig, places, **answers):
    """Add a strip on chips that are set up, by naming its pins."""
    text = "\n".join(f"{b.entry.title}: {' '.join(pins)}" for b, pins in places)
    result = await try_add_strip(rig, pixels=text, **answers)
    assert result["type"] is FlowResultType.CREATE_ENTRY, result.get("errors")
    return Row(rig, result["result"], places)


async def add_row(rig, count=8, options=None, **answers):
    """Add a strip of this many RGB groups, on as many simulated chips as it takes."""
    places = []
    while len(places) < count:
        bench = await rig.add("lv5239ta", layout="none", options=options)
        places += groups(bench)
    return await add_strip(rig, places[:count], **answers)


async def add_by_layout(rig, addresses, **answers):
    """Add chips on one SPI bus with one form. Return them by address, and the strip."""
    bus = rig.kernel.plug("spidev0.0", SpiDevice())
    chips = {a: rig.virtual("lv5239ta", address=a) for a in addresses}
    for chip in chips.values():
        bus.wires.attach(chip)
    answers.setdefault("address", ", ".join(map(str, addresses)))
    await rig.try_add("lv5239ta", "spi", device=rig.kernel.path("spidev0.0"), **answers)
    *entries, strip = rig.hass.config_entries.async_entries(DOMAIN)
    benches = {
        (address := entry.data["address"]): Bench(
            rig, "lv5239ta", entry, chips[address]
        )
        for entry in entries
    }
    return benches, strip
