"""From the config flow down to the ioctl, against bytes from the datasheets."""

import pytest

from tests.harness.kernel import (
    ALL_FUNCS,
    FUNC_QUICK,
    SPI_BITS,
    SPI_MODE,
    SPI_SPEED,
    I2cBus,
    SpiDevice,
    Wires,
)
from tests.harness.rig import FULL_MA


def taken(bus):
    """Return and clear what the bus carried."""
    log = [message.hex(" ").upper() for message in bus.log]
    bus.log.clear()
    return log


async def test_lv5207lp(rig):
    bench, bus = await rig.add_wired("lv5207lp")
    start_up = ["75 01 00", "75 02 00", "75 03 00", "75 04 00", "75 00 40"]
    assert taken(bus) == ["75", "75", *start_up]
    await bench.on(rgb_color=(255, 0, 0))
    assert taken(bus) == ["75 02 1F", "75 00 C8"]
    await bench.on(rgb_color=(0, 0, 255))
    assert taken(bus) == ["75 00 C0", "75 04 1F", "75 00 C2"]
    await bench.on("light.backlight", brightness=1)
    assert taken(bus) == ["75 01 C0"]
    await bench.off(bench.lights)
    assert taken(bus) == ["75 00 C0", "75 01 00", "75 00 40"]


@pytest.mark.parametrize("with_rgb", [False, True])
async def test_the_lv5207lps_pump_starts_before_its_backlight(rig, with_rgb):
    bench = await rig.add("lv5207lp")
    trace = bench.record(lambda: (bench.pins("MLED1")[0], bench.chip.registers[0]))
    await bench.on(bench.lights if with_rgb else "light.backlight")
    for start_again in (bench.reload, lambda: bench.press("restart")):
        bench.chip.power_cycle()
        await start_again()
    assert {control & 0x80 for _, (mled_ma, control) in trace if mled_ma} == {0x80}


async def test_lv5213lp(rig):
    bench, bus = await rig.add_wired("lv5213lp")
    assert bus.settings == {SPI_MODE: 0x04, SPI_SPEED: 1_000_000, SPI_BITS: 8}
    assert taken(bus) == ["01 00", "02 00", "03 00"]
    await bench.on(rgb_color=(255, 0, 255))
    assert taken(bus) == ["01 3F", "03 3F"]
    await bench.on(rgb_color=(0, 255, 0), brightness=1)
    assert taken(bus) == ["01 00", "03 00", "02 20"]
    assert bench.rgb == (0, 0.544, 0)


async def test_lv5217gp(rig):
    bench, bus = await rig.add_wired("lv5217gp")
    assert taken(bus) == ["75", "75", "75 00 00", "75 01 00", "75 02 00"]
    # Code 99 is 19.93 mA, the last within 20 mA.
    await bench.on(rgb_color=(0, 0, 255))
    assert taken(bus) == ["75 02 E3"]
    await bench.on(rgb_color=(255, 0, 0), brightness=1)
    assert taken(bus) == ["75 02 00", "75 00 80"]
    await bench.edit_light(current_limit=30)
    await bench.on(brightness=255)
    assert taken(bus) == ["75 00 FF"]


async def test_lv5223gr(rig):
    bench, bus = await rig.add_wired("lv5223gr", switched_leds=True)
    start_up = taken(bus)[2:]
    assert start_up[:4] == ["75 0A 00", "75 09 00", "75 17 00", "75 00 01"]
    assert {"75 01 80", "75 04 80", "75 18 00", "75 19 00"} <= set(start_up)
    assert sorted(int(write[3:5], 16) for write in start_up) == list(range(0x1A))
    await bench.on(rgb_color=(255, 0, 0))
    assert taken(bus) == ["75 00 03", "75 01 9F", "75 00 07"]
    # Register 00 goes first again, in case the chip has lost power meanwhile.
    await bench.on("light.rgb_2", rgb_color=(0, 0, 255))
    assert taken(bus) == ["75 00 07", "75 06 1F", "75 00 87"]
    await bench.on("light.led_4")
    assert taken(bus) == ["75 00 87", "75 17 02"]
    await bench.off(bench.lights)
    assert taken(bus) == ["75 00 87", "75 00 03", "75 17 00", "75 00 01"]


async def test_lv5223gr_hardware_fade(rig):
    bench, bus = await rig.add_wired("lv5223gr")
    taken(bus)
    # A quarter of half of the 8.389 s period is 1.049 s.
    await bench.on(transition=1)
    currents = ["75 01 9F", "75 02 1F", "75 03 1F"]
    assert taken(bus) == ["75 00 03", *currents, "75 07 04", "75 09 0D"]
    await rig.advance(2)
    assert taken(bus) == ["75 00 1F", "75 09 05"]
    await bench.off(transition=1)
    positions = ["75 0B 01", "75 0D 01", "75 0F 01"]
    assert taken(bus) == [*positions, "75 07 20", "75 09 1D", "75 00 03"]
    await rig.advance(2)
    assert taken(bus) == ["75 09 15", "75 00 01"]


