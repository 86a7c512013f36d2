"""Scenes, groups, toggling and the blueprints."""

from datetime import timedelta
from itertools import pairwise
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from .harness.rig import DARK, FIRST_MA, FULL_MA

BLUEPRINTS = Path(__file__).parent.parent / "blueprints"
KINDS = ("on_off", "dimmer", "tunable_white", "rgb", "rgbw", "rgbww")


@pytest.fixture(params=KINDS)
async def lamp(rig, request):
    bench = await rig.add("lv5223gr", options={"refresh_interval": 0})
    await bench.remove_lights()
    await bench.add_light(name="Lamp", kind=request.param)
    return bench


async def moves(bench):
    return len(set(await bench.watch(4, 0.1, lambda: bench.total))) > 1


@pytest.mark.parametrize("look", [{"hs_color": (200, 80)}, {"color_temp_kelvin": 3000}])
async def test_a_scene_brings_back_every_look_and_effect(hass, rig, lamp, look):
    assert await async_setup_component(hass, "scene", {})
    await hass.async_block_till_done()
    for effect in lamp.state.attributes["effect_list"]:
        await lamp.on(brightness=200, effect=effect, **look)
        attributes, pins = lamp.state.attributes, lamp.chip.pins_ma()
        snapshot = {"scene_id": effect, "snapshot_entities": lamp.light}
        await hass.services.async_call("scene", "create", snapshot, blocking=True)
        other = "blink" if effect == "off" else "off"
        await lamp.on(brightness=20, rgb_color=(255, 0, 0), effect=other)
        await rig.call("scene.turn_on", f"scene.{effect}")
        assert lamp.state.attributes == attributes
        assert await moves(lamp) is (effect != "off")
        assert effect != "off" or lamp.chip.pins_ma() == pins


async def test_toggle(rig, lamp):
    for effect in lamp.state.attributes["effect_list"]:
        await rig.call("light.toggle", lamp.light, effect=effect)
        assert lamp.state.attributes["effect"] == effect
        assert max(await lamp.watch(4, 0.1, lambda: lamp.total)) > 0
        await rig.call("light.toggle", lamp.light, transition=1)
        await rig.advance(2)
        assert (lamp.state.state, lamp.total) == ("off", 0)


async def test_a_group_of_every_kind_takes_every_effect(hass, rig):
    big, small = await rig.add("lv5239ta"), await rig.add("lv5223gr")
    await big.remove_lights()
    for kind in KINDS[1:]:
        await big.add_light(name=kind, kind=kind)
    members = [*big.lights, small.lights[2]]
    group = {"platform": "group", "name": "All", "entities": members}
    await hass.data["light"].async_setup_platform("group", group)
    await hass.async_block_till_done()
    effects = hass.states.get("light.all").attributes["effect_list"]
    assert len(effects) == 5
    for effect in effects:
        await rig.call(
            "light.turn_on", "light.all", effect=effect, rgb_color=(0, 90, 255)
        )
        for state in map(hass.states.get, members):
            shown = effect if effect in state.attributes["effect_list"] else "off"
            assert (state.state, state.attributes["effect"]) == ("on", shown)
        assert await moves(big) is (effect != "off")
    await rig.call("light.turn_off", "light.all")
    assert big.total == small.total == 0


@pytest.fixture
async def use_blueprint(hass, tmp_path):
    hass.config.config_dir = str(tmp_path / "config")
    shutil.copytree(BLUEPRINTS, tmp_path / "config/blueprints")

    async def use(name, **inputs):
        automation = {"use_blueprint": {"path": f"lv52xx/{name}.yaml", "input": inputs}}
        assert await async_setup_component(
            hass, "automation", {"automation": automation}
        )
        await hass.async_block_till_done()

    yield use
    await hass.services.async_call(
        "automation", "turn_off", {"entity_id": "all"}, blocking=True
    )


@pytest.mark.parametrize("soft", [True, False])
async def test_status_light(hass, rig, use_blueprint, soft):
    bench = await rig.add("lv5223gr")
    await bench.on(rgb_color=(0, 0, 255))
    hass.states.async_set("cover.gate", "closed")
    await use_blueprint(
        "status_light",
        watched="cover.gate",
        state="open",
        lights=[bench.light],
        soft=soft,
    )
    hass.states.async_set("cover.gate", "open")
    await rig.advance(0)
    await bench.reload()
    trace = bench.record()
    seen = set(await bench.watch(10))
    assert ({DARK, (16, 0, 0)} < seen) if soft else (seen == {DARK, (16, 0, 0)})
    assert trace == []
    hass.states.async_set("cover.gate", "closed")
    await rig.advance(0)
    assert set(await bench.watch(3)) == {(0, 0, 16)}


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
