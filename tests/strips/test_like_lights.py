"""A plain light is a strip of one pixel, so what holds for one holds for the other."""

from itertools import batched, product
import math

import pytest

from homeassistant.helpers import issue_registry as ir
from tests.harness.light import uv_of_leds
from tests.harness.rig import RGB_PINS, cause_of, steps
from tests.harness.strip import STEP_MA, TOP_MA, add_row, add_strip

WIDTHS = {"dimmer": 1, "tunable_white": 2, "rgb": 3, "rgbw": 4, "rgbww": 5}


async def one_pixel(rig, model, **options):
    bench = await rig.add(model, layout="none", options=options)
    return await add_strip(rig, [(bench, RGB_PINS[model])])


async def row_of(rig, kind, count=2):
    bench = await rig.add("lv5239ta", layout="none")
    pixels = [*batched(bench.chip.pins_ma(), WIDTHS[kind], strict=False)][:count]
    return await add_strip(rig, [(bench, pins) for pins in pixels], kind=kind)


@pytest.mark.parametrize("options", [{}, {"current_budget": 8}])
async def test_the_same_colours_and_brightnesses(rig, model, options):
    light = await rig.add(model, options=options)
    row = await one_pixel(rig, model, **options)
    for hue, saturation, brightness in product(
        range(0, 360, 30), (20, 60, 100), (1, 10, 60, 150, 255)
    ):
        data = {"hs_color": (hue, saturation), "brightness": brightness}
        await light.on([light.light, row.light], **data)
        assert row.pixels == [light.rgb]


@pytest.mark.parametrize("kind", WIDTHS)
async def test_a_strip_of_any_kind_fades_as_that_light_does(rig, kind):
    light, row = await rig.add("lv5239ta", layout="none"), await row_of(rig, kind)
    await light.add_light(name="Lamp", kind=kind)
    for data in (
        {"color_temp_kelvin": 2700, "brightness": 120},
        {"hs_color": (200, 50)},
        {"effect": "breathe", "brightness": 255},
        {"brightness": 0},
    ):
        await light.on([light.light, row.light], transition=1, **data)
        for pixels, pins in await row.watch(
            1.2, 0.1, lambda: (row.pixels, [*light.chip.pins_ma().values()])
        ):
            assert pixels == [tuple(pins[: WIDTHS[kind]])] * 2
        for key in ("color_mode", "supported_color_modes", "brightness"):
            assert row.state.attributes[key] == light.state.attributes[key]


@pytest.mark.parametrize("kind", ["rgbw", "rgbww"])
async def test_a_picture_has_its_colours_and_uses_the_whites(rig, kind):
    row, plain = await row_of(rig, kind, 3), await add_row(rig, 3, name="Plain")
    colors = ["white", "#ffb4b4", "blue"]
    await rig.call("lv52xx.set_pixels", [row.light, plain.light], colors=colors)
    for ours, theirs in zip(row.pixels, plain.pixels, strict=True):
        assert math.dist(uv_of_leds(ours), uv_of_leds(theirs)) < 0.02
        assert max(ours) == TOP_MA
    assert [any(pixel[3:]) for pixel in row.pixels] == [True, True, False]


async def test_a_tunable_white_picture_has_the_lights_temperature(rig):
    row = await row_of(rig, "tunable_white")
    await row.paint(["white", "black"])
    await row.on(color_temp_kelvin=2700)
    assert row.pixels == [(0, TOP_MA), (0, 0)]
    assert row.state.attributes["color_temp_kelvin"] == 2700


@pytest.mark.parametrize("kind", WIDTHS)
async def test_every_kind_plays_every_effect_that_it_lists(rig, kind):
    row = await row_of(rig, kind, 4)
    for effect in row.state.attributes["effect_list"][1:]:
        await row.on(effect=effect)
        assert len(steps(await row.watch(2, 0.2))) > 1, effect


@pytest.mark.parametrize("kind", WIDTHS)
async def test_a_hold_keeps_a_picture_of_any_kind(rig, kind):
    row = await row_of(rig, kind)
    await row.paint(["white", "black"])
    await row.paint(["black", "red"], transition=10)
    await rig.advance(4)
    held = [pytest.approx(pixel, abs=3 * STEP_MA) for pixel in row.pixels]
    await row.call("lv52xx.stop_transition")
    await row.restart(10)
    assert row.pixels == held


async def test_a_bar_of_leds_that_only_switch(rig):
    bench = await rig.add("lv5223gr", layout="none")
    places = [(bench, [f"LED{number}"]) for number in (3, 4, 5)]
    row, bars = await add_strip(rig, places, kind="on_off"), []
    for value in (0, 1, 66, 99, 100):
        await row.level(value)
        bars.append(row.letters)
    assert bars == ["- - -", "r - -", "r r -", "r r -", "r r r"]


