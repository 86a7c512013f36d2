"""Every kind of light in scenes and groups, and toggled."""

import pytest

from homeassistant.setup import async_setup_component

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
    big, small = (
        await rig.add("lv5239ta"),
        await rig.add("lv5223gr", switched_leds=True),
    )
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
