"""A form offers only what can hold a chip on this host."""

from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry
import voluptuous as vol

from homeassistant.data_entry_flow import InvalidData
from tests.harness import hosts
from tests.harness.rig import cause_of, cured
from tests.runtime.test_health import issues
from tests.test_config_flow import field, form_after, mend, refusal
from tests.test_packaging import TEXTS, check_form

PI_LINES = {"clock_line": 17, "data_line": 27, "select_line": 22}


async def filled_in(hass, model, connection):
    """Return what the wiring form shows before anything is typed."""
    result = await form_after(hass, {"chip": model}, {"connection": connection})
    return {
        str(key): Path(value).name if key == "device" else value
        for key in result["data_schema"].schema
        if key.default is not vol.UNDEFINED and (value := key.default())
    }


@pytest.mark.parametrize(
    ("host", "i2c", "spi", "lines"),
    [
        (hosts.pi4, "i2c-1", "spidev0.0", PI_LINES),
        (hosts.pi5, "i2c-1", "spidev0.0", PI_LINES),
        (hosts.pi5_buses_off, None, None, PI_LINES),
        (hosts.pi5_in_a_container, None, None, {}),
        (hosts.green, None, None, {}),
        (hosts.yellow, None, None, {}),
        (hosts.x86, None, None, {}),
        (hosts.virtual_machine, None, None, {}),
    ],
)
async def test_what_is_preselected(hass, rig, host, i2c, spi, lines):
    host(rig.kernel)
    assert (await filled_in(hass, "lv5217gp", "i2c")).get("device") == i2c
    assert (await filled_in(hass, "lv5213lp", "spi")).get("device") == spi
    gpio = await filled_in(hass, "lv5213lp", "gpio")
    assert {key: line for key, line in gpio.items() if key != "device"} == lines
    hosts.usb_bridge(rig.kernel, 30)
    assert (await filled_in(hass, "lv5217gp", "i2c"))["device"] == "i2c-30"


@pytest.mark.parametrize("host", [hosts.green, hosts.yellow, hosts.x86])
@pytest.mark.parametrize(
    ("model", "connection"), [("lv5217gp", "i2c"), ("lv5213lp", "gpio")]
)
async def test_an_empty_form_is_not_taken_for_a_pis(rig, host, model, connection):
    host(rig.kernel)
    with pytest.raises(InvalidData):
        await form_after(rig.hass, {"chip": model}, {"connection": connection}, {})


@pytest.mark.parametrize("host", [hosts.pi5, hosts.pi5_in_a_container])
@pytest.mark.parametrize("connection", ["spi", "spi_two_wire"])
async def test_the_boot_eeprom_is_never_listed_or_opened(hass, rig, host, connection):
    host(rig.kernel)
    board = {"connection": connection, "led_supply": 5}
    result = await form_after(hass, {"chip": "lv5239ta"}, board)
    assert "spidev10" not in str(field(result, "device")[1].config)
    (alias := rig.kernel.dev / "leds").symlink_to(rig.kernel.path("spidev10.0"))
    for typed in ("10.0", "spidev10.0", str(alias)):
        assert await refusal(rig, "lv5239ta", connection, device=typed) == "boot_eeprom"
    assert rig.kernel.device("spidev10.0").settings == {}


async def test_spidev10_of_another_host_is_an_ordinary_device(rig):
    hosts.x86(rig.kernel)
    hosts.spi(rig.kernel, 10, "usb1/1-1/dln2-spi")
    await rig.add("lv5213lp", "spi", rig.virtual("lv5213lp"), device="10.0")


@pytest.mark.parametrize(
    ("host", "number", "name"),
    [
        (hosts.pi4, 20, "fef04500.i2c"),
        (hosts.pi5, 13, "107d508200.i2c"),
        (hosts.green, 1, "rk3x-i2c"),
        (hosts.x86, 0, "SMBus I801 adapter at efa0"),
        (hosts.x86, 1, "i915 gmbus dpb"),
        (hosts.x86, 2, "i2c bit bus"),
        (hosts.virtual_machine, 0, "SMBus PIIX4 adapter at 0700"),
    ],
)
async def test_the_hosts_own_bus_takes_a_confirmation(hass, rig, host, number, name):
    host(rig.kernel)
    flows, bus = hass.config_entries.flow, rig.kernel.device(f"i2c-{number}")
    bus.chip, answers = rig.virtual("lv5217gp"), {"device": str(number)}
    result = await rig.try_add("lv5217gp", "i2c", **answers)
    result = check_form(await cured(flows, result, answers), TEXTS["config"])
    assert (result["errors"], bus.log) == ({"confirm_bus": "host_bus"}, [])
    assert result["description_placeholders"]["adapter"] == name
    entry = (await cured(flows, result, answers | {"confirm_bus": True}))["result"]
    assert (entry.state.value, "confirm_bus" in entry.data) == ("loaded", False)


