"""The effects that move along a strip."""

import numpy as np
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.lv52xx.driver.timeline.contents import Moments, Places
from custom_components.lv52xx.driver.timeline.effects import (
    Comet,
    Fire,
    Rainbow,
    Twinkle,
    Wipe,
)
from tests.harness.strip import add_row

NAMES = ["rainbow", "comet", "wipe", "twinkle", "fire"]


@pytest.mark.parametrize("count", [3, 24, 2560])
@pytest.mark.parametrize("effect", [Rainbow(), Comet(), Wipe(), Twinkle(), Fire(True)])
def test_an_effect_depends_only_on_place_and_time(effect, count):
    everywhere = Places(np.arange(count), count)
    some = Places(np.arange(count)[::-2], count)
    times_s = 1e6 + np.arange(0, 16, 0.05)[:, None, None]
    film = effect.at(everywhere, Moments(times_s, times_s, 0))
    again = effect.at(some, Moments(times_s[::-7], times_s[::-7], 0))
    assert np.allclose(again, film[::-7, ::-2])
    assert 0 <= film.min() < film.max() <= 1
    # Every pixel changes, and the pixels are not alike.
    assert np.ptp(film[:, :, 0], axis=0).min() > 0.2
    assert np.ptp(film[:, :, 0], axis=1).mean() > 0.2
    # On a chip that has all the pixels, and on one that has every second.
    for places, frames in ((everywhere, film), (some, film[:, ::-2])):
        ranks = np.zeros(count, int)
        ranks[places.index] = range(len(places.index))
        draws = [peak.sum(axis=1) for peak in effect.peaks(ranks)]
        most = np.broadcast_to(np.max(draws, axis=0), count)[places.index].sum()
        assert frames.sum(axis=(1, 2)).max() <= most + 1e-9


@pytest.mark.parametrize("name", ["comet", "wipe", "twinkle"])
async def test_an_effect_has_the_lights_colour(rig, name):
    row = await add_row(rig)
    await row.on(effect=name.title(), rgb_color=(0, 255, 0))
    assert set("".join(await row.watch(5, 0.2, lambda: row.letters))) <= set("g- ")
    assert row.state.attributes["rgb_color"] == (0, 255, 0)


@pytest.mark.parametrize("name", NAMES)
async def test_an_effect_changes_no_state_and_writes_no_file(
    hass, hass_storage, rig, wait, name
):
    row = await add_row(rig, 16, {"led_supply": 12})
    await row.on(effect=name)
    await wait(2, 20)
    hass_storage.clear()
    events = async_capture_events(hass, "state_changed")
    seen = await row.watch(3, 0.1)
    await wait(3, 20)
    assert len(set(map(tuple, seen))) > 20
    assert (events, hass_storage) == ([], {})


async def test_a_new_speed_causes_no_jump_and_is_kept(hass, rig):
    row = await add_row(rig)
    await row.on(effect="wipe", rgb_color=(255, 0, 0))
    await rig.advance(0.48)
    before = row.reds
    await rig.call("number.set_value", row.speed, value=200)
    assert row.reds == pytest.approx(before, abs=0.01)
    await rig.advance(0.32)
    # Eight pixels fill in 2.5 s at the usual speed.
    assert sum(row.reds) - sum(before) == pytest.approx(2 * 0.32 * 8 / 2.5, abs=0.02)
    await row.restart()
    assert float(hass.states.get(row.speed).state) == 200
    assert row.state.attributes["effect"] == "wipe"


@pytest.mark.parametrize("name", NAMES)
async def test_an_alert_leaves_the_other_pixels_effect_as_it_is(rig, name):
    plain, alerted = await add_row(rig, 16), await add_row(rig, 16, name="Other")
    await rig.call("light.turn_on", [plain.light, alerted.light], effect=name)
    await alerted.alert("a", pixels=16)
    await rig.advance(0.004)
    for ours, theirs in await plain.watch(
        0.8, 0.16, lambda: (plain.reds, alerted.reds)
    ):
        assert ours[:15] == pytest.approx(theirs[:15], abs=0.01)


@pytest.mark.parametrize("dimming", ["candle", "breathe"])
async def test_a_new_effect_ends_the_slow_fade_out_of_an_earlier_one(rig, dimming):
    row = await add_row(rig)
    await row.on(rgb_color=(255, 0, 0), effect=dimming)
    await rig.advance(0.7)
    assert row.reds[0] < 0.95
    await row.on(effect="comet", transition=60)
    await row.on(effect="off", transition=0.5)
    await rig.advance(0.52)
    assert row.reds == [1] * 8
