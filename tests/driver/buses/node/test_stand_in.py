"""What takes a node that can be bent, or a second one."""

import asyncio
import errno
import sys
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from custom_components.lv52xx.runtime.esphome import NodeChannel
from homeassistant.exceptions import HomeAssistantError
from tests.harness.node import until
from tests.harness.rig import DARK, FULL_MA, I2C_CHIPS, cause_of, cured
from tests.harness.stand_in import CHIP, LATER, StandIn, split
from tests.harness.strip import add_strip, groups
from tests.runtime.test_health import issues
from tests.test_packaging import TEXTS, check_form

from .test_chips import RED, shows


async def test_with_no_proxy_the_form_says_how_to_add_one(hass, rig, node, model):
    action = node.services.pop(1)
    result = await rig.try_add(model, "esphome")
    assert cause_of(result) == "no_proxy"
    (field,) = check_form(result, TEXTS["config"])["data_schema"].schema
    needs = "lv52xx_i2c" if model in I2C_CHIPS else "lv52xx_pins"
    assert needs in field.description["suggested_value"]
    node.services[1] = action
    result = await hass.config_entries.flow.async_configure(result["flow_id"], {})
    check_form(result, TEXTS["config"])
    options = result["data_schema"].schema["device"].config["options"]
    assert options == [{"value": node.mac, "label": "Node"}]


async def test_nothing_of_esphome_is_imported(rig, node):
    await node.add(rig, "lv5217gp")
    assert not {"aioesphomeapi", "homeassistant.components.esphome"} & set(sys.modules)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "proxy_version"),
        ({"has_i2c": False}, "proxy_without_i2c"),
        ({"services": {}}, "proxy_missing"),
        (
            {"services": {1: SimpleNamespace(name="lv52xx_proxy", args=[])}},
            "proxy_version",
        ),
    ],
)
async def test_other_firmware_raises_a_repair(hass, rig, node, change, cause):
    bench = await node.add(rig, "lv5217gp")
    original = {name: getattr(node, name) for name in change}
    for firmware, expected in ((change, [cause]), (original, [])):
        vars(node).update(firmware)
        await node.reload_entry()
        await until(lambda expected=expected: issues(hass) == expected)
    assert bench.state.state == "off"


async def test_a_stuck_i2c_bus_is_named(rig, node):
    bench = await node.add(rig, "lv5217gp")
    node.i2c.failing = errno.ETIMEDOUT
    with pytest.raises(HomeAssistantError, match="Node reported an error: I²C error 3"):
        await bench.on()


async def test_reconfigure_moves_a_chip_between_host_and_node(hass, rig, node):
    bench, _ = await rig.add_wired("lv5217gp")
    await bench.on(rgb_color=RED)
    entity_ids = sorted(hass.states.async_entity_ids())
    node.i2c.chip = rig.virtual("lv5217gp")
    await bench.reconfigure(connection="esphome")
    assert (bench.rgb, node.i2c.chip.pins_ma()["RLED"]) == (DARK, 19.93)
    await bench.reconfigure(connection="i2c", device="1")
    assert (bench.rgb[0], node.i2c.chip.pins_ma()["RLED"]) == (19.93, 0)
    assert sorted(hass.states.async_entity_ids()) == entity_ids


async def test_each_node_has_places_of_its_own(hass, rig, node):
    other = StandIn(hass, "06:00:00:00:00:02")
    await other.add_entry()
    first, second = [await n.add(rig, "lv5217gp", enable_line=8) for n in (node, other)]
    await second.on()
    assert (first.rgb, second.rgb[0]) == (DARK, 19.93)
    await second.unload()
    await other.finish()


async def test_a_node_that_is_off_in_the_form(hass, rig, node):
    node.i2c.chip = rig.virtual("lv5217gp")
    await node.kill()
    result = await rig.try_add("lv5217gp", "esphome")
    assert cause_of(result) == "node_offline"
    await node.boot()
    assert "result" in await cured(hass.config_entries.flow, result, {})


async def test_a_call_waits_for_the_frame_that_replaces_a_late_one(rig, node):
    bench = await node.add(rig, "lv5217gp")
    node.turn_s = 0.04
    async with node.frozen():
        late = asyncio.create_task(bench.on(rgb_color=RED))
        await asyncio.sleep(0.2)
        # The node will skip this one, and answer it after the next is on its way.
        skipped = asyncio.create_task(bench.on(rgb_color=(0, 0, 255)))
        await asyncio.sleep(0.05)
    await skipped
    assert bench.rgb == (0, 0, FULL_MA["lv5217gp"])
    await late
    node.turn_s = 0


@pytest.fixture
def never_overdue(monkeypatch):
    """Keep a pause of the host from drawing a probe, which would be a message too."""
    send = NodeChannel.send
    monkeypatch.setattr(
        NodeChannel, "send", lambda self, text, _, call: send(self, text, 60, call)
    )


@pytest.mark.usefixtures("never_overdue")
async def test_a_frame_is_one_message_and_a_hardware_fade_few(rig, node):
    node.keeps_deadlines = False
    benches = [await node.add(rig, "lv5239ta", address=n) for n in range(3)]
    gradation = await node.add(rig, "lv5223gr")
    node.messages.clear()
    await gradation.on([light for bench in benches for light in bench.lights])
    assert len(node.messages) == 1
    await gradation.on(transition=0.25)
    await until(lambda: not gradation.chip.gradation_running())
    await asyncio.sleep(0.1)
    # With a queue: the start, the end ahead of its time, and a look at how that went.
    assert len(node.messages) == (4 if node.has_queue else 3)


