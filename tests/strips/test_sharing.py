"""Strips, lights and alerts on one full chip, and what disabling does to them."""

import pytest

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import entity_registry as er
from tests.harness.strip import STEP_MA, TOP_MA, add_row, add_strip, groups

TWELVE_VOLTS = {"led_supply": 12}


async def disable(rig, light):
    er.async_get(rig.hass).async_update_entity(
        light, disabled_by=er.RegistryEntryDisabler.USER
    )
    await rig.advance(0)
    await rig.advance(0.1)


async def beside_lights(rig, count):
    """Return two chips at 12 V, the first with some lights, and a strip on the rest."""
    one = await rig.add("lv5239ta", options=TWELVE_VOLTS)
    two = await rig.add("lv5239ta", layout="none", options=TWELVE_VOLTS)
    await one.remove_lights(*one.lights[count:])
    return (
        one,
        two,
        await add_strip(rig, groups(one, range(count + 1, 9)) + groups(two)),
    )


@pytest.mark.parametrize("how", ["light", "entry"])
async def test_a_strip_shines_on_when_another_on_its_chip_is_disabled(hass, rig, how):
    bench = await rig.add("lv5239ta", layout="none")
    first = await add_strip(rig, groups(bench, [1]), current_limit=20)
    second = await add_strip(rig, groups(bench, [2]), name="Second", current_limit=25)
    await rig.call("light.turn_on", [first.light, second.light])
    if how == "light":
        await disable(rig, first.light)
    else:
        await hass.config_entries.async_set_disabled_by(
            first.entry.entry_id, ConfigEntryDisabler.USER
        )
        await rig.advance(0.1)
    await second.on(rgb_color=(255, 0, 0))
    assert (first.letters, second.letters) == ("-", "r")
    assert TOP_MA <= second.pixels[0][0] <= 25


@pytest.mark.parametrize("when", ["loaded", "unloaded"])
async def test_the_speed_does_not_light_a_disabled_strip(hass, rig, when):
    row = await add_row(rig)
    await row.on()
    if when == "unloaded":
        await hass.config_entries.async_unload(row.entry.entry_id)
    await disable(rig, row.light)
    if when == "unloaded":
        await hass.config_entries.async_setup(row.entry.entry_id)
    await rig.call("number.set_value", row.speed, value=200)
    assert set(await row.watch(1, 0.1, lambda: row.benches[0].total)) == {0}


async def test_all_alerts_share_alike(rig):
    one, _, row = await beside_lights(rig, 6)
    await row.alert("own", pixels=1, priority=100, color_name="white")
    await one.alert("all", [*one.lights, row.light], color_name="white", style="steady")
    assert set(row.pixels) == {one.rgb} == {(59 * STEP_MA,) * 3}


@pytest.mark.parametrize("how", ["disable", "delete"])
async def test_a_chip_that_is_gone_dims_no_strip(hass, rig, how):
    one, two, row = await beside_lights(rig, 6)
    await row.on()
    alone = two.total
    await one.alert("leak", one.lights, style="steady")
    await rig.advance(0.1)
    assert 0 < two.total < alone / 2
    if how == "disable":
        await hass.config_entries.async_set_disabled_by(
            one.entry.entry_id, ConfigEntryDisabler.USER
        )
    else:
        await hass.config_entries.async_remove(one.entry.entry_id)
    await rig.advance(0)
    await rig.advance(0.1)
    assert (one.total, two.total) == (0, alone)


async def test_a_chips_reload_leaves_the_strip_as_it_is_on_the_others(rig):
    one, two, row = await beside_lights(rig, 6)
    await one.on([*one.lights, row.light])
    trace = two.record()
    await one.reload()
    await rig.advance(0.1)
    assert trace == []


async def test_the_rest_is_dimmed_only_if_it_does_not_fit_and_stays_lit(rig):
    row = await add_row(rig, 8, TWELVE_VOLTS)
    await row.on(brightness=100)
    dim = row.pixels[-1]
    await row.alert("one", pixels="1-5")
    assert row.pixels == [(TOP_MA, 0, 0)] * 5 + [dim] * 3
    await row.alert("one", pixels="1-7")
    assert row.letters == "r r r r r r r rgb"
    assert 97 < row.benches[0].total <= 98


async def test_a_light_on_a_chip_with_room_is_not_dimmed_with_the_strip(rig):
    one, two = [await rig.add("lv5239ta", options=TWELVE_VOLTS) for _ in range(2)]
    await one.remove_lights(*one.lights[6:])
    await two.remove_lights(*two.lights[1:])
    row = await add_strip(rig, groups(one, [7, 8]) + groups(two, [7, 8]))
    await one.on([*one.lights, two.light, row.light])
    assert one.rgb[0] < TOP_MA / 2
    assert (two.rgb, len(set(row.pixels))) == ((TOP_MA,) * 3, 1)


async def test_many_overlapping_alerts_each_get_their_turn(rig):
    row = await add_row(rig, 40, TWELVE_VOLTS)
    colors = {"r": "red", "g": "lime", "b": "blue"}
    wanted = [set() for _ in range(40)]
    for number in range(12):
        letter, pixels = "rgb"[number % 3], range(3 * number, 3 * number + 5)
        await row.alert(
            f"alert {number}",
            pixels=[pixel + 1 for pixel in pixels],
            color_name=colors[letter],
            style="breathe",
        )
        for pixel in pixels:
            wanted[pixel].add(letter)
    seen = await row.watch(9, 0.25, lambda: row.letters.split())
    assert [set(own) - {"-"} for own in zip(*seen, strict=True)] == wanted
