"""Light groups, with our lights and those of other makes."""

import pytest
from pytest_homeassistant_custom_component.common import MockUser

from homeassistant.components.light import ColorMode, LightEntity, LightEntityFeature
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import area_registry as ar, entity_registry as er
from homeassistant.setup import async_setup_component
from tests.harness.rig import DARK, FULL_MA, steps
from tests.harness.strip import add_row

CHASE = {"period": 2, "off_position": 25, "phase_offset": 25}


class OtherMake(LightEntity):
    _attr_name = "Other"
    _attr_is_on = False
    _attr_color_mode = ColorMode.ONOFF
    _attr_supported_color_modes = frozenset({ColorMode.ONOFF})
    _attr_supported_features = LightEntityFeature.EFFECT
    _attr_effect_list = ("Ocean Wave",)
    _attr_should_poll = False

    async def async_turn_on(self, **kwargs):
        self._attr_is_on = True


async def group(hass, name, *members):
    config = {"platform": "group", "name": name, "unique_id": name, "entities": members}
    await hass.data["light"].async_setup_platform("group", config)
    await hass.async_block_till_done()


@pytest.fixture
async def strip(hass, rig):
    bench = await rig.add("lv5239ta")
    await hass.data["light"].async_add_entities([OtherMake()])
    await group(hass, "inner", "light.rgb_8", "light.other", "light.rgb_1")
    await group(
        hass, "outer", "light.rgb_3", "light.inner", "light.rgb_2", "light.rgb_3"
    )
    return bench


async def turns(bench):
    lit = await bench.watch(
        3, 0.07, lambda: [n for n in range(1, 9) if bench.pins(f"LEDR{n}")[0]]
    )
    return [number for numbers in steps(lit) for number in numbers]


async def test_a_pattern_follows_the_order_of_nested_groups(rig, strip, caplog):
    await rig.call("lv52xx.play_pattern", "light.outer", **CHASE)
    assert await turns(strip) == [3, 8, 1, 2]
    assert "are missing" not in caplog.text


async def test_a_group_in_an_area_and_an_old_style_group(hass, rig, strip):
    area = ar.async_get(hass).async_create("Hall")
    er.async_get(hass).async_update_entity("light.inner", area_id=area.id)
    await rig.call("lv52xx.play_pattern", "light.rgb_5", area_id=area.id, **CHASE)
    assert await turns(strip) == [5, 8, 1]
    assert await async_setup_component(hass, "group", {})
    old = {"object_id": "old", "entities": ["light.rgb_7", "light.inner", "group.old"]}
    await hass.services.async_call("group", "set", old, blocking=True)
    await rig.call("lv52xx.play_pattern", "group.old", **CHASE)
    assert await turns(strip) == [7, 8, 1]


@pytest.mark.parametrize("target", ["light.outer", "all"])
async def test_a_group_stops_its_pattern(rig, strip, target):
    await rig.call("lv52xx.play_pattern", target, repeat=0)
    assert strip.total > 0
    await rig.call("lv52xx.stop_pattern", target)
    assert set(await strip.watch(2, read=lambda: strip.total)) == {0}


@pytest.mark.parametrize("target", ["light.other", "light.foreign", "light.x", "none"])
async def test_a_target_without_our_lights_is_an_error(hass, rig, strip, target):
    await group(hass, "foreign", "light.other")
    needed = {
        "show_alert": {"name": "door"},
        "show_level": {"value": 1},
        "set_pixels": {"colors": "red"},
        "delete_picture": {"name": "Flag"},
    }
    for action in hass.services.async_services_for_domain("lv52xx"):
        with pytest.raises(ServiceValidationError, match="has no LV52xx light"):
            await rig.call(f"lv52xx.{action}", target, **needed.get(action, {}))


async def test_a_group_gives_no_rights_to_its_members(hass, strip):
    user = MockUser().add_to_hass(hass)
    user.mock_policy({"entities": {"entity_ids": {"light.inner": True}}})
    with pytest.raises(Unauthorized):
        await hass.services.async_call(
            "lv52xx",
            "play_pattern",
            {"entity_id": "light.inner"},
            blocking=True,
            context=Context(user_id=user.id),
        )
    assert strip.total == 0


async def test_another_makes_effect_is_steady_light(hass, rig, bench):
    await hass.data["light"].async_add_entities([OtherMake()])
    await group(hass, "mixed", bench.light, "light.other")
    with pytest.raises(ServiceValidationError, match='no effect "Ocean"'):
        await rig.call("light.turn_on", "light.mixed", effect="Ocean")
    assert bench.rgb == DARK
    await rig.call("light.turn_on", "light.mixed", effect="Ocean Wave")
    (steady,) = set(await bench.watch(2))
    assert steady[0] == pytest.approx(FULL_MA[bench.model], abs=0.01)


async def test_a_level_reaches_the_strip_in_a_group(hass, rig):
    row, lamp = await add_row(rig, 4), await rig.add("lv5217gp")
    await group(hass, "both", lamp.light, row.light)
    await rig.call("lv52xx.show_level", "light.both", value=50, colors="red")
    assert (row.letters, lamp.total) == ("r r - -", 0)
    await rig.call("light.turn_on", "light.both", effect="comet")
    assert row.state.attributes["effect"] == "comet"
    assert lamp.total > 0
