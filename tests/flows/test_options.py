"""Each option, judged by the registers in the datasheets and by the pins."""

import pytest

from tests.harness.rig import ALL_CHIPS, DARK, FULL_MA, cause_of, cured
from tests.harness.strip import try_add_strip
from tests.runtime.test_health import issues


@pytest.mark.parametrize(
    ("model", "options", "dark", "lit"),
    [
        ("lv5207lp", {}, {0: 0x40}, {0: 0xCE}),
        ("lv5207lp", {"charge_pump": "forced_x1"}, {0: 0x60}, {0: 0xEE}),
        ("lv5207lp", {"charge_pump": "off", "half_clock": True}, {0: 0x50}, {0: 0x5E}),
        ("lv5207lp", {"sctl_gating": True}, {0: 0x00}, {0: 0x8E}),
        ("lv5223gr", {}, {0: 0x01, 1: 0x80, 4: 0x80}, {0: 0x1F}),
        ("lv5223gr", {"charge_pump": "off"}, {0: 0x01}, {0: 0x1D}),
        ("lv5223gr", {"sctl_gating_1": True}, {1: 0x00, 4: 0x80}, {1: 0x1F}),
        ("lv5223gr", {"sctl_gating_2": True}, {1: 0x80, 4: 0x00}, {1: 0x9F}),
        ("lv5223gr", {"red_strobe": 50}, {0x18: 0x8F, 0x19: 0}, {}),
        ("lv5223gr", {"green_strobe": 8.4}, {0x18: 0, 0x19: 0x82}, {}),
        ("lv5223gr", {"rt": 10, "red_strobe": 50}, {0x18: 0x85}, {}),
        ("lv5239ta", {"pwm_period": "8ms"}, {0: 0x83, 1: 3, 2: 3}, {}),
        (
            "lv5239ta",
            {"red_current": 6.4, "blue_current": 33},
            {0: 0, 1: 3, 2: 7},
            {8: 158},
        ),
        ("lv5239ta", {"true_full": True}, {3: 0, 4: 0, 5: 0}, {3: 1, 4: 1, 5: 1}),
    ],
)
async def test_registers(rig, model, options, dark, lit):
    bench = await rig.add(model, options=options)
    assert dark.items() <= bench.chip.registers.items()
    await bench.on()
    assert lit.items() <= bench.chip.registers.items()
    await bench.off()
    assert bench.total == 0


async def test_three_backlight_leds(rig):
    bench = await rig.add("lv5207lp", options={"backlight_leds": "three"})
    await bench.on("light.backlight")
    assert bench.pins("MLED1", "MLED2", "MLED3", "MLED4") == (19.4, 19.4, 19.4, 0)


@pytest.mark.parametrize(
    ("model", "option"), [("lv5207lp", "sctl_gating"), ("lv5223gr", "sctl_gating_1")]
)
async def test_sctl_gates_the_light(rig, model, option):
    bench = await rig.add(model, options={option: True})
    await bench.on()
    assert bench.rgb == DARK
    bench.chip.sctl = True
    assert bench.rgb[0] == FULL_MA[model]


async def test_strobe(rig):
    bench = await rig.add("lv5223gr", options={"red_strobe": 28, "current_budget": 60})
    await bench.on(bench.lights[:2])
    bench.chip.fctl = True
    assert bench.pins("RLED2") == (28,)
    assert bench.total <= 60


@pytest.mark.parametrize(
    ("model", "options", "limit", "expected_ma"),
    [
        ("lv5207lp", {"rt_percent": 200}, 20, 9.7),
        ("lv5213lp", {"rt": 41}, 12, 9.474),
        ("lv5217gp", {"rt": 112}, 20, 12.74),
        # The datasheet's own example.
        ("lv5223gr", {"rt": 10}, 40, 39.15),
        ("lv5223gr", {"rt": 10}, 20, 18.9),
        ("lv5239ta", {"rt": 60}, 20, 16.2 * 255 / 256),
        ("lv5239ta", {"outsct": "high", "external_current": 40}, 20, 20),
    ],
)
async def test_currents_are_real(hass, rig, model, options, limit, expected_ma):
    bench = await rig.add(model, options=options)
    await bench.edit_light(current_limit=limit)
    await bench.on(rgb_color=(255, 0, 0))
    assert bench.total == pytest.approx(expected_ma, abs=0.01)
    estimate = float(hass.states.get(bench.entities("sensor")[0]).state)
    assert estimate == pytest.approx(expected_ma, abs=0.01)


async def test_outsct_middle(rig):
    bench = await rig.add(
        "lv5239ta", options={"outsct": "middle", "external_current": 10}
    )
    await bench.on(bench.lights)
    assert bench.pins("LEDR6", "LEDR7") == pytest.approx((17.58, 9.96), abs=0.01)


