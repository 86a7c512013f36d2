"""Every way of naming a colour gives that colour, on every kind of light."""

from itertools import product
import math

import pytest

from tests.harness.light import uv_of_leds

PINS = ("LEDR1", "LEDG1", "LEDB1", "LEDR2", "LEDG2")
LOOKS = [
    *({"rgb_color": rgb} for rgb in product((0, 90, 180, 255), repeat=3) if 255 in rgb),
    *({"hs_color": hs} for hs in product(range(0, 360, 45), (10, 35, 70))),
    *({"xy_color": xy} for xy in product((0.25, 0.35, 0.45), (0.25, 0.35, 0.45))),
    *({"color_name": name} for name in ("pink", "wheat", "lightblue", "orange")),
    *({"color_temp_kelvin": kelvin} for kelvin in (2700, 3300, 4000, 5000, 6500)),
    *({"rgbw_color": (*rgb, 255)} for rgb in product((0, 128, 255), repeat=3)),
]


async def lamp(rig, kind):
    bench = await rig.add("lv5239ta")
    await bench.remove_lights()
    await bench.add_light(name=kind, kind=kind)
    return bench


@pytest.mark.parametrize("kind", ["rgbw", "rgbww"])
async def test_white_leds_do_not_change_a_colour(rig, kind):
    plain, other = await lamp(rig, "rgb"), await lamp(rig, kind)
    errors = {}
    for look in LOOKS:
        await plain.on([plain.light, other.light], **look)
        shown = uv_of_leds(other.pins(*PINS[: len(kind)]))
        errors[str(look)] = math.dist(uv_of_leds(plain.rgb), shown)
    assert {look: error for look, error in errors.items() if error > 0.02} == {}


async def test_an_rgbww_colour_is_the_one_that_its_state_reports(rig):
    plain, five = await lamp(rig, "rgb"), await lamp(rig, "rgbww")
    for color in product((0, 255), (0, 128), (0, 255), (0, 100, 255), (60, 255)):
        await five.on(rgbww_color=color)
        await plain.on(hs_color=five.state.attributes["hs_color"])
        assert math.dist(uv_of_leds(plain.rgb), uv_of_leds(five.pins(*PINS))) <= 0.02


@pytest.mark.parametrize("kind", ["rgbw", "rgbww"])
@pytest.mark.parametrize("value", [1, 128, 255])
async def test_one_channel_lights_only_its_led(rig, kind, value):
    bench = await lamp(rig, kind)
    for channel, pin in enumerate(PINS[: len(kind)]):
        color = [value * (index == channel) for index in range(len(kind))]
        await bench.on(**{f"{kind}_color": color})
        assert [name for name, ma in bench.chip.pins_ma().items() if ma] == [pin]


# Black bodies in CIE xy.
@pytest.mark.parametrize(
    ("kelvin", "x", "y"), [(2700, 0.4599, 0.4106), (4000, 0.3805, 0.3768)]
)
async def test_an_rgbw_light_mixes_with_its_own_white(rig, kelvin, x, y):
    plain, four = await lamp(rig, "rgb"), await lamp(rig, "rgbw")
    await four.edit_light(white_kelvin=kelvin)
    await four.on(color_temp_kelvin=kelvin)
    assert four.pins(*PINS[:4]) == (0, 0, 0, pytest.approx(17.58, abs=0.01))
    for look in LOOKS:
        await plain.on([plain.light, four.light], **look)
        shown = uv_of_leds(four.pins(*PINS[:4]), white=(x, y))
        assert math.dist(uv_of_leds(plain.rgb), shown) <= 0.02, look
