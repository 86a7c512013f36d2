"""A strip as a bar."""

from itertools import pairwise

import pytest

from homeassistant.exceptions import ServiceValidationError
from tests.harness.strip import TOP_MA, add_row, add_strip

ORIGINS = ["start", "end", "center"]


@pytest.fixture
async def row(rig):
    row = await add_row(rig, 10)
    await row.on(rgb_color=(255, 0, 0))
    return row


def shares(*values):
    return pytest.approx(values, abs=0.003)


@pytest.mark.parametrize("origin", ORIGINS)
@pytest.mark.parametrize("count", [1, 3, 8, 11])
@pytest.mark.parametrize("brightness", [255, 60])
async def test_43_empty_only_at_0_and_full_only_at_100(rig, count, origin, brightness):
    row = await add_row(rig, count)
    await row.on(rgb_color=(255, 0, 0), brightness=brightness)
    full = row.pixels
    shown = {}
    for value in (100, 99.999, 99, 0.1, 0.001, 0, 130, -5):
        await row.level(value, origin=origin)
        shown[value] = row.pixels
    assert shown[100] == shown[130] == full
    assert shown[0] == shown[-5] == [(0, 0, 0)] * count
    for value in (99.999, 99, 0.1, 0.001):
        assert shown[0] != shown[value] != full
        if origin == "center":
            assert shown[value] == shown[value][::-1]


async def test_43_on_a_chip_with_few_levels(rig):
    bench = await rig.add("lv5223gr", layout="none")
    pins = [f"{color}LED{n}" for n in (1, 2) for color in "RGB"]
    row = await add_strip(rig, [(bench, [pin]) for pin in pins], kind="dimmer")
    await row.level(0.01)
    assert row.pixels == [(0.5,)] + [(0,)] * 5
    await row.level(99.99)
    assert row.pixels == [(16,)] * 5 + [(15.5,)]


@pytest.mark.parametrize("transition", [0, 1])
async def test_44_lit_pixels_do_not_blink(row, transition):
    await row.level(50)
    trace = row.record()
    await row.level(60, transition=transition)
    await row.rig.advance(1.1)
    assert {tuple(pixels[:5]) for pixels in trace} == {((TOP_MA, 0, 0),) * 5}
    edge = [pixels[5][0] for pixels in trace]
    assert edge == sorted(edge)
    assert row.reds == shares(*[1] * 6, *[0] * 4)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"value": 25}, (1, 1, 0.5, 0, 0, 0, 0, 0, 0, 0)),
        ({"value": 25, "origin": "End"}, (0, 0, 0, 0, 0, 0, 0, 0.5, 1, 1)),
        ({"value": 25, "origin": "centre"}, (0, 0, 0, 0.25, 1, 1, 0.25, 0, 0, 0)),
        ({"value": " 18,5 ", "min": "16", "max": 26.0}, (1, 1, 0.5, *[0] * 7)),
        ({"value": "18.5 °C", "min": "16°C", "max": 26}, (1, 1, 0.5, *[0] * 7)),
        ({"value": "\u221275 dBm", "min": -100, "max": 0}, (1, 1, 0.5, *[0] * 7)),
        ({"value": "25 %"}, (1, 1, 0.5, *[0] * 7)),
        (
            {"value": -1.5, "min": -4, "max": 6, "origin": "zero"},
            (0, 0, 0.5, 1, 0, 0, 0, 0, 0, 0),
        ),
        (
            {"value": "1.5e0", "min": -4, "max": 6, "origin": "zero"},
            (0, 0, 0, 0, 1, 0.5, 0, 0, 0, 0),
        ),
        ({"value": 0, "min": -4, "max": 6, "origin": "zero"}, (0,) * 10),
    ],
)
async def test_the_edge_pixel_shows_the_fraction(row, data, expected):
    await row.off()
    await row.call("lv52xx.show_level", **data)
    assert row.reds == shares(*expected)
    assert (row.state.state, row.state.attributes["effect"]) == ("on", "level")


@pytest.mark.parametrize(
    "colors",
    [
        {80: "#f00", 0: "lime", "60": "yellow"},
        [{0: "lime"}, {"60 %": "yellow"}, {80: [255, 0, 0]}],
        [[0, "lime"], [60, "yellow"], [80, "red"]],
        "0: lime, 60%: 255,255,0; 80: #ff0000",
        '{"-5": "lime", "60": "yellow", "80": [255, 0, 0]}',
    ],
)
async def test_thresholds(row, colors):
    await row.level(90, colors=colors)
    assert row.letters == "g g g g g g rg rg r -"


