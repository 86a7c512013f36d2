"""Currents, hue and the cost of a fade, in counts and not in seconds."""

from itertools import pairwise

import pytest

from custom_components.lv52xx.driver.chips import CHIPS
from custom_components.lv52xx.driver.levels.curve import Curve
from custom_components.lv52xx.driver.levels.ladder import Ladder
from custom_components.lv52xx.driver.light.lamp import Outputs, Pixel
from custom_components.lv52xx.driver.light.layout import Layout
from custom_components.lv52xx.settings.lamp import Kind, LampConfig
from tests.harness.light import color_grid, hue_error
from tests.harness.rig import FRAME_S


def rgb_palette(model):
    chip = CHIPS[model]({})
    pins = chip.LIGHTS[0].channels
    lamp = LampConfig(name="", kind=Kind.RGB, channels=pins).lamp
    outputs = Outputs.of(chip, dict.fromkeys(pins, lamp.use))
    return Layout(lamp, [Pixel("chip", pins)], {"chip": outputs}).palette


def test_current_tables_rise_strictly(model):
    for channel in CHIPS[model]({}).channels:
        assert all(low < high for low, high in pairwise(channel.currents_ma))


async def test_driver_and_simulator_agree_on_every_level(hass, rig, bench):
    await bench.edit_light(curve="linear", current_limit=CHIPS[bench.model].MAX_PIN_MA)
    (sensor,) = (s for s in bench.entities("sensor") if "current" in s)
    for brightness in range(1, 256, 2):
        await bench.on(brightness=brightness, rgb_color=(0, 255, 0))
        assert float(hass.states.get(sensor).state) == pytest.approx(
            bench.total, abs=0.03
        )
        await rig.advance(10)


@pytest.mark.parametrize(
    ("model", "share"),
    [
        ("lv5207lp", 0.9),
        ("lv5213lp", 0.5),
        ("lv5217gp", 1),
        ("lv5223gr", 0.9),
        ("lv5239ta", 1),
    ],
)
def test_hue_holds_while_dimming(model, share):
    palette, held = rgb_palette(model), 0
    for color in color_grid().values():
        ladder = Ladder(palette, color)
        indexes = {
            ladder.index_for(b, Curve.PERCEPTUAL, ladder.floor) for b in range(1, 256)
        }
        mixes = [palette.currents_ma(ladder.rung(index)) for index in sorted(indexes)]
        held += all(hue_error(color, mix) <= 0.04 for mix in mixes)
        assert max(mixes[0]) <= max(mixes[-1]) / 4
        assert all(list(pin) == sorted(pin) for pin in zip(*mixes, strict=True))
    assert held >= share * len(color_grid())


async def test_a_change_of_colour_does_not_sag(bench):
    await bench.on(rgb_color=(255, 0, 0))
    full_ma = bench.total
    await bench.on(rgb_color=(0, 255, 0), transition=2)
    totals = await bench.watch(2.1, read=lambda: bench.total)
    assert totals == pytest.approx([full_ma] * len(totals), rel=0.12)


async def test_the_lv5217gp_shows_nearly_all_its_levels_in_two_seconds(rig):
    bench = await rig.add("lv5217gp")
    await bench.on(brightness=1)
    trace = bench.record()
    await bench.on(brightness=255, transition=2)
    await rig.advance(2 + FRAME_S)
    assert len({rgb[0] for _, rgb in trace}) >= 95
    assert bench.rgb[0] == 19.93


@pytest.mark.parametrize(
    "data",
    [
        {"transition": 3.7},
        {"effect": "candle"},
        {"effect": "colorloop"},
        {"effect": "breathe"},
    ],
)
async def test_no_unchanged_register_is_written(rig, bench, data):
    await bench.on(brightness=3, rgb_color=(0, 90, 255))
    held, unchanged = dict(bench.chip.registers), []

    def note(register, value):
        if held[register] == value:
            unchanged.append(register)
        held[register] = value

    bench.chip.listeners.append(note)
    await bench.on(brightness=255, rgb_color=(255, 160, 0), **data)
    await rig.advance(20)
    # A burst from red to blue also writes green's register. An LV5223GR gets register
    # 00 before each change of current, in case its pump has stopped.
    allowed = {"lv5239ta": {0x07}, "lv5223gr": {0x00}}
    assert set(unchanged) <= allowed.get(bench.model, set())


@pytest.mark.parametrize("color", [(255, 255, 255), (255, 0, 40)])
async def test_a_half_hour_fade_wakes_once_for_each_change(rig, model, color):
    bench = await rig.add(model, options={"refresh_interval": 0})
    await bench.on(brightness=1)
    await bench.on(brightness=255, rgb_color=color, transition=1800)
    trace, wakeups = bench.record(), rig.clock.wakeups
    await rig.advance(3600)
    assert 30 <= rig.clock.wakeups - wakeups <= len({at_s for at_s, _ in trace}) + 1


async def test_a_burst_collapses_and_the_last_call_wins(hass, rig):
    bench = await rig.add("lv5217gp")
    trace = bench.record()
    for number in range(1000):
        data = {"entity_id": bench.light, "brightness": number % 254 + 2}
        await hass.services.async_call("light", "turn_on", data)
    await bench.on(brightness=1)
    assert bench.rgb == (0.1, 0.1, 0.1)
    assert len(trace) <= 6