async def test_the_lv5223gr_fades_a_strip_as_it_does_a_light(rig):
    light, row = await rig.add("lv5223gr"), await one_pixel(rig, "lv5223gr")
    ours, theirs = row.record(), light.record()
    for call in (light.on, light.off):
        await call([light.light, row.light], transition=2.1)
        assert row.benches[0].chip.gradation_running()
        await rig.advance(3)
    assert 12 < len(ours) == len(theirs) <= 24


@pytest.mark.parametrize("what", ["effect", "alerts", "picture"])
async def test_the_lv5223gr_plays_both_pixels_of_a_strip(rig, what):
    bench = await rig.add("lv5223gr", layout="none")
    row = await add_strip(rig, [(bench, [f"{c}LED{n}" for c in "RGB"]) for n in (1, 2)])
    if what == "effect":
        await row.on(effect="blink")
    elif what == "alerts":
        await row.alert("one", pixels=1, style="blink")
        await row.alert("two", pixels=2, style="breathe", color_name="blue")
    else:
        await row.paint(["red", "blue"], transition=4)
    trace = row.record()
    seen = await row.watch(4, 0.1)
    assert ([len(set(own)) > 1 for own in zip(*seen, strict=True)], trace) == (
        [True, True],
        [],
    )


@pytest.mark.parametrize("brightness", [1, 13])
async def test_a_dim_bar_lights_all_its_colours(rig, brightness):
    row = await add_row(rig, 16, {"led_supply": 12})
    await row.level(100, colors={0: "red", 20: "orange", 50: "green"})
    await row.on(brightness=brightness)
    assert all(map(any, row.pixels))
    await row.paint(["#000100", "black"] * 8)
    assert row.letters == " ".join("g-" * 8)


@pytest.mark.parametrize("transition", [0, 1, 10])
@pytest.mark.parametrize("is_on", [True, False])
async def test_each_pixel_keeps_its_own_fade(rig, transition, is_on):
    row, twin = await add_row(rig, 16), await add_row(rig, 16, name="Twin")
    both = [row.light, twin.light]
    if is_on:
        await rig.call("lv52xx.set_pixels", both, colors=["black"])
    await rig.call("lv52xx.set_pixels", both, colors=["red"], transition=4)
    await rig.advance(1)
    await row.paint(["red"], start=9, transition=transition)
    assert row.reds[0] == pytest.approx(twin.reds[0], abs=1 / 255)
    for tenths, reds in enumerate(await row.watch(10, 0.1, lambda: row.reds), 1):
        ninth = min(tenths / 10 / transition, 1) if transition else 1
        assert (reds[0] == 1, reds[8]) == (
            tenths >= 30,
            pytest.approx(ninth, abs=0.012),
        )
        if is_on:
            assert reds[0] == pytest.approx(min(0.25 + tenths / 40, 1), abs=0.006)


@pytest.mark.parametrize("edit", [{"name": "Other"}, {"transition": 2}])
async def test_an_edit_is_no_start_up(rig, edit):
    row = await add_row(rig, 2, startup="on")
    await row.off()
    await row.edit(**edit)
    assert (row.state.state, row.letters) == ("off", "- -")
    assert row.state.name == edit.get("name", "Row")


async def test_a_strip_goes_on_through_a_new_length_and_kind(rig):
    row = await add_row(rig, 3)
    await row.paint(["red", "lime", "blue"])
    await row.alert("door", pixels=1, color_name="blue")
    title = row.benches[0].entry.title
    await row.edit(pixels=f"{title}: 1-2")
    await rig.advance(0.1)
    assert row.letters == "b g -"
    await row.edit(kind="dimmer", pixels=f"{title}: 7-9")
    await rig.advance(0.1)
    # The picture kept its third pixel while the strip had only two.
    assert row.letters == "- - rgb"


async def test_a_resistor_that_a_strips_limit_cannot_keep_is_refused(rig):
    bench = await rig.add("lv5223gr", layout="none")
    await add_strip(rig, [(bench, RGB_PINS["lv5223gr"])], current_limit=1)
    result = await bench.set_options(rt=10)
    assert cause_of(result) == "limit_too_low"
    assert result["description_placeholders"]["light"] == "Row"


async def test_pulses_near_the_maximum_on_a_strip_get_a_warning(hass, rig):
    options = {"rt": 10.1, "red_current": 100}
    row = await add_row(rig, 1, options)
    (issue,) = ir.async_get(hass).issues.values()
    assert issue.translation_placeholders["culprits"] == "LEDR1"
    await hass.config_entries.async_remove(row.entry.entry_id)
    await hass.async_block_till_done()
    assert not ir.async_get(hass).issues
