"""Chips with plain lights and a strip, for the random test and for its twin."""

from dataclasses import dataclass, field

from homeassistant.helpers import entity_registry as er

from .strip import Row, add_strip


@dataclass
class House:
    benches: list = field(default_factory=list)
    buses: list = field(default_factory=list)
    # Each light's entity ID, and its pixels as a chip and its pins.
    lights: list = field(default_factory=list)
    places: list = field(default_factory=list)
    row: Row | None = None

    @classmethod
    async def build(cls, rig, chips, *, has_strip, is_twin):
        """Add chips by model and answers. A twin has strips for its plain lights."""
        house, shared = cls(), []
        for number, (model, answers) in enumerate(chips, 1 + 2 * is_twin):
            bench, bus = await rig.add_wired(model, number, **answers)
            house.benches.append(bench)
            house.buses.append(bus)
            for place, light in enumerate(bench.lights):
                data = bench.entry.subentries[bench.subentry_id(light)].data
                pixel = bench, data["channels"]
                if has_strip and place % 4 and data["kind"] == "rgb":
                    await bench.remove_lights(light)
                    shared.append(pixel)
                    continue
                if is_twin:
                    await bench.remove_lights(light)
                    settings = {key: data[key] for key in ("kind", "current_limit")}
                    name = f"Twin {number} {place}"
                    light = (await add_strip(rig, [pixel], name=name, **settings)).light
                house.lights.append(light)
                house.places.append([pixel])
        if has_strip:
            house.row = await add_strip(rig, shared, name="Twin" if is_twin else "Row")
            house.lights.append(house.row.light)
            house.places.append(shared)
        return house

    def pixels(self, light):
        """Return the currents of a light's pixels, given its number."""
        return [
            tuple(pins.get(name, pins.get("MLED1")) for name in names)
            for bench, names in self.places[light]
            for pins in [bench.chip.pins_ma()]
        ]

    def pins(self):
        return [ma for bench in self.benches for ma in bench.chip.pins_ma().values()]

    def entry_id(self, light):
        registry = er.async_get(self.benches[0].rig.hass)
        return registry.async_get(self.lights[light]).config_entry_id
