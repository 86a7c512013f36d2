"""Several I²C chips on one host, and buses whose numbers change."""

import errno

import pytest

from custom_components.lv52xx.driver.buses.pool import BusPool
from custom_components.lv52xx.runtime.host import async_get_host
from homeassistant.config_entries import ConfigEntryState
from tests.harness.kernel import I2cBus, Mux
from tests.harness.rig import DARK, cause_of


@pytest.fixture
def bus(rig):
    return rig.kernel.plug("i2c-1", I2cBus())


async def add_behind(rig, bus, address, channel, model="lv5217gp"):
    virtual = bus.muxes.setdefault(address, Mux()).chips[channel] = rig.virtual(model)
    return await rig.add(
        model, "i2c", virtual, mux_address=address, mux_channel=channel
    )


@pytest.mark.parametrize("second_mux", [0x70, 0x77])
async def test_chips_fade_together_and_no_write_goes_astray(rig, bus, second_mux):
    red = await add_behind(rig, bus, 0x70, 0)
    blue = await add_behind(rig, bus, second_mux, 5, "lv5207lp")
    reds, blues = red.record(), blue.record()
    await red.on(rgb_color=(255, 0, 0), transition=2)
    await blue.on(rgb_color=(0, 0, 255), transition=2)
    await rig.advance(2.1)
    assert (red.rgb, blue.rgb) == ((19.93, 0, 0), (0, 0, 19.4))
    assert {rgb[1:] for _, rgb in reds} == {(0, 0)} == {rgb[:2] for _, rgb in blues}


async def test_a_channel_is_selected_only_when_it_changes(rig, bus):
    first = await add_behind(rig, bus, 0x70, 0)
    second = await add_behind(rig, bus, 0x70, 7)
    third = await add_behind(rig, bus, 0x71, 1)
    bus.log.clear()
    for bench in (first, second, third):
        await bench.on(rgb_color=(255, 0, 0))
        await bench.off()
    on_off = ["7500e3", "750000"]
    expected = ["7100", "7001", *on_off, "7080", *on_off, "7000", "7102", *on_off]
    assert [message.hex() for message in bus.log] == expected


async def test_a_multiplexer_left_connected_by_a_crash(rig, bus):
    first, second = [await add_behind(rig, bus, address, 0) for address in (0x70, 0x71)]
    await first.on()
    for bench in (first, second):
        await bench.unload()
    async_get_host(rig.hass).pool = BusPool(rig.clock)
    bus.muxes[0x71].selected = 1
    await first.reload()
    assert (first.state.state, second.rgb) == ("on", DARK)


async def test_a_multiplexer_that_lost_its_selection(rig, bus):
    bench = await add_behind(rig, bus, 0x70, 3)
    bus.muxes[0x70].selected = 0
    await bench.on()
    assert bench.rgb[0] == 19.93


@pytest.mark.parametrize("dead", ["chip", "multiplexer"])
async def test_a_dead_neighbour_stops_nobody(rig, bus, dead):
    alive, lost = [await add_behind(rig, bus, address, 0) for address in (0x70, 0x71)]
    await alive.on([alive.light, lost.light], transition=3)
    await rig.advance(0.5)
    (bus.muxes if dead == "multiplexer" else bus.muxes[0x71].chips).popitem()
    assert len(set(await alive.watch(2.7))) > 70
    assert (alive.rgb[0], alive.state.state, lost.state.state) == (
        19.93,
        "on",
        "unavailable",
    )


async def test_a_glitch_while_disconnecting_sends_nothing_astray(rig, bus):
    first, second = [await add_behind(rig, bus, address, 0) for address in (0x70, 0x71)]
    bus.glitches = [errno.EREMOTEIO, errno.EAGAIN]
    await first.on()
    assert (first.rgb[0], second.rgb) == (19.93, DARK)


