"""Brightness and colour each keep their own course, and an effect plays on top."""

import asyncio
from itertools import pairwise
import math

import pytest

from tests.harness.light import uv_of_leds
from tests.harness.rig import ALL_CHIPS, DARK, FIRST_MA, FRAME_S, FULL_MA, steps

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


@pytest.fixture(params=[*ALL_CHIPS, "lv5223gr by the host"])
async def bench(rig, request):
    model, *by_host = request.param.split()
    return await rig.add(model, options={"hardware_fades": False} if by_host else None)


@pytest.fixture
async def twin(rig, bench):
    """Return a chip like the bench's, to show what would have happened."""
    return await rig.add(bench.model, options=dict(bench.entry.options))


def step_ma(bench):
    """Return a little more than one level of the coarsest chips."""
    return FULL_MA[bench.model] / 29


def full(bench):
    return pytest.approx(FULL_MA[bench.model], abs=0.01)


@pytest.mark.parametrize("transition", [0, 5, 200])
async def test_a_colour_call_leaves_brightness_on_its_pace(
    rig, bench, twin, transition
):
    await bench.on([bench.light, twin.light], brightness=255, transition=60)
    await rig.advance(3)
    await bench.on(color_temp_kelvin=2700, transition=transition)
    reds = await bench.watch(56.9, 0.1, lambda: (bench.rgb[0], twin.rgb[0]))
    assert max(abs(ours - theirs) for ours, theirs in reds) <= step_ma(bench)
    assert bench.rgb[0] < FULL_MA[bench.model] - 0.02
    await rig.advance(0.2)
    assert bench.rgb[0] == full(bench)
    assert (bench.rgb[2] < bench.rgb[0] / 4) is (transition < 60)


@pytest.mark.parametrize("transition", [0, 3])
async def test_a_brightness_call_leaves_colour_on_its_pace(rig, bench, transition):
    await bench.on(rgb_color=RED, brightness=200)
    await bench.on(rgb_color=BLUE, transition=20)
    await rig.advance(2)
    await bench.on(brightness=255, transition=transition)
    await rig.advance(8)
    half = FULL_MA[bench.model] / 2
    assert bench.rgb == pytest.approx((half, 0, half), abs=step_ma(bench))
    await rig.advance(10.1)
    assert bench.rgb == (0, 0, full(bench))


@pytest.mark.parametrize("data", [{}, {"transition": 0}, {"effect": "off"}])
@pytest.mark.parametrize("transition", [4, 10])
async def test_a_call_that_names_neither_changes_nothing(
    rig, bench, twin, data, transition
):
    await bench.on([bench.light, twin.light], transition=transition)
    await rig.advance(1)
    await bench.on(**data)
    pairs = await bench.watch(10, 0.1, lambda: (bench.rgb, twin.rgb))
    assert all(ours == pytest.approx(theirs, abs=0.02) for ours, theirs in pairs)


async def test_calls_in_one_instant_keep_their_own_times(hass, rig, bench):
    await asyncio.gather(
        bench.on(brightness=1, rgb_color=RED, transition=0),
        bench.on(brightness=255, transition=60),
        bench.on(rgb_color=GREEN, transition=0),
    )
    assert bench.rgb == (0, pytest.approx(FIRST_MA[bench.model], abs=0.01), 0)
    await rig.advance(60.1)
    assert bench.rgb == (0, full(bench), 0)


@pytest.mark.parametrize("transition", [0, 1])
async def test_the_chip_hands_a_fade_over_unnoticed(rig, transition):
    bench = await rig.add("lv5223gr")
    await bench.on(transition=4)
    await rig.advance(2)
    assert bench.chip.gradation_running()
    before, trace = bench.rgb[0], bench.record()
    await bench.on(color_temp_kelvin=2700, transition=transition)
    await rig.advance(2)
    assert bench.rgb[0] < 16
    await rig.advance(0.25)
    # The writes of one frame are a millisecond apart at most, so the last one counts.
    reds = steps(rgb[0] for rgb in dict(trace).values())
    assert reds[-1] == 16
    assert all(-0.5 < b - a <= 0.5 for a, b in pairwise([before, *reds]))


