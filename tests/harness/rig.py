"""Does what a user does, and looks at what the pins do."""

from dataclasses import dataclass
from itertools import groupby

import voluptuous as vol

from custom_components.lv52xx.const import DOMAIN
from custom_components.lv52xx.runtime.board import async_get_boards
from custom_components.lv52xx.runtime.commands import async_get_queue
from custom_components.lv52xx.runtime.host import async_get_host
from custom_components.lv52xx.runtime.lights import async_get_lights
from custom_components.lv52xx.simulator import VIRTUAL_CHIPS, VirtualChip
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.data_entry_flow import FlowResultType, section
from homeassistant.helpers import entity_registry as er, restore_state

from .kernel import I2cBus, SpiDevice

ALL_CHIPS = ("lv5207lp", "lv5213lp", "lv5217gp", "lv5223gr", "lv5239ta")
I2C_CHIPS = ("lv5207lp", "lv5217gp", "lv5223gr")
RGB_PINS = dict.fromkeys(ALL_CHIPS, ("RLED", "GLED", "BLED")) | {
    "lv5223gr": ("RLED1", "GLED1", "BLED1"),
    "lv5239ta": ("LEDR1", "LEDG1", "LEDB1"),
}
# From the datasheets: the highest current that is within the default limit of 20 mA.
FULL_MA = {
    "lv5207lp": 19.4,
    "lv5213lp": 4.737,
    "lv5217gp": 19.93,
    "lv5223gr": 16,
    "lv5239ta": 17.65 * 255 / 256,
}
FIRST_MA = {
    "lv5207lp": 0.8,
    "lv5213lp": 0.544,
    "lv5217gp": 0.1,
    "lv5223gr": 0.5,
    "lv5239ta": 17.65 / 256,
}
DARK = (0, 0, 0)
FRAME_S = 0.008
# The answers for fields that have no default. With this LED supply, all lights fit the
# budget.
USUAL_BOARD = {"led_supply": 3.8, "clock_line": 17, "data_line": 27, "select_line": 22}


def answers_for(schema, answers):
    """Return the input for a form: the given answers, completed from USUAL_BOARD."""
    picked = {}
    for key, field in schema.schema.items():
        if isinstance(field, section):
            picked[str(key)] = answers_for(field.schema, answers)
        elif key in answers:
            picked[str(key)] = answers[key]
        elif isinstance(key, vol.Required) and key.default is vol.UNDEFINED:
            if key in USUAL_BOARD:
                picked[str(key)] = USUAL_BOARD[key]
            elif key == "device" and "options" in field.config:
                picked["device"] = field.config["options"][0]["value"]
    return picked


async def fill_in(manager, result, answers):
    """Answer forms until the flow ends or refuses."""
    while result["type"] is FlowResultType.FORM and not result["errors"]:
        result = await manager.async_configure(
            result["flow_id"], answers_for(result["data_schema"], answers)
        )
    await manager.hass.async_block_till_done()
    return result


def cause_of(result):
    """Return a form's error, if it has one. No error may be far from its field."""
    errors = result.get("errors") or {None: None}
    ((_, cause),) = (item for item in errors.items() if item[0] != "base")
    return cause


async def cured(manager, refused, answers):
    """Answer a form again after its error, and go on from there."""
    assert refused["errors"]
    return await fill_in(manager, {**refused, "errors": None}, answers)


def steps(values):
    """Return the values without their repeats."""
    return [value for value, _ in groupby(values)]


