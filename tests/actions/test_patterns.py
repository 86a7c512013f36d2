"""Effects, flashes and the pattern actions."""

import asyncio
import errno
from unittest.mock import patch

import pytest

from homeassistant.exceptions import ServiceValidationError
from tests.harness.light import hue_error
from tests.harness.rig import DARK, FULL_MA, steps


async def play(bench, entity_id=None, **data):
    await bench.rig.call("lv52xx.play_pattern", entity_id or bench.light, **data)


def pulses(readings):
    return steps(any(reading) for reading in readings).count(True)


@pytest.mark.parametrize("effect", ["breathe", "blink", "candle"])
async def test_effects_keep_colour_and_brightness(bench, effect):
    await bench.on(rgb_color=(255, 0, 255), brightness=200)
    steady = bench.rgb
    await bench.on(effect=effect)
    seen = set(await bench.watch(9))
    assert bench.state.attributes["effect"] == effect
    assert len(seen) > 1
    assert steady[0] * 0.85 < max(seen)[0] <= steady[0]
    assert all(hue_error(steady, rgb) < 0.001 for rgb in seen - {DARK})
    assert (DARK in seen) is (effect != "candle")


async def test_the_colour_loop_visits_every_primary(bench):
    await bench.on(effect="Colour loop")
    lit = {tuple(ma > 0.5 for ma in rgb) for rgb in await bench.watch(30, 0.05)}
    assert {(True, False, False), (False, True, False), (False, False, True)} <= lit
    assert (False, False, False) not in lit
    await bench.on(rgb_color=(0, 255, 0))
    assert bench.state.attributes["effect"] == "off"
    assert len(set(await bench.watch(2))) == 1


async def test_brightness_keeps_an_effect_and_off_ends_it(bench):
    await bench.on(effect="blink")
    await bench.on(brightness=100)
    assert pulses(await bench.watch(3)) >= 3
    await bench.restart()
    assert pulses(await bench.watch(3)) >= 3
    await bench.off()
    await bench.on()
    assert bench.state.attributes["effect"] == "off"
    assert len(set(await bench.watch(3))) == 1


async def test_an_unknown_effect_changes_nothing(bench):
    with pytest.raises(ServiceValidationError, match=r'no effect "disco".*breathe'):
        await bench.on(effect="disco", brightness=5)
    assert (bench.state.state, bench.rgb) == ("off", DARK)
    await bench.on()
    assert bench.state.attributes["brightness"] == 255


@pytest.mark.parametrize(("flash", "count"), [("short", 1), ("long", 10)])
async def test_flash(bench, flash, count):
    await bench.on()
    await bench.off(flash=flash)
    assert pulses(await bench.watch(13)) == count
    assert (bench.state.state, bench.rgb) == ("off", DARK)


async def test_an_on_off_light_blinks(rig):
    bench = await rig.add("lv5223gr", switched_leds=True)
    await bench.on("light.led_3", effect="blink")
    assert set(await bench.watch(2, read=lambda: bench.total)) == {0, 20}


async def test_a_pattern_repeats_and_the_light_returns(bench):
    await bench.on(rgb_color=(0, 0, 255), brightness=100)
    before, state = bench.rgb, bench.state
    await play(bench, rgb_color=[255, 0, 0], brightness=255, period=0.5, repeat=3)
    readings = await bench.watch(3)
    assert pulses([rgb[:1] for rgb in readings]) == 3
    assert max(readings)[0] == pytest.approx(FULL_MA[bench.model], abs=0.01)
    assert (readings[-1], bench.state) == (before, state)


async def test_a_light_returns_to_its_effect_or_its_fade(rig, bench):
    await bench.on(effect="blink", rgb_color=(0, 255, 0))
    await play(bench, rgb_color=[255, 0, 0])
    await rig.advance(1.1)
    assert pulses([rgb[1:2] for rgb in await bench.watch(3)]) >= 3
    await bench.off()
    await bench.on(transition=4)
    await play(bench)
    await rig.advance(2)
    assert 0 < bench.rgb[1] < FULL_MA[bench.model] / 2


async def test_an_endless_pattern_until_it_is_stopped(rig, bench):
    await play(bench, repeat=0)
    await rig.advance(20)
    assert pulses(await bench.watch(3)) >= 3
    await rig.call("lv52xx.stop_pattern", bench.light)
    assert set(await bench.watch(3)) == {DARK}


async def test_a_command_ends_a_pattern(bench):
    await play(bench, repeat=100)
    await bench.on(brightness=40)
    assert len(set(await bench.watch(3))) == 1


async def test_each_colour_has_its_own_positions(bench):
    positions = {"green_on_position": 25, "green_off_position": 75}
    await play(bench, period=2, blue_on_position=50, blue_off_position=50, **positions)
    lit = steps(tuple(int(ma > 0) for ma in rgb) for rgb in await bench.watch(3))
    assert lit == [(1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 0)]


