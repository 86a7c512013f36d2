"""A timer covers a strip, and gives it back as it was."""

import pytest

from homeassistant.setup import async_setup_component
from tests.harness.strip import add_row
from tests.harness.watch import add_bar, settle

BLUE = (0, 0, 255)


@pytest.fixture
async def row(hass, rig, freezer):
    freezer.move_to("2026-12-24 12:00:00+00:00")
    timers = {"tea": {"duration": 40}, "egg": {"duration": 400}}
    await async_setup_component(hass, "timer", {"timer": timers})
    row = await add_row(rig, 4)
    await add_bar(row, "Tea", "timer.tea", colors="0: red, 50: lime")
    yield row
    await rig.call("timer.cancel", ["timer.tea", "timer.egg"])


@pytest.fixture
def timer(rig):
    async def call(action, name="tea", **data):
        await rig.call(f"timer.{action}", f"timer.{name}", **data)
        await settle(rig)

    return call


@pytest.mark.parametrize("is_on", [False, True])
async def test_it_runs_pauses_and_ends(row, timer, later, is_on):
    if is_on:
        await row.on(rgb_color=BLUE)
    before, state = row.letters, row.state
    assert "Tea" not in state.attributes["effect_list"]
    await timer("start")
    assert row.letters == "r r g g"
    await later(11)
    assert row.letters == "r r g -"
    await timer("pause")
    await later(100)
    assert row.letters == "r r g -"
    await timer("start")
    await later(10)
    assert row.letters == "r r - -"
    await later(20)
    assert (row.letters, row.state) == (before, state)


async def test_an_idle_timer_leaves_a_restart_alone(row):
    await row.on(rgb_color=BLUE)
    trace = row.record()
    await row.restart()
    assert row.letters == "b b b b"
    assert all(pixels == row.pixels for pixels in trace)


async def test_it_goes_on_after_a_restart(row, timer, later):
    await timer("start")
    await later(21)
    await row.restart()
    assert (row.letters, row.state.state) == ("r r - -", "off")


@pytest.mark.parametrize(
    "action", ["light.turn_off", "lv52xx.stop_pattern", "lv52xx.stop_transition"]
)
async def test_a_command_ends_it_until_it_next_starts(row, timer, later, action):
    await timer("start")
    await later(5)
    await row.call(action)
    await timer("change", duration=-5)
    await row.restart()
    assert row.letters == "- - - -"
    await timer("start", duration=40)
    assert row.letters == "r r g g"
    await row.on(rgb_color=BLUE)
    await timer("pause")
    assert row.letters == "b b b b"
    await timer("cancel")
    await timer("start")
    assert row.letters == "r r g g"


async def test_a_fade_goes_on_beneath_and_signals_show_above(row, timer, later):
    await row.on(rgb_color=(255, 0, 0), transition=20)
    await timer("start")
    await row.alert("Door", pixels=1, color_name="blue")
    assert row.letters == "b r g g"
    await row.call("lv52xx.play_pattern", rgb_color="white")
    assert row.letters == "b rgb rgb rgb"
    await later(11)
    assert row.letters == "b r g -"
    await timer("cancel")
    assert (row.letters, 0.1 < row.reds[3] < 0.5) == ("b r r r", True)


async def test_turning_off_fades_from_the_bar(row, timer):
    await timer("start")
    await row.off(transition=2)
    reds = [pixels[0][0] for pixels in await row.watch(2.1)]
    assert (reds == sorted(reds, reverse=True), reds[0] > 10, reds[-1]) == (
        True,
        True,
        0,
    )


async def test_the_first_to_end_shows(row, timer):
    form = await add_bar(row, "Egg", "timer.egg", colors="blue")
    await timer("start", "egg")
    await timer("start")
    assert row.letters == "r r g g"
    await timer("pause")
    assert row.letters == "b b b b"
    await form.delete()
    assert row.letters == "r r g g"


async def test_a_threshold_may_be_a_time(row, timer):
    await add_bar(row, "Egg", "timer.egg", colors="0: red, 2 min: lime")
    await timer("start", "egg", duration=160)
    assert row.letters == "r r r g"


@pytest.mark.parametrize("is_on", [False, True])
async def test_65_a_new_brightness_keeps_the_bar(row, timer, is_on):
    if is_on:
        await row.on(rgb_color=BLUE)
    await timer("start")
    await row.on(brightness=60, transition=0)
    assert (row.letters, 0 < row.reds[0] < 0.1) == ("r r g g", True)


async def test_a_change_does_not_bring_back_a_dismissed_bar(row, timer, later):
    await timer("start")
    await later(5)
    await row.off()
    # Back to the whole duration, which looks like a new start in the timer's state.
    await timer("change", duration=5)
    assert row.letters == "- - - -"


async def test_a_timer_on_some_pixels(row, timer):
    await add_bar(row, "Egg", "timer.egg", colors="blue", pixels="4-3")
    await timer("start", "egg")
    assert row.letters == "- - b b"
