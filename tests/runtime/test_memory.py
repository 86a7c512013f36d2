"""Fades and states through reloads, restarts and power cuts of the host."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import (
    mock_restore_cache_with_extra_data,
)

from homeassistant.core import State
from homeassistant.helpers import entity_registry as er, restore_state
from homeassistant.util import dt as dt_util
from tests.harness.power import after_a_power_cut
from tests.harness.rig import DARK, FULL_MA


def full(bench):
    return pytest.approx((FULL_MA[bench.model],) * 3, abs=0.01)


async def change_id(bench):
    registry = er.async_get(bench.rig.hass)
    registry.async_update_entity(bench.light, new_entity_id="light.new")
    await bench.rig.hass.async_block_till_done()


async def save_options(bench):
    await bench.set_options(refresh_interval=99)


async def reload(bench):
    await bench.reload()


async def restart(bench):
    await bench.restart()


@pytest.mark.parametrize("interrupt", [reload, restart, change_id, save_options])
async def test_a_long_fade_goes_on(rig, bench, interrupt):
    twin = await rig.add(bench.model)
    both = [bench.light, twin.light]
    await bench.on(both, transition=1800, rgb_color=(255, 0, 0))
    await bench.on(both, transition=900, rgb_color=(255, 255, 255))
    await rig.advance(600)
    await interrupt(bench)
    pairs = await bench.watch(1199, 10.9, lambda: (bench.rgb, twin.rgb))
    step_ma = FULL_MA[bench.model] / 29
    assert all(ours == pytest.approx(theirs, abs=step_ma) for ours, theirs in pairs)
    assert bench.rgb != full(bench)
    await rig.advance(1.1)
    assert bench.rgb == full(bench)


@pytest.mark.parametrize("transition", [4, 100])
@pytest.mark.parametrize("down", [0.3, 2])
async def test_a_light_holds_while_home_assistant_is_down(rig, bench, transition, down):
    await bench.on(transition=transition)
    await rig.advance(transition / 2)
    before, trace = bench.rgb[0], bench.record()
    await bench.restart(down_s=transition * down)
    held = [rgb[0] for at_s, rgb in trace if at_s < rig.clock.time - 0.1][-1:]
    assert held == pytest.approx([before] * len(held), abs=0.2)
    if down < 0.5:
        assert bench.rgb[0] == pytest.approx(before, abs=FULL_MA[bench.model] / 29)
        await rig.advance(transition * 0.25)
    assert bench.rgb == full(bench)


@pytest.mark.parametrize("how", ["restart", "unload"])
async def test_a_fade_to_off_finishes(hass, rig, bench, how):
    await bench.on()
    await bench.off(transition=600)
    await rig.advance(60)
    await getattr(bench, how)()
    await hass.async_block_till_done()
    assert bench.rgb == DARK
    await bench.reload()
    assert (bench.state.state, set(await bench.watch(5, 1))) == ("off", {DARK})


async def test_a_fade_to_off_goes_on_through_a_reload(rig, bench):
    await bench.on(rgb_color=(255, 160, 0))
    await bench.off(transition=600)
    await rig.advance(60)
    before = bench.rgb
    await bench.reload()
    assert (bench.state.state, bench.rgb) == ("off", before)
    await rig.advance(539)
    assert bench.rgb != DARK
    await rig.advance(1.1)
    assert bench.rgb == DARK


async def test_a_fixed_start_up_state_has_no_fade(rig):
    bench = await rig.add("lv5217gp")
    await bench.edit_light(startup="on")
    await bench.on(transition=0, brightness=1)
    await bench.on(transition=600, brightness=255)
    await bench.restart()
    assert bench.rgb == full(bench)


@pytest.mark.parametrize(
    "damage",
    [
        {"brightness": [0]},
        {"brightness": ["a", "b"]},
        {"brightness": [4e9, 4e9 + 60]},
        {"brightness": [0, 1e300]},
        {"from_lightness": 1e9},
        {"from_weights": [1]},
        {"from_weights": [0, 0, 0]},
        {"from_gain": None},
        {"held": "never"},
    ],
    ids=str,
)
async def test_a_damaged_fade_has_ended(hass, rig, damage):
    bench = await rig.add("lv5217gp")
    await bench.on(transition=600)
    saved = (
        hass.data["light"].get_entity(bench.light).extra_restore_state_data.as_dict()
    )
    await bench.unload()
    await rig.forget(bench.entry)
    saved["fades"] |= damage
    mock_restore_cache_with_extra_data(hass, [(State(bench.light, "on"), saved)])
    await bench.reload()
    assert bench.rgb == full(bench)


async def test_a_state_survives_a_power_cut_of_the_host(
    hass, hass_storage, bench, wait
):
    await bench.on(rgb_color=(0, 0, 255))
    await restore_state.async_get(hass).async_dump_states()
    await wait(1)
    await bench.off()
    await wait(15)
    async with after_a_power_cut(bench.rig, hass_storage) as fresh:
        bench = fresh.twin_of(bench)
        assert (bench.state.state, bench.rgb) == ("off", DARK)
        await bench.on()
        assert bench.state.attributes["rgb_color"] == (0, 0, 255)


async def test_a_fade_survives_a_power_cut_of_the_host(hass, hass_storage, rig, wait):
    bench = await rig.add("lv5217gp")
    await restore_state.async_get(hass).async_dump_states()
    await bench.on(transition=600)
    await wait(15)
    await rig.advance(300)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert DARK != fresh.twin_of(bench).rgb == bench.rgb


async def test_a_clock_that_is_days_behind_loses_no_state(
    hass, hass_storage, rig, wait
):
    bench = await rig.add("lv5217gp")
    ahead = dt_util.utcnow() + timedelta(days=3)
    with patch("homeassistant.util.dt.utcnow", return_value=ahead):
        await bench.on()
        await bench.restart()
    await bench.off()
    await wait(15)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        bench = fresh.twin_of(bench)
        assert (bench.state.state, bench.rgb) == ("off", DARK)


@pytest.mark.parametrize("behind_s", [100, 3e5])
async def test_a_clock_that_is_behind_sets_no_fade_back(rig, monkeypatch, behind_s):
    bench = await rig.add("lv5217gp")
    await bench.on(transition=600)
    await rig.advance(300)
    await bench.unload()
    before, origin_s = bench.rgb, rig.clock.origin_s() - behind_s
    monkeypatch.setattr(rig.clock, "origin_s", lambda: origin_s)
    await bench.reload()
    assert bench.rgb == before
    await rig.advance(301)
    assert bench.rgb == full(bench)
