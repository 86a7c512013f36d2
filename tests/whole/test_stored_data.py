"""Storage as Home Assistant wrote it for each format version must load whole.

Never change these fixtures. A new format version gets a folder and a test of its own.
"""

import pytest

from custom_components.lv52xx.diagnostics import async_get_config_entry_diagnostics
from custom_components.lv52xx.runtime.host import async_get_host
from tests.harness.kernel import I2cBus, Mux, SpiDevice, Wires
from tests.harness.rig import Bench
from tests.harness.storage import (
    enter_led_supplies,
    lit,
    load_storage,
    start_whole,
    stored,
)
from tests.harness.strip import Row, groups
from tests.harness.watch import set_state, settle
from tests.runtime.test_health import issues


@pytest.mark.parametrize("load_registries", [False])
async def test_version_1(hass, hass_storage, rig):
    await load_storage(rig, hass_storage, "storage_v1")
    lv5207lp, lv5213lp, lv5223gr = map(
        rig.virtual, ("lv5207lp", "lv5213lp", "lv5223gr")
    )
    lv5239ta = rig.virtual("lv5239ta", address=5)
    rig.kernel.plug("i2c-1", I2cBus()).muxes[0x70] = Mux({2: lv5207lp})
    rig.kernel.plug("i2c-3", I2cBus(lv5223gr))
    rig.kernel.plug("spidev0.0", SpiDevice()).wires.attach(lv5239ta)
    gpio, wires = rig.kernel.gpio(), Wires()
    gpio.wire(wires, clock=17, data=27, select=22)
    wires.attach(lv5213lp)

    entries = await start_whole(hass)
    assert len(entries) == 5
    assert 23 < sum(lv5239ta.pins_ma().values()) <= 24
    assert await enter_led_supplies(hass) == 1
    assert lit(lv5207lp) == {"RLED": 19.4, "MLED1": 0.8, "MLED2": 0.8, "MLED3": 0.8}
    assert lv5207lp.registers[0] & 0x10
    assert (lit(lv5213lp), gpio.log[-1]) == ({"GLED": 4.7}, (4, True))
    assert lv5223gr.gradation_running()
    assert {entry.minor_version for entry in entries} == {3}
    assert (lv5223gr.registers[0x17], lv5223gr.registers[0x18]) == (0x85, 0x89)
    assert hass.states.get("light.rgb_1").attributes["color_temp_kelvin"] == 2700
    assert lv5239ta.registers[0] == 0x43
    assert lit(lv5239ta) == {
        "LEDR2": 10.0,
        "LEDB2": pytest.approx(17.65, abs=0.06),
        "LEDR4": 8.8,
        "LEDG4": pytest.approx(17.65, abs=0.06),
        # Red with warm white is sRGB (255, 84, 44), of which 14 % is the white's.
        "LEDB5": 2.5,
    }
    assert hass.states.is_state("light.rgb_3", "off")
    await rig.call("light.turn_on", "light.rgb_3")
    attributes = hass.states.get("light.rgb_3").attributes
    assert (attributes["rgb_color"], attributes["brightness"]) == ((0, 0, 255), 128)

    # Stored chips still heal while they are lit.
    await rig.call("light.turn_on", "light.rgb_1", effect="off")
    await rig.call("light.turn_off", "light.rgb_4")
    shown = lit(lv5223gr)
    lv5223gr.power_cycle()
    await rig.advance(61)
    assert lit(lv5223gr) == shown != {}


@pytest.mark.parametrize("load_registries", [False])
async def test_version_3(hass, hass_storage, rig):
    await load_storage(rig, hass_storage, "storage_v3")
    shelf, spare, _ = await start_whole(hass)
    assert await enter_led_supplies(hass) == 2
    # One alert had a minute left.
    await rig.advance(61)
    assert lit(shelf.runtime_data.virtual) == {
        "LEDR1": 17.6,
        "LEDG3": 17.6,
        "LEDB7": 17.6,
        "LEDR8": 8.8,
    }
    assert lit(spare.runtime_data.virtual) == {"LEDG1": 17.6, "LEDG2": 17.6}
    assert hass.states.is_state("light.shelf_rgb_2", "on")
    assert hass.states.get("light.row").attributes["alerts"] == ["Mail"]
    assert float(hass.states.get("number.row_effect_speed").state) == 150
    await rig.call("light.turn_on", "light.row", effect="picture")
    assert lit(spare.runtime_data.virtual) == {"LEDB1": 17.6, "LEDR2": 17.6}
    await rig.call("light.turn_on", "light.warm", color_temp_kelvin=3000)
    assert lit(shelf.runtime_data.virtual).keys() & {"LEDR4", "LEDB4", "LEDR5"} == {
        "LEDR5"
    }


