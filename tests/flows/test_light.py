"""Adding, editing and removing lights."""

import pytest

from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.harness.rig import DARK, FULL_MA, cause_of, cured, fill_in, steps


@pytest.fixture
async def empty(rig):
    """Return an LV5223GR with no lights."""
    bench = await rig.add("lv5223gr")
    await bench.remove_lights()
    return bench


def lit(bench):
    return {pin: ma for pin, ma in bench.chip.pins_ma().items() if ma}


@pytest.mark.parametrize(
    ("answers", "asked", "pins"),
    [
        ({"kind": "dimmer", "channel": "GLED2"}, {}, {"GLED2": 16}),
        ({"kind": "on_off", "channel": "LED5"}, {}, {"LED5": 20}),
        (
            {
                "kind": "tunable_white",
                "cold_white_channel": "BLED2",
                "warm_white_channel": "RLED1",
            },
            {"color_temp_kelvin": 2700},
            {"RLED1": 16},
        ),
        (
            {"kind": "tunable_white", "warm_kelvin": 3000, "cold_kelvin": 6000},
            {"color_temp_kelvin": 4000},
            {"RLED1": 8, "GLED1": 8},
        ),
        (
            {"kind": "rgb", "red_channel": "BLED1", "blue_channel": "RLED1"},
            {"rgb_color": (255, 0, 0)},
            {"BLED1": 16},
        ),
        (
            {"kind": "rgbw", "white_channel": "BLED2"},
            {"rgbw_color": (0, 255, 0, 255)},
            {"GLED1": 16, "BLED2": 4.5},
        ),
        ({"kind": "rgbw"}, {"rgbw_color": (0, 0, 0, 255)}, {"RLED2": 16}),
        (
            {"kind": "rgbww"},
            {"rgbww_color": (0, 0, 255, 0, 255)},
            {"BLED1": 16, "GLED2": 4.5},
        ),
        ({"kind": "rgbww"}, {"color_temp_kelvin": 6500}, {"RLED2": 16}),
    ],
)
async def test_each_kind_on_any_channels(empty, answers, asked, pins):
    await empty.add_light(name="Lamp", **answers)
    for _ in range(2):
        await empty.on("light.lamp", **asked)
        assert lit(empty) == pins
        assert asked.items() <= empty.state.attributes.items()
        await empty.restart()
        assert lit(empty) == pins


@pytest.mark.parametrize(
    "asked", [0, 1000, 50000, 1e20, pytest.param(10**400, id="huge")]
)
@pytest.mark.parametrize(
    ("kind", "warm", "cold"),
    [
        ("tunable_white", 2700, 6500),
        ("rgb", 2000, 6535),
        ("rgbw", 2000, 6535),
        ("rgbww", 2700, 6500),
    ],
)
async def test_a_temperature_is_clamped_to_the_range(empty, kind, warm, cold, asked):
    await empty.add_light(name="Lamp", kind=kind)
    await empty.on(color_temp_kelvin=asked)
    for _ in range(2):
        kelvin = empty.state.attributes["color_temp_kelvin"]
        assert kelvin == (warm if asked < warm else cold)
        await empty.restart()


async def test_only_kinds_that_fit_are_offered(rig):
    bench = await rig.add("lv5207lp")
    assert (await bench.light_flow())["reason"] == "no_free_channels"
    await bench.remove_lights("light.rgb")
    schema = (await bench.light_flow())["data_schema"].schema
    assert schema["kind"].config["options"] == ["dimmer", "tunable_white", "rgb"]


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"name": "  "}, {"name": "name_needed"}),
        (
            {"kind": "rgb", "green_channel": "RLED1"},
            {"green_channel": "channel_repeated"},
        ),
        ({"current_limit": 40.1}, {"current_limit": "limit_too_high"}),
        ({"current_limit": 0.4}, {"current_limit": "limit_too_low"}),
        (
            {"kind": "tunable_white", "warm_kelvin": 6500},
            {"warm_kelvin": "kelvin_order"},
        ),
    ],
)
async def test_refusals(hass, empty, answers, errors):
    refused = await empty.add_light(**{"name": "Lamp", **answers})
    assert (refused["errors"], empty.entry.subentries) == (errors, {})
    await cured(hass.config_entries.subentries, refused, {"name": "Lamp"})
    assert empty.lights == ["light.lamp"]


async def test_two_open_forms_cannot_take_one_channel(hass, empty):
    manager = hass.config_entries.subentries
    slow = await manager.async_configure(
        (await empty.light_flow())["flow_id"], {"name": "Slow"}
    )
    await empty.add_light(name="Quick", channel="RLED1")
    result = await fill_in(manager, slow, {"channel": "RLED1"})
    assert cause_of(result) == "channel_taken"
    assert "RLED1" not in result["data_schema"].schema["channel"].config["options"]
    await cured(manager, result, {"channel": "GLED1"})
    assert empty.lights == ["light.quick", "light.slow"]


