"""Black is shown, but not remembered."""

import pytest
from pytest_homeassistant_custom_component.common import (
    mock_restore_cache_with_extra_data,
)

from homeassistant.core import State


@pytest.mark.parametrize("kind", ["rgb", "rgbw", "rgbww"])
@pytest.mark.parametrize("between", ["nothing", "off", "restart"])
@pytest.mark.parametrize("black", [{"rgb_color": (0, 0, 0)}, {"color_name": "black"}])
async def test_the_colour_before_black_comes_back(rig, kind, between, black):
    bench = await rig.add("lv5239ta", layout="none")
    await bench.add_light(name="Lamp", kind=kind)
    await bench.on(rgb_color=(0, 90, 255))
    pins, attributes = bench.chip.pins_ma(), bench.state.attributes
    await bench.on(**black)
    if between == "restart":
        await bench.restart()
    assert (bench.total, bench.state.attributes["rgb_color"]) == (0, (0, 0, 0))
    if between == "off":
        await bench.off()
    await bench.on(brightness=255)
    assert (bench.chip.pins_ma(), bench.state.attributes) == (pins, attributes)


@pytest.mark.parametrize("was_on", [True, False])
async def test_a_stored_black_does_not_last(hass, rig, was_on):
    bench = await rig.add("lv5217gp")
    await bench.unload()
    await rig.forget(bench.entry)
    saved = {"on": was_on, "brightness": 255, "rgb_color": [0, 0, 0]}
    mock_restore_cache_with_extra_data(hass, [(State(bench.light, "on"), saved)])
    await bench.reload()
    assert bench.total == 0
    await bench.on()
    assert bench.rgb == (19.93,) * 3
