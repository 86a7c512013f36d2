"""One field says which colours are on a group's pins."""

import pytest

from tests.harness.rig import RGB_PINS
from tests.harness.strip import Row, add_by_layout, groups, try_add_strip
from tests.test_config_flow import field


@pytest.mark.parametrize(
    ("order", "red", "blue"), [("grb", 1, 2), ("gbr", 2, 1), ("brg", 1, 0)]
)
async def test_a_new_chips_lights(rig, model, order, red, blue):
    bench = await rig.add(model, color_order=order)
    for color, place in (((255, 0, 0), red), ((0, 0, 255), blue)):
        await bench.on(rgb_color=color)
        assert [bool(ma) for ma in bench.rgb] == [n == place for n in range(3)]


async def test_single_channels_are_named_for_their_leds(rig):
    bench = await rig.add("lv5217gp", layout="channels", color_order="gbr")
    await bench.on("light.red_led")
    assert [bool(ma) for ma in bench.pins(*RGB_PINS["lv5217gp"])] == [0, 0, 1]


async def test_a_row_of_256_needs_no_pin_names(rig):
    answers = {"layout": "strip", "color_order": "grb"}
    benches, entry = await add_by_layout(rig, range(32), **answers)
    row = Row(rig, entry, [p for bench in benches.values() for p in groups(bench)])
    await row.on(rgb_color=(255, 0, 0))
    assert set(row.letters.split()) == {"g"}

    manager = rig.hass.config_entries.flow
    form = await manager.async_configure((await row.flow())["flow_id"], {"name": "A"})
    shown = {str(k): k.description for k in form["data_schema"].schema if k.description}
    assert field(form, "color_order")[0].default() == "grb"
    assert shown["pixels"]["suggested_value"].startswith("LV5239TA 0: 1-8\n")
    await row.edit()
    assert set(row.letters.split()) == {"g"}
    await row.edit(pixels=shown["pixels"]["suggested_value"], color_order="bgr")
    await row.on()
    assert set(row.letters.split()) == {"b"}


async def test_named_pins_keep_their_order(rig):
    bench = await rig.add("lv5239ta", layout="none")
    pixels = "LV5239TA: 1\nLV5239TA: LEDR2 LEDG2 LEDB2"
    entry = (await try_add_strip(rig, pixels=pixels, color_order="grb"))["result"]
    row = Row(rig, entry, groups(bench, [1, 2]))
    await row.on(rgb_color=(255, 0, 0))
    assert row.letters == "g r"