@pytest.mark.parametrize("effect", ["candle", "breathe", "blink", "colorloop"])
@pytest.mark.parametrize("start", [None, 1])
async def test_an_effect_swells_with_the_transition(rig, bench, twin, effect, start):
    if start:
        await bench.on(effect=effect, brightness=start)
        await twin.on(brightness=start)
    await bench.on(effect=effect, brightness=255, transition=10)
    await twin.on(brightness=255, transition=10)
    pairs = await bench.watch(10, 0.05, lambda: (max(bench.rgb), twin.rgb[0]))
    assert all(ours <= plain + step_ma(bench) for ours, plain in pairs)
    assert len({ours for ours, _ in pairs}) > 10
    peak = max(map(max, await bench.watch(9)))
    assert peak > 0.85 * FULL_MA[bench.model]


async def test_an_effect_sets_in_over_the_transition(rig, bench):
    await bench.on()
    await bench.on(effect="blink", transition=10)
    dips = [min(await bench.watch(2.5))[0] / FULL_MA[bench.model] for _ in range(5)]
    assert dips == pytest.approx([0.78, 0.53, 0.28, 0.03, 0], abs=0.1)
    assert bench.model != "lv5223gr" or (
        bench.chip.gradation_running()
        is bench.entry.options.get("hardware_fades", True)
    )


async def test_an_effects_colour_follows_the_transition(rig, bench):
    await bench.on(effect="candle", rgb_color=RED)
    await bench.on(rgb_color=BLUE, transition=10)
    await rig.advance(5)
    assert bench.rgb[0] == pytest.approx(bench.rgb[2], abs=step_ma(bench))
    await rig.advance(5.1)
    seen = set(await bench.watch(2))
    assert (len(seen) > 1, {rgb[0] for rgb in seen}) == (True, {0})


@pytest.mark.parametrize("effect", ["breathe", "colorloop"])
async def test_an_effect_comes_and_goes_on_top_of_a_fade(rig, bench, twin, effect):
    await bench.on([bench.light, twin.light], transition=60, rgb_color=RED)
    for name in (effect, "off"):
        await rig.advance(10)
        await bench.on(effect=name, transition=2)
    await rig.advance(2.1)
    pairs = await bench.watch(39, 1, lambda: (bench.rgb, twin.rgb))
    assert all(ours == theirs for ours, theirs in pairs)


async def test_a_dim_change_of_colour_never_goes_dark(bench):
    await bench.on(rgb_color=RED, brightness=1)
    await bench.on(rgb_color=GREEN, transition=2)
    assert DARK not in await bench.watch(2.1, FRAME_S)


async def test_a_long_fade_starts_and_ends_on_the_first_step(rig, bench):
    trace = bench.record()
    await bench.on(color_temp_kelvin=2200, transition=1800)
    await rig.advance(1801)
    await bench.off(transition=1800)
    await rig.advance(1801)
    lit = [max(rgb) for _, rgb in trace if rgb != DARK]
    first_ma = pytest.approx(FIRST_MA[bench.model], abs=0.01)
    assert (lit[0], lit[-1], bench.rgb) == (first_ma, first_ma, DARK)


async def test_an_effect_uses_the_first_step(rig):
    bench = await rig.add("lv5207lp")
    await bench.on(color_temp_kelvin=2200, effect="breathe")
    assert min(set(await bench.watch(5, FRAME_S)) - {DARK})[0] == 0.8


async def test_a_fade_goes_on_through_a_new_limit(rig, bench):
    await bench.on(transition=60)
    await rig.advance(30)
    before = bench.rgb[0]
    await bench.edit_light(current_limit=FULL_MA[bench.model] / 2)
    assert 0 < bench.rgb[0] < before
    await rig.advance(30.1)
    assert bench.rgb[0] == pytest.approx(FULL_MA[bench.model] / 2, abs=step_ma(bench))


async def test_a_transition_that_is_not_a_number_is_none(bench):
    await bench.on(transition="nan")
    assert bench.rgb[0] == full(bench)


