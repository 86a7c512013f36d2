"""The current budget and its sensor."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.harness.light import decoded, hue_error
from tests.harness.rig import FULL_MA


async def test_the_lv5207lp_keeps_to_its_pump(hass, rig):
    bench = await rig.add("lv5207lp")
    await bench.on(bench.lights)
    assert set(bench.chip.pins_ma().values()) == {17}
    assert hass.states.get("sensor.lv5207lp_estimated_current").state == "119.0"
    assert bench.state.attributes["brightness"] == 255
    await bench.off("light.backlight")
    assert bench.rgb == (19.4, 19.4, 19.4)


async def test_no_pump_no_default_budget(rig):
    bench = await rig.add("lv5207lp", options={"charge_pump": "off"})
    await bench.on(bench.lights)
    assert bench.total == pytest.approx(135.8)


async def test_the_lv5223gr_keeps_to_its_dissipation(rig):
    bench = await rig.add("lv5223gr", options={"rt": 10})
    for light in bench.lights[:2]:
        await bench.edit_light(light, current_limit=40)
    await bench.on(bench.lights)
    assert 95 < bench.total <= 102


async def test_the_lv5239ta_keeps_to_its_dissipation(rig):
    bench = await rig.add("lv5239ta", options={"pin_voltage": 5})
    await bench.on(bench.lights)
    assert 195 < bench.total <= 200


@pytest.mark.parametrize("transition", [0, 1, 1.3])
async def test_no_instant_is_over_the_budget(rig, model, transition):
    budget = round(FULL_MA[model] * 1.2, 1)
    bench = await rig.add(model, layout="channels", options={"current_budget": budget})
    red, green, blue = bench.lights[:3]
    trace, totals = bench.record(lambda: bench.total), []
    for on, off, effect in (
        ([blue], [], "off"),
        ([red], [blue], "off"),
        ([green, blue], [], "breathe"),
        ([blue], [green], "blink"),
        ([green], [red, blue], "off"),
    ):
        await bench.on(on, transition=transition, effect=effect)
        await bench.off(off, transition=transition)
        totals += await bench.watch(1.25, read=lambda: bench.total)
    totals += [total for _, total in trace]
    assert budget * 0.8 < max(totals) <= budget + 0.05


@pytest.mark.parametrize("phase_s", [0, 0.5])
async def test_a_restart_during_an_effect_stays_within_the_budget(rig, phase_s):
    bench = await rig.add("lv5217gp", layout="channels", options={"current_budget": 22})
    await bench.on(bench.lights[0])
    await bench.on(bench.lights[1:], effect="blink")
    await bench.off(bench.lights[2])
    await rig.advance(phase_s)
    trace = bench.record()
    await bench.restart()
    assert max(sum(rgb) for _, rgb in trace) <= 22
    assert min(rgb[0] for _, rgb in trace) > 10


@pytest.mark.parametrize("model", ["lv5217gp", "lv5239ta"])
@pytest.mark.parametrize("how", ["fade goes on", "fade has ended", "pattern"])
async def test_a_start_from_held_levels_stays_within_the_budget(rig, model, how):
    bench = await rig.add(model, layout="channels", options={"current_budget": 22})
    red, green, _ = bench.lights[:3]
    await bench.on(green, brightness=30 if how == "pattern" else 255)
    await bench.on(red, transition=0 if how == "pattern" else 10)
    if how == "pattern":
        await rig.call("lv52xx.play_pattern", green, brightness=255)
    elif how == "fade has ended":
        await bench.on(green, brightness=30, transition=10)
    before, trace = bench.rgb, bench.record()
    await (bench.restart(20) if how == "fade has ended" else bench.reload())
    assert max(sum(rgb) for _, rgb in trace) <= 22.05
    assert how != "fade goes on" or {rgb for _, rgb in trace} == {before}


async def test_lights_dim_together_and_keep_their_hue(rig):
    bench = await rig.add("lv5223gr", options={"current_budget": 20})
    await bench.on(bench.lights[:2], rgb_color=(255, 160, 0))
    assert bench.rgb == bench.pins("RLED2", "GLED2", "BLED2")
    assert 17 < bench.total <= 20
    assert hue_error((1, decoded(160 / 255), 0), bench.rgb) < 0.04


async def test_what_cannot_dim_enough_stays_dark(rig):
    bench = await rig.add("lv5223gr", switched_leds=True)
    await bench.store_options(current_budget=15)
    await bench.on(["light.rgb_1", "light.led_3"])
    assert (bench.rgb, bench.pins("LED3")) == ((5, 5, 5), (0,))


async def test_the_budget_can_darken_a_light_that_the_chip_plays(rig):
    bench = await rig.add("lv5223gr", switched_leds=True)
    await bench.store_options(current_budget=2, external_current=1)
    await bench.on(effect="blink")
    trace = bench.record(lambda: bench.total)
    await bench.on("light.led_3")
    assert set(await bench.watch(3, read=lambda: bench.total)) == {1}
    await bench.off("light.led_3")
    assert set(await bench.watch(3)) == {(0, 0, 0), (0.5, 0.5, 0.5)}
    assert max(total for _, total in trace) <= 2


async def test_the_sensor_changes_once_a_command(hass, rig, bench):
    (sensor,) = (s for s in bench.entities("sensor") if "current" in s)
    events = async_capture_events(hass, "state_changed")
    await bench.on(transition=5)
    await rig.advance(6)
    assert float(hass.states.get(sensor).state) == pytest.approx(bench.total, abs=0.02)
    await bench.on(effect="breathe")
    await rig.advance(6)
    assert sum(event.data["entity_id"] == sensor for event in events) == 1
