"""Strips on chips that cannot light everything at once."""

from itertools import pairwise

import pytest

from tests.harness.strip import STEP_MA, add_row, add_strip, groups

TWELVE_VOLTS = {"led_supply": 12}
BUDGET_MA = 98


@pytest.mark.parametrize("count", [8, 9, 20])
async def test_no_seam_shows_and_the_slider_has_no_dead_zone(rig, count):
    row = await add_row(rig, count, TWELVE_VOLTS)
    totals = []
    for brightness in range(135, 256, 10):
        await row.on(rgb_color=(255, 255, 255), brightness=brightness)
        assert len(set(row.pixels)) == 1
        totals.append(row.benches[0].total)
    assert totals == sorted(set(totals))
    assert BUDGET_MA - 24 * STEP_MA < totals[-1] <= BUDGET_MA


@pytest.mark.parametrize(
    "effect",
    ["rainbow", "comet", "wipe", "twinkle", "fire", "colorloop", "candle", "breathe"],
)
async def test_no_write_passes_the_budget(rig, effect):
    row = await add_row(rig, 12, {"current_budget": 40})
    traces = [bench.record(lambda b=bench: b.total) for bench in row.benches]
    await row.on(effect=effect, transition=1)
    await rig.advance(8)
    await row.paint(["white", "red"] * 6, transition=1)
    await rig.advance(0.5)
    await row.on(effect=effect, rgb_color=(0, 0, 255), transition=1)
    await rig.advance(2)
    assert 20 < max(total for trace in traces for _, total in trace) <= 40


async def test_the_factor_stays_while_a_level_or_an_effect_runs(rig):
    row = await add_row(rig, 12, TWELVE_VOLTS)
    await row.on()
    full = row.pixels[0]
    await row.level(10)
    await row.level(100, transition=3)
    assert set(await row.watch(3, 0.1, lambda: row.pixels[0])) == {full}
    await row.on(effect="wipe")
    assert max(max(pixels) for pixels in await row.watch(5, 0.1)) == full


@pytest.mark.parametrize(("count", "alerted"), [(8, None), (24, None), (24, "1, 9-10")])
async def test_a_comet_is_as_bright_as_fits_and_its_head_is_steady(rig, count, alerted):
    row = await add_row(rig, count, {"current_budget": 60})
    traces = [bench.record(lambda b=bench: b.total) for bench in row.benches]
    await row.on(effect="comet", rgb_color=(255, 255, 255))
    if alerted:
        await row.alert("door", pixels=alerted, rgb_color="blue", brightness=100)
    await rig.call("number.set_value", row.speed, value=20)
    film = await row.watch(15, 0.016, lambda: row.reds)
    assert 58 < max(total for trace in traces for _, total in trace) <= 60
    heads = [head for head in map(max, zip(*film, strict=True)) if head]
    assert len(heads) == count - 3 * bool(alerted)
    assert min(heads) > 0.95 * max(heads)


async def test_a_light_on_one_chip_dims_the_whole_strip(rig):
    one, two = [
        await rig.add("lv5239ta", options={"current_budget": 60}) for _ in range(2)
    ]
    await one.remove_lights(*one.lights[1:])
    await two.remove_lights()
    row = await add_strip(rig, groups(one, range(2, 9)) + groups(two, [1, 2]))
    trace = one.record(lambda: one.total)
    await row.on()
    alone = row.pixels
    await one.on()
    await rig.advance(0.1)
    await rig.advance(0.1)
    assert len(set(row.pixels)) == 1
    assert 0 < row.pixels[0][0] < alone[0][0]
    assert one.rgb[0] > 0
    await one.off()
    await rig.advance(0.1)
    await rig.advance(0.1)
    assert row.pixels == alone
    assert max(total for _, total in trace) <= 60


async def test_an_alert_is_served_before_the_other_pixels(rig):
    row = await add_row(rig, 8, {"current_budget": 40})
    trace = row.benches[0].record(lambda: row.benches[0].total)
    await row.on()
    await row.alert("door", pixels=1, rgb_color="red")
    assert row.reds[0] == 1
    assert len(set(row.pixels[1:])) == 1
    assert 38 < max(total for _, total in trace) <= 40


async def test_a_light_gets_its_room_back_after_a_strips_pattern(rig, wait):
    bench = await rig.add("lv5239ta", options={"current_budget": 60})
    await bench.remove_lights(*bench.lights[1:])
    row = await add_strip(rig, groups(bench, range(2, 9)))
    await bench.on()
    alone = bench.rgb
    await row.call("lv52xx.play_pattern", period=1, repeat=2)
    (dimmed,) = set(await bench.watch(1.9))
    assert dimmed < alone
    await rig.advance(0.2)
    await wait(3)
    await rig.advance(0.1)
    assert bench.rgb == alone


