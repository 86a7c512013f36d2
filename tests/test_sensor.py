"""The sensor that says how much the budget dims."""

from pytest_homeassistant_custom_component.common import async_capture_events

SENSOR = "sensor.lv5239ta_budget_dimming"


async def test_it_follows_commands_and_patterns(hass, rig):
    bench = await rig.add("lv5239ta", led_supply=12)
    events = async_capture_events(hass, "state_changed")
    await bench.on()
    await bench.on(bench.lights[1], flash="short")
    await rig.advance(2)
    await bench.on(bench.lights, transition=5, effect="breathe")
    await rig.advance(10)
    states = [
        e.data["new_state"].state for e in events if e.data["entity_id"] == SENSOR
    ]
    # 98 mA of the 105 for two white lights, and of the 422 for eight.
    assert states == ["7", "0", "77"]


async def test_only_a_chip_with_a_budget_has_one(rig):
    bench, counts = await rig.add("lv5217gp"), []
    for options in ({}, {"current_budget": 30}, {}):
        rig.hass.config_entries.async_update_entry(bench.entry, options=options)
        await rig.hass.async_block_till_done()
        counts.append(len(bench.entities("sensor")))
    assert counts == [1, 2, 1]
