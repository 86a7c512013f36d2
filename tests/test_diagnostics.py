"""The diagnostics download and the debug log."""

import errno
import logging

from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from .harness.rig import steps


async def test_download(hass, hass_client, rig):
    rig.kernel.usb_bridge("i2c-11", "1-2", "SECRET")
    bench, bus = await rig.add_wired("lv5207lp", 11, options={"half_clock": True})
    bus.glitches = [errno.EREMOTEIO]
    await bench.on(rgb_color=(255, 0, 0))
    data = await get_diagnostics_for_config_entry(hass, hass_client, bench.entry)
    assert data["settings"]["wiring"]["bus_id"] == "usb-10c4:ea90-**REDACTED**"
    assert data["settings"]["options"]["half_clock"] is True
    assert [light["name"] for light in data["settings"]["lights"]] == [
        "RGB",
        "Backlight",
    ]
    control = {"CPSW": 1, "SCTEN": 1, "C10": 0, "CKSW": 1, "RSW": 1, "GSW": 0, "BSW": 0}
    assert data["registers"][0] == {"register": "00", "value": "D8", "fields": control}
    assert data["registers"][2]["fields"] == {"RC": 31}
    assert [write["bytes"] for write in data["recent_writes"][-2:]] == [
        "02 1f",
        "00 d8",
    ]
    assert (data["errors"], data["pins_ma"]["RLED"]) == ({"no_acknowledge": 1}, 19.4)


async def test_download_without_a_bus(hass, hass_client, rig):
    bench, _ = await rig.add_wired("lv5213lp")
    rig.kernel.unplug("spidev1.0")
    await bench.reload()
    data = await get_diagnostics_for_config_entry(hass, hass_client, bench.entry)
    assert "There is no SPI device" in data["fault"]


async def test_the_register_copy_is_what_the_chip_holds(hass, hass_client, bench):
    await bench.on(bench.lights, rgb_color=(9, 120, 255), effect="breathe")
    data = await get_diagnostics_for_config_entry(hass, hass_client, bench.entry)
    copy = {
        int(row["register"], 16): int(row["value"], 16) for row in data["registers"]
    }
    assert copy == bench.chip.registers


async def test_the_debug_log_has_decisions_and_no_frames(rig, caplog):
    caplog.set_level(logging.DEBUG, "custom_components.lv52xx")
    bench, bus = await rig.add_wired("lv5223gr", layout="channels")
    red, green, blue = bench.lights[:3]
    bus.glitches = [errno.EIO]
    await bench.on(red, transition=1)
    await bench.on(green, transition=1)
    await bench.on(blue, transition=20)
    await rig.advance(2)
    await bench.on(red, brightness=9, transition=1)
    for line in (
        "Starting up an LV5223GR",
        "LV5223GR, Red LED 1: Show(",
        "Retrying 00 03 in 0.002 s: no_acknowledge",
        "The chip runs ('RLED1',)",
        "The host runs ('GLED1',): its engine is busy",
        "The host runs ('BLED1',): no timer fits",
        "The host runs ('RLED1',): not a plain fade",
    ):
        assert line in caplog.text
    caplog.clear()
    assert len(steps(await bench.watch(10))) > 20
    assert caplog.text == ""
