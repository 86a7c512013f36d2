"""The blueprints, run as automations."""

from datetime import timedelta
from itertools import pairwise
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from .harness.rig import DARK, FIRST_MA, FULL_MA
from .harness.strip import add_row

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


async def seen_after(bench, entity_id, state):
    bench.rig.hass.states.async_set(entity_id, state)
    await bench.rig.advance(0)
    readings = await bench.watch(9, 0.1)
    return {"rgb"[rgb.index(max(rgb))] for rgb in readings if any(rgb)}


@pytest.mark.parametrize(("priority", "both"), [(50, {"r", "b"}), (10, {"r"})])
async def test_two_status_lights_share_one_led(bench, use_blueprint, priority, both):
    lights = {"lights": [bench.light]}
    door = {"watched": "binary_sensor.door", "color": [0, 0, 255], "priority": priority}
    await use_blueprint(
        "status_light", door | lights, watched="binary_sensor.leak", **lights
    )
    for sensor, state, expected in (
        ("leak", "on", {"r"}),
        ("door", "on", both),
        ("door", "off", {"r"}),
        ("leak", "unavailable", {"r"}),
        ("leak", "off", set()),
    ):
        assert await seen_after(bench, f"binary_sensor.{sensor}", state) == expected


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"above": 30}, "0110"),
        ({"below": 0}, "0001"),
        ({"above": 30, "below": 0}, "0111"),
    ],
)
async def test_a_status_light_for_a_number(rig, use_blueprint, limits, expected):
    bench = await rig.add("lv5217gp")
    await use_blueprint(
        "status_light", watched="sensor.heat", lights=[bench.light], **limits
    )
    seen = [
        await seen_after(bench, "sensor.heat", s)
        for s in ("30", "30.5", "unknown", "-1")
    ]
    assert "".join(str(len(colors)) for colors in seen) == expected


async def test_a_level_bar_follows_a_sensor(hass, rig, use_blueprint):
    row = await add_row(rig, 4)
    await use_blueprint(
        "level_bar",
        watched="sensor.tank",
        strip=row.light,
        minimum=100,
        maximum=500,
        colors="blue",
    )
    for state, letters in (
        ("300.0", "b b - -"),
        ("unavailable", "rg b - -"),
        ("900", "b b b b"),
    ):
        hass.states.async_set("sensor.tank", state)
        await hass.async_block_till_done()
        await rig.advance(0.6)
        assert row.letters == letters


async def test_a_level_bar_follows_a_timer(hass, rig, use_blueprint, freezer):
    row = await add_row(rig, 10)
    await row.on(rgb_color=(255, 0, 0))
    assert await async_setup_component(hass, "timer", {"timer": {"tea": {}}})
    await use_blueprint("level_bar", watched="timer.tea", strip=row.light)

    async def length_after(action, wait_s, **data):
        await rig.call(f"timer.{action}", "timer.tea", **data)
        await hass.async_block_till_done()
        freezer.tick(wait_s)
        await rig.advance(wait_s)
        return round(sum(row.reds), 1)

    freezer.move_to("2026-01-01 12:00:00")
    assert await length_after("start", 60, duration=200) == 7
    assert await length_after("pause", 500) == 7
    assert await length_after("start", 40) == 5
    assert await length_after("change", 0, duration=-20) == 4
    assert await length_after("cancel", 0) == 0


async def test_51_a_timers_bands_stay_when_it_is_paused(hass, rig, use_blueprint):
    row, colors = await add_row(rig, 10), "0: red, 20: yellow, 50: lime"
    assert await async_setup_component(hass, "timer", {"timer": {"tea": {}}})
    await use_blueprint(
        "level_bar", watched="timer.tea", strip=row.light, colors=colors
    )
    for action, data in (("start", {"duration": 600}), ("pause", {})):
        await rig.call(f"timer.{action}", "timer.tea", **data)
        await rig.advance(0.1)
        await rig.advance(0.1)
        assert row.letters == "r r rg rg rg g g g g g"