@pytest.mark.parametrize(
    "typed", ["0x70", "0X70", "70h", " 70 H ", "112", " 112 ", "70", 112]
)
async def test_an_address_as_people_type_it(rig, bus, typed):
    bus.muxes[0x70] = Mux({0: rig.virtual("lv5217gp")})
    result = await rig.try_add("lv5217gp", "i2c", mux_address=typed, mux_channel=0)
    assert result["data"]["mux_address"] == 0x70


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ({"mux_address": "0x75", "mux_channel": 1}, "invalid_mux_address"),
        ({"mux_address": "0x20", "mux_channel": 1}, "invalid_mux_address"),
        ({"mux_address": "left", "mux_channel": 1}, "invalid_mux_address"),
        ({"mux_address": "0x70"}, "mux_incomplete"),
        ({"mux_address": " ", "mux_channel": 1}, "mux_incomplete"),
        ({"mux_address": "0x70", "mux_channel": 0}, "chip_already_there"),
        ({"mux_address": "0x70", "mux_channel": 1}, "no_acknowledge"),
        ({"mux_address": "0x72", "mux_channel": 0}, "mux_no_acknowledge"),
        ({}, "chip_on_parent_bus"),
    ],
)
async def test_refusals(rig, bus, answers, cause):
    bench = await add_behind(rig, bus, 0x70, 0)
    assert cause_of(await rig.try_add("lv5217gp", "i2c", **answers)) == cause
    await bench.on()
    assert bench.rgb[0] == 19.93


@pytest.mark.parametrize(
    ("address", "idle_state", "answers", "cause"),
    [
        (0x70, -1, {"device": "23"}, None),
        (0x71, -1, {"device": "23"}, "muxes_clash"),
        (0x71, -2, {"device": "23"}, None),
        (0x70, -2, {"device": "1"}, "chip_on_parent_bus"),
        (
            0x70,
            -2,
            {"device": "1", "mux_address": "72", "mux_channel": 0},
            "muxes_clash",
        ),
    ],
)
async def test_kernel_multiplexers(rig, bus, address, idle_state, answers, cause):
    rig.kernel.mux_channel("i2c-22", 0x70, 0, idle_state)
    rig.kernel.mux_channel("i2c-23", address, 1, idle_state)
    await rig.add_wired("lv5217gp", 22)
    rig.kernel.plug("i2c-23", I2cBus(rig.virtual("lv5217gp")))
    result = await rig.try_add("lv5217gp", "i2c", **answers)
    assert cause_of(result) == cause


async def test_a_kernel_channel_is_found_under_a_new_number(rig):
    rig.kernel.mux_channel("i2c-22", 0x70, 3)
    bench, _ = await rig.add_wired("lv5217gp", 22)
    await bench.unload()
    rig.kernel.plug("i2c-25", rig.kernel.unplug("i2c-22"))
    stranger = rig.kernel.plug("i2c-22", I2cBus(rig.virtual("lv5217gp")))
    rig.kernel.mux_channel("i2c-22", 0x70, 0)
    (rig.kernel.sys / "devices/soc/i2c-1/1-0070/channel-3").unlink()
    await bench.reload()
    assert bench.entry.state is ConfigEntryState.SETUP_RETRY
    rig.kernel.mux_channel("i2c-25", 0x70, 3)
    await bench.reload()
    await bench.on()
    assert (bench.rgb[0], stranger.log) == (19.93, [])


@pytest.mark.parametrize(("serial", "new_port"), [("00A1", "1-4"), (None, "1-2")])
async def test_a_usb_bridge_is_unplugged_and_plugged_back(rig, serial, new_port):
    rig.kernel.usb_bridge("i2c-11", "1-2", serial)
    bench, _ = await rig.add_wired("lv5223gr", 11)
    await bench.on(rgb_color=(0, 255, 0), transition=6)
    bridge = rig.kernel.unplug("i2c-11")
    bench.chip.power_cycle()
    await rig.advance(2)
    assert bench.state.state == "unavailable"
    assert rig.kernel.open_devices() == []
    await rig.advance(10)
    rig.kernel.plug("i2c-12", bridge)
    rig.kernel.usb_bridge("i2c-12", new_port, serial)
    await rig.advance(5)
    assert (bench.state.state, bench.rgb) == ("on", (0, 16, 0))
