"""Single pixels, and a strip as a whole light."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
from tests.harness.strip import STEP_MA, TOP_MA, add_row

FLAG = ["red", "#00ff00", [0, 0, 255]]
SHOWN = "r g b - - - - - - -"


@pytest.fixture
async def row(rig):
    return await add_row(rig, 10)


def lightness(share):
    """CIE 1976."""
    return 116 * share ** (1 / 3) - 16 if share > 0.008856 else 903.3 * share


async def test_45_the_picture_is_back_after_off_and_on(row):
    await row.paint(FLAG)
    await row.paint("yellow, cyan", start="9")
    picture = row.pixels
    assert row.letters == "r g b - - - - - rg gb"
    assert picture[0] == (TOP_MA, 0, 0)
    await row.off()
    assert row.letters == " ".join("-" * 10)
    await row.on()
    assert row.pixels == picture
    await row.on(brightness=40)
    await row.restart()
    assert 0 < row.pixels[0][0] < 1
    await row.on(brightness=255)
    assert row.pixels == picture


@pytest.mark.parametrize("data", [{"effect": "off"}, {"color_name": "white"}])
async def test_an_effect_or_a_colour_ends_a_picture(row, data):
    await row.paint(FLAG)
    await row.on(**data)
    assert row.letters == " ".join(["rgb"] * 10)


async def test_46_a_slow_fade_of_brightness_is_even(row):
    await row.paint(FLAG)
    await row.on(brightness=1)
    start = lightness(row.reds[0])
    await row.on(brightness=255, transition=60)
    seen = await row.watch(59, 1, lambda: lightness(row.reds[0]))
    even = [start + (100 - start) * second / 60 for second in range(1, 60)]
    assert seen[10:] == pytest.approx(even[10:], abs=0.8)
    assert seen == sorted(seen)
    assert row.reds[0] < 1
    await row.rig.advance(1.02)
    assert (row.reds[0], row.letters) == (1, SHOWN)


async def test_46_a_slow_fade_of_the_picture_is_even(row):
    await row.paint(["red"] * 10)
    await row.paint(["blue"] * 10, transition=60)
    for second, pixels in enumerate(await row.watch(60, 1), 1):
        expected = (TOP_MA * (1 - second / 60), 0, TOP_MA * second / 60)
        assert pixels == [pytest.approx(expected, abs=STEP_MA)] * 10
    await row.rig.advance(0.02)
    assert set(row.pixels) == {(0, 0, TOP_MA)}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"colors": FLAG, "start": 9}, "reach pixel 11, but light.row has only 10"),
        ({"colors": FLAG, "start": 0}, "First pixel"),
        ({"colors": ["red", "<b>"]}, "<b>"),
        ({"colors": [[1, 2]]}, "in Colours"),
        ({"colors": [[1, 2, 256]]}, "in Colours"),
        ({"colors": []}, "in Colours"),
        ({"colors": None}, "in Colours"),
    ],
)
async def test_bad_input_changes_nothing(row, data, message):
    await row.paint(FLAG)
    with pytest.raises(ServiceValidationError, match=f"(?i){message}"):
        await row.call("lv52xx.set_pixels", **data)
    assert row.letters == SHOWN


async def test_a_picture_is_one_change_of_state(hass, row):
    events = async_capture_events(hass, "state_changed")
    await row.paint(["red"] * 10)
    assert [e.data["entity_id"] for e in events if "light" in e.data["entity_id"]] == [
        row.light
    ]


@pytest.mark.parametrize("action", ["picture", "level", "comet", "colour"])
async def test_a_scene_brings_back_what_was_shown(hass, row, action):
    assert await async_setup_component(hass, "scene", {})
    await row.on(rgb_color=(0, 255, 0), brightness=200)
    match action:
        case "picture":
            await row.paint(FLAG)
        case "level":
            await row.level(35, colors=["red", "blue"])
        case "comet":
            await row.on(effect="comet")
    before = row.pixels, row.state.attributes
    data = {"scene_id": "before", "snapshot_entities": [row.light]}
    await hass.services.async_call("scene", "create", data, blocking=True)
    await row.on(effect="fire", brightness=20)
    await row.off()
    await row.rig.call("scene.turn_on", "scene.before")
    assert (row.pixels, row.state.attributes) == before


@pytest.mark.parametrize(
    "data",
    [
        {"rgb_color": (255, 120, 10), "brightness": 180},
        {"hs_color": (200, 60), "brightness": 255},
        {"color_temp_kelvin": 2700, "brightness": 90},
        {"rgb_color": (255, 0, 0), "brightness": 1},
        {"rgb_color": (0, 0, 0)},
        {"rgb_color": (255, 255, 0), "effect": "breathe"},
        {"rgb_color": (255, 0, 0), "effect": "blink"},
        {"rgb_color": (255, 90, 0), "effect": "candle"},
        {"effect": "colorloop"},
        {"rgb_color": (0, 0, 255), "transition": 2},
        {"rgb_color": (0, 255, 0), "flash": "short"},
    ],
)
async def test_a_strip_looks_like_a_light_beside_it(rig, row, data):
    lamp = await rig.add("lv5239ta")
    await rig.call("light.turn_on", [row.light, lamp.light], **data)
    seen = await row.watch(4, 0.208, lambda: (lamp.rgb, set(row.pixels)))
    for rgb, (pixel,) in seen:
        # A candle changes by a tenth within a frame.
        assert pixel == pytest.approx(rgb, abs=0.3, rel=0.12 * ("effect" in data))
    keys = ("brightness", "rgb_color", "color_mode", "effect")
    assert [row.state.attributes.get(key) for key in keys] == [
        lamp.state.attributes.get(key) for key in keys
    ]


async def test_a_pattern_plays_over_a_picture(row):
    await row.paint(FLAG)
    await row.call("lv52xx.play_pattern", rgb_color=(0, 0, 255), period=1, repeat=2)
    await row.rig.advance(0.25)
    seen = await row.watch(2, 0.5, lambda: row.letters)
    dark, blue = (" ".join(letter * 10) for letter in "-b")
    assert seen == [dark, blue, dark, SHOWN]
    await row.call("lv52xx.play_pattern", repeat=0)
    await row.call("lv52xx.stop_pattern")
    assert row.letters == SHOWN


async def test_a_fade_goes_on_after_a_restart(row):
    await row.paint(["red"] * 10)
    await row.paint(["blue"] * 10, transition=100)
    await row.rig.advance(30)
    before, trace = row.pixels, row.record()
    await row.restart(down_s=20)
    assert {tuple(pixels) for pixels in trace} == {tuple(before)}
    await row.rig.advance(49)
    assert 0 < row.reds[0] < 0.05
    await row.rig.advance(1.1)
    assert set(row.pixels) == {(0, 0, TOP_MA)}


@pytest.mark.parametrize("start", ["picture", "colour", "dark"])
async def test_a_hold_keeps_what_is_shown(row, start):
    if start == "picture":
        await row.paint(["red"] * 5)
        await row.paint(["blue"] * 10, transition=10)
    elif start == "colour":
        await row.on(rgb_color=(255, 0, 0))
        await row.on(rgb_color=(0, 0, 255), brightness=100, transition=10)
    else:
        await row.on(rgb_color=(255, 0, 0))
        await row.off(transition=10)
    await row.rig.advance(4)
    held = [pytest.approx(pixel, abs=2 * STEP_MA) for pixel in row.pixels]
    await row.call("lv52xx.stop_transition")
    assert row.state.state == "on"
    await row.rig.advance(10)
    assert row.pixels == held
    await row.restart()
    assert row.pixels == held


async def test_a_stream_of_fades_never_jumps(row):
    await row.paint(["red"] * 10)
    for color in ["blue", "lime", "white", "red", "cyan", "black"]:
        before = [pytest.approx(pixel, abs=STEP_MA) for pixel in row.pixels]
        await row.paint([color] * 10, transition=2)
        assert row.pixels == before
        await row.rig.advance(0.32)


async def test_a_fade_to_off_only_falls(row):
    await row.on(effect="rainbow")
    await row.off(transition=2)
    seen = await row.watch(2.1, 0.1, lambda: row.reds)
    for pixel in map(list, zip(*seen, strict=True)):
        assert pixel == sorted(pixel, reverse=True)
    assert any(seen[17])
    assert not any(seen[-1])


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("light.turn_on", {"rgb_color": (0, 0, 255)}),
        ("lv52xx.set_pixels", {"colors": ["blue"] * 10}),
    ],
)
@pytest.mark.parametrize(("first_s", "then_s"), [(60, 0), (60, 1), (2, 10)])
async def test_the_same_colours_again_take_the_new_transition(
    row, action, data, first_s, then_s
):
    await row.on(rgb_color=(255, 0, 0))
    await row.call(action, transition=first_s, **data)
    await row.rig.advance(1)
    await row.call(action, transition=then_s, **data)
    if then_s:
        await row.rig.advance(then_s * 0.9)
        assert row.letters == " ".join(["rb"] * 10)
        await row.rig.advance(then_s * 0.1 + 0.02)
    assert set(row.pixels) == {(0, 0, TOP_MA)}


@pytest.mark.parametrize(
    "after", [{"rgb_color": (0, 0, 255)}, {"brightness": 60}, {"brightness": 0}]
)
@pytest.mark.parametrize(
    ("action", "data", "wait_s"),
    [
        ("lv52xx.play_pattern", {"period": 2, "rgb_color": (0, 255, 0)}, 0.5),
        ("lv52xx.play_pattern", {"period": 2, "brightness": 100}, 0.5),
        ("lv52xx.play_pattern", {"period": 2}, 1.5),
        ("light.turn_on", {"rgb_color": (0, 0, 0)}, 0.5),
    ],
)
async def test_a_fade_starts_from_what_shows_as_on_a_light(
    rig, action, data, wait_s, after
):
    row, lamp = await add_row(rig, 2), await rig.add("lv5239ta")
    both = [row.light, lamp.light]
    await rig.call("light.turn_on", both, rgb_color=(255, 0, 0))
    await rig.call(action, both, **data)
    await rig.advance(wait_s)
    await rig.call("light.turn_on", both, transition=3, **after)
    for ours, theirs in await row.watch(3.2, 0.1, lambda: (row.pixels, lamp.rgb)):
        assert ours == [pytest.approx(theirs, abs=0.5)] * 2
