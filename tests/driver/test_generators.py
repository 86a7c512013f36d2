"""The LV5223GR's gradation, for fades and for patterns."""

from dataclasses import fields
import errno
from itertools import pairwise, product
from unittest.mock import patch

import pytest

from custom_components.lv52xx.simulator.lv5223gr import Assumptions
from homeassistant.exceptions import HomeAssistantError
from tests.harness.rig import DARK, steps

FULL = (16, 16, 16)
GROUP_2 = ("RLED2", "GLED2", "BLED2")


@pytest.fixture
def model():
    return "lv5223gr"


@pytest.mark.parametrize("transition", [0.5, 1, 2, 3, 4])
@pytest.mark.parametrize("color", [(255, 255, 255), (255, 160, 0), (0, 0, 255)])
async def test_the_chip_runs_fades_in_and_out(rig, bench, transition, color):
    await bench.on(rgb_color=color)
    lit = bench.rgb
    await bench.off()
    trace = bench.record()
    for call, end in ((bench.on, lit), (bench.off, DARK)):
        trace.clear()
        await call(transition=transition)
        set_up = len(trace)
        ramp = [sum(rgb) for rgb in await bench.watch(transition * 1.04, 0.01)]
        assert len(trace) == set_up
        assert ramp == sorted(ramp, reverse=end == DARK)
        assert len(set(ramp)) > 35
        await rig.advance(1)
        assert len(trace) <= 12
        assert bench.rgb == end
        assert not bench.chip.gradation_running()


@pytest.mark.parametrize("transition", [0.33, 0.65, 1.3, 2.5, 5, 6553])
async def test_other_times_are_faded_by_the_host(rig, transition):
    bench = await rig.add("lv5223gr", options={"refresh_interval": 0})
    trace = bench.record(bench.chip.gradation_running)
    await bench.on(transition=transition)
    await rig.advance(transition + 0.01)
    assert not any(running for _, running in trace)
    assert bench.rgb == FULL


async def test_a_fade_between_two_levels_is_the_hosts(bench):
    await bench.on(brightness=50)
    await bench.on(brightness=255, transition=1)
    assert not bench.chip.gradation_running()


async def test_the_option_turns_gradation_off(rig):
    bench = await rig.add("lv5223gr", options={"hardware_fades": False})
    trace = bench.record(bench.chip.gradation_running)
    await bench.on(transition=1)
    assert len(steps(await bench.watch(1.1))) > 25
    await bench.on("light.rgb_2", effect="breathe")
    await rig.advance(35)
    assert not any(running for _, running in trace)


@pytest.mark.parametrize("reversed_one", [field.name for field in fields(Assumptions)])
@pytest.mark.parametrize("transition", [0.5, 1, 2, 3, 4])
async def test_ends_right_if_an_assumption_is_wrong(
    rig, bench, reversed_one, transition
):
    bench.chip.assumptions = Assumptions(**{reversed_one: False})
    for call, end in ((bench.on, FULL), (bench.off, DARK)):
        await call(transition=transition)
        await rig.advance(transition * 1.2 + 0.2)
        assert set(await bench.watch(20, 0.1)) == {end}


@pytest.mark.parametrize("actual_khz", [450, 550])
async def test_oscillator_tolerance_causes_no_jump(rig, bench, actual_khz):
    bench.chip.parts["oscillator"] = actual_khz
    for call, sign in ((bench.on, 1), (bench.off, -1)):
        await call(transition=4)
        ramp = [bench.rgb[0], *(rgb[0] for rgb in await bench.watch(9, 0.02))]
        assert all(0 <= sign * (b - a) < 0.1 for a, b in pairwise(ramp))


async def test_the_oscillator_setting_moves_the_slopes(rig):
    bench = await rig.add("lv5223gr", options={"oscillator": 350})
    await bench.on(transition=1.12)
    assert bench.chip.gradation_running()
    await rig.advance(1.123 / 2)
    assert bench.rgb[0] == pytest.approx(8, abs=0.1)


