"""The random test for a strip over two chips, beside ordinary lights on both."""

from contextlib import suppress

from hypothesis import Phase, strategies as st
from hypothesis.stateful import (
    initialize,
    invariant,
    rule,
)
import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.harness.machine import COLORS, ERRNOS, TRANSITIONS, Machine, on_loop
from tests.harness.strip import add_strip

CHIP = st.integers(0, 1)
EFFECTS = st.sampled_from(
    ["off", "breathe", "colorloop", "candle", "rainbow", "comet", "twinkle", "fire"]
)
LOOKS = st.fixed_dictionaries(
    {},
    optional={
        "brightness": st.integers(1, 255),
        "rgb_color": COLORS,
        "effect": EFFECTS,
    },
)


class RandomStrip(Machine):
    row = None

    async def build(self, number):
        """Return a strip, and its buses. The first light of each chip stays."""
        places, buses = [], []
        for model in ("lv5239ta", self.model):
            bench, bus = await self.rig.add_wired(
                model, number + len(buses), options={"current_budget": self.budget_ma}
            )
            others = bench.lights[1:]
            subentries = [bench.entry.subentries[bench.subentry_id(x)] for x in others]
            places += [
                (bench, light.data["channels"])
                for light in subentries
                if light.data["kind"] == "rgb"
            ]
            await bench.remove_lights(*others)
            buses.append(bus)
        return await add_strip(self.rig, places, name=f"Row {number}"), buses

    @initialize(budget_ma=st.sampled_from([60, 98, 180]))
    @on_loop
    async def add_chips(self, budget_ma):
        self.budget_ma, self.rises_ma = budget_ma, []
        self.row, self.buses = await self.build(1)
        for bench in self.row.benches:
            self.watch_rises(bench)

    async def call(self, action, light=None, **data):
        try:
            await self.rig.call(action, light or self.row.light, **data)
        except HomeAssistantError:
            assert any(bus.failing for bus in self.buses) or not self.is_up
        await self.rig.advance(0)

    @property
    def is_up(self):
        return all(bench.state.state != "unavailable" for bench in self.row.benches)

    def light(self, chip):
        return self.row.light if chip is None else self.row.benches[chip].light

    @rule(chip=st.none() | CHIP, look=LOOKS, transition=TRANSITIONS)
    @on_loop
    async def turn_on(self, chip, look, transition):
        await self.call(
            "light.turn_on", self.light(chip), transition=transition, **look
        )

    @rule(chip=st.none() | CHIP, transition=TRANSITIONS)
    @on_loop
    async def toggle(self, chip, transition):
        await self.call("light.toggle", self.light(chip), transition=transition)

    @rule(value=st.integers(0, 100), transition=TRANSITIONS)
    @on_loop
    async def show_level(self, value, transition):
        await self.call("lv52xx.show_level", value=value, transition=transition)

    @rule(colors=st.lists(COLORS, min_size=1, max_size=8), transition=TRANSITIONS)
    @on_loop
    async def set_pixels(self, colors, transition):
        await self.call("lv52xx.set_pixels", colors=colors, transition=transition)

    @rule(
        chip=st.none() | CHIP,
        pixels=st.sampled_from(["1", "1-4", "6-8"]),
        color=COLORS.filter(any),
        style=st.sampled_from(["steady", "blink"]),
        duration_s=st.sampled_from([None, 0.6]),
    )
    @on_loop
    async def show_alert(self, chip, pixels, color, style, duration_s):
        data = {"rgb_color": color, "style": style, "duration": duration_s}
        if chip is None:
            data["pixels"] = pixels
        await self.call("lv52xx.show_alert", self.light(chip), name=pixels, **data)

    @rule(
        chip=st.none() | CHIP,
        action=st.sampled_from(["clear_alert", "play_pattern", "stop_transition"]),
    )
    @on_loop
    async def act(self, chip, action):
        await self.call(f"lv52xx.{action}", self.light(chip))

    @rule(duration_s=st.sampled_from([0.004, 0.1, 0.45, 1.2]))
    @on_loop
    async def wait(self, duration_s):
        await self.rig.advance(duration_s)

    @rule(chip=CHIP, number=st.none() | ERRNOS)
    def break_or_mend_a_bus(self, chip, number):
        self.buses[chip].failing = number

    @rule(what=st.sampled_from([0, 1, "strip", "all"]), down_s=st.sampled_from([0, 3]))
    @on_loop
    async def reload(self, what, down_s):
        self.taking_over = not self.is_up or any(bus.failing for bus in self.buses)
        self.rig.clock.advance(0.002)
        if what == "all":
            await self.row.restart(down_s)
        elif what == "strip":
            await self.rig.hass.config_entries.async_reload(self.row.entry.entry_id)
        else:
            await self.row.benches[what].reload()
        await self.rig.advance(0.002)
        self.taking_over = False

    @invariant()
    def no_rule_is_broken(self):
        type(self).steps_taken += 1
        if self.row is not None:
            assert [v for b in self.row.benches for v in b.chip.violations] == []
            assert max(self.rises_ma, default=0) <= self.budget_ma + 0.1

    @on_loop
    async def teardown(self):
        try:
            if self.row is not None:
                await self.check_that_the_pins_match()
        finally:
            await self.remove_entries()

    async def check_that_the_pins_match(self):
        """End the faults, and compare with new chips that get the same last calls."""
        self.taking_over = True
        for bus, bench in zip(self.buses, self.row.benches, strict=True):
            bus.failing = None
            with suppress(HomeAssistantError):
                await (bench.press("restart") if self.is_up else bench.reload())
        self.taking_over = False
        fresh, _ = await self.build(3)
        for row in (self.row, fresh):
            lights = [row.light, *(bench.light for bench in row.benches)]
            await self.call("lv52xx.clear_alert", lights)
            look = {"brightness": 230, "rgb_color": (255, 200, 0), "effect": "off"}
            await self.call("light.turn_on", lights, transition=0.5, **look)
            await row.level(85, transition=0.5)
            for _ in range(4):
                await self.rig.advance(0.5)
        assert [bench.chip.pins_ma() for bench in self.row.benches] == [
            bench.chip.pins_ma() for bench in fresh.benches
        ]
        self.no_rule_is_broken()


@pytest.mark.timeout(0)
@pytest.mark.parametrize(
    ("model", "is_crowded"),
    [("lv5239ta", False), ("lv5239ta", True), ("lv5223gr", False)],
)
async def test_random_strip(rig, model, is_crowded, monkeypatch, record_property):
    if is_crowded:
        # Nine more chips on each bus would only make it slow.
        monkeypatch.setattr("custom_components.lv52xx.driver.buses.worker.CROWD", 0)
    # Shrinking a failure would take minutes.
    record_property("steps", await RandomStrip.run(rig, model, phases=[Phase.generate]))
