"""Failures that users of similar integrations have reported, on every chip.

Those that need a faulty or shared bus are in test_faults.py and test_multiplexers.py.
"""

from itertools import pairwise

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.setup import async_setup_component
from tests.harness.light import decoded, hue_error, lightness
from tests.harness.rig import DARK, FRAME_S, FULL_MA, steps


async def shown_at(bench, **data):
    await bench.on(transition=0, **data)
    shown = bench.rgb
    await bench.off(transition=0)
    return shown


async def test_off_during_a_long_fade_stays_dark(rig, bench):
    await bench.on(brightness=255, transition=20)
    await rig.advance(2)
    assert bench.rgb != DARK
    await bench.off()
    assert set(await bench.watch(40, 0.25)) == {DARK}


@pytest.mark.parametrize("waited_s", [3, 11])
async def test_on_after_a_fade_to_off_returns_to_the_brightness(rig, bench, waited_s):
    await bench.on(brightness=128)
    before = bench.rgb
    await bench.off(transition=10)
    await rig.advance(waited_s)
    await bench.on()
    assert (bench.state.attributes["brightness"], bench.rgb) == (128, before)


async def test_on_after_an_interrupted_fade_returns_to_its_target(rig, bench):
    await bench.on(brightness=255, transition=3)
    await rig.advance(0.5)
    await bench.off()
    await bench.on()
    assert bench.state.attributes["brightness"] == 255
    assert bench.rgb == pytest.approx((FULL_MA[bench.model],) * 3, abs=0.01)


@pytest.mark.parametrize(("start", "end"), [(254, 10), (100, 254)])
@pytest.mark.parametrize("color", [(255, 255, 255), (255, 160, 0)])
async def test_fade_is_monotonic_and_has_no_jump(rig, bench, start, end, color):
    target = await shown_at(bench, brightness=end, rgb_color=color)
    await bench.on(brightness=start)
    first, trace = bench.rgb, bench.record()
    await bench.on(brightness=end, transition=2)
    assert bench.rgb == first
    await rig.advance(2 + FRAME_S)
    assert bench.rgb == target
    for pin in zip(first, *(rgb for _, rgb in trace), strict=True):
        assert list(pin) == sorted(pin, reverse=end < start)
        assert max(abs(a - b) for a, b in pairwise(pin)) <= FULL_MA[bench.model] / 30


async def test_fade_is_evenly_timed_and_ends_exactly(rig, bench):
    await bench.on(brightness=1)
    full_ma, start_s = FULL_MA[bench.model], rig.clock.time
    first = lightness(bench.rgb[0] / full_ma)
    trace, arrivals = bench.record(), {bench.rgb[0]: 0}
    await bench.on(brightness=255, transition=2)
    await rig.advance(3)
    for at_s, rgb in trace:
        arrivals.setdefault(rgb[0], at_s - start_s)
    assert len(arrivals) >= 31
    for current_ma, at_s in arrivals.items():
        ideal_s = 2 * (lightness(current_ma / full_ma) - first) / (100 - first)
        assert at_s == pytest.approx(ideal_s, abs=1.5 * FRAME_S)
    assert bench.rgb == pytest.approx((full_ma,) * 3, abs=0.01)


async def test_scene_with_a_half_hour_transition(hass, rig, bench):
    half = await shown_at(bench, brightness=128)
    scene = {
        "name": "dawn",
        "entities": {bench.light: {"state": "on", "brightness": 255}},
    }
    assert await async_setup_component(hass, "scene", {"scene": [scene]})
    await hass.async_block_till_done()
    await rig.call("scene.turn_on", "scene.dawn", transition=1800)
    await rig.advance(900)
    assert bench.rgb == pytest.approx(half, abs=FULL_MA[bench.model] / 31)
    await rig.advance(899)
    assert bench.rgb[0] < FULL_MA[bench.model] - 0.02
    await rig.advance(1.01)
    assert bench.rgb == pytest.approx((FULL_MA[bench.model],) * 3, abs=0.01)


async def test_default_transition_and_an_explicit_zero(rig, bench):
    await bench.edit_light(transition=1)
    await bench.on(brightness=255)
    assert len(steps(await bench.watch(1.3))) > 20
    await bench.off(transition=0)
    assert bench.rgb == DARK
    await bench.on(transition=0)
    assert bench.rgb[0] == pytest.approx(FULL_MA[bench.model], abs=0.01)


@pytest.mark.parametrize("color", [(255, 255, 255), (255, 160, 0), (90, 0, 255)])
async def test_sweep_is_always_lit_and_never_dimmer(bench, color):
    sweep = []
    for brightness in range(1, 256):
        await bench.on(brightness=brightness, rgb_color=color)
        sweep.append(bench.rgb)
    assert sweep[0] != DARK
    assert all(list(pin) == sorted(pin) for pin in zip(*sweep, strict=True))
    if color == (255, 255, 255):
        wanted = {"lv5217gp": 85, "lv5239ta": 150}.get(bench.model, 32)
        assert len(set(sweep)) >= wanted
    await bench.off()
    assert bench.total == 0


async def test_lowest_percents_skip_no_level(bench):
    # The first currents in each datasheet.
    first_ma, step_ma = {
        "lv5207lp": (0.8, 0.6),
        "lv5213lp": (0.544, 0.135),
        "lv5217gp": (0.1, 0.208),
        "lv5223gr": (0.5, 0.5),
        "lv5239ta": (17.65 / 256, 17.65 / 256),
    }[bench.model]
    sweep = []
    for percent in range(1, 16):
        await bench.on(brightness_pct=percent)
        sweep.append(bench.rgb[0])
    seen = steps(sweep)
    assert len(seen) >= 2
    assert seen == pytest.approx(
        [first_ma + n * step_ma for n in range(len(seen))], abs=0.01
    )