async def test_a_gradient(row):
    await row.level(100, colors=["blue", [255, 0, 0]])
    reds, _, blues = zip(*row.pixels, strict=True)
    assert (reds[0], blues[-1]) == (0, 0)
    assert list(reds) == sorted(reds) == list(blues[::-1])
    await row.on(rgb_color=(0, 0, 255))
    assert row.letters == " ".join("b" * 10)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"value": "unavailable"}, 'value must be a number, not "unavailable"'),
        ({"value": "unknown"}, "must be a number"),
        ({"value": None}, "must be a number"),
        ({"value": ""}, "must be a number"),
        ({"value": float("nan")}, "must be a number"),
        ({"value": 1, "max": "inf"}, "max must be a number"),
        ({"value": "1k"}, "must be a number"),
        ({"value": "1 234"}, "must be a number"),
        ({"value": "unavailable °C"}, "must be a number"),
        ({"value": "2 kW", "max": "3000 W"}, "one unit, but they have kW, W"),
        ({"value": 1, "min": 5, "max": 5}, "max must be above min"),
        ({"value": 1, "origin": "middle earth"}, "origin"),
        ({"value": 1, "colors": ["red", "blurple"]}, "blurple"),
        ({"value": 1, "colors": {"warm": "red"}}, "must be a number"),
        ({"value": 1, "colors": ["red"] * 65}, "at most 64"),
        ({"value": 1, "transition": -1}, "transition"),
    ],
)
async def test_bad_input_changes_nothing(row, data, message):
    await row.level(30)
    before = row.state, row.pixels
    with pytest.raises(ServiceValidationError, match=message):
        await row.call("lv52xx.show_level", **data)
    assert (row.state, row.pixels) == before


async def test_a_light_that_is_no_strip_is_refused(rig):
    bench = await rig.add("lv5217gp")
    with pytest.raises(ServiceValidationError, match="no LV52xx strip"):
        await rig.call("lv52xx.show_level", bench.light, value=1)


async def test_a_countdown_is_even_and_survives_a_restart(row):
    await row.level(0, transition="00:10:00")
    assert row.reds == shares(*[1] * 10)
    lengths = await row.watch(240, 30, lambda: sum(row.reds))
    assert lengths == pytest.approx([9.5, 9, 8.5, 8, 7.5, 7, 6.5, 6], abs=0.01)
    await row.restart(down_s=120)
    assert sum(row.reds) == pytest.approx(4, abs=0.01)
    await row.rig.advance(239.5)
    assert row.letters == "r" + " -" * 9
    await row.rig.advance(0.6)
    assert sum(row.reds) == 0


async def test_a_countdown_runs_on_under_other_changes(row):
    await row.level(0, transition=100)
    await row.rig.advance(10)
    await row.on(brightness=128, transition=2)
    await row.rig.advance(10)
    await row.off()
    await row.rig.advance(30)
    await row.on(brightness=255)
    assert sum(row.reds) == pytest.approx(5, abs=0.01)


async def test_a_new_value_starts_where_the_bar_is(row):
    await row.level(0)
    await row.level(100, transition=10)
    await row.rig.advance(4)
    await row.level(20, transition=2)
    lengths = await row.watch(2, 0.25, lambda: sum(row.reds))
    assert [a - b for a, b in pairwise([4, *lengths])] == pytest.approx(
        [0.25] * 8, abs=0.03
    )


async def test_a_level_is_kept_until_an_effect_is_named(row):
    await row.level(30)
    await row.on(brightness=100)
    await row.off(transition=1)
    await row.rig.advance(2)
    await row.restart()
    await row.on()
    await row.on(rgb_color=(0, 255, 0))
    assert row.letters == "g g g" + " -" * 7
    await row.on(effect="off")
    assert row.letters == " ".join("g" * 10)


async def test_a_hold_stops_a_countdown(row):
    await row.level(0, transition=100)
    await row.rig.advance(25)
    await row.call("lv52xx.stop_transition")
    await row.rig.advance(100)
    assert sum(row.reds) == pytest.approx(7.5, abs=0.01)