@pytest.mark.parametrize("load_registries", [False])
async def test_version_4(hass, hass_storage, rig):
    await load_storage(rig, hass_storage, "storage_v4")
    hass.states.async_set("sensor.tank", "50")
    paused = {"duration": "0:04:00", "remaining": "0:03:00"}
    hass.states.async_set("timer.tea", "paused", paused)
    shelf, spare, strip, night = await start_whole(hass)
    assert await enter_led_supplies(hass) == 2
    await rig.advance(1)
    spare = Bench(rig, "lv5239ta", spare, spare.runtime_data.virtual)
    row, shelf = Row(rig, strip, groups(spare, range(1, 5))), shelf.runtime_data.virtual

    # The leak's sensor is late, the door's alert is silenced, and the rest is news.
    await set_state(rig, "binary_sensor.door", "on")
    assert lit(shelf) == {"LEDB1": 17.6, "LEDR3": 17.6, "LEDG8": 17.6}
    await set_state(rig, "binary_sensor.leak", "off")
    await set_state(rig, "binary_sensor.door", "off")
    await set_state(rig, "binary_sensor.door", "on")
    assert lit(shelf).keys() == {"LEDR2", "LEDR3", "LEDG8"}

    # The timer was dismissed.
    assert (row.letters, row.state.attributes["effect"]) == ("g g - -", "Tank")
    await set_state(rig, "sensor.tank", "25")
    assert row.letters == "g - - r"
    await set_state(rig, "sensor.tank", "100")
    await row.on(effect="Flag")
    assert row.letters == "r g b -"
    await set_state(rig, "timer.tea", "idle")
    await set_state(rig, "timer.tea", "paused", **paused)
    assert row.letters == "r r r -"

    assert night.options == {"bit_order": "lsb_first"}
    assert lit(night.runtime_data.virtual) == {"RLED": 4.7}
    diagnostics = await async_get_config_entry_diagnostics(hass, night)
    assert diagnostics["check"]["assumptions"] == {"8": "fails"}


@pytest.mark.parametrize("load_registries", [False])
async def test_version_5(hass, hass_storage, rig, wait):
    await load_storage(rig, hass_storage, "storage_v5")
    celsius = {"unit_of_measurement": "°C", "device_class": "temperature"}
    hass.states.async_set("sensor.co2", "900", {"unit_of_measurement": "ppm"})
    hass.states.async_set("sensor.solar", "2000", {"unit_of_measurement": "W"})
    hass.states.async_set("lock.door", "locked")
    hass.states.async_set("climate.hall", "heat", {"hvac_action": "idle"})
    # The host stopped while the check had lit this chip, at another address.
    (key,) = stored(hass_storage, "searches")
    stray = async_get_host(hass).virtual_chips[key] = rig.virtual("lv5239ta")
    stray.miswire(address=9)
    stray.receive(bytes.fromhex("92 06 ff"))
    assert lit(stray) == {"LEDR1": 6.4}

    hall, wall, _, strip = await start_whole(hass)
    await rig.advance(0)
    assert (lit(stray), issues(hass)) == ({}, [])
    assert [e.runtime_data.chip.budget_ma for e in (hall, wall)] == [154, 45]
    diagnostics = await async_get_config_entry_diagnostics(hass, hall)
    assert diagnostics["check"]["answers"]

    # The air is bad, and the dimmed frost alert waits for its late sensor.
    hall = hall.runtime_data.virtual
    assert lit(hall).keys() == {"RLED1", "BLED2"}
    assert lit(hall)["BLED2"] < lit(hall)["RLED1"] / 2
    assert hass.states.get("light.spare_rgb_1").attributes["alerts"] == ["Frost"]
    for degrees, pins in (("4.5", {"RLED1", "BLED2"}), ("5.5", {"RLED1"})):
        await set_state(rig, "sensor.garden", degrees, **celsius)
        assert lit(hall).keys() == pins

    wall = Bench(rig, "lv5239ta", wall, wall.runtime_data.virtual)
    row = Row(rig, strip, groups(wall, range(1, 5)))
    assert (row.letters, row.state.attributes["effect"]) == ("r - g b", "Energy")
    await set_state(rig, "climate.hall", "heat", hvac_action="heating")
    for step_s, letters in ((1, "r - g b"), (1.1, "r - g r"), (5, "r - g b")):
        await rig.advance(step_s)
        await wait(1, step_s)
        await settle(rig)
        assert row.letters == letters
    await row.call("lv52xx.clear_alert")
    await row.on(effect="Flag")
    assert row.letters == "r b r b"
    await row.on(effect="Runway")
    before = lit(wall.chip)
    await rig.advance(0.3)
    assert lit(wall.chip) != before
    assert {pin[:4] for pin in before} == {"LEDG"}
    await row.on(effect="Power")
    assert row.state.attributes["effect"] == "Energy"