@pytest.mark.parametrize("waited_s", [0.05, 0.6, 1.4, 2.1])
@pytest.mark.parametrize("transition", [1, 2.5])
@pytest.mark.parametrize("rising", [True, False])
async def test_an_interrupted_fade_goes_on_from_what_is_shown(
    rig, bench, waited_s, transition, rising
):
    first, second = (bench.on, bench.off) if rising else (bench.off, bench.on)
    await second()
    await first(transition=2)
    await rig.advance(waited_s)
    before = bench.rgb[0]
    await second(transition=transition)
    assert before - 0.5 <= bench.rgb[0] <= max(before, 0.5)
    ramp = [rgb[0] for rgb in await bench.watch(3)]
    assert ramp == sorted(ramp, reverse=rising)
    assert bench.rgb == (DARK if rising else FULL)


async def test_a_fade_leaves_its_neighbours_alone(rig):
    bench = await rig.add("lv5223gr", layout="channels")
    red, green, blue = bench.lights[:3]
    await bench.on(blue, brightness=100)
    steady, trace = bench.rgb[2], bench.record()
    await bench.on(red, transition=4)
    start_s = rig.clock.time
    await rig.advance(1)
    # The engine is taken, so the host does this one.
    await bench.on(green, transition=1)
    assert len(steps(await bench.watch(1.1, read=lambda: bench.rgb[1]))) > 25
    await bench.off(green, transition=0.5)
    await rig.advance(1.9)
    for at_s, (red_ma, _, blue_ma) in trace:
        assert red_ma == pytest.approx(max(at_s - start_s, 0) * 16 / 4.194, abs=0.01)
        assert blue_ma == steady


async def test_the_groups_fade_independently(rig, bench):
    await bench.on(transition=4)
    await rig.advance(1)
    await bench.on("light.rgb_2", transition=1)
    trace = bench.record()
    await rig.advance(1.049 / 2)
    assert bench.pins(*GROUP_2) == pytest.approx((8, 8, 8), abs=0.05)
    assert trace == []


@pytest.mark.parametrize(("effect", "period_s"), [("breathe", 4.194), ("blink", 1.049)])
async def test_effects_make_no_write(rig, effect, period_s):
    bench = await rig.add("lv5223gr", options={"refresh_interval": 0})
    await bench.on(effect=effect, rgb_color=(255, 0, 0), brightness=255)
    trace = bench.record()
    await rig.advance(100)
    reds = [rgb[0] for rgb in await bench.watch(period_s, 0.01)]
    assert (min(reds), max(reds), trace) == (0, 16, [])
    await bench.on(effect="off")
    assert set(await bench.watch(5)) == {(16, 0, 0)}


@pytest.mark.parametrize("order", [1, -1])
async def test_both_groups_run_one_pattern_under_sync(rig, bench, order):
    for light in bench.lights[:2][::order]:
        await bench.on(light, effect="breathe")
        await rig.advance(0.7)
    assert bench.chip.registers[0x09] == 0x20 | 0x08 | 4
    trace = bench.record()
    pairs = await bench.watch(5, read=lambda: (bench.rgb, bench.pins(*GROUP_2)))
    assert all(first == second for first, second in pairs)
    assert trace == []


async def test_a_follower_runs_on_when_its_leader_changes(rig, bench):
    reference = await rig.add("lv5223gr", options={"hardware_fades": False})
    await bench.on([*bench.lights[:2], reference.light], effect="breathe")
    for change in ({"effect": "off"}, {"effect": "blink"}, {"effect": "breathe"}):
        await bench.on(**change)
        trace = bench.record()
        pairs = await bench.watch(
            4.3, read=lambda: (bench.pins("RLED2")[0], reference.rgb[0])
        )
        assert max(abs(ours - theirs) for ours, theirs in pairs) < 1.2
        assert trace == []


async def test_an_effect_moves_to_the_engine_once_it_is_free(rig):
    bench = await rig.add("lv5223gr", layout="channels")
    await bench.on(bench.lights[0], transition=1)
    await bench.on(bench.lights[1], effect="blink")
    await rig.advance(2)
    trace = bench.record()
    assert set(await bench.watch(3)) == {(16, 0, 0), (16, 16, 0)}
    assert trace == []


