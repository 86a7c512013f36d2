"""The budget is planned when a command comes. The chips have the form's own answers."""

from itertools import pairwise

import pytest

from tests.harness.rig import FRAME_S, steps

BUDGET_MA = 98
WHITE, RED = (255, 255, 255), (255, 0, 0)


@pytest.fixture
async def wall(rig):
    """Return an LV5239TA at 12 V, and fail if any write passes its budget."""
    bench = await rig.add("lv5239ta", led_supply=12)
    totals = bench.record(lambda: bench.total)
    yield bench
    assert max(total for _, total in totals) <= BUDGET_MA + 1e-6


def group(bench, number):
    return bench.pins(*(f"LED{color}{number}" for color in "RGB"))


def everything(bench):
    return tuple(bench.chip.pins_ma().values())


def goes_one_way(readings):
    return all(
        list(pin) in (sorted(pin), sorted(pin, reverse=True))
        for pin in zip(*readings, strict=True)
    )


async def last_change_s(bench, duration_s, read):
    """Return when a reading last changed, having checked that it never turned back."""
    readings = [read(), *await bench.watch(duration_s, 0.02, read)]
    assert goes_one_way(readings)
    return 0.02 * max(n for n, (a, b) in enumerate(pairwise(readings), 1) if a != b)


@pytest.mark.parametrize(
    ("action", "data"),
    [
        *(("light.turn_on", {"effect": e}) for e in ("blink", "breathe", "candle")),
        ("light.turn_on", {"effect": "colorloop"}),
        ("light.turn_on", {"flash": "long"}),
        ("lv52xx.play_pattern", {"repeat": 0, "phase_offset": 25, "fade_in": 0.2}),
    ],
)
@pytest.mark.parametrize("moving", [1, 4])
async def test_a_steady_light_is_steady_beside_anything(
    rig, wall, action, data, moving
):
    await wall.on(wall.lights[:2])
    await rig.call(action, wall.lights[2 : 2 + moving], **data)
    readings = await wall.watch(
        10, 0.05, lambda: (wall.rgb, group(wall, 3), wall.total)
    )
    steady, third, totals = zip(*readings, strict=True)
    assert (len(set(steady)), len(set(third)) > 1) == (1, True)
    assert max(totals) > BUDGET_MA * (0.9 if moving == 1 else 0.5)


async def test_neighbours_get_their_room_back_after_a_pattern(rig, wall):
    await wall.on(wall.lights[:3])
    before = everything(wall)
    await rig.call("lv52xx.play_pattern", wall.lights[2], rgb_color=RED)
    assert set(await wall.watch(0.9)) == {before[:3]}
    await wall.on(wall.lights[3], flash="short")
    assert wall.rgb[0] < before[0]
    await rig.advance(1.1)
    assert everything(wall) == before


@pytest.mark.parametrize("colors", ["alike", "mixed"])
async def test_more_is_never_dimmer(wall, colors):
    for number, light in enumerate(wall.lights):
        own = {"hs_color": (45 * number, 20 + 10 * number)}
        await wall.on(
            light, **own if colors == "mixed" else {"color_temp_kelvin": 2700}
        )
    sweep = []
    for brightness in range(1, 256, 2):
        await wall.on(wall.lights, brightness=brightness)
        sweep.append(everything(wall))
    assert all(list(pin) == sorted(pin) for pin in zip(*sweep, strict=True))
    assert wall.total > 0.97 * BUDGET_MA


async def test_a_fade_takes_its_whole_transition(wall):
    for call, data in ((wall.on, {"color_temp_kelvin": 2700}), (wall.off, {})):
        await call(wall.lights, transition=4, **data)
        start, early = wall.rgb, (await wall.watch(0.6))[-1]
        assert start != early
        assert await last_change_s(wall, 5, lambda: everything(wall)) == pytest.approx(
            3.4, abs=0.03
        )


async def test_lights_make_room_and_take_it_back_over_the_transition(wall):
    await wall.on(wall.lights[:2])
    for call, end_ma in ((wall.on, 10.8), (wall.off, 16.3)):
        before = wall.rgb
        await call(wall.lights[2], transition=4)
        assert wall.rgb == pytest.approx(before, abs=0.08)
        assert await last_change_s(wall, 5, lambda: wall.rgb) == pytest.approx(
            4, abs=0.03
        )
        assert wall.rgb[0] == pytest.approx(end_ma, abs=0.1)


