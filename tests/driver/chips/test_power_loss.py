"""After a power loss, one refresh restores an LV5223GR and breaks no pump rule."""

import errno

import pytest

LOOKS = {
    "steady": {"rgb_color": (255, 160, 0)},
    "blue alone": {"rgb_color": (0, 0, 255)},
    "run by the chip": {"effect": "breathe"},
    "run by the host": {"effect": "candle"},
    "a slow fade": {"transition": 300},
}
OPTIONS = [{}, {"hardware_fades": False}, {"charge_pump": "off"}, {"red_strobe": 5.6}]


async def pair(rig, **answers):
    return [await rig.add("lv5223gr", switched_leds=True, **answers) for _ in range(2)]


async def expect_alike(bench, healthy, duration_s=9):
    readings = await bench.watch(
        duration_s, 0.13, lambda: (bench.chip.pins_ma(), healthy.chip.pins_ma())
    )
    assert any(any(theirs.values()) for _, theirs in readings)
    # A blink can switch between the two readings of a pair.
    differing = [1 for a, b in readings if a != pytest.approx(b, abs=1.1)]
    assert len(differing) <= 2


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("look", LOOKS.values(), ids=LOOKS)
async def test_a_lit_chip_heals(rig, options, look):
    bench, healthy = await pair(rig, options=options)
    await bench.on([bench.light, healthy.light], **look)
    await bench.on([bench.lights[2], healthy.lights[2]])
    await rig.advance(1.7)
    bench.chip.power_cycle()
    await rig.advance(30)
    await expect_alike(bench, healthy, 3)


@pytest.mark.parametrize("second", ["steady", "breathe", "blink", "double_blink"])
@pytest.mark.parametrize("lost_at_s", [2.5, 29.5, 41])
async def test_alerts_come_back_in_phase(rig, second, lost_at_s):
    bench, healthy = await pair(rig)
    await bench.alert("Leak", [bench.light, healthy.light])
    await rig.advance(0.8)
    await bench.alert("Door", [bench.lights[1], healthy.lights[1]], style=second)
    await rig.advance(lost_at_s)
    bench.chip.power_cycle()
    await rig.advance(30)
    await expect_alike(bench, healthy)


@pytest.mark.parametrize("sctl", [False, True])
@pytest.mark.parametrize(
    ("light", "data"),
    [
        (0, {"brightness": 90}),
        (0, {"effect": "breathe"}),
        (1, {"effect": "breathe"}),
        (1, {"transition": 1}),
        (2, {}),
    ],
)
async def test_a_command_to_a_chip_that_has_lost_power(rig, sctl, light, data):
    bench, healthy = await pair(rig)
    bench.chip.sctl = sctl
    await bench.on([bench.light, healthy.light], effect="breathe")
    await bench.on([bench.light, healthy.light], effect="off")
    await rig.advance(2)
    bench.chip.power_cycle()
    await bench.on([bench.lights[light], healthy.lights[light]], **data)
    await rig.advance(30)
    await expect_alike(bench, healthy)


async def test_the_bytes_of_a_refresh(rig):
    bench, bus = await rig.add_wired("lv5223gr")
    await bench.on(rgb_color=(255, 0, 0))
    trace = bench.record(lambda: bench.total)
    bench.chip.power_cycle()
    bus.log.clear()
    await rig.advance(30)
    assert [write.hex(" ") for write in bus.log[:2]] == ["75 00 07", "75 01 9f"]
    (started_s, dark_ma), (lit_s, lit_ma), *_ = trace
    assert (dark_ma, lit_ma, lit_s - started_s >= 0.0008) == (0, 16, True)


@pytest.mark.parametrize("effect", ["off", "breathe", "blink"])
async def test_a_refresh_changes_no_register_of_a_healthy_chip(rig, effect):
    bench = await rig.add("lv5223gr")
    await bench.on(bench.lights[:2], effect=effect, brightness=200)
    await rig.advance(5)
    held = dict(bench.chip.registers)
    trace = bench.record(lambda: dict(bench.chip.registers))
    await rig.advance(95)
    assert len(trace) >= 3 * len(held)
    assert all(registers == held for _, registers in trace)


@pytest.mark.parametrize("transition", [0, 1])
async def test_it_heals_at_once_when_lit_from_dark(rig, transition):
    bench = await rig.add("lv5223gr")
    await bench.on(bench.lights, rgb_color=(0, 160, 255))
    shown = bench.chip.pins_ma()
    bench.chip.power_cycle()
    await bench.off(bench.lights)
    await bench.on(bench.lights, transition=transition)
    await rig.advance(2)
    assert bench.chip.pins_ma() == shown


async def test_a_dark_chip_is_refreshed(rig):
    bench = await rig.add("lv5223gr", options={"red_strobe": 28})
    registers = dict(bench.chip.registers)
    bench.chip.power_cycle()
    await rig.advance(31)
    assert bench.chip.registers == registers


@pytest.mark.parametrize("look", LOOKS.values(), ids=LOOKS)
async def test_an_unplugged_chip_becomes_unavailable(rig, look):
    bench, bus = await rig.add_wired("lv5223gr")
    await bench.on(**look)
    bus.failing = errno.EREMOTEIO
    await rig.advance(30.5)
    assert bench.state.state == "unavailable"
    bus.failing = None
