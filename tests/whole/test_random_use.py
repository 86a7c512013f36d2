"""Commands, time, bus errors, power cuts and restarts in random order, on all chips.

docs/development.md has the command for the long profile.
"""

from collections import defaultdict, namedtuple
from contextlib import suppress
import math

from hypothesis import strategies as st
from hypothesis.stateful import (
    initialize,
    invariant,
    rule,
)
import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.harness.machine import COLORS, ERRNOS, TRANSITIONS, Machine, on_loop
from tests.harness.rig import ALL_CHIPS

OPTIONS = {
    "lv5207lp": [{}, {"current_budget": 50}, {"charge_pump": "forced_x1"}],
    "lv5213lp": [{}, {"current_budget": 8}],
    "lv5217gp": [{}, {"current_budget": 30}],
    "lv5223gr": [
        {},
        {"current_budget": 70},
        {"charge_pump": "off"},
        {"rt": 10},
        {"refresh_restarts_pump": True},
        {"hardware_fades": False},
    ],
    "lv5239ta": [{"led_supply": 12}, {}, {"current_budget": 60, "true_full": True}],
}
LIGHTS = st.sets(st.integers(0, 7), min_size=1, max_size=3)
EFFECTS = st.sampled_from(
    ["off", "off", "off", "breathe", "blink", "colorloop", "candle"]
)
# No driver can know that a chip has lost power, so its next command may break these.
PUMP_RULES = {
    "the charge pump started under load",
    "an LED was lit during the pump's soft start",
}
Alert = namedtuple("Alert", "priority channel style end_s")


