"""What a later release has stored loads, or is set aside untouched."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from custom_components.lv52xx.const import DOMAIN
from homeassistant.config_entries import ConfigEntryState
from tests.harness.kernel import SpiDevice
from tests.harness.rig import Bench
from tests.runtime.test_health import issues

LIGHT = {
    "version": 1,
    "kind": "dimmer",
    "channels": ["LEDR1"],
    "current_limit": 20,
    "white_balance": [],
    "curve": "linear",
    "transition": 0,
    "startup": "on",
    "warm_kelvin": 2700,
    "cold_kelvin": 6500,
}


async def load(rig, data=None, lights=(LIGHT,), **stored):
    bus = rig.kernel.plug("spidev1.0", SpiDevice())
    bus.wires.attach(virtual := rig.virtual("lv5239ta", address=9))
    wiring = {
        "chip": "lv5239ta",
        "connection": "spi",
        "device": rig.kernel.path("spidev1.0"),
        "bus_id": "spidev1.0",
        "address": 9,
    }
    stored.setdefault("options", {})["led_supply"] = 5
    entry = MockConfigEntry(
        domain=DOMAIN,
        data=wiring | (data or {}),
        subentries_data=[
            {
                "data": light,
                "subentry_type": "light",
                "title": f"L{n}",
                "unique_id": None,
            }
            for n, light in enumerate(lights)
        ],
        **stored,
    )
    entry.add_to_hass(rig.hass)
    await rig.hass.config_entries.async_setup(entry.entry_id)
    await rig.hass.async_block_till_done()
    return Bench(rig, "lv5239ta", entry, virtual), bus


async def test_a_later_minor_version_loads_and_keeps_its_keys(hass, rig):
    extra = {"later": [1]}
    bench, _ = await load(
        rig, extra, [LIGHT | extra], minor_version=9, options={**extra}
    )
    assert (bench.rgb[0] > 17, issues(hass)) == (True, [])
    await rig.add("lv5239ta", "spi", rig.virtual("lv5239ta"))
    await bench.set_options(true_full=True)
    await bench.reconfigure(address=10)
    await bench.edit_light(current_limit=5)
    entry = bench.entry
    (light,) = entry.subentries.values()
    assert (entry.minor_version, entry.data["address"]) == (9, 10)
    assert [part["later"] for part in (entry.data, entry.options, light.data)] == [
        [1]
    ] * 3


@pytest.mark.logs_errors
@pytest.mark.parametrize(
    "stored",
    [
        {"version": 2},
        {"version": 2, "data": {"chip": "lv9999"}},
        {"data": {"chip": "lv9999"}},
        {"data": {"chip": ["lv5239ta"]}},
        {"data": {"connection": "radio"}},
        {"data": {"bus_id": 7}},
        {"options": {"pwm_period": "16ms"}},
        {"options": {"rt": "high"}},
        {"options": {"rt": None}},
        {"options": {"rt": 1}},
        {"options": {"true_full": "sometimes"}},
    ],
    ids=str,
)
async def test_an_unreadable_chip_is_set_aside(hass, hass_client, rig, stored):
    bench, bus = await load(rig, **stored)
    entry, before = bench.entry, bench.entry.as_dict()
    assert entry.state is not ConfigEntryState.LOADED
    assert (issues(hass), bus.log) == (["chip_unreadable"], [])
    for result in (
        await bench.set_options(),
        await bench.reconfigure(),
        await bench.light_flow(),
    ):
        assert result["reason"] == "chip_unreadable"
    assert await get_diagnostics_for_config_entry(hass, hass_client, entry)

    bus.wires.attach(virtual := rig.virtual("lv5239ta"))
    other = await rig.add("lv5239ta", "spi", virtual)
    await other.reconfigure(clock_khz=500)
    await other.reload()
    await other.on()
    assert (other.rgb[0] > 17, entry.as_dict()) == (True, before)
    bus.log.clear()
    await hass.config_entries.async_remove(entry.entry_id)
    await hass.async_block_till_done()
    assert (issues(hass), bus.log) == ([], [])


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"kind": "hologram"},
        {"curve": "cubic"},
        {"kind": "rgb"},
        {"current_limit": "high"},
        {"white_balance": [0]},
    ],
    ids=str,
)
async def test_an_unreadable_light_is_set_aside(hass, rig, change):
    odd = LIGHT | {"channels": ["LEDG1"]} | change
    bench, _ = await load(rig, lights=[LIGHT, odd])
    assert (bench.lights, issues(hass)) == (["light.l0"], ["light_unreadable"])
    key = list(bench.entry.subentries)[1]
    result = await hass.config_entries.subentries.async_init(
        (bench.entry.entry_id, "light"),
        context={"source": "reconfigure", "subentry_id": key},
    )
    assert result["reason"] == "light_unreadable"
    await bench.add_light(name="New", startup="on")
    assert [ma > 17 for ma in bench.rgb] == [True, False, True]
    assert (await bench.set_options(refresh_interval=5))["type"] == "create_entry"
    assert bench.entry.subentries[key].data == odd
    hass.config_entries.async_remove_subentry(bench.entry, key)
    await hass.async_block_till_done()
    assert issues(hass) == []