@pytest.mark.parametrize("transition", [0, 2])
@pytest.mark.parametrize("fall", ["off", "dimmer", "red"])
async def test_room_comes_back_sooner_if_a_fall_is_cut_short(wall, fall, transition):
    call, data = {
        "off": (wall.off, {}),
        "dimmer": (wall.on, {"brightness": 20}),
        "red": (wall.on, {"rgb_color": RED}),
    }[fall]
    await wall.on(wall.lights)
    await call(wall.lights[1:], transition=60, **data)
    await wall.rig.advance(1)
    before = wall.rgb
    await call(wall.lights[1:], transition=transition, **data)
    readings = [before, *await wall.watch(transition + 0.04, 0.02)]
    assert goes_one_way(readings)
    assert len(steps(readings)) > 10 * transition
    await wall.rig.advance(60)
    assert wall.rgb == readings[-1] > before


@pytest.mark.parametrize("transition", [0, 2])
@pytest.mark.parametrize("data", [{"brightness": 20}, {"rgb_color": RED}])
async def test_another_call_does_not_hurry_a_light_that_waits_for_room(
    wall, data, transition
):
    await wall.on(wall.lights[:7])
    await wall.on(wall.lights[1:7], transition=30, **data)
    await wall.off(wall.lights[7], transition=transition)
    await wall.rig.advance(25)
    assert await last_change_s(wall, 6, lambda: wall.rgb) == pytest.approx(5, abs=0.4)


@pytest.mark.parametrize("transition", [0, 2])
@pytest.mark.parametrize("rising", [True, False])
async def test_a_long_fade_yields_to_a_short_one(rig, wall, transition, rising):
    others, last = wall.lights[:7], wall.lights[7]
    if not rising:
        await wall.on(others)
    await (wall.on if rising else wall.off)(others, transition=30)
    await rig.advance(3)
    before = wall.rgb
    await wall.on(last, transition=transition)
    first = await wall.watch(transition + 0.02, 0.02, lambda: everything(wall))
    arrived = group(wall, 8)
    assert arrived[0] == pytest.approx(4.07 if rising else 17.58, abs=0.1)
    assert goes_one_way([before, *(pins[:3] for pins in first)])
    left_s = await last_change_s(wall, 28, lambda: everything(wall))
    assert (left_s, group(wall, 8)) == (
        pytest.approx(27 - transition, abs=0.06),
        arrived,
    )


@pytest.mark.parametrize(("first", "last"), [(RED, WHITE), (WHITE, RED)])
async def test_a_change_of_colour_runs_between_fitted_ends(wall, first, last):
    await wall.on(wall.lights, rgb_color=first)
    await wall.on(wall.lights, rgb_color=last, transition=4)
    assert await last_change_s(wall, 5, lambda: wall.rgb) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("count", [1, 8])
async def test_a_stopped_fade_stays_and_its_state_brings_it_back(
    hass, rig, wall, count
):
    stopped, others = wall.lights[:count], wall.lights[count:]
    await rig.call("light.turn_on", others)
    await wall.on(stopped, transition=10)
    await rig.advance(6)
    before = wall.rgb
    await rig.call("lv52xx.stop_transition", wall.lights)
    assert set(await wall.watch(6, 0.1)) == {before}
    assert all(hass.states.get(x).attributes["brightness"] == 255 for x in others)
    await wall.restart()
    assert wall.rgb == pytest.approx(before, abs=0.08)


async def test_fitted_fades_go_on_through_a_reload(rig, wall):
    await wall.on(wall.lights[:2])
    await wall.on(wall.lights[2:], transition=60)
    await rig.advance(20)
    before = everything(wall)
    await wall.reload()
    assert everything(wall) == pytest.approx(before, abs=0.08)
    assert await last_change_s(wall, 41, lambda: everything(wall)) > 39


async def test_the_chip_plays_an_effect_at_its_fitted_peak(rig):
    bench = await rig.add("lv5223gr", options={"current_budget": 48})
    await bench.on(effect="blink")
    await bench.on(bench.lights[1], transition=2)
    await rig.advance(2 + FRAME_S)
    trace = bench.record()
    seen = await bench.watch(3, read=lambda: bench.pins("RLED1", "RLED2"))
    assert (set(steps(seen)), trace) == ({(0, 8), (8, 8)}, [])