@pytest.mark.parametrize("look", [{"color_temp_kelvin": 2000}, {"hs_color": (35, 100)}])
async def test_the_dimmest_low_end_is_the_chips_first_step(bench, look):
    await bench.on(brightness=1, **look)
    if bench.model == "lv5207lp" and "color_temp_kelvin" in look:
        await bench.on(color_temp_kelvin=2200)
        assert bench.rgb[0] == 2
    assert max(bench.rgb) > 1.2 * FIRST_MA[bench.model]
    await bench.edit_light(low_end="dimmest")
    sweep = [bench.rgb]
    assert max(bench.rgb) == pytest.approx(FIRST_MA[bench.model], abs=0.01)
    for brightness in range(3, 256, 2):
        await bench.on(brightness=brightness)
        sweep.append(bench.rgb)
    assert all(list(pin) == sorted(pin) for pin in zip(*sweep, strict=True))
    assert bench.rgb[0] == full(bench)


async def stop(bench):
    await bench.rig.call("lv52xx.stop_transition", bench.light)


async def shown_for_state(bench):
    """Return the pins once the light's state has been asked for anew."""
    attributes = bench.state.attributes
    mode = attributes["color_mode"].replace("color_temp", "color_temp_kelvin")
    color = mode if "kelvin" in mode else f"{mode}_color"
    await bench.off()
    await bench.on(brightness=attributes["brightness"], **{color: attributes[color]})
    return list(bench.chip.pins_ma().values())


@pytest.mark.parametrize("transition", [4, 10])
@pytest.mark.parametrize("rising", [True, False])
@pytest.mark.parametrize("color", [(255, 160, 0), (200, 200, 200)])
async def test_a_stopped_fade_stays_and_is_the_state(
    rig, bench, transition, rising, color
):
    await bench.on(rgb_color=color)
    if rising:
        await bench.off()
    await (bench.on if rising else bench.off)(transition=transition)
    await rig.advance(transition * (0.7 if rising else 0.3))
    before = bench.rgb
    await stop(bench)
    (held,) = set(await bench.watch(12, 0.5))
    assert held == pytest.approx(before, abs=step_ma(bench))
    assert (bench.state.state, bench.state.attributes["rgb_color"]) == ("on", color)
    await bench.on()
    assert bench.rgb == held
    assert (await shown_for_state(bench))[:3] == pytest.approx(held, abs=0.21)


@pytest.mark.parametrize("kind", ["tunable_white", "rgb", "rgbw", "rgbww"])
@pytest.mark.parametrize(
    ("first", "last"),
    [
        ({"color_temp_kelvin": 2700}, {"color_temp_kelvin": 6500}),
        ({"rgb_color": RED}, {"rgb_color": BLUE}),
        ({"rgb_color": GREEN}, {"color_temp_kelvin": 4000}),
    ],
)
async def test_a_stopped_change_of_colour_is_the_state(rig, kind, first, last):
    bench = await rig.add("lv5239ta")
    await bench.remove_lights()
    await bench.add_light(name="Lamp", kind=kind)
    await bench.on(brightness=200, **first)
    await bench.on(transition=10, **last)
    await rig.advance(5)
    before = list(bench.chip.pins_ma().values())
    await stop(bench)
    await rig.advance(10)
    assert list(bench.chip.pins_ma().values()) == pytest.approx(before, abs=0.15)
    if first.keys() == last.keys() == {"color_temp_kelvin"}:
        assert 3500 < bench.state.attributes["color_temp_kelvin"] < 4800
    shown, count = await shown_for_state(bench), len(kind)
    if kind == "tunable_white":
        assert shown == pytest.approx(before, abs=0.2)
    else:
        assert math.dist(uv_of_leds(shown[:count]), uv_of_leds(before[:count])) < 0.02
        assert max(shown) == pytest.approx(max(before), rel=0.1)


@pytest.mark.parametrize("data", [None, {"brightness": 77}, {"effect": "breathe"}])
async def test_stopping_a_light_that_is_not_fading_changes_nothing(bench, data):
    if data:
        await bench.on(**data)
    state = bench.state
    await stop(bench)
    assert bench.state is state
    assert (len(set(await bench.watch(4))) > 1) is ("effect" in (data or {}))


async def test_stopping_while_the_colour_loop_sets_in_jumps_no_pin(rig, bench):
    for color in (RED, GREEN, BLUE):
        await bench.on(rgb_color=color)
        await bench.on(effect="colorloop", transition=10)
        await rig.advance(1)
        before = bench.rgb
        await stop(bench)
        for a, b in pairwise([before, bench.rgb, *await bench.watch(10, 0.05)]):
            assert a == pytest.approx(b, abs=2 * FIRST_MA[bench.model] + step_ma(bench))
