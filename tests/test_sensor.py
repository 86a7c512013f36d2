"""A chip's sensors."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.harness.strip import add_row

SENSOR = "sensor.lv5239ta_budget_dimming"


async def test_it_follows_commands_and_patterns(hass, rig):
    bench = await rig.add("lv5239ta", led_supply=12)
    events = async_capture_events(hass, "state_changed")
    await bench.on()
    await bench.on(bench.lights[1], flash="long")
    await rig.advance(22)
    await rig.advance(10)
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


async def test_a_stream_shows_once_in_ten_seconds_and_ends_right(hass, rig, wait):
    row = await add_row(rig, 8, options={"led_supply": 12})
    events = async_capture_events(hass, "state_changed")
    current = "sensor.lv5239ta_estimated_current"
    for turn in range(25):
        await row.paint([(255 - 9 * turn, 200, 0)] * 8)
        if turn == 0:
            assert float(hass.states.get(current).state) > 90
        await rig.advance(1)
        await wait(1)
    await row.paint(["#400000"])
    await row.off()
    await wait(5)
    for sensor in (current, SENSOR):
        assert 1 < sum(event.data["entity_id"] == sensor for event in events) <= 4
        assert float(hass.states.get(sensor).state) == pytest.approx(0)
