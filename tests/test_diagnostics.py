"""The diagnostics download and the debug log."""

import errno
import logging

import pytest
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from homeassistant.setup import async_setup_component

from .harness.rig import steps
from .harness.stand_in import StandIn
from .harness.strip import add_row
from .harness.watch import add_alert, add_bar, set_state


async def test_download(hass, hass_client, rig):
    rig.kernel.usb_bridge("i2c-11", "1-2", "SECRET")
    bench, bus = await rig.add_wired("lv5207lp", 11, options={"half_clock": True})
    bus.glitches = [errno.EREMOTEIO]
    await bench.on(rgb_color=(255, 0, 0))
    data = await get_diagnostics_for_config_entry(hass, hass_client, bench.entry)
    assert data["settings"]["wiring"] == {
        "chip": "lv5207lp",
        "connection": "i2c",
        "device": "i2c-11",
        "bus": ["usb-10c4:ea90"],
        "address": 0,
        "clock_khz": 1000,
    }
    assert data["settings"]["options"]["half_clock"] is True
    assert [light["kind"] for light in data["settings"]["lights"]] == ["rgb", "dimmer"]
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
    assert (data["state"], data["fault"]) == ("setup_retry", "spi_missing")


async def download_all(hass, hass_client):
    """Return the whole text of each entry's download, with what core adds."""
    assert await async_setup_component(hass, "diagnostics", {})
    await hass.async_block_till_done()
    client, texts = await hass_client(), []
    for entry in hass.config_entries.async_entries("lv52xx"):
        response = await client.get(f"/api/diagnostics/config_entry/{entry.entry_id}")
        assert response.status == 200
        texts.append(await response.text())
    return "".join(texts).lower()


@pytest.mark.parametrize("is_loaded", [True, False])
async def test_nothing_that_a_user_typed_is_in_it(hass, hass_client, rig, is_loaded):
    rig.kernel.usb_bridge("i2c-11", "1-2", "SECRET")
    bench, bus = await rig.add_wired("lv5217gp", 11, name="Secret chip")
    rig.kernel.plug("secret-bus", bus)
    await bench.reconfigure(device=rig.kernel.path("secret-bus"))
    row = await add_row(rig, 2, name="Secret strip")
    for owner in (bench, row):
        await add_alert(owner, "Secret visit", "person.secret", state="Secret clinic")
        await owner.alert("Secret action")
        hass.config_entries.async_update_entry(
            owner.entry,
            data=owner.entry.data | {"later": "secret"},
            options=owner.entry.options | {"later": "secret"},
        )
    await add_bar(
        row, "Secret bar", "sensor.secret", attribute="secret", max="7 secret"
    )
    await row.paint(["red"], name="Secret picture")
    await set_state(rig, "person.secret", "Secret clinic")
    bus.failing = errno.EREMOTEIO
    await (rig.advance(31) if is_loaded else bench.reload())
    text = await download_all(hass, hass_client)
    assert "secret" not in text
    assert ('"fault": "no_acknowledge"' in text, text.count('"steady"')) == (True, 2)


async def test_a_node_is_not_named(hass, hass_client, rig):
    await (node := StandIn(hass)).add_entry()
    bench = await node.add(rig, "lv5239ta")
    await node.remove_entry()
    await bench.reload()
    text = await download_all(hass, hass_client)
    assert '"fault": "node_unknown"' in text
    assert node.mac.lower() not in text
    await node.finish()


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
        "The host runs ('GLED1',): its fade generator is busy",
        "The host runs ('BLED1',): no timer fits",
        "The host runs ('RLED1',): not a plain fade",
    ):
        assert line in caplog.text
    caplog.clear()
    assert len(steps(await bench.watch(10))) > 20
    assert caplog.text == ""
