"""What holds on any node. scripts/test-esphome also runs these on real firmware."""

import asyncio
import errno
import logging

import pytest

from homeassistant.const import MATCH_ALL
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from tests.harness.kernel import Mux
from tests.harness.node import until
from tests.harness.rig import ALL_CHIPS, DARK, FULL_MA, cause_of, cured, steps

RED, BLUE = (255, 0, 0), (0, 0, 255)


async def shows(bench, *shares, within_s=5):
    wanted = [share * FULL_MA[bench.model] for share in shares]
    await until(lambda: bench.rgb == pytest.approx(wanted, abs=0.01), within_s)


def our_log(caplog):
    return [
        record.getMessage()
        for record in caplog.records
        if "lv52xx" in record.name and record.levelno >= logging.INFO
    ]


@pytest.mark.parametrize(
    ("model", "two_wire"), [*((m, False) for m in ALL_CHIPS), ("lv5239ta", True)]
)
async def test_every_chip_lights_and_fades(hass, rig, node, model, two_wire):
    bench = await node.add(rig, model, two_wire=two_wire)
    await bench.on(rgb_color=RED)
    await shows(bench, 1, 0, 0)
    await bench.on(rgb_color=BLUE, transition=0.6)
    trace, events = bench.record(), []
    stop = hass.bus.async_listen(
        MATCH_ALL, callback(lambda event: events.append(event))
    )
    await shows(bench, 0, 0, 1)
    stop()
    assert (len(steps(rgb for _, rgb in trace)) > 10, events) == (True, [])
    await hass.config_entries.async_remove(bench.entry.entry_id)
    await shows(bench, *DARK)


async def test_the_bytes_on_the_i2c_bus(rig, node):
    bench = await node.add(rig, "lv5223gr")
    node.i2c.log.clear()
    await bench.on(rgb_color=RED)
    assert [write.hex(" ") for write in node.i2c.log] == [
        "75 00 03",
        "75 01 9f",
        "75 00 07",
    ]


async def test_the_chip_runs_its_own_fades_and_effects(rig, node):
    bench = await node.add(rig, "lv5223gr")
    await bench.on(transition=0.5)
    assert bench.chip.gradation_running()
    await until(lambda: not bench.chip.gradation_running())
    assert bench.rgb == (16, 16, 16)
    await bench.on(effect="blink")
    trace = bench.record()
    await shows(bench, *DARK)
    await shows(bench, 1, 1, 1)
    assert trace == []


async def test_chips_on_shared_wires_keep_their_budgets(rig, node):
    options = {"current_budget": 60}
    benches = [
        await node.add(rig, "lv5239ta", address=n, options=options) for n in range(3)
    ]
    totals = benches[0].record(lambda: benches[0].total)
    await benches[0].on([*benches[0].lights, benches[2].light], transition=0.3)
    await shows(benches[2], 1, 1, 1)
    await until(lambda: benches[0].total > 55)
    assert (max(total for _, total in totals) <= 60, benches[1].total) == (True, 0)


async def test_multiplexers_and_a_chips_own_error(rig, node):
    node.i2c.muxes = {0x70: Mux(), 0x71: Mux()}
    first, second, third = [
        await node.add(rig, "lv5217gp", mux_address=mux, mux_channel=channel)
        for mux, channel in (("0x70", 0), ("0x70", 5), ("0x71", 0))
    ]
    lights = [bench.light for bench in (first, second, third)]
    node.i2c.glitches = [errno.ENXIO]
    await first.on(lights, rgb_color=RED)
    assert first.rgb == second.rgb == third.rgb != DARK
    del node.i2c.muxes[0x70].chips[5]
    with pytest.raises(HomeAssistantError, match=r"No chip acknowledges.* on Node"):
        await first.on(lights, rgb_color=BLUE)
    assert [b.state.state for b in (first, second, third)] == [
        "on",
        "unavailable",
        "on",
    ]
    assert first.rgb == third.rgb != second.rgb
    node.i2c.muxes[0x70].chips[5] = second.chip
    await shows(second, 0, 0, 1)
    await until(lambda: not any(mux.selected for mux in node.i2c.muxes.values()))


@pytest.mark.parametrize(
    ("model", "level", "after_registers"),
    [("lv5207lp", True, False), ("lv5217gp", True, True), ("lv5239ta", False, False)],
)
async def test_the_enable_pin(rig, node, model, level, after_registers):
    bench = await node.add(rig, model, enable_line=8)
    await bench.unload()
    await asyncio.sleep(0.1)
    events = []
    node.gpio.wired[8] = events.append
    bench.chip.listeners.append(lambda *_: events.append("write"))
    await bench.reload()
    await until(lambda: set(events) == {level, "write"})
    assert (events[-1] if after_registers else events[0]) == level