async def test_the_shared_pulse_current_follows_the_weakest_led(rig):
    bench = await rig.add("lv5239ta")
    await bench.remove_lights(*bench.lights[2:])
    await bench.on(bench.lights)
    trace = bench.record(lambda: bench.pins("LEDR1", "LEDR2"))
    await bench.edit_light("light.rgb_1", current_limit=33)
    assert bench.chip.registers[0] == 3
    await bench.edit_light("light.rgb_2", current_limit=25)
    assert bench.chip.registers[0] == 5
    await bench.edit_light("light.rgb_2", current_limit=5)
    assert bench.chip.registers[0] == 3
    assert bench.pins("LEDR1", "LEDR2") == pytest.approx((17.58, 4.96), abs=0.01)
    assert max(second for _, (_, second) in trace) <= 25


@pytest.mark.parametrize(
    ("limit_ma", "code", "shown_ma"), [(7, 0, 6.375), (2, 0, 2), (14, 2, 13.85)]
)
async def test_low_limits_on_all_lights_lower_the_pulses(rig, limit_ma, code, shown_ma):
    bench = await rig.add("lv5239ta")
    await bench.on(bench.lights)
    for light in bench.lights:
        await bench.edit_light(light, current_limit=limit_ma)
    assert [bench.chip.registers[register] for register in range(3)] == [code] * 3
    assert bench.rgb == pytest.approx((shown_ma,) * 3, abs=0.01)
    trace = bench.record()
    await bench.edit_light(bench.lights[-1], current_limit=20)
    assert bench.chip.registers[0] == 3
    assert max(max(rgb) for _, rgb in trace) <= limit_ma


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ("lv5207lp", {"rt_percent": 90}, "rt_percent_too_low"),
        ("lv5213lp", {"rt": 32}, "rt_too_low"),
        ("lv5217gp", {"rt": 47}, "rt_too_low"),
        ("lv5223gr", {"rt": 9.9}, "rt_too_low"),
        ("lv5239ta", {"rt": 10}, "rt_too_low"),
        ("lv5207lp", {"current_budget": 121}, "budget_too_high"),
        ("lv5223gr", {"current_budget": 164}, "budget_too_high"),
        ("lv5223gr", {"current_budget": 140, "vbat": 4.2}, "budget_too_high"),
        ("lv5239ta", {"current_budget": 300, "pin_voltage": 5}, "budget_too_high"),
        ("lv5223gr", {"red_strobe": 2}, "current_too_low"),
        ("lv5239ta", {"green_current": 6}, "current_too_low"),
        ("lv5223gr", {"red_strobe": 45, "current_budget": 40}, "strobe_over_budget"),
        *((model, {"current_budget": 1}, "budget_too_low") for model in ALL_CHIPS),
        ("lv5207lp", {"current_budget": 5.5}, "budget_too_low"),
        ("lv5223gr", {"red_strobe": 28, "current_budget": 30}, "budget_too_low"),
        ("lv5217gp", {"refresh_interval": 0.01}, "refresh_too_often"),
    ],
)
async def test_refusals_change_nothing(hass, bench, options, cause):
    trace, before = bench.record(), bench.entry.options
    refused = await bench.set_options(**options)
    assert cause_of(refused) == cause
    assert (bench.entry.options, trace) == (before, [])
    await cured(hass.config_entries.options, refused, {"current_budget": 6})
    assert bench.entry.options["current_budget"] == 6


async def test_a_resistor_cannot_put_a_light_over_its_limit(rig):
    bench = await rig.add("lv5223gr")
    await bench.edit_light(current_limit=1)
    assert cause_of(await bench.set_options(rt=10)) == "limit_too_low"


async def test_the_lowest_budget_lights_everything(rig):
    bench = await rig.add("lv5207lp", options={"current_budget": 5.6})
    await bench.on(bench.lights)
    assert set(bench.chip.pins_ma().values()) == {0.8}


async def test_a_light_or_strip_that_the_budget_cannot_light_is_refused(rig):
    bench = await rig.add("lv5223gr", options={"current_budget": 30})
    assert "errors" not in await bench.add_light(name="One", kind="on_off")
    assert "errors" not in await bench.edit_light("light.one", channel="LED5")
    for refused in (
        await bench.add_light(name="Two", kind="on_off"),
        await try_add_strip(rig, kind="on_off", pixels="LV5223GR: LED3"),
    ):
        assert cause_of(refused) == "budget_too_low"
        assert refused["description_placeholders"]["minimum"] == "43"


async def test_a_stored_budget_that_is_too_low_raises_a_repair(hass, rig):
    bench = await rig.add("lv5223gr")
    await bench.store_options(current_budget=1)
    assert issues(hass) == ["budget_too_low"]
    await bench.set_options(current_budget=3)
    assert issues(hass) == []
