"""Commands, time, faults, restarts, renames and watched entities in random order.

A twin, whose plain lights are strips of one pixel, gets the same calls.
docs/development.md has the command for the long profile.
"""

from collections import defaultdict, namedtuple
from contextlib import suppress
from datetime import timedelta
import math
import re

from hypothesis import Phase, strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.lv52xx.storage.writer import async_get_writers
from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.json import json_dumps_sorted as as_json
from homeassistant.util import dt as dt_util
from tests.harness.house import House
from tests.harness.machine import COLORS, ERRNOS, TRANSITIONS, Machine, on_loop
from tests.harness.power import after_a_power_cut, full_disk
from tests.harness.rig import ALL_CHIPS, FRAME_S
from tests.harness.watch import Form, set_state, settle

OPTIONS = {
    "lv5207lp": [{}, {"current_budget": 50}, {"charge_pump": "forced_x1"}],
    "lv5213lp": [{}, {"current_budget": 8}],
    "lv5217gp": [{}, {"current_budget": 30}],
    "lv5223gr": [
        {},
        {"current_budget": 70},
        {"charge_pump": "off"},
        {"rt": 10},
        {"hardware_fades": False},
    ],
    "lv5239ta": [{"led_supply": 12}, {}, {"current_budget": 60, "true_full": True}],
}
# The chip that a strip goes on to.
SECOND = "lv5239ta", {"options": {"current_budget": 60}}
# The last light is the strip, if there is one.
LIGHT = st.just(-1) | st.integers(0, 7)
LIGHTS = st.sets(LIGHT, min_size=1, max_size=3)
CHIP = st.integers(-1, 0)
EFFECTS = st.sampled_from(["off"] * 3 + ["breathe", "blink", "colorloop", "candle"])
LOOKS = st.fixed_dictionaries(
    {},
    optional={
        "brightness": st.integers(1, 255),
        "rgb_color": COLORS,
        "effect": EFFECTS,
    },
)
STEADY = (None, "off", "picture", "Flag")
Alert = namedtuple("Alert", "priority channel style end_s pixels")
LEAK, TANK, TIMER = "binary_sensor.leak", "sensor.tank", "timer.tea"
LEAK_ALERT = Alert(50, 1, "steady", math.inf, None)
ABSENT = ["unavailable", None]
with_a_strip = precondition(lambda self: self.has_strip)


