"""A strip as a bar."""

from itertools import pairwise

import pytest

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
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
        ({"value": 25, "origin": None, "min": "", "colors": []}, (1, 1, 0.5, *[0] * 7)),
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
        "- 0: lime\r\n- 60 %: yellow\r\n- 80 %: rgb(255, 0, 0)\r\n",
        "\u22125 °C: 0,255,0, 60,0 °C: yellow\n\t80°C : 255 0 0",
        "0W: lime 60W: yellow 80 W: red",
        '{"-5": "lime", "60": "yellow", "80": [255, 0, 0]}',
    ],
)
async def test_thresholds(row, colors):
    await row.level(90, colors=colors)
    assert row.letters == "g g g g g g rg rg r -"


@pytest.mark.parametrize(
    ("colors", "value", "origin", "letters"),
    [
        ({0: "lime", 95: "red"}, 100, "start", "gggggggr"),
        ({0: "lime", 95: "red"}, 95, "end", "rggggggg"),
        ({0: "lime", 95: "red"}, 94, "start", "gggggggg"),
        ({0: "lime", 95: "red"}, 96, "center", "rggggggr"),
        ({0: "lime", 100: "red"}, 100, "start", "gggggggr"),
        ({0: "lime", 101: "red"}, 100, "start", "gggggggg"),
        ({0: "red", 5: "lime"}, 3, "start", "r-------"),
        ({0: "red", 5: "lime"}, 6, "start", "g-------"),
        ({0: "lime", 90: "blue", 95: "red"}, 92, "start", "gggggggb"),
        ({0: "lime", 50: "red"}, 100, "start", "ggggrrrr"),
        ({200: "red", 300: "blue"}, 25, "start", "rr------"),
    ],
)
async def test_a_colour_begins_at_the_pixel_of_its_value(
    rig, colors, value, origin, letters
):
    row = await add_row(rig, 8)
    await row.level(value, colors=colors, origin=origin)
    assert row.letters == " ".join(letters)


async def test_the_budget_counts_every_colour_that_a_pixel_passes(rig):
    row = await add_row(rig, 2, {"current_budget": 30})
    await row.level(100, colors={0: "red", 80: "white", 99: "red"}, transition=4)
    seen = await row.watch(4.1)
    assert len({pixels[0] for pixels in seen[45:]}) == 1
    assert 29 < max(sum(map(sum, pixels)) for pixels in seen) <= 30


@pytest.mark.parametrize("data", [{"transition": 0.5}, {}])
async def test_49_a_first_value_of_0_lights_nothing(rig, data):
    row = await add_row(rig, 16, transition=3)
    trace = row.record()
    await row.level(0, **data)
    await rig.advance(4)
    assert not any(any(pixel) for pixels in trace for pixel in pixels)


async def test_a_start_value_restarts_a_countdown(row):
    for _ in range(2):
        await row.level("0 s", start_value="40 s", max=50, transition=40)
        lengths = await row.watch(30, 10, lambda: sum(row.reds))
        assert lengths == pytest.approx([6, 4, 2], abs=0.01)


@pytest.mark.parametrize("what", ["countdown", "coloured level", "black picture"])
@pytest.mark.parametrize("how", ["off and on", "on", "blue", "dim"])
async def test_50_an_empty_strip_lights_when_it_is_turned_on(row, what, how):
    if what == "black picture":
        await row.paint("black")
    else:
        await row.level(0, transition=5, colors="lime" * (what != "countdown"))
        await row.rig.advance(5.1)
    if how == "off and on":
        await row.off()
    await row.on(
        **{"blue": {"color_name": "blue"}, "dim": {"brightness": 9}}.get(how, {})
    )
    assert row.letters == " ".join({"blue": "b", "dim": "-"}.get(how, "r") * 10)


@pytest.mark.parametrize("effect", [{}, {"effect": "blink"}])
async def test_52_a_scene_brings_back_the_bars_colours(hass, row, effect):
    async def snapshot(name):
        data = {"scene_id": name, "snapshot_entities": row.light}
        await hass.services.async_call("scene", "create", data, blocking=True)

    assert await async_setup_component(hass, "scene", {})
    await row.level(40, colors={0: "red", 20: "lime"})
    await snapshot("own")
    await row.on(color_name="blue")
    await snapshot("blue")
    await row.on(color_name="blue", **effect)
    await row.restart()
    for name, letters in (("own", "rrgg"), ("blue", "bbbb"), ("own", "rrgg")):
        await row.rig.call("scene.turn_on", f"scene.{name}")
        assert row.letters == " ".join(letters + "-" * 6)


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
        ({"value": 1, "max": "inf"}, "maximum must be a number"),
        ({"value": "1k"}, "must be a number"),
        ({"value": "1 234"}, "must be a number"),
        ({"value": "unavailable °C"}, "must be a number"),
        ({"value": "2 kW", "max": "30 °C"}, "kW, which cannot be converted to °C"),
        ({"value": "1,000"}, "could be thousands or a fraction"),
        ({"value": 1, "colors": "5: red, 5.0: blue"}, "Two colours begin at 5\\."),
        ({"value": 1, "colors": "0: red, 50: blurple, 70: blue"}, "blurple"),
        ({"value": 1, "min": 2e7, "max": 2e7}, "empty and full at 20000000"),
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
    with pytest.raises(ServiceValidationError, match=f"(?i){message}"):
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
