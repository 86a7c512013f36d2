"""A frame on SPI is one system call, whatever the number of chips."""

import errno

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.harness.kernel import SpiDevice
from tests.harness.rig import FULL_MA

FULL = FULL_MA["lv5239ta"]


async def add_chips(rig, count, connection="spi", name="spidev0.0", decoded=4):
    bus, benches = rig.kernel.plug(name, SpiDevice()), []
    for address in range(count):
        virtual = rig.virtual("lv5239ta", address=address)
        benches.append(
            await rig.add("lv5239ta", connection, virtual, device=name, address=address)
        )
    # Decoding every edge for all of them would take most of the time.
    for bench in benches[-decoded:]:
        bus.wires.attach(bench.chip, two_wire=connection != "spi")
        await bench.press("restart")
    bus.calls.clear()
    return bus, benches


@pytest.mark.parametrize(("connection", "transfers"), [("spi", 4), ("spi_two_wire", 1)])
async def test_a_frame_is_one_call(rig, connection, transfers):
    bus, benches = await add_chips(rig, 4, connection)
    lights = [bench.light for bench in benches]
    await benches[0].on(lights, brightness=128)
    assert bus.calls == [transfers]
    await benches[0].on(lights, brightness=255, transition=0.2)
    await rig.advance(0.3)
    assert set(bus.calls) == {transfers}
    assert 20 < len(bus.calls) < 30
    assert [bench.rgb for bench in benches] == [(FULL,) * 3] * 4
    assert not bus.wires.levels["select"] or connection != "spi"


@pytest.mark.parametrize(("alignment", "calls"), [(8, [40]), (128, [32, 8])])
async def test_a_frame_is_split_only_where_the_buffer_demands(rig, alignment, calls):
    bus, benches = await add_chips(rig, 20)
    bus.alignment = alignment
    # Too far apart for one burst, so each chip needs two transfers.
    await benches[0].on([light for b in benches for light in b.lights[::7]])
    assert bus.calls == calls
    assert [bench.total for bench in benches[-4:]] == pytest.approx([6 * FULL] * 4)


async def test_an_error_is_that_of_the_chips_in_the_transfer(rig):
    bus, (first, second, idle) = await add_chips(rig, 3)
    _, (elsewhere,) = await add_chips(rig, 1, name="spidev0.1")
    lights = [bench.light for bench in (first, second, elsewhere)]
    bus.glitches = [errno.EIO]
    await first.on(lights, brightness=255, rgb_color=(255, 0, 0))
    assert first.rgb == second.rgb == (FULL, 0, 0)
    bus.failing = errno.EIO
    with pytest.raises(HomeAssistantError, match="Input/output error"):
        await first.on(lights, rgb_color=(0, 0, 255))
    states = [bench.state.state for bench in (first, second, idle, elsewhere)]
    assert states == ["unavailable", "unavailable", "off", "on"]
    bus.failing = None
    await rig.advance(2)
    assert first.rgb == second.rgb == elsewhere.rgb == (0, 0, FULL)


async def test_a_crowded_bus_shows_what_a_lone_chip_shows(rig):
    _, benches = await add_chips(rig, 12, decoded=1)
    crowd, alone = benches[-1], await rig.add("lv5239ta")
    for bench in (crowd, alone):
        await bench.set_options(current_budget=30)
    lights = [bench.light for bench in (*benches, alone)]
    for data in (
        {"brightness": 255, "transition": 1},
        {"rgb_color": (255, 0, 0), "transition": 0.7},
        {"brightness": 40, "transition": 1},
        {"effect": "candle", "brightness": 255, "transition": 0.5},
        {"brightness": 0, "transition": 0.4},
    ):
        await crowd.on(lights, **data)
        pairs = await crowd.watch(0.55, 0.011, lambda: (crowd.rgb, alone.rgb))
        # Within what the fastest of these fades covers in a frame and a half.
        assert all(ours == pytest.approx(theirs, abs=1.5) for ours, theirs in pairs)
        assert len({ours for ours, _ in pairs}) > 5
    assert crowd.rgb == alone.rgb == (0, 0, 0)


async def test_a_command_sets_no_fade_back_on_a_crowded_bus(rig):
    _, benches = await add_chips(rig, 10, decoded=1)
    bench, lights = benches[-1], [bench.light for bench in benches]
    await bench.on(lights, brightness=150)
    trace = bench.record(lambda: bench.rgb[0])
    await bench.on(lights, brightness=255, transition=1)
    for _ in range(8):
        await rig.advance(0.05)
        # A late wake-up leaves the bus's frames between those that were rendered.
        rig.clock.time += 0.025
        await rig.advance(0.001)
        await rig.call("light.toggle", bench.lights[1])
    reds = [red for _, red in trace]
    assert reds == sorted(reds)
    assert len(set(reds)) > 20