async def test_the_chip_and_the_host_play_one_pattern_alike(rig):
    engine, host = await rig.add("lv5223gr"), await rig.add("lv5239ta")
    shape = {"period": 2, "fade_in": 0.5, "fade_out": 0.25, "off_position": 62.5}
    await play(engine, [engine.light, host.light], repeat=5, **shape)
    trace = engine.record()
    pairs = await engine.watch(
        10, read=lambda: (engine.rgb[0] / 16, host.rgb[0] / 17.6)
    )
    assert trace == []
    assert len(set(pairs)) > 50
    assert max(abs(ours - theirs) for ours, theirs in pairs) < 0.05


@pytest.mark.parametrize(
    "shape",
    [{"period": 1.5}, {"fade_in": 0.19}, {"off_position": 100}, {"off_position": 1}],
)
async def test_a_pattern_that_does_not_fit_is_the_hosts(rig, shape):
    bench = await rig.add("lv5223gr")
    await play(bench, **shape)
    assert not bench.chip.gradation_running()
    assert pulses(await bench.watch(2, 0.005)) == 1


async def test_a_chase_follows_the_order_of_its_targets(rig):
    bench = await rig.add("lv5239ta")
    order = [3, 1, 8, 2]
    lights = [f"light.rgb_{number}" for number in order]
    await play(bench, lights, period=2, off_position=25, phase_offset="25 %", repeat=2)
    lit = await bench.watch(
        5, 0.07, lambda: [n for n in range(1, 9) if bench.pins(f"LEDR{n}")[0]]
    )
    assert steps(lit) == [*([number] for number in order * 2), []]


async def test_values_as_people_type_them(bench):
    await play(bench, period=" 300 ms", fade_in="0,1s", repeat="2", off_position="50%")
    assert pulses(await bench.watch(1, 0.01)) == 2


async def test_black_is_dark(bench):
    await bench.on()
    await play(bench, rgb_color=[0, 0, 0])
    assert set(await bench.watch(0.9)) == {DARK}
    await bench.on(rgb_color=(0, 0, 0))
    assert (bench.state.state, bench.rgb) == ("on", DARK)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"on_position": 50}, "would never light"),
        ({"fade_in": 0.6}, "fade-in of 0.6 s does not fit into the 0.5 s"),
        ({"fade_out": 0.3, "red_off_position": 80}, "fade-out of 0.3 s .* the 0.2 s"),
        ({"period": 0}, "Period must be a number from 0.05 to 3600"),
        ({"period": "nan"}, 'not "nan"'),
        ({"period": "2 furlongs"}, "Period must be a number"),
        ({"period": "1" * 10000 + "x1"}, "Period is too long.* 255 characters"),
        ({"fade_in": "1." + " " * 10000 + "1"}, "Fade-in is too long"),
        ({"repeat": 1.5}, "Repeats must be a whole number"),
        ({"on_position": 101}, "On position must be a number from 0 to 100"),
    ],
)
async def test_a_pattern_that_cannot_exist(rig, data, message):
    bench = await rig.add("lv5217gp")
    trace = bench.record()
    with pytest.raises(ServiceValidationError, match=message):
        await play(bench, **data)
    assert trace == []


async def test_in_one_instant_a_pattern_plays_on_top_of_a_call(bench):
    await asyncio.gather(
        play(bench, rgb_color=[0, 255, 0]),
        bench.on(rgb_color=(0, 0, 255)),
        play(bench, rgb_color=[255, 0, 0]),
    )
    lit = steps(tuple(ma > 0 for ma in rgb) for rgb in await bench.watch(2))
    assert lit == [(True, False, False), (False, False, False), (False, False, True)]


@pytest.mark.parametrize(
    "edit",
    [
        {"current_limit": 4},
        {"name": "Other"},
        {"low_end": "dimmest"},
        {"kind": "dimmer"},
    ],
)
async def test_an_edit_leaves_a_pattern_playing(rig, bench, edit):
    await bench.on(rgb_color=(0, 0, 255))
    await play(bench, rgb_color=(255, 0, 0), repeat=0)
    trace = bench.record()
    await bench.edit_light(**edit)
    assert pulses(await bench.watch(3)) >= 3
    assert {rgb[2] for _, rgb in trace} <= {0}


@pytest.mark.parametrize("how", ["unreachable", "unloaded"])
async def test_an_unavailable_light_keeps_its_place_in_a_chase(rig, how):
    (gone, bus), bench = await rig.add_wired("lv5217gp"), await rig.add("lv5217gp")
    if how == "unloaded":
        await gone.unload()
    else:
        bus.failing = errno.EIO
        await rig.advance(31)
    await play(bench, [gone.light, bench.light], off_position=25, phase_offset=50)
    lit = [any(rgb) for rgb in await bench.watch(1, 0.125001)]
    assert lit == [False] * 3 + [True] * 2 + [False] * 3


async def test_a_target_with_no_reachable_light_is_skipped(hass, rig):
    (gone, bus), other = await rig.add_wired("lv5217gp"), await rig.add("lv5217gp")
    bus.failing = errno.EIO
    await rig.advance(31)
    await play(gone)
    with patch("custom_components.lv52xx.actions.targets.targeted_lights") as targeted:
        # As with all lights but the other one, which newer releases can say.
        targeted.return_value = [gone.light]
        await play(gone, "all")
    assert set(await other.watch(1)) == {DARK}