async def test_lv5239ta(rig):
    bus = rig.kernel.plug("spidev0.0", SpiDevice())
    bus.wires.attach(virtual := rig.virtual("lv5239ta", address=5))
    bench = await rig.add("lv5239ta", "spi", virtual, address=5)
    # Code 3 is 17.65 mA, the last within 20 mA.
    assert taken(bus) == [
        "8A 06" + " 00" * 24,
        "8A 03 00 00 00",
        "8A 00 03 03 03" + " 00" * 27,
    ]
    await bench.on("light.rgb_8")
    assert taken(bus) == ["8A 1B FF FF FF"]
    await bench.on(["light.rgb_1", "light.rgb_2", "light.rgb_4"], rgb_color=(0, 255, 0))
    assert taken(bus) == ["8A 07 FF 00 00 FF", "8A 10 FF"]
    assert bench.rgb == (0, FULL_MA["lv5239ta"], 0)


async def test_two_wire_from_spi(rig):
    bus = rig.kernel.plug("spidev0.0", SpiDevice())
    bus.wires.attach(virtual := rig.virtual("lv5239ta", address=1), two_wire=True)
    bus.wires.attach(neighbour := rig.virtual("lv5239ta", address=0), two_wire=True)
    bench = await rig.add("lv5239ta", "spi_two_wire", virtual, address=1)
    assert bus.settings[SPI_MODE] == 0
    taken(bus)
    written = []
    virtual.listeners.append(lambda *write: written.append(write))
    await bench.on(rgb_color=(255, 0, 0))
    # 111111111 0, 10000010 0, 00000110 0, 11111111 0, and three ones to fill up.
    assert taken(bus) == ["FF A0 80 CF F7"]
    await bench.off()
    await bench.on("light.rgb_2")
    assert written == [(6, 255), (6, 0), (9, 255), (10, 255), (11, 255)]
    assert not any(neighbour.registers.values())


@pytest.mark.parametrize(
    ("model", "connection", "bits"),
    [
        ("lv5213lp", "gpio", "00000001 00111111"),
        ("lv5239ta", "gpio", "10000000 00000110 11111111"),
        (
            "lv5239ta",
            "gpio_two_wire",
            "111111111 0 10000000 0 00000110 0 11111111 0 111",
        ),
    ],
)
async def test_bit_banged(rig, model, connection, bits):
    gpio, wires = rig.kernel.gpio(), Wires()
    gpio.wire(wires, clock=5, data=6, select=13)
    wires.attach(virtual := rig.virtual(model), two_wire=connection != "gpio")
    bench = await rig.add(
        model, connection, virtual, clock_line=5, data_line=6, select_line=13
    )
    sampled = []
    gpio.wired[5] = lambda high: (
        high and sampled.append("01"[wires.levels["data"]]),
        wires.set("clock", high),
    )
    await bench.on(rgb_color=(255, 0, 0))
    assert "".join(sampled) == bits.replace(" ", "")
    assert bench.rgb == pytest.approx((FULL_MA[model], 0, 0), abs=0.01)
    assert not wires.levels["clock"]
    assert not wires.levels.get("select")


async def test_gpio_selects_share_one_spi_device(rig):
    bus, gpio = rig.kernel.plug("spidev0.0", SpiDevice()), rig.kernel.gpio()
    bus.has_cs_high = False
    gpio.wire(bus.wires, first=23, second=24)
    benches = []
    for model, wire, line in (("lv5213lp", "first", 23), ("lv5239ta", "second", 24)):
        bus.wires.attach(virtual := rig.virtual(model), select=wire)
        benches.append(await rig.add(model, "spi", virtual, select_line=line))
    gpio.log.clear()
    await benches[0].on(rgb_color=(0, 0, 255))
    assert gpio.log == [(23, True), (23, False)]
    assert [bench.total for bench in benches] == pytest.approx([4.737, 0], abs=0.01)


async def test_32_chips_on_one_spi_device(rig):
    bus = rig.kernel.plug("spidev0.0", SpiDevice())
    benches = [
        await rig.add("lv5239ta", "spi", rig.virtual("lv5239ta", address=n), address=n)
        for n in range(32)
    ]
    taken(bus)
    await benches[0].on([bench.light for bench in benches], rgb_color=(255, 0, 0))
    assert sorted(taken(bus)) == [f"{byte:02X} 06 FF" for byte in range(0x80, 0xC0, 2)]


async def test_probe_without_quick_write_changes_nothing(rig):
    bus = rig.kernel.plug("i2c-1", I2cBus(rig.virtual("lv5217gp")))
    bus.funcs = ALL_FUNCS & ~FUNC_QUICK
    await rig.add("lv5217gp", "i2c", bus.chip)
    assert taken(bus)[:3] == ["75 00", "75 00", "75 00 00"]


@pytest.mark.parametrize(
    ("model", "level", "after_registers"),
    [
        ("lv5207lp", True, False),
        ("lv5213lp", True, True),
        ("lv5217gp", True, True),
        ("lv5223gr", True, False),
        ("lv5239ta", False, False),
    ],
)
async def test_enable_line(rig, model, level, after_registers):
    gpio = rig.kernel.gpio()
    bench, _ = await rig.add_wired(model, enable_line=4)
    await bench.unload()
    events = []
    gpio.wired[4] = events.append
    bench.chip.listeners.append(lambda *_: events.append("write"))
    await bench.reload()
    assert set(events) == {level, "write"}
    assert events.index(level) > 0 if after_registers else events[0] == level
    assert (events[-1] == level) is after_registers
