"""The wiring check."""

from .harness.rig import steps


async def test_the_wiring_check_lights_each_channel_in_turn(bench):
    await bench.on(brightness=50)
    before = bench.chip.pins_ma()
    await bench.press("check_wiring")
    turns = len(before) - 3 * (bench.model == "lv5207lp")
    lit = await bench.watch(
        turns - 0.1,
        0.1,
        lambda: [pin for pin, ma in bench.chip.pins_ma().items() if ma],
    )
    assert [pin for pins in steps(lit) for pin in pins] == list(before)
    await bench.watch(1)
    assert bench.chip.pins_ma() == before


async def test_the_wiring_check_leaves_free_pins_and_switches_alone(rig):
    bench = await rig.add("lv5223gr")
    await bench.remove_lights("light.rgb_2", "light.led_3")
    await bench.edit_light("light.led_4", kind="switch")
    trace = bench.record(lambda: (bench.pins("RLED2", "LED3"), bench.chip.gpo_levels()))
    await bench.press("check_wiring")
    await rig.advance(10)
    assert steps(reading for _, reading in trace) == [((0, 0), {"LED4": False})]