class RandomUse(Machine):
    bench = None
    cut = False

    @initialize(layout=st.sampled_from(["rgb", "channels"]), variant=st.integers(0, 11))
    @on_loop
    async def add_chip(self, layout, variant):
        self.options = OPTIONS[self.model][variant % len(OPTIONS[self.model])]
        self.layout = layout
        self.bench, self.bus = await self.rig.add_wired(
            self.model, layout=layout, options=self.options
        )
        self.budget_ma = self.options.get(
            "current_budget", 98 if "led_supply" in self.options else 1000
        )
        # When the last fade and the last pattern end, and each light's colour fade.
        self.fades_end_s = self.patterns_end_s = 0
        self.colors_end_s = defaultdict(float)
        # By light and name: the priority, the lit channel, the style and the end.
        self.alerts = defaultdict(dict)
        self.rises_ma = []
        self.watch_rises(self.bench)

    async def call(self, action, lights, **data):
        all_lights = self.bench.lights
        targets = sorted({all_lights[index % len(all_lights)] for index in lights})
        try:
            await self.rig.call(action, targets, **data)
        except HomeAssistantError:
            assert self.bus.failing
        # A chip's own timers may take a fifth longer.
        end_s = self.rig.clock.time + 1.3 * data.get("transition", 0)
        self.fades_end_s = max(self.fades_end_s, end_s)
        if "period" in data:
            end_s += 2.2 * data["period"]
            self.patterns_end_s = max(self.patterns_end_s, end_s)
        if action != "light.turn_off":
            for light in targets:
                self.colors_end_s[light] = max(self.colors_end_s[light], end_s)
        return targets

    def pins_of(self, light):
        key = self.bench.subentry_id(light)
        pins = self.bench.chip.pins_ma()
        channels = self.bench.entry.subentries[key].data["channels"]
        return tuple(pins.get(name, pins.get("MLED1")) for name in channels)

    @rule(
        lights=LIGHTS,
        brightness=st.integers(1, 255),
        color=COLORS,
        effect=EFFECTS,
        transition=TRANSITIONS,
    )
    @on_loop
    async def turn_on(self, lights, brightness, color, effect, transition):
        data = {"brightness": brightness, "rgb_color": color, "effect": effect}
        await self.call("light.turn_on", lights, transition=transition, **data)

    @rule(
        lights=LIGHTS,
        data=st.fixed_dictionaries(
            {},
            optional={
                "brightness": st.integers(1, 255),
                "rgb_color": COLORS,
                "effect": EFFECTS,
            },
        ),
        transition=TRANSITIONS,
    )
    @on_loop
    async def change_a_part(self, lights, data, transition):
        await self.call("light.turn_on", lights, transition=transition, **data)

    @rule(
        lights=LIGHTS,
        action=st.sampled_from(["turn_off", "toggle"]),
        transition=TRANSITIONS,
    )
    @on_loop
    async def switch(self, lights, action, transition):
        await self.call(f"light.{action}", lights, transition=transition)

    @rule(
        lights=LIGHTS,
        period=st.sampled_from([0.5, 1, 1.5]),
        fade=st.sampled_from([0, 0.125]),
        offset=st.sampled_from([0, 30]),
    )
    @on_loop
    async def play(self, lights, period, fade, offset):
        data = {"period": period, "fade_in": fade, "phase_offset": offset, "repeat": 2}
        await self.call("lv52xx.play_pattern", lights, **data)

    @rule(
        lights=LIGHTS,
        name=st.sampled_from("abc"),
        priority=st.sampled_from([10, 50]),
        channel=st.integers(0, 2),
        style=st.sampled_from(["steady", "blink", "double_blink", "breathe"]),
        duration_s=st.sampled_from([None, 0.6, 4]),
    )
    @on_loop
    async def show_alert(self, lights, name, priority, channel, style, duration_s):
        data = {
            "name": name,
            "priority": priority,
            "style": style,
            "duration": duration_s,
        }
        end_s = self.rig.clock.time + (duration_s or math.inf)
        color = [255 * (index == channel) for index in range(3)]
        for light in await self.call(
            "lv52xx.show_alert", lights, rgb_color=color, **data
        ):
            self.alerts[light][name] = Alert(priority, channel, style, end_s)
        if duration_s:
            # Its neighbours get their room back then.
            self.patterns_end_s = max(self.patterns_end_s, end_s + 0.5)

    @rule(lights=LIGHTS, name=st.sampled_from([None, *"abc"]))
    @on_loop
    async def clear_alert(self, lights, name):
        data = {"name": name} if name else {}
        for light in await self.call("lv52xx.clear_alert", lights, **data):
            self.alerts[light] = {
                n: a for n, a in self.alerts[light].items() if name not in (None, n)
            }

    def alerts_on(self, light, margin_s=0):
        now_s = self.rig.clock.time + margin_s
        return [alert for alert in self.alerts[light].values() if alert.end_s > now_s]

    @invariant()
    def the_pins_show_the_highest_alert(self):
        if self.bench is None or not self.is_calm:
            return
        for light in self.bench.lights:
            # Retries move the clock, so one that is just ending may or may not show.
            alerts = self.alerts_on(light, 0.5)
            if not alerts or alerts != self.alerts_on(light, -0.5):
                continue
            top = [a for a in alerts if a.priority == max(a.priority for a in alerts)]
            pins = self.pins_of(light)
            shown = {channel for channel, ma in enumerate(pins) if ma}
            if len(pins) == 3:
                assert len(shown) <= 1, light
                assert shown <= {alert.channel for alert in top}, light
                assert shown or any(alert.style != "steady" for alert in top), light

    @property
    def is_calm(self):
        return self.is_up and not (self.cut or self.bus.failing or self.bus.glitches)

    @rule(duration_s=st.sampled_from([0.004, 0.1, 0.1, 0.45, 0.45, 1.2, 3]))
    @on_loop
    async def wait(self, duration_s):
        """Watch the lights without an effect: each is steady, or fades one way."""
        bench, now_s = self.bench, self.rig.clock.time
        plain = [
            light
            for light in bench.lights
            if self.is_calm
            and not self.alerts_on(light)
            and now_s > self.patterns_end_s
            and self.rig.hass.states.get(light).attributes["effect"] in (None, "off")
        ]
        readings = await bench.watch(
            duration_s, duration_s / 12, lambda: [self.pins_of(x) for x in plain]
        )
        for light, own in zip(plain, zip(*readings, strict=True), strict=True):
            if now_s > self.fades_end_s:
                assert len(set(own)) == 1, light
            elif now_s > self.colors_end_s[light] or len(own[0]) == 1:
                for pin in map(list, zip(*own, strict=True)):
                    assert pin in (sorted(pin), sorted(pin, reverse=True)), light

    @rule(number=ERRNOS, count=st.integers(1, 3))
    def glitch(self, number, count):
        self.bus.glitches = [number] * count

    @rule(number=st.none() | ERRNOS)
    def break_or_mend_the_bus(self, number):
        self.bus.failing = number

    @rule()
    def cut_the_power(self):
        self.bench.chip.power_cycle()
        self.cut = True

    @rule(restart=st.booleans(), down_s=st.sampled_from([0, 0.4, 3]))
    @on_loop
    async def reload(self, restart, down_s):
        self.taking_over = bool(self.bus.failing or self.bus.glitches) or not self.is_up
        # Stopping is an ordinary command, but the start that follows has no excuse.
        if self.is_loaded:
            await self.bench.entry.runtime_data.async_stop(pause=not restart)
        # Past the soft start of a pump that the stop may have started.
        self.rig.clock.advance(0.002)
        self.check_rules()
        await (self.bench.restart(down_s) if restart else self.bench.reload())
        self.taking_over = False
        self.cut = self.cut and not self.is_up

    @rule()
    @on_loop
    async def press_restart(self):
        with suppress(HomeAssistantError):
            await self.bench.press("restart")
            self.cut = self.cut and not self.is_up

    @property
    def is_loaded(self):
        return self.bench.entry.state.value == "loaded"

    @property
    def is_up(self):
        return self.bench.state.state != "unavailable"

    @invariant()
    def no_rule_is_broken(self):
        type(self).steps_taken += 1
        self.check_rules()

    def check_rules(self):
        broken = set(self.bench.chip.violations)
        self.bench.chip.violations.clear()
        assert broken <= (PUMP_RULES if self.cut else set())
        assert max(self.rises_ma, default=0) <= self.budget_ma + 0.1

    @on_loop
    async def teardown(self):
        if self.bench is None:
            return
        try:
            await self.check_that_the_pins_match()
        finally:
            await self.remove_entries()

    async def check_that_the_pins_match(self):
        """End the faults, and compare with a new chip that is told only the states."""
        rig, bench = self.rig, self.bench
        self.bus.failing, self.bus.glitches = None, []
        if not self.is_loaded:
            self.taking_over = True
            await bench.reload()
        await bench.clear(entity_id=bench.lights)
        await rig.advance(2)
        states = [rig.hass.states.get(light) for light in bench.lights]
        assert all(state.state in ("on", "off") for state in states)
        running = [
            s.entity_id for s in states if s.attributes["effect"] not in (None, "off")
        ]
        if running:
            await bench.on(running, effect="off")
        # Long enough for any fade to end, and for a refresh after that.
        await rig.advance(41 if self.cut else 9)
        if self.cut and bench.entry.options.get("refresh_restarts_pump") is False:
            await bench.press("restart")

        fresh = await rig.add(self.model, layout=self.layout, options=self.options)
        for ours, theirs in zip(bench.lights, fresh.lights, strict=True):
            if (state := rig.hass.states.get(ours)).state == "on":
                look = {
                    k: v
                    for k in ("brightness", "rgb_color")
                    if (v := state.attributes.get(k))
                }
                await fresh.on(theirs, **look)
        expected = fresh.chip.pins_ma()
        assert await bench.watch(8.8, 1.1, bench.chip.pins_ma) == [expected] * 8
        self.check_rules()


@pytest.mark.timeout(0)
@pytest.mark.parametrize("model", ALL_CHIPS)
async def test_random_use(rig, model, record_property):
    record_property("steps", await RandomUse.run(rig, model))