async def test_a_lamp_across_both_groups(rig, bench):
    await bench.remove_lights()
    await bench.add_light(name="Wide", kind="rgbw")
    await bench.on(rgbw_color=(255, 0, 0, 255), transition=2)
    trace = bench.record()
    await rig.advance(2.097 / 2)
    assert bench.pins("RLED1", "RLED2") == pytest.approx((8, 2.25), abs=0.05)
    assert trace == []


@pytest.fixture(params=[True, False], ids=["lit at once", "waits for its edge"])
def either_reading(bench, request):
    bench.chip.assumptions = Assumptions(lit_within_a_wrapped_window=request.param)


@pytest.mark.usefixtures("either_reading")
@pytest.mark.parametrize("late_s", [0, 0.02, 0.2])
@pytest.mark.parametrize(("flash", "count"), [("short", 1), ("long", 10)])
async def test_a_late_flash_shows_every_blink(rig, bench, late_s, flash, count):
    worker = bench.entry.runtime_data.bus.worker
    submit = worker.submit
    with patch.object(
        worker, "submit", lambda job: rig.clock.sleep(late_s) or submit(job)
    ):
        await bench.on(flash=flash)
    assert steps(await bench.watch(12, 0.01)) == [FULL, DARK] * count


@pytest.mark.usefixtures("either_reading")
@pytest.mark.parametrize(
    "shape",
    [
        {"on_position": 75, "off_position": 25},
        {"phase_offset": 75},
        {"on_position": 50, "off_position": 100, "fade_out": 0.26},
    ],
)
async def test_a_pattern_that_starts_mid_pulse_is_whole(rig, bench, shape):
    host = await rig.add("lv5223gr", options={"hardware_fades": False})
    for chip in (bench, host):
        data = {"period": 2.097152, "repeat": 0, **shape}
        await rig.call("lv52xx.play_pattern", chip.lights[:2], **data)
    pairs = await bench.watch(
        6, 0.01, lambda: (bench.pins("RLED1", "RLED2"), host.pins("RLED1", "RLED2"))
    )
    wrong = [ours for ours, theirs in pairs if ours != pytest.approx(theirs, abs=2.5)]
    assert (len(wrong) < 12, bench.chip.gradation_running()) == (True, True)


@pytest.mark.parametrize("rising", [True, False])
@pytest.mark.parametrize(
    ("from_s", "layer"),
    [
        *product([0.1, 0.6], ["alert", "timed alert", "flash", "pattern"]),
        (-1, "alert"),
        (-1, "timed alert"),
    ],
)
async def test_a_fade_goes_on_beneath_a_layer(rig, bench, rising, from_s, layer):
    plain = await rig.add("lv5223gr")
    both = [bench.light, plain.light]
    await (bench.off if rising else bench.on)(both)

    async def cover():
        if layer == "flash":
            await bench.on(flash="short")
        elif layer == "pattern":
            await rig.call("lv52xx.play_pattern", bench.light, period=1)
        else:
            await bench.alert("Leak", **{"duration": 1} if layer != "alert" else {})

    if from_s < 0:
        await cover()
        await rig.advance(0.5)
    await (bench.on if rising else bench.off)(both, transition=4)
    if from_s > 0:
        await rig.advance(from_s)
        await cover()
    await rig.advance(1.1)
    await bench.clear()
    pairs = await bench.watch(4, read=lambda: (bench.rgb[0], plain.rgb[0]))
    assert max(abs(ours - theirs) for ours, theirs in pairs) < 0.6
    assert pairs[-1] == ((16, 16) if rising else (0, 0))


async def test_a_fade_whose_start_an_outage_hid_is_not_started_late(rig):
    (bench, bus), plain = await rig.add_wired("lv5223gr"), await rig.add("lv5223gr")
    bus.failing = errno.EIO
    with pytest.raises(HomeAssistantError):
        await bench.on([plain.light, bench.light], transition=4)
    bus.failing = None
    await rig.advance(1.2)
    pairs = await bench.watch(4, read=lambda: (bench.rgb[0], plain.rgb[0]))
    assert max(abs(ours - theirs) for ours, theirs in pairs) < 1.1
