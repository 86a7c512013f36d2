"""The wiring check."""

from homeassistant.helpers import entity_registry as er

from .harness.rig import steps
from .harness.strip import add_row, add_strip, groups


async def test_the_wiring_check_lights_each_channel_in_turn(rig, model):
    bench = await rig.add(model, switched_leds=True)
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
    bench = await rig.add("lv5223gr", switched_leds=True)
    await bench.remove_lights("light.rgb_2", "light.led_3")
    await bench.edit_light("light.led_4", kind="switch")
    trace = bench.record(lambda: (bench.pins("RLED2", "LED3"), bench.chip.gpo_levels()))
    await bench.press("check_wiring")
    await rig.advance(10)
    assert steps(reading for _, reading in trace) == [((0, 0), {"LED4": False})]


async def test_the_wiring_check_takes_in_a_strips_pixels_on_that_chip(rig, wait):
    bench = await rig.add("lv5239ta", led_supply=12)
    await bench.remove_lights(bench.lights[0], *bench.lights[2:])
    other = await rig.add("lv5239ta", layout="none")
    row = await add_strip(rig, groups(other, [1]) + groups(bench, [3, 1]))
    await row.paint(["red", "lime", "blue"])
    before = row.pixels
    await bench.press("check_wiring")
    await rig.advance(0)

    def lit():
        assert other.total == 0
        return [pin for pin, ma in bench.chip.pins_ma().items() if ma]

    turns = steps(await bench.watch(8.9, 0.1, lit))
    assert [pin for pins in turns for pin in pins] == list(bench.chip.pins_ma())[:9]
    await rig.advance(0.2)
    await wait(10)
    await rig.advance(0.1)
    assert row.pixels == before
    assert row.state.attributes["effect"] == "picture"


async def test_the_wiring_check_leaves_a_disabled_strip_dark(hass, rig):
    row = await add_row(rig)
    er.async_get(hass).async_update_entity(
        row.light, disabled_by=er.RegistryEntryDisabler.USER
    )
    await rig.advance(0)
    await row.benches[0].press("check_wiring")
    assert set(await row.watch(2, 0.1, lambda: row.benches[0].total)) == {0}