async def test_a_confirmation_holds_only_for_the_bus_that_it_named(hass, rig):
    hosts.x86(rig.kernel)
    result = await rig.try_add("lv5217gp", "i2c", device="0")
    answers = {"device": "1", "confirm_bus": True}
    result = await cured(hass.config_entries.flow, result, answers)
    assert (result["errors"], rig.kernel.device("i2c-1").log) == (
        {"confirm_bus": "host_bus"},
        [],
    )
    assert field(result, "confirm_bus")[0].description == {"suggested_value": False}
    await mend(rig, result, "lv5217gp", "i2c")


async def test_a_usb_bridge_takes_no_confirmation(rig):
    hosts.green(rig.kernel)
    bus = hosts.usb_bridge(rig.kernel, 5)
    bus.chip = rig.virtual("lv5217gp")
    await rig.add("lv5217gp", "i2c", bus.chip)


async def test_two_gpio_chips_with_one_label(hass, rig):
    rig.kernel.gpio("gpiochip1", "mcp2221_gpio")
    answers = {"device": "1", "clock_line": 0, "data_line": 1, "select_line": 2}
    bench = await rig.add("lv5213lp", "gpio", rig.virtual("lv5213lp"), **answers)
    await bench.unload()
    second = rig.kernel.gpio("gpiochip2", "mcp2221_gpio")
    for device in ("1", "2", "mcp2221_gpio"):
        cause = await refusal(rig, "lv5239ta", "gpio", **answers | {"device": device})
        assert cause == "gpio_ambiguous"
    await bench.reload()
    assert (issues(hass), second.log) == (["gpio_ambiguous"], [])


async def test_a_stored_chip_on_the_boot_eeprom_is_never_written_to(hass, rig):
    hosts.pi5(rig.kernel)
    eeprom = rig.kernel.device("spidev10.0")
    data = {"device": rig.kernel.path("spidev10.0"), "bus_id": "spidev10.0"}
    entry = MockConfigEntry(
        domain="lv52xx", data={"chip": "lv5213lp", "connection": "spi", **data}
    )
    entry.add_to_hass(hass)
    await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()
    assert issues(hass) == ["boot_eeprom"]
    await hass.config_entries.async_remove(entry.entry_id)
    assert (eeprom.log, eeprom.settings) == ([], {})


async def test_a_yellows_clock_bus_takes_a_confirmation(rig):
    hosts.yellow(rig.kernel)
    for number in (1, 6):
        rig.kernel.device(f"i2c-{number}").chip = rig.virtual("lv5217gp")
    result = await rig.try_add("lv5217gp", "i2c", device="6")
    assert (result["errors"], rig.kernel.device("i2c-6").log) == (
        {"confirm_bus": "host_bus"},
        [],
    )
    assert "result" in await rig.try_add("lv5217gp", "i2c", device="1")


@pytest.mark.parametrize("host", [hosts.pi4, hosts.pi5])
@pytest.mark.parametrize("model", ["lv5213lp", "lv5239ta"])
async def test_a_stock_pis_own_select_is_refused(hass, rig, host, model):
    host(rig.kernel)
    refused = await rig.try_add(model, "spi")
    assert cause_of(refused) == "select_active_low"
    assert "result" in await cured(
        hass.config_entries.flow, refused, {"select_line": 22}
    )


async def test_the_overlay_works_until_it_is_removed(hass, rig):
    hosts.pi4(rig.kernel)
    hosts.invert_select(rig.kernel)
    rig.kernel.device("spidev0.0").wires.attach(virtual := rig.virtual("lv5213lp"))
    bench = await rig.add("lv5213lp", "spi", virtual)
    await bench.on()
    assert bench.total > 14
    next(rig.kernel.sys.glob("firmware/**/spi-cs-high")).unlink()
    await bench.reload()
    assert (issues(hass), bench.state.state) == (["select_active_low"], "unavailable")


@pytest.mark.parametrize(
    ("cs_gpios", "select", "works"),
    [
        ((), 0, True),
        ((0, 7, 8, 1), 0, True),
        ((0, 7, 8, 1), 1, False),
        ((7, 8, 1, 0), 1, True),
    ],
)
async def test_only_a_select_that_is_a_gpio_line_is_refused(
    rig, cs_gpios, select, works
):
    hosts.spi(rig.kernel, 0, "platform/fe610000.spi")
    hosts.describe_spi(rig.kernel, cs_gpios, select)
    assert ("result" in await rig.try_add("lv5213lp", "spi")) is works


async def test_a_select_that_a_container_hides_takes_a_confirmation(hass, rig):
    hosts.pi4(rig.kernel)
    shutil.rmtree(rig.kernel.sys / "firmware")
    bench = await rig.add("lv5213lp", "spi", rig.virtual("lv5213lp"), select_line=22)
    refused = check_form(await bench.reconfigure(), TEXTS["config"])
    assert cause_of(refused) == "select_unknown"
    await cured(hass.config_entries.flow, refused, {"confirm_bus": True})
    assert (await bench.reconfigure(clock_khz=500))["type"] == "abort"
    assert "select_line" not in bench.entry.data


async def test_two_wires_need_no_select_on_a_pi(rig):
    hosts.pi4(rig.kernel)
    assert "result" in await rig.try_add("lv5239ta", "spi_two_wire")