class RandomUse(Machine):
    house = storage = None
    has_strip = has_stopped = False

    @initialize(layout=st.sampled_from(["rgb", "channels"]), variant=st.integers(0, 11))
    @on_loop
    async def add_chips(self, layout, variant):
        options = OPTIONS[self.model][variant % len(OPTIONS[self.model])]
        chips = [
            (self.model, {"layout": layout, "options": options, "switched_leds": True})
        ]
        chips += [SECOND] * self.has_strip
        self.house, self.twin = [
            await House.build(self.rig, chips, has_strip=self.has_strip, is_twin=twin)
            for twin in (False, True)
        ]
        # When the last fade and the last pattern end, and each light's colour fade.
        self.fades_end_s = self.patterns_end_s = 0
        self.colors_end_s = defaultdict(float)
        # By light and name.
        self.alerts = defaultdict(dict)
        self.picture = []
        # The chips that have lost power, and whether only calls have come so far.
        self.cut, self.in_step = set(), True
        for bench, (_, answers) in zip(self.house.benches, chips, strict=True):
            options = answers["options"]
            usual_ma = 98 if "led_supply" in options else 1000
            if bench.model == "lv5223gr" and "charge_pump" not in options:
                usual_ma = 102
            self.watch_rises(bench, options.get("current_budget", usual_ma))
        await self.add_watches()

    async def add_watches(self):
        """Give the first light an alert, and the strip a level bar and a timer."""
        rig = self.rig
        for entity_id, state in ((LEAK, "off"), (TANK, "0"), (TIMER, "idle")):
            await set_state(rig, entity_id, state)
        self.is_leaking, self.timer_share = False, None
        self.leaks, self.tanks = [], []
        for house in (self.house, self.twin):
            entry = rig.hass.config_entries.async_get_entry(house.entry_id(0))
            look = {
                "lights": house.lights[:1],
                "style": "steady",
                "rgb_color": [0, 255, 0],
            }
            self.leaks.append(form := Form(rig, entry, "alert"))
            await form.submit(name="Leak", watched=LEAK, **look)
            for name in (TANK, TIMER) if self.has_strip else ():
                form = Form(rig, house.row.entry, "level")
                await form.submit(name=name, watched=name, colors="blue")
                await house.row.off()
                self.tanks += [form] * (name == TANK)

    @rule(state=st.sampled_from(["on", "on", "off", *ABSENT]))
    @on_loop
    async def change_the_leak(self, state):
        await set_state(self.rig, LEAK, state)
        if state == "off":
            self.alerts[0].pop("Leak", None)
        elif state == "on" and not self.is_leaking:
            self.alerts[0]["Leak"] = LEAK_ALERT
        self.is_leaking = self.is_leaking if state in ABSENT else state == "on"

    @with_a_strip
    @rule(state=st.sampled_from(["0", "31", "77", "100", *ABSENT]))
    @on_loop
    async def change_the_tank(self, state):
        await set_state(self.rig, TANK, state)

    @with_a_strip
    @rule(left_s=st.sampled_from([None, 31, 77]))
    @on_loop
    async def change_the_timer(self, left_s):
        if self.is_disabled(-1):
            return
        await set_state(self.rig, TIMER, "idle")
        self.timer_share = left_s and left_s / 100
        if left_s:
            await set_state(self.rig, TIMER, "paused", duration=100, remaining=left_s)

    def state(self, light):
        return self.rig.hass.states.get(self.house.lights[light])

    def is_there(self, light):
        state = self.state(light)
        return state is not None and state.state != "unavailable"

    def is_disabled(self, light):
        return er.async_get(self.rig.hass).async_get(self.house.lights[light]).disabled

    async def call(self, action, lights, **data):
        """Call on some lights and their twins. Return the lights' numbers."""
        house = self.house
        numbers = {light % len(house.lights) for light in lights}
        numbers = sorted(light for light in numbers if not self.is_disabled(light))
        is_command = not re.search("alert|pattern", action)
        if is_command and len(house.lights) - 1 in numbers and self.is_there(-1):
            self.timer_share = None
        # In one call, unless that would make one chase of both.
        is_chase, start_s = data.get("phase_offset"), self.rig.clock.time
        for own in [[house], [self.twin]] if is_chase else [[house, self.twin]]:
            # If a chip paused during the first call, the second light's chase starts
            # later.
            self.in_step &= self.rig.clock.time == start_s
            if targets := [each.lights[light] for each in own for light in numbers]:
                try:
                    await self.rig.call(action, targets, **data)
                except HomeAssistantError:
                    assert not self.is_calm
        await self.rig.advance(0)
        self.rig.clock.settle()
        # A chip's own timers may take a fifth longer.
        end_s = self.rig.clock.time + 1.3 * data.get("transition", 0)
        self.fades_end_s = max(self.fades_end_s, end_s)
        if "period" in data:
            end_s += 2.2 * data["period"]
            self.patterns_end_s = max(self.patterns_end_s, end_s)
        if action != "light.turn_off":
            for light in numbers:
                self.colors_end_s[light] = max(self.colors_end_s[light], end_s)
        return numbers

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

    @rule(lights=LIGHTS, data=LOOKS, transition=TRANSITIONS)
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

    @rule(lights=LIGHTS)
    @on_loop
    async def stop_transition(self, lights):
        await self.call("lv52xx.stop_transition", lights)
        # It can make a picture of anything.
        self.picture, self.has_stopped = [], True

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

    @with_a_strip
    @rule(
        effect=st.sampled_from(["rainbow", "comet", "twinkle", "fire", TANK, TANK]),
        transition=TRANSITIONS,
    )
    @on_loop
    async def run_an_effect(self, effect, transition):
        await self.call("light.turn_on", [-1], effect=effect, transition=transition)

    @with_a_strip
    @rule(value=st.integers(0, 100), transition=TRANSITIONS)
    @on_loop
    async def show_level(self, value, transition):
        await self.call("lv52xx.show_level", [-1], value=value, transition=transition)

    @with_a_strip
    @rule(
        colors=st.lists(COLORS, min_size=1, max_size=6),
        transition=TRANSITIONS,
        name=st.sampled_from([None, "Flag"]),
    )
    @on_loop
    async def set_pixels(self, colors, transition, name):
        if self.is_there(-1):
            self.picture = colors
        await self.call(
            "lv52xx.set_pixels", [-1], colors=colors, transition=transition, name=name
        )

    @with_a_strip
    @rule(value=st.sampled_from([50, 300]))
    @on_loop
    async def set_speed(self, value):
        speeds = [self.house.row.speed, self.twin.row.speed]
        with suppress(HomeAssistantError):
            await self.rig.call("number.set_value", speeds, value=value)

    @rule(
        lights=LIGHTS,
        name=st.sampled_from("abc"),
        priority=st.sampled_from([10, 50]),
        channel=st.integers(0, 2),
        style=st.sampled_from(["steady", "blink", "double_blink", "breathe"]),
        duration_s=st.sampled_from([None, 0.6, 4]),
        pixels=st.sampled_from([None, (1,), (1, 2, 3, 4), (4, 5, 6)]),
    )
    @on_loop
    async def show_alert(
        self, lights, name, priority, channel, style, duration_s, pixels
    ):
        data = {
            "name": name,
            "priority": priority,
            "style": style,
            "duration": duration_s,
        }
        if self.has_strip and lights == {-1} and pixels:
            data["pixels"] = list(pixels)
        end_s = self.rig.clock.time + (duration_s or math.inf)
        alert = Alert(priority, channel, style, end_s, data.get("pixels"))
        color = [255 * (index == channel) for index in range(3)]
        for light in await self.call(
            "lv52xx.show_alert", lights, rgb_color=color, **data
        ):
            self.alerts[light][name] = alert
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

    def alerts_on(self, light, margin_s=0, pixel=None):
        now_s = self.rig.clock.time + margin_s
        return [
            alert
            for alert in self.alerts[light].values()
            if alert.end_s > now_s
            and (not (pixel and alert.pixels) or pixel in alert.pixels)
        ]

    @rule(duration_s=st.sampled_from([0.004, 0.1, 0.1, 0.45, 0.45, 1.2, 3]))
    @on_loop
    async def wait(self, duration_s):
        """Watch the lights without an effect: each is steady, or fades one way."""
        house, now_s = self.house, self.rig.clock.time
        plain = [
            light
            for light in range(len(house.lights))
            if self.is_calm
            and self.is_there(light)
            and not self.alerts_on(light)
            and now_s > self.patterns_end_s
            and self.state(light).attributes["effect"] in STEADY
        ]
        readings = await house.benches[0].watch(
            duration_s,
            duration_s / 12,
            lambda: [sum(house.pixels(x), ()) for x in plain],
        )
        self.rig.clock.settle()
        for light, own in zip(plain, zip(*readings, strict=True), strict=True):
            if now_s > self.fades_end_s:
                assert len(set(own)) == 1, light
            elif now_s > self.colors_end_s[light] or len(own[0]) == 1:
                for pin in map(list, zip(*own, strict=True)):
                    assert pin in (sorted(pin), sorted(pin, reverse=True)), light

    @rule(chip=CHIP, number=ERRNOS, count=st.integers(1, 3))
    def glitch(self, chip, number, count):
        self.house.buses[chip].glitches, self.in_step = [number] * count, False

    @rule(chip=CHIP, number=st.none() | ERRNOS)
    def break_or_mend_a_bus(self, chip, number):
        self.house.buses[chip].failing = number
        self.in_step &= number is None

    @rule(chip=CHIP)
    def cut_the_power(self, chip):
        self.house.benches[chip].chip.power_cycle()
        self.cut.add(self.house.benches[chip].entry.entry_id)
        self.in_step = False

    @rule(
        chip=CHIP,
        what=st.sampled_from(["reload", "restart", "strip"]),
        down_s=st.sampled_from([0, 0.4, 3]),
    )
    @on_loop
    async def reload(self, chip, what, down_s):
        bench, row = self.house.benches[chip], self.house.row
        self.taking_over, self.in_step = not self.is_reachable, False
        if what == "strip" and row:
            await self.rig.hass.config_entries.async_reload(row.entry.entry_id)
        else:
            # Stopping is an ordinary command, but the start that follows has no excuse.
            if bench.entry.state is ConfigEntryState.LOADED:
                await bench.entry.runtime_data.async_stop(pause=what != "restart")
            whole = row if row and bench in row.benches else bench
            await (whole.restart(down_s) if what == "restart" else bench.reload())
            self.note_start(bench)
        await self.rig.advance(0.002)
        self.taking_over = False

    @rule(name=st.sampled_from(["Leak", "a", "fire", "Flag", TANK, "", "x" * 101]))
    @on_loop
    async def rename_the_alert(self, name):
        await self.rename(self.leaks, name)
        self.the_pins_show_what_they_should()
        # Clearing it by name would now need a model of the names.
        await self.rename(self.leaks, "Leak")

    @with_a_strip
    @rule(name=st.sampled_from(["fire", "Flag", TIMER, "x" * 101]))
    @on_loop
    async def rename_the_bar(self, name):
        await self.rename(self.tanks, name)
        self.the_pins_show_what_they_should()
        await self.rename(self.tanks, TANK)

    async def rename(self, forms, title):
        entries = self.rig.hass.config_entries
        for form in forms:
            subentry = form.entry.subentries[form.key]
            entries.async_update_subentry(form.entry, subentry, title=title)
        await settle(self.rig)

    @with_a_strip
    @rule()
    @on_loop
    async def delete_the_bar_and_add_it_again(self):
        if not self.is_there(-1):
            return
        showed = self.state(-1).attributes["effect"] == TANK
        for form in self.tanks:
            self.rig.hass.config_entries.async_remove_subentry(form.entry, form.key)
        await settle(self.rig)
        assert not showed or self.state(-1).state == "off"
        self.in_step = False
        for form in self.tanks:
            form.key = None
            await form.submit(name=TANK, watched=TANK, colors="blue")

    @with_a_strip
    @rule()
    @on_loop
    async def delete_the_picture(self):
        with suppress(HomeAssistantError):
            lights = [self.house.row.light, self.twin.row.light]
            await self.rig.call("lv52xx.delete_picture", lights, name="Flag")

    @rule()
    @on_loop
    async def fill_the_disk_for_a_while(self):
        with full_disk():
            await self.let_the_writes_come()

    async def let_the_writes_come(self):
        """Write what waits. The rig's clock does not move the writers' timers."""
        for writer in async_get_writers(self.rig.hass).values():
            await writer.async_write_all()

    @rule(chip=CHIP)
    @on_loop
    async def press_restart(self, chip):
        self.in_step = False
        with suppress(HomeAssistantError):
            await self.house.benches[chip].press("restart")
            self.note_start(self.house.benches[chip])

    @rule(light=LIGHT)
    @on_loop
    async def disable_or_enable_a_light(self, light):
        light %= len(self.house.lights)
        if not any(bench.entry.disabled_by for bench in self.house.benches):
            await self.set_light_disabled(light, not self.is_disabled(light))

    async def set_light_disabled(self, light, disabled):
        hass, by = self.rig.hass, er.RegistryEntryDisabler.USER if disabled else None
        self.taking_over = not self.is_reachable
        for house in (self.house, self.twin):
            er.async_get(hass).async_update_entity(house.lights[light], disabled_by=by)
            # At one instant for both, or else their frames would differ.
            await self.rig.advance(0)
            if not disabled:
                # As core does after a while.
                await hass.config_entries.async_reload(house.entry_id(light))
        await self.rig.advance(0.002)
        self.taking_over, self.in_step = False, self.in_step and disabled

    @rule(chip=CHIP)
    @on_loop
    async def disable_or_enable_a_chip(self, chip):
        await self.set_chip_disabled(
            chip, not self.house.benches[chip].entry.disabled_by
        )

    async def set_chip_disabled(self, chip, disabled):
        self.taking_over = not self.is_reachable
        if disabled and self.taking_over:
            # It cannot be switched off, which is as good as unknown.
            self.cut.add(self.house.benches[chip].entry.entry_id)
        for house in (self.house, self.twin):
            await self.rig.hass.config_entries.async_set_disabled_by(
                house.benches[chip].entry.entry_id,
                ConfigEntryDisabler.USER if disabled else None,
            )
            await self.rig.advance(0)
        await self.rig.advance(0.002)
        self.taking_over, self.in_step = False, self.in_step and disabled

    def note_start(self, bench):
        if self.is_up(bench):
            self.cut.discard(bench.entry.entry_id)

    def is_up(self, bench):
        state = self.rig.hass.states.get(bench.entities("button")[0])
        return state is not None and state.state != "unavailable"

    @property
    def is_reachable(self):
        house = self.house
        return not any(bus.failing or bus.glitches for bus in house.buses) and all(
            bench.entry.disabled_by or self.is_up(bench) for bench in house.benches
        )

    @property
    def is_calm(self):
        return self.is_reachable and not self.cut

    @invariant()
    def the_pins_show_what_they_should(self):
        if not self.is_calm:
            return
        for light, places in enumerate(self.house.places):
            for pixel, pins in enumerate(self.house.pixels(light), 1):
                if self.is_disabled(light) or places[pixel - 1][0].entry.disabled_by:
                    assert not any(pins), light
                # Retries move the clock, so one that is ending may or may not show.
                elif (alerts := self.alerts_on(light, 0.5, pixel)) != self.alerts_on(
                    light, -0.5, pixel
                ):
                    continue
                elif alerts:
                    self.check_alerts(alerts, pins)
                elif self.rig.clock.time > max(self.fades_end_s, self.patterns_end_s):
                    self.check_lit(self.state(light), pixel, pins, len(places))

    def check_alerts(self, alerts, pins):
        top = [a for a in alerts if a.priority == max(a.priority for a in alerts)]
        shown = {channel for channel, ma in enumerate(pins) if ma}
        assert shown or any(alert.style != "steady" for alert in top)
        if len(pins) == 3:
            assert len(shown) <= 1
            assert shown <= {alert.channel for alert in top}

    def check_lit(self, state, pixel, pins, count):
        """Whatever is on and not black is lit, and nothing else."""
        effect, color = state.attributes["effect"], state.attributes.get("rgb_color")
        tank = self.rig.hass.states.get(TANK)
        if self.timer_share and state.entity_id == self.house.row.light:
            assert (pins[2] > 0) == (pixel - 1 < self.timer_share * count), state
        elif state.state == "off":
            assert not any(pins), state
        elif effect == TANK and (tank is None or tank.state in ABSENT):
            assert pixel == 1 or not any(pins), state
        elif effect == TANK and color != (0, 0, 0):
            assert any(pins) == (pixel - 1 < float(tank.state) / 100 * count), state
        elif effect in ("picture", "Flag") and pixel <= len(self.picture):
            assert any(pins) == any(self.picture[pixel - 1]), state
        elif effect in ("off", "candle", "colorloop", "rainbow", "twinkle"):
            assert any(pins) == (color != (0, 0, 0)), state

    @invariant()
    def a_light_and_a_strip_of_one_pixel_agree(self):
        # Two engines are in phase only to within a position.
        if self.in_step and not any(
            getattr(house.benches[0].chip, "gradation_running", bool)()
            for house in (self.house, self.twin)
        ):
            # An LV5223GR pauses for 1 ms in each frame, so the next frame may differ
            # too.
            for _ in range(10):
                if self.house.pins() != self.twin.pins():
                    self.finish_a_paused_frame()
            assert self.house.pins() == self.twin.pins()

    @on_loop
    async def finish_a_paused_frame(self):
        """One chip may have been rendered before the other's pause, and one after."""
        clock = self.rig.clock
        if (left_s := clock.paused_s + FRAME_S - clock.time) > 0:
            await self.rig.advance(left_s)
            clock.settle()

    @invariant()
    def no_rule_is_broken(self):
        type(self).steps_taken += 1
        self.check_rules()

    def check_rules(self):
        for bench in self.house.benches:
            assert not bench.chip.violations
        assert max(self.excesses_ma, default=0) <= 0.1

    @on_loop
    async def teardown(self):
        try:
            if self.house is not None:
                await self.end_the_faults()
                await self.check_against_a_fresh_start()
                await self.check_that_the_pins_match()
        finally:
            await self.remove_entries()

    async def end_the_faults(self):
        rig, house = self.rig, self.house
        for bus in house.buses:
            bus.failing, bus.glitches = None, []
        for chip, bench in enumerate(house.benches):
            if bench.entry.disabled_by:
                await self.set_chip_disabled(chip, False)
            elif bench.entry.state is not ConfigEntryState.LOADED:
                self.taking_over = True
                await bench.reload()
        await rig.advance(2)
        for light in filter(self.is_disabled, range(len(house.lights))):
            await self.set_light_disabled(light, False)

    async def check_against_a_fresh_start(self):
        """Cut the host's power, and compare with what starts from the disk."""
        rig, house = self.rig, self.house
        # Long enough for any fade to end, and for a refresh after that.
        await rig.advance(41 if self.cut else 9)
        # Alerts that have run out leave the states by a timer of the event loop.
        async_fire_time_changed(rig.hass, dt_util.utcnow() + timedelta(seconds=5))
        await settle(rig)
        await self.let_the_writes_come()
        async with after_a_power_cut(rig, self.storage) as fresh:
            await fresh.advance(0.1)
            places = [
                [(fresh.twin_of(b), pins) for b, pins in own] for own in house.places
            ]
            theirs = House(places=places)
            is_steady = True
            for light, entity_id in enumerate(house.lights):
                ours, new = self.state(light), fresh.hass.states.get(entity_id)
                assert new.state == ours.state
                assert as_json(new.attributes) == as_json(ours.attributes)
                effect = ours.attributes["effect"]
                is_steady &= effect in (*STEADY, "level") and not self.alerts_on(light)
            for light in range(len(house.lights)) if is_steady else ():
                pins, new = (sum(h.pixels(light), ()) for h in (house, theirs))
                # A stopped fade's state is only the nearest to what its pins show.
                assert pins == new or self.has_stopped, light

    async def check_that_the_pins_match(self):
        """Compare with the twin, once that is told only the states."""
        rig, house, twin = self.rig, self.house, self.twin
        lights = range(len(house.lights))
        await self.call("lv52xx.clear_alert", lights)
        await set_state(rig, TIMER, "idle")
        await rig.call("light.turn_off", twin.lights)
        for light, theirs in enumerate(twin.lights):
            assert self.state(light).state in ("on", "off")
            if self.state(light).state == "on":
                given = self.state(light).attributes
                look = {
                    k: v for k in ("brightness", "rgb_color") if (v := given.get(k))
                }
                if "rgb_color" not in look and len(house.places[light][0][1]) == 3:
                    look["rgb_color"] = (255, 160, 0)
                targets = (
                    [theirs, house.lights[light]] if self.is_vague(light) else theirs
                )
                await rig.call("light.turn_on", targets, effect="off", **look)
        # Long enough for any fade to end, and for a refresh after that.
        await rig.advance(41 if self.cut else 9)
        assert await house.benches[0].watch(8.8, 1.1, house.pins) == [twin.pins()] * 8
        self.check_rules()

    def is_vague(self, light):
        """Return whether a light's state does not say exactly what its pins show."""
        return self.has_stopped or self.state(light).attributes["effect"] != "off"


@pytest.mark.timeout(0)
@pytest.mark.parametrize(
    ("model", "strip"),
    [
        *((model, None) for model in ALL_CHIPS),
        ("lv5223gr", "strip"),
        ("lv5239ta", "strip"),
        ("lv5239ta", "crowded strip"),
    ],
)
async def test_random_use(
    hass_storage, rig, model, strip, monkeypatch, record_property
):
    monkeypatch.setattr(RandomUse, "has_strip", bool(strip))
    monkeypatch.setattr(RandomUse, "storage", hass_storage)
    if strip == "crowded strip":
        # Nine more chips on each bus would only make it slow.
        monkeypatch.setattr("custom_components.lv52xx.driver.buses.worker.CROWD", 0)
    # Shrinking a failure would take minutes.
    record_property("steps", await RandomUse.run(rig, model, phases=[Phase.generate]))