@dataclass
class Bench:
    """One configured chip."""

    rig: Rig
    model: str
    entry: ConfigEntry
    chip: VirtualChip

    def entities(self, domain):
        entries = er.async_entries_for_config_entry(
            er.async_get(self.rig.hass), self.entry.entry_id
        )
        # The registry moves an entry to the end whenever it changes.
        order = [None, *self.entry.subentries]
        entries.sort(key=lambda entry: order.index(entry.config_subentry_id))
        return [entry.entity_id for entry in entries if entry.domain == domain]

    @property
    def lights(self):
        return self.entities("light")

    @property
    def light(self):
        return self.lights[0]

    @property
    def state(self):
        return self.rig.hass.states.get(self.light)

    def pins(self, *names):
        pins = self.chip.pins_ma()
        return tuple(pins[name] for name in names)

    @property
    def rgb(self):
        return self.pins(*RGB_PINS[self.model])

    @property
    def total(self):
        return sum(self.chip.pins_ma().values())

    def record(self, read=None):
        """Return a list that gets the time and a reading after every write."""
        trace = []
        read = read or (lambda: self.rgb)
        self.chip.listeners.append(
            lambda *_: trace.append((self.rig.clock.now(), read()))
        )
        return trace

    async def watch(self, duration_s, step_s=0.02, read=None):
        """Let time pass, and return a reading for each step."""
        readings = []
        for _ in range(round(duration_s / step_s)):
            self.rig.clock.advance(step_s)
            readings.append(read() if read else self.rgb)
        await self.rig.hass.async_block_till_done()
        return readings

    async def on(self, entity_id=None, **data):
        await self.rig.call("light.turn_on", entity_id or self.light, **data)

    async def off(self, entity_id=None, **data):
        await self.rig.call("light.turn_off", entity_id or self.light, **data)

    async def alert(self, name, entity_id=None, **data):
        await self.rig.call(
            "lv52xx.show_alert", entity_id or self.light, name=name, **data
        )

    async def clear(self, name=None, entity_id=None):
        data = {} if name is None else {"name": name}
        await self.rig.call("lv52xx.clear_alert", entity_id or self.light, **data)

    async def press(self, name):
        (button,) = (b for b in self.entities("button") if name in b)
        await self.rig.call("button.press", button)

    async def set_options(self, **options):
        manager = self.rig.hass.config_entries.options
        result = await manager.async_init(self.entry.entry_id)
        return await fill_in(manager, result, {**self.entry.options, **options})

    async def store_options(self, **options):
        """Store options directly, as an earlier release would have saved them."""
        entries = self.rig.hass.config_entries
        entries.async_update_entry(self.entry, options=self.entry.options | options)
        await self.rig.hass.async_block_till_done()

    async def reconfigure(self, **answers):
        manager = self.rig.hass.config_entries.flow
        context = {"source": "reconfigure", "entry_id": self.entry.entry_id}
        return await fill_in(
            manager, await manager.async_init(DOMAIN, context=context), answers
        )

    def subentry_id(self, entity_id):
        return er.async_get(self.rig.hass).async_get(entity_id).config_subentry_id

    async def light_flow(self, entity_id=None):
        context = {"source": "user"}
        if entity_id:
            context = {
                "source": "reconfigure",
                "subentry_id": self.subentry_id(entity_id),
            }
        return await self.rig.hass.config_entries.subentries.async_init(
            (self.entry.entry_id, "light"), context=context
        )

    async def add_light(self, **answers):
        manager = self.rig.hass.config_entries.subentries
        return await fill_in(manager, await self.light_flow(), answers)

    async def edit_light(self, entity_id=None, **answers):
        entity_id = entity_id or self.light
        answers.setdefault(
            "name", self.entry.subentries[self.subentry_id(entity_id)].title
        )
        manager = self.rig.hass.config_entries.subentries
        return await fill_in(manager, await self.light_flow(entity_id), answers)

    async def remove_lights(self, *entity_ids):
        for entity_id in entity_ids or self.lights:
            self.rig.hass.config_entries.async_remove_subentry(
                self.entry, self.subentry_id(entity_id)
            )
        await self.rig.hass.async_block_till_done()

    async def unload(self):
        assert await self.rig.hass.config_entries.async_unload(self.entry.entry_id)

    async def reload(self):
        await self.rig.hass.config_entries.async_reload(self.entry.entry_id)
        await self.rig.hass.async_block_till_done()

    async def restart(self, down_s=0):
        """Go through a restart, after which only what is in storage is known."""
        hass = self.rig.hass
        if self.entry.state is ConfigEntryState.LOADED:
            await self.entry.runtime_data.async_stop()
        await self.unload()
        stored = restore_state.async_get(hass)
        await stored.async_dump_states()
        await stored.async_load()
        await self.rig.forget(self.entry)
        if down_s:
            await self.rig.advance(down_s)
        await self.reload()


class Rig:
    def __init__(self, hass, clock, kernel):
        self.hass, self.clock, self.kernel = hass, clock, kernel

    async def forget(self, *entries):
        """Drop what only the running integration knows of some unloaded entries."""
        await self.hass.async_block_till_done()
        queue = async_get_queue(self.hass)
        for entry in entries:
            async_get_boards(self.hass).pop(entry.entry_id, None)
            for key in (entry.entry_id, *entry.subentries):
                queue.planner.remove_light(key)
                queue.enabled.discard(key)
                if memory := async_get_lights(self.hass).memories.get(key):
                    memory.is_restored = False
                    memory.note_alerts()

    def virtual(self, model, **parts):
        return VIRTUAL_CHIPS[model](self.clock.now, parts)

    async def try_add(self, model, connection, **answers):
        manager = self.hass.config_entries.flow
        result = await manager.async_init(DOMAIN, context={"source": "user"})
        return await fill_in(
            manager, result, {"chip": model, "connection": connection, **answers}
        )

    async def add(
        self, model, connection="simulated", virtual=None, options=None, **answers
    ):
        result = await self.try_add(model, connection, **answers)
        assert result["type"] is FlowResultType.CREATE_ENTRY, result.get("errors")
        entry = result["result"]
        virtual = virtual or async_get_host(self.hass).virtual_chips[entry.entry_id]
        bench = Bench(self, model, entry, virtual)
        if options:
            result = await bench.set_options(**options)
            assert result["type"] is FlowResultType.CREATE_ENTRY, result.get("errors")
        return bench

    async def add_wired(self, model, number=1, **answers):
        """Add a chip on its usual kind of bus, and return it and that bus."""
        virtual = self.virtual(model, **answers.get("options") or {})
        if model in I2C_CHIPS:
            connection, name = "i2c", f"i2c-{number}"
            bus = self.kernel.plug(name, I2cBus(virtual))
        else:
            connection, name = "spi", f"spidev{number}.0"
            bus = self.kernel.plug(name, SpiDevice())
            bus.wires.attach(virtual)
        device = self.kernel.path(name)
        return await self.add(model, connection, virtual, device=device, **answers), bus

    async def call(self, action, entity_id, **data):
        domain, name = action.split(".")
        await self.hass.services.async_call(
            domain, name, {"entity_id": entity_id, **data}, blocking=True
        )
        self.clock.settle()

    async def advance(self, duration_s):
        self.clock.advance(duration_s)
        await self.hass.async_block_till_done()
