"""A picture can be stretched or repeated over a strip, and can scroll along it."""

from itertools import pairwise

import pytest

from homeassistant.exceptions import ServiceValidationError
from tests.harness.power import after_a_power_cut
from tests.harness.strip import TOP_MA, add_row
from tests.harness.watch import set_state


@pytest.fixture
async def row(rig):
    return await add_row(rig, 5)


async def test_stretch_blends_over_the_whole_strip(row):
    await row.paint("red, blue", fit="stretch")
    await row.restart()
    assert row.letters == "r rb rb rb b"
    # Light mixes linearly, and the strongest colour stays at full.
    assert row.reds == pytest.approx([1, 1, 1, 1 / 3, 0], abs=0.01)


async def test_repeat_tiles_and_single_pixels_go_on_top(row):
    await row.paint("red, black, blue", fit="repeat")
    assert row.letters == "r - b r -"
    await row.paint("lime", start=2)
    assert row.letters == "r g b r -"
    with pytest.raises(ServiceValidationError, match="First pixel must be 1"):
        await row.paint("red", fit="repeat", start=2)


@pytest.mark.parametrize("speed", [100, 200])
async def test_scroll_moves_towards_the_end_at_the_effect_speed(rig, row, speed):
    await rig.call("number.set_value", row.speed, value=speed)
    await row.paint("red black black", fit="repeat", motion="scroll")
    # A strip this short moves by two pixels a second.
    seen = await row.watch(3, 50 / speed, read=lambda: row.reds)
    for before, after in pairwise(seen):
        assert after[1:] == pytest.approx(before[:-1], abs=0.07)
        assert [sum(after[:3]), *after[3:]] == pytest.approx([1, *after[:2]], abs=0.02)


async def test_a_named_picture_keeps_its_fit_and_motion(hass_storage, rig, row, wait):
    await row.paint("red, blue", fit="repeat", name="Stripes")
    await row.paint("lime", motion="scroll", name="Runner")
    await row.edit(pixels="LV5239TA: 1-8")
    await wait(11)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        row = fresh.twin_of(row)
        assert len(set(await row.watch(4, read=lambda: row.letters))) > 5
        await row.on(effect="Stripes")
        assert row.benches[0].pins("LEDR7", "LEDB7", "LEDB8") == (TOP_MA, 0, TOP_MA)


async def test_a_scrolling_picture_stays_within_the_budget_and_uses_it(rig):
    row = await add_row(rig, 12, {"current_budget": 40})
    await row.paint("white white", motion="scroll")
    totals = await row.watch(6, read=lambda: [bench.total for bench in row.benches])
    assert all(36 < max(own) <= 40 for own in zip(*totals, strict=True))


async def test_show_level_takes_a_sensor(rig, row):
    await set_state(rig, "sensor.power", "2", unit_of_measurement="kW")
    await row.level("sensor.power", max="5000 W", colors="red")
    assert row.letters == "r r - - -"