async def test_orange_stays_orange(bench):
    for brightness in range(255, 0, -1):
        await bench.on(brightness=brightness, rgb_color=(255, 160, 0))
        assert hue_error((1, decoded(160 / 255), 0), bench.rgb) <= 0.04
        assert bench.state.attributes["rgb_color"] == (255, 160, 0)


async def test_colour_and_brightness_survive_a_restart_while_off(bench):
    blue = await shown_at(bench, rgb_color=(0, 0, 255), brightness=128)
    await bench.restart()
    assert (bench.state.state, bench.rgb) == ("off", DARK)
    await bench.on()
    assert bench.state.attributes["rgb_color"] == (0, 0, 255)
    assert (bench.state.attributes["brightness"], bench.rgb) == (128, blue)


async def test_power_cut_and_restart(bench):
    await bench.on(rgb_color=(0, 255, 90), brightness=200)
    before = bench.rgb
    bench.chip.power_cycle()
    await bench.restart()
    assert (bench.state.state, bench.rgb) == ("on", before)


async def test_dim_saved_state_never_overshoots(bench):
    await bench.on(brightness=10)
    dim = bench.rgb
    await bench.unload()
    bench.chip.power_cycle()
    trace = bench.record()
    await bench.reload()
    assert bench.rgb == dim
    assert max(max(rgb) for _, rgb in trace) == dim[0]


@pytest.mark.parametrize(
    ("model", "layout", "count", "transition"),
    [
        ("lv5239ta", "rgb", 8, 2),
        ("lv5223gr", "channels", 6, 2),
        ("lv5223gr", "channels", 6, 2.5),
        ("lv5207lp", "channels", 3, 2),
        ("lv5213lp", "channels", 3, 2),
        ("lv5217gp", "channels", 3, 2),
    ],
)
async def test_lights_in_one_call_fade_together(rig, model, layout, count, transition):
    bench = await rig.add(model, layout=layout)
    pins = list(bench.chip.pins_ma())[: count * (3 if layout == "rgb" else 1)]
    for call in (bench.on, bench.off):
        await call(bench.lights[:count], transition=transition)
        frames = await bench.watch(3, FRAME_S, lambda: bench.pins(*pins))
        assert len(steps(frames)) > 25
        assert all(max(frame) - min(frame) < 0.01 for frame in frames)


@pytest.mark.parametrize("effect", ["breathe", "blink", "colorloop", "candle"])
async def test_software_effects_run_in_phase(rig, model, effect):
    options = {"hardware_fades": False} if model == "lv5223gr" else None
    first, second = [await rig.add(model, options=options) for _ in range(2)]
    await first.on(effect=effect)
    await rig.advance(0.7)
    await second.on(effect=effect)
    pairs = await first.watch(5, 0.05, lambda: (first.rgb, second.rgb))
    assert len(set(pairs)) > 1
    for ours, theirs in pairs:
        assert ours == pytest.approx(theirs, abs=FULL_MA[model] / 30)


@pytest.mark.parametrize("effect", ["breathe", "blink", "colorloop", "candle"])
@pytest.mark.parametrize("transition", [1, 1.3])
async def test_fade_off_during_an_effect_is_never_brighter(
    rig, bench, effect, transition
):
    trace = bench.record()
    for waited_s in (0.3, 0.9, 1.7, 2.9):
        await bench.on(effect=effect, rgb_color=(255, 160, 0))
        await rig.advance(waited_s)
        before = bench.rgb
        trace.clear()
        await bench.off(transition=transition)
        after = await bench.watch(2) + [rgb for _, rgb in trace]
        for ceiling, *pin in zip(before, *after, strict=True):
            # An LV5223GR's hardware fade continues during the 1 ms wait for its pump.
            assert max(pin) <= ceiling + 0.011
        assert bench.rgb == DARK


async def test_flash_leaves_state_and_colour_alone(bench):
    white = await shown_at(bench, rgb_color=(255, 255, 255))
    await bench.on(flash="short", rgb_color=(255, 0, 0))
    assert steps(await bench.watch(3)) == [(white[0], 0, 0), DARK]
    assert bench.state.state == "off"
    await bench.on()
    assert bench.rgb == white


async def test_state_is_off_at_once_during_a_long_fade(hass, rig, bench):
    await bench.on()
    events = async_capture_events(hass, "state_changed")
    await bench.off(transition=90)
    assert bench.state.state == "off"
    await rig.advance(45)
    assert bench.rgb != DARK
    await rig.advance(46)
    assert bench.rgb == DARK
    states = [
        e.data["new_state"].state for e in events if e.data["entity_id"] == bench.light
    ]
    assert states == ["off"]


async def test_colour_temperatures_are_different_mixes(bench):
    blue_shares = []
    for kelvin in (2700, 6500):
        await bench.on(color_temp_kelvin=kelvin)
        assert bench.state.attributes["color_mode"] == "color_temp"
        assert bench.state.attributes["color_temp_kelvin"] == kelvin
        blue_shares.append(bench.rgb[2] / bench.rgb[0])
    assert blue_shares[0] < 0.2 < 0.8 < blue_shares[1]
