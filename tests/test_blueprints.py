"""The blueprints, run as automations."""

import asyncio
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from .harness.rig import FIRST_MA, FULL_MA
from .harness.strip import add_row
from .harness.watch import settle

BOTTOM, TOP = "binary_sensor.bottom", "binary_sensor.top"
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


async def test_the_sleep_light(hass, rig, use_blueprint, bench):
    bedtime = dt_util.now() + timedelta(hours=1)
    await use_blueprint("sleep_light", time=f"{bedtime:%H:%M:%S}", lights=[bench.light])
    async_fire_time_changed(hass, bedtime)
    await settle(rig)
    reds = [bench.rgb[0], *(rgb[0] for rgb in await bench.watch(1190, 10))]
    assert reds == sorted(reds, reverse=True)
    assert 0 < reds[-1] < reds[0] < FULL_MA[bench.model] / 2
    await rig.advance(11)
    assert (bench.total, bench.state.state) == (0, "off")


@pytest.fixture
async def stairs(rig, use_blueprint):
    row = await add_row(rig, 6)
    sensors = {"first_sensor": BOTTOM, "last_sensor": TOP}
    await use_blueprint("stair_lights", strip=row.light, **sensors)
    return row


async def step_on(rig, sensor):
    """Pass a sensor, and wait until the automation has ended or is in its delay."""
    hass, (automation,) = rig.hass, rig.hass.data["automation"].entities
    for state in ("on", "off"):
        hass.states.async_set(sensor, state)
    script = automation.action_script
    for _ in range(2):
        await asyncio.sleep(0.05)
        while script.is_running and "delay" not in (script.last_action or ""):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    rig.clock.settle()


@pytest.mark.parametrize(("first", "other"), [(BOTTOM, TOP), (TOP, BOTTOM)])
async def test_stairs_light_from_the_end_where_you_step_on(
    hass, rig, stairs, first, other
):
    await step_on(rig, first)
    rig.clock.advance(1)
    lit = [red > 0.9 for red in stairs.reds]
    assert (lit if first == BOTTOM else lit[::-1]) == [True] * 2 + [False] * 4
    rig.clock.advance(3)
    await step_on(rig, other)
    assert min(stairs.reds) == 1
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=31))
    await settle(rig)
    await rig.advance(1)
    assert 0 < min(stairs.reds) == max(stairs.reds) < 1
    await rig.advance(1.1)
    assert (max(stairs.reds), stairs.state.state) == (0, "off")


async def test_stairs_that_were_turned_on_by_hand_stay_on(hass, rig, stairs):
    await stairs.on(rgb_color=(0, 0, 255))
    await step_on(rig, TOP)
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=31))
    await settle(rig)
    assert (stairs.letters, stairs.state.state) == ("b b b b b b", "on")