async def test_changing_one_light_does_not_touch_the_others(hass, rig):
    bench = await rig.add("lv5223gr", options={"off_at_stop": True})
    await bench.on(brightness=90)
    await bench.on("light.rgb_2", effect="breathe")
    state, trace = bench.state, bench.record()
    await bench.edit_light("light.rgb_2", current_limit=5, name="Shelf")
    assert max(await bench.watch(5, read=lambda: bench.pins("RLED2"))) == (5,)
    await bench.remove_lights("light.rgb_2")
    assert set(await bench.watch(5, read=lambda: bench.pins("RLED2"))) == {(0,)}
    await bench.add_light(name="New")
    await bench.on("light.new")
    assert len(steps(rgb for _, rgb in trace)) == 1
    assert bench.state is state


async def test_a_fade_goes_on_through_an_edit_of_its_neighbour(rig):
    bench = await rig.add("lv5239ta")
    await bench.on(transition=10)
    await rig.advance(5)
    half = bench.rgb
    await bench.edit_light("light.rgb_2", current_limit=3)
    assert bench.rgb == half
    await rig.advance(5.1)
    assert bench.rgb[0] == FULL_MA["lv5239ta"]


async def test_moving_a_light_darkens_its_old_channel_and_keeps_its_id(hass, empty):
    await empty.add_light(name="Lamp", startup="off")
    await empty.on()
    await empty.edit_light(channel="BLED2", name="Moved")
    assert lit(empty) == {"BLED2": 16}
    assert (empty.light, empty.state.name) == ("light.lamp", "Moved")
    await empty.edit_light(kind="rgb")
    assert lit(empty) == {"BLED2": 16, "RLED1": 16, "GLED1": 16}


async def test_a_new_light_does_not_inherit_the_state_of_a_removed_one(empty):
    await empty.add_light(name="Lamp")
    await empty.on()
    await empty.remove_lights()
    await empty.add_light(name="Lamp")
    assert (empty.light, empty.state.state, empty.total) == ("light.lamp", "off", 0)


async def test_limit_balance_and_curve(rig):
    bench = await rig.add("lv5223gr")
    await bench.edit_light(current_limit=10.2, green_balance=50, curve="linear")
    await bench.on()
    assert bench.rgb == (10, 5, 10)
    await bench.on(rgb_color=(255, 0, 0), brightness=141)
    assert bench.rgb == (5.5, 0, 0)
    await bench.edit_light(curve="square")
    assert bench.rgb == (4, 0, 0)


async def test_a_gpo_as_a_switch_and_back(hass, rig):
    bench = await rig.add("lv5223gr", switched_leds=True)
    await bench.on("light.led_4")
    manager = hass.config_entries.subentries
    flow = await bench.light_flow("light.led_4")
    flow = await manager.async_configure(
        flow["flow_id"], {"name": "Relay", "kind": "switch"}
    )
    assert flow["step_id"] == "switch"
    assert bench.chip.gpo_levels() == {}
    await fill_in(manager, flow, {})
    assert hass.states.get("light.led_4") is None
    assert bench.chip.gpo_levels() == {"LED4": False}
    await rig.call("switch.turn_on", "switch.relay")
    assert (bench.chip.registers[0x17], bench.chip.registers[0x00]) == (0x42, 0x01)
    trace = bench.record(bench.chip.gpo_levels)
    await bench.restart()
    assert trace[-1][1] == {"LED4": True}
    assert all(levels == {"LED4": True} for _, levels in trace)
    await rig.call("switch.turn_off", "switch.relay")
    assert bench.chip.gpo_levels() == {"LED4": False}
    await rig.call("switch.turn_on", "switch.relay")
    await bench.edit_light("switch.relay", kind="on_off")
    assert (bench.chip.registers[0x17], bench.entities("switch")) == (0, [])


async def test_each_light_has_a_device_below_its_chip(hass, rig):
    bench = await rig.add("lv5207lp")
    registry, devices = er.async_get(hass), dr.async_get(hass)
    own = [devices.async_get(registry.async_get(e).device_id) for e in bench.lights]
    chip_id = registry.async_get(bench.entities("sensor")[0]).device_id
    assert [device.via_device_id for device in own] == [chip_id, chip_id]
    await bench.remove_lights("light.backlight")
    assert devices.async_get(own[1].id) is None


async def test_renaming_and_disabling_an_entity(hass, rig):
    bench = await rig.add("lv5217gp")
    await bench.on(brightness=77)
    shown, registry = bench.rgb, er.async_get(hass)
    registry.async_update_entity("light.rgb", new_entity_id="light.desk")
    await hass.async_block_till_done()
    assert (bench.state.attributes["brightness"], bench.rgb) == (77, shown)
    registry.async_update_entity(
        "light.desk", disabled_by=er.RegistryEntryDisabler.USER
    )
    await hass.async_block_till_done()
    assert bench.rgb == DARK