@pytest.mark.parametrize("model", ["lv5223gr", "lv5239ta"])
async def test_a_node_that_is_killed_and_comes_back_renamed(rig, node, model, caplog):
    caplog.set_level(logging.INFO, "custom_components.lv52xx")
    bench = await node.add(rig, model)
    await bench.on(rgb_color=BLUE, transition=0.7)
    await node.kill()
    await until(lambda: bench.state.state == "unavailable")
    await asyncio.sleep(1.2)
    bench.chip.power_cycle()
    await node.boot(name="lv52xx-node-b")
    await shows(bench, 0, 0, 1, within_s=5)
    await until(lambda: bench.state.state == "on")
    down, back = our_log(caplog)
    assert "Node does not answer" in down
    assert "available again" in back


async def test_a_node_that_is_off_at_start_up(rig, node, caplog):
    bench = await node.add(rig, "lv5217gp")
    await bench.on(rgb_color=RED)
    await bench.unload()
    await node.kill()
    caplog.set_level(logging.INFO, "custom_components.lv52xx")
    await bench.reload()
    trace = bench.record()
    await asyncio.sleep(1.2)
    assert (bench.state.state, len(our_log(caplog))) == ("unavailable", 1)
    await node.boot()
    await until(lambda: bench.state.state == "on", within_s=5)
    assert {rgb for _, rgb in trace} == {(FULL_MA["lv5217gp"], 0, 0)}


async def test_the_nodes_entry_is_reloaded_deleted_and_added_again(rig, node):
    bench = await node.add(rig, "lv5217gp")
    await bench.on(rgb_color=RED)
    for leave, come_back in (
        (node.unload_entry, node.reload_entry),
        (node.remove_entry, node.add_entry),
    ):
        await leave()
        await until(lambda: bench.state.state == "unavailable")
        bench.chip.power_cycle()
        await come_back()
        await shows(bench, 1, 0, 0, within_s=5)
        await until(lambda: bench.state.state == "on")


async def test_the_form_checks_the_chip_its_pins_and_its_place(hass, rig, node):
    flows = hass.config_entries.flow
    result = await rig.try_add("lv5217gp", "esphome")
    assert cause_of(result) == "no_acknowledge"
    result = await cured(flows, result, {"mux_address": "70", "mux_channel": 1})
    assert cause_of(result) == "mux_no_acknowledge"
    node.i2c.chip = rig.virtual("lv5217gp")
    result = await cured(flows, result, {"enable_line": 9})
    assert cause_of(result) == "proxy_without_pin"
    assert result["description_placeholders"]["pins"] == "[1, 2, 3, 4, 5, 6, 7, 8]"
    assert "result" in await cured(flows, result, {"enable_line": 8})

    await node.add(rig, "lv5239ta")
    pins = {"clock_line": 1, "data_line": 2}
    for model, answers, cause in (
        ("lv5207lp", {}, "chip_already_there"),
        ("lv5239ta", pins | {"select_line": 3}, "chip_already_there"),
        ("lv5213lp", pins | {"select_line": 3}, "select_shared"),
        ("lv5239ta", pins | {"address": 1}, "two_wire_shared"),
        ("lv5213lp", pins | {"select_line": 8}, "line_in_use"),
    ):
        result = await rig.try_add(model, "esphome", **answers)
        assert cause_of(result) == cause
    assert "result" in await cured(flows, result, pins | {"select_line": 6})


@pytest.mark.parametrize("model", ALL_CHIPS)
async def test_the_leak_and_the_door(rig, node, model):
    bench = await node.add(rig, model)
    await bench.on(rgb_color=(0, 255, 0))
    await bench.alert("door", color_name="blue", style="steady")
    await bench.alert("leak", style="blink", period=0.26, priority=90)
    await bench.off()
    for shares in ((1, 0, 0), DARK, (1, 0, 0)):
        await shows(bench, *shares, within_s=1)
    await node.unload_entry()
    await until(lambda: bench.state.state == "unavailable")
    if model == "lv5223gr":
        await asyncio.sleep(0.5)
        for shares in (DARK, (1, 0, 0), DARK):
            await shows(bench, *shares, within_s=1)
    await bench.clear("leak")
    await node.reload_entry()
    await shows(bench, 0, 0, 1)
    await until(lambda: bench.state.state == "off")
    await bench.on()
    await bench.clear("door")
    await shows(bench, 0, 1, 0)