@pytest.mark.usefixtures("never_overdue")
async def test_a_full_bus_is_split_into_lists_that_the_node_takes(hass, rig, node):
    node.keeps_deadlines = False
    pins = {"clock_line": 6, "data_line": 7}
    await rig.try_add("lv5239ta", "esphome", address="0-31", led_supply=12, **pins)
    await rig.call("light.turn_on", "all", rgb_color=(0, 255, 255))
    node.messages.clear()
    # Red would rise before the others have fallen, so each chip is written twice.
    await rig.call("light.turn_on", "all", rgb_color=RED)
    assert len(node.messages) == 2
    assert {state.state for state in hass.states.async_all("light")} == {"on"}


async def test_a_slow_node_gets_fewer_frames_and_the_last_one(rig, node):
    bench = await node.add(rig, "lv5217gp")
    await bench.on(brightness=128)
    node.round_trip_s = 0.5
    node.messages.clear()
    await bench.on(brightness=255, transition=0.9)
    await shows(bench, 1, 1, 1)
    await asyncio.sleep(0.6)
    assert (len(node.messages) <= 3 * 8, bench.state.state) == (True, "on")


async def test_diagnostics_hide_the_nodes_address(hass, hass_client, rig, node):
    bench = await node.add(rig, "lv5217gp")
    await bench.on(rgb_color=RED)
    data = await get_diagnostics_for_config_entry(hass, hass_client, bench.entry)
    assert (data["pins_ma"]["RLED"], data["recent_writes"][-1]["bytes"]) == (
        19.93,
        "00 e3",
    )
    assert node.mac not in str(data)


async def test_one_late_answer_spoils_no_later_call(rig, node):
    bench = await node.add(rig, "lv5217gp")
    node.round_trip_s = 1.1
    await bench.on()
    node.round_trip_s = 0
    # Until the probes that the late answer drew are answered too.
    await asyncio.sleep(1.1)
    node.messages.clear()
    await bench.off()
    assert (bench.rgb, len(node.messages)) == (DARK, 1)


async def test_an_rp2040s_missing_acknowledge_is_named(rig, node):
    bench = await node.add(rig, "lv5217gp")
    with (
        patch.object(node, "_write", return_value="117:6"),
        pytest.raises(HomeAssistantError, match="No chip acknowledges"),
    ):
        await bench.on()


@pytest.mark.logs_errors
async def test_a_bug_in_the_adapter_is_logged_once_and_named(rig, node, caplog):
    bench = await node.add(rig, "lv5217gp")
    with patch.object(node, "execute_service", side_effect=TypeError("new argument")):
        with pytest.raises(HomeAssistantError, match=r"TypeError.*new argument"):
            await bench.on()
        await asyncio.sleep(1.2)
    await shows(bench, 1, 1, 1)
    assert caplog.text.count("Unexpected error from ESPHome") == 1


async def test_chips_follow_a_replaced_board(hass, rig, node, caplog):
    bench = await node.add(rig, "lv5217gp", enable_line=8)
    await bench.on(rgb_color=RED)
    bench.chip.power_cycle()
    hass.config_entries.async_update_entry(node.entry, unique_id="06:00:00:00:00:09")
    await node.reload_entry()
    await shows(bench, 1, 0, 0)
    await hass.async_block_till_done()
    assert node.mac not in str(bench.entry.data)
    assert (bench.state.state, "switched off" in caplog.text) == ("on", False)


async def test_a_deleted_node_raises_a_repair(hass, rig, node):
    await node.add(rig, "lv5217gp")
    await node.remove_entry()
    await until(lambda: issues(hass) == ["node_unknown"])
    await node.add_entry()
    await until(lambda: issues(hass) == [])


@pytest.mark.parametrize("node", ["proxy"], indirect=True)
@pytest.mark.parametrize(
    ("room", "volts", "chips", "goes_ahead"),
    [
        ("8192:12288:40", 12, 6, True),
        ("8192:12288:40", 5, 10, True),
        ("8192:12288:40", 5, 11, False),
        ("3072:1024:100", 12, 3, True),
        ("3072:1024:100", 5, 4, True),
        ("3072:1024:100", 5, 5, False),
    ],
)
async def test_how_many_chips_get_frames_ahead(
    rig, node, room, volts, chips, goes_ahead
):
    node.room = room
    benches = [
        await node.add(rig, "lv5239ta", address=n, layout="none", led_supply=volts)
        for n in range(chips)
    ]
    row = await add_strip(rig, [p for bench in benches for p in groups(bench)])
    await rig.call("light.turn_on", row.light, effect="rainbow")
    await asyncio.sleep(0.6)
    # By a clear majority, since few chips seem to move after a pause of the host.
    votes = []
    while abs(sum(votes)) < 4 and len(votes) < 30:
        node.messages.clear()
        await asyncio.sleep(0.4)
        await until(lambda: node.messages)
        kinds = [kind for message in node.messages for kind, _ in split(message[5:])]
        votes.append(1 if kinds.count(LATER) > kinds.count(CHIP) else -1)
        assert max(map(len, node.messages)) <= int(room.split(":")[1]) // 3
    assert (sum(votes) > 0) is goes_ahead
