"""The blueprints, run as automations."""

from datetime import timedelta
from itertools import pairwise
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from .harness.rig import FIRST_MA, FULL_MA

BLUEPRINTS = Path(__file__).parent.parent / "blueprints"


@pytest.fixture
async def use_blueprint(hass, tmp_path):
    hass.config.config_dir = str(tmp_path / "config")
    shutil.copytree(BLUEPRINTS, tmp_path / "config/blueprints")

    async def use(name, *more, **inputs):
        automation = [
            {"use_blueprint": {"path": f"lv52xx/{name}.yaml", "input": own}}
            for own in (inputs, *more)
        ]
        assert await async_setup_component(
            hass, "automation", {"automation": automation}
        )
        await hass.async_block_till_done()

    yield use
    await hass.services.async_call(
        "automation", "turn_off", {"entity_id": "all"}, blocking=True
    )


@pytest.mark.parametrize("hardware_fades", [True, False])
@pytest.mark.parametrize("adapting", [True, False])
async def test_sunrise(hass, rig, use_blueprint, model, hardware_fades, adapting):
    options = {"hardware_fades": hardware_fades, "refresh_interval": 0}
    bench, full_ma = await rig.add(model, options=options), FULL_MA[model]
    start = dt_util.now() + timedelta(hours=1)
    await use_blueprint(
        "sunrise", time=f"{start:%H:%M:%S}", minutes=30, lights=[bench.light]
    )
    async_fire_time_changed(hass, start + timedelta(seconds=1))
    await hass.async_block_till_done()
    morning = [bench.rgb]
    for call in range(20):
        if adapting:
            await bench.on(color_temp_kelvin=2150 + 150 * call, transition=45)
        if call == 10:
            await bench.restart(down_s=60)
        morning += await bench.watch(30 if call == 10 else 90, 1)
    await rig.advance(0.1)

    reds = [red for red, _, _ in morning]
    assert reds[0] == pytest.approx(FIRST_MA[model], abs=0.01)
    assert reds == sorted(reds)
    assert reds[-3] < bench.rgb[0] == pytest.approx(full_ma, abs=0.01)
    assert bench.rgb[2] > full_ma / 2
    step_ma = full_ma / (29 if model != "lv5239ta" else 120)
    for pin in zip(*morning, strict=True):
        assert max(abs(a - b) for a, b in pairwise(pin)) <= max(step_ma, reds[0])


async def test_hold_to_dim(hass, rig, use_blueprint):
    bench = await rig.add("lv5239ta")
    hass.states.async_set("binary_sensor.button", "off")
    await use_blueprint(
        "hold_to_dim", button="binary_sensor.button", lights=[bench.light]
    )
    for held_s, brightness in ((1, 51), (3, 204), (2, 102), (9, 255), (9, 1)):
        for state, duration_s in (("on", held_s), ("off", 0)):
            hass.states.async_set("binary_sensor.button", state)
            await hass.async_block_till_done()
            await rig.advance(duration_s)
        assert bench.state.attributes["brightness"] == pytest.approx(brightness, abs=5)
        assert len(set(await bench.watch(6, 1))) == 1


async def seen_after(bench, entity_id, state):
    bench.rig.hass.states.async_set(entity_id, state)
    await bench.rig.advance(0)
    readings = await bench.watch(9, 0.1)
    return {"rgb"[rgb.index(max(rgb))] for rgb in readings if any(rgb)}