@pytest.fixture
async def shared(rig):
    """Return two chips that each have a light and seven pixels of a lit strip."""
    benches = [await rig.add("lv5239ta", options={"current_budget": 60}) for _ in "ab"]
    for bench in benches:
        await bench.remove_lights(*bench.lights[1:])
    row = await add_strip(rig, [p for b in benches for p in groups(b, range(2, 9))])
    await row.on()
    return *benches, row


async def settled(bench):
    for _ in range(3):
        await bench.rig.advance(0.1)
    return bench.chip.pins_ma()


@pytest.mark.parametrize("transition", [0, 0.1])
@pytest.mark.parametrize("who", ["light", "strip"])
async def test_a_rise_that_is_cut_short_gets_its_room_in_time(shared, who, transition):
    bench, _, row = shared
    mover = bench if who == "light" else row
    await bench.on()
    expected = await settled(bench)
    await mover.off()
    await settled(bench)
    await mover.on(brightness=255, transition=60)
    assert await settled(bench) != expected
    await mover.on(brightness=255, transition=transition)
    assert await settled(bench) == expected


async def test_a_light_that_has_room_does_not_hurry_the_strips_dimming(shared):
    slow, other, row = shared
    await row.on(brightness=230)
    before = row.reds[0]
    await slow.on(transition=60)
    await other.on(brightness=20)
    await settled(slow)
    assert row.reds[0] == before
    await row.rig.advance(60)
    assert row.reds[0] < before - 3 / 255


@pytest.mark.parametrize("transition", [0, 0.1])
@pytest.mark.parametrize("who", ["light", "strip"])
async def test_a_fall_that_is_cut_short_frees_its_room_in_time(shared, who, transition):
    bench, _, row = shared
    mover = bench if who == "light" else row
    await bench.on()
    await mover.off()
    expected = await settled(bench)
    await mover.on()
    await settled(bench)
    await mover.off(transition=60)
    assert await settled(bench) != expected
    await mover.off(transition=transition)
    assert await settled(bench) == expected


async def test_a_strip_waits_for_the_falls_on_all_its_chips(shared):
    hurried, slow, row = shared
    await hurried.on([hurried.light, slow.light])
    await settled(slow)
    await hurried.off([hurried.light, slow.light], transition=60)
    await settled(slow)
    await hurried.off()
    film = await row.watch(61, 0.5, lambda: row.reds)
    # A rise may wait for its last level, as on any light.
    assert max(max(reds) - min(reds) for reds in film) < 1.1 / 255
    assert film[0] < film[60] < film[-1]


@pytest.mark.parametrize("is_disturbed", [False, True])
@pytest.mark.parametrize(
    ("light", "strip"),
    [
        ("off on", "on"),
        ("on off", "on"),
        ("on", "off on"),
        ("on", "on off"),
        ("on off", "off on"),
        ("off on", "on off"),
    ],
)
async def test_a_light_and_a_strip_trade_room_over_the_transition(
    shared, light, strip, is_disturbed
):
    bench, other, row = shared
    calls = [(bench, light.split()), (row, strip.split())]
    for who, (first, *_) in calls:
        await getattr(who, first)()
    await settled(bench)
    totals = bench.record(lambda: bench.total)

    def read():
        return bench.rgb[0], bench.chip.pins_ma()["LEDR2"]

    film = [read()]
    for who, (_, *last) in calls:
        for call in last:
            await getattr(who, call)(transition=20)
    film += await bench.watch(2, 0.1, read)
    if is_disturbed:
        await other.on(brightness=1)
        await bench.press("clear_alerts")
    film += await bench.watch(19, 0.1, read)

    for currents in zip(*film, strict=True):
        changes = [after - before for before, after in pairwise(currents)]
        assert min(changes) >= 0 or max(changes) <= 0
        # The light's three channels may wait for one level of the strip's 21.
        assert max(map(abs, changes)) < 7.1 * STEP_MA
        # Half way through, neither has arrived.
        assert currents[0] != currents[100] != currents[-1]
        assert len(set(currents[-9:])) == 1
    assert max(total for _, total in totals) <= 60


@pytest.mark.parametrize("less", [{"rgb_color": (255, 0, 0)}, {"brightness": 200}])
async def test_a_light_that_asks_for_less_gives_way_over_the_transition(shared, less):
    bench, other, row = shared
    await bench.on()
    await settled(bench)
    film = [(bench.rgb[1], row.reds[0])]
    await bench.on(transition=20, **less)
    await settled(bench)
    await other.on(brightness=1)
    film += await bench.watch(21, 0.1, lambda: (bench.rgb[1], row.reds[0]))
    greens, reds = zip(*film, strict=True)
    # By then, under a twentieth of the time has passed.
    assert greens[0] * 0.95 < greens[5] >= greens[100] > greens[-1]
    assert reds[0] + 1.1 / 255 > reds[5] <= reds[100] < reds[-1]
