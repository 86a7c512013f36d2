"""Adding a chip and moving it."""

import errno
import os
from unittest.mock import patch

import pytest

from custom_components.lv52xx.const import DOMAIN
from custom_components.lv52xx.driver.buses.hosts import has_pi_header
from homeassistant.config_entries import ConfigEntryState
from tests.harness import hosts
from tests.harness.kernel import SPI_SPEED, I2cBus, Mux, SpiDevice, os_error
from tests.harness.rig import DARK, answers_for, cause_of, cured


def field(result, name):
    return next((k, v) for k, v in result["data_schema"].schema.items() if k == name)


async def form_after(hass, *answers):
    result = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "user"}
    )
    for answer in answers:
        result = await hass.config_entries.flow.async_configure(
            result["flow_id"], answer
        )
    return result


def working_answers(rig, model, connection):
    """Plug in a bus that nothing else uses, and return the answers for it."""
    if connection == "i2c":
        rig.kernel.plug(name := "i2c-40", I2cBus(rig.virtual(model)))
    elif connection.startswith("spi"):
        rig.kernel.plug(name := "spidev40.0", SpiDevice())
        if has_pi_header():
            return {"device": name, "select_line": 22}
    else:
        rig.kernel.gpio(name := "gpiochip40", "spare")
        return {"device": name, "clock_line": 1, "data_line": 2, "select_line": 3}
    return {"device": name}


async def refusal(rig, model, connection, **answers):
    """Return the error on the form, which stores nothing and can then be mended."""
    entries = rig.hass.config_entries
    before = entries.async_entries(DOMAIN)
    result = await rig.try_add(model, connection, **answers)
    assert entries.async_entries(DOMAIN) == before
    await mend(rig, result, model, connection)
    return cause_of(result)


async def mend(rig, refused, model, connection):
    entries, answers = rig.hass.config_entries, working_answers(rig, model, connection)
    entry = (await cured(entries.flow, refused, answers))["result"]
    assert entry.state is ConfigEntryState.LOADED
    await entries.async_remove(entry.entry_id)
    rig.kernel.unplug(answers["device"])


@pytest.mark.parametrize(
    ("model", "layout", "names"),
    [
        ("lv5207lp", "rgb", ["RGB", "Backlight"]),
        ("lv5207lp", "channels", ["Red LED", "Green LED", "Blue LED", "Backlight"]),
        ("lv5213lp", "rgb", ["RGB"]),
        ("lv5217gp", "channels", ["Red LED", "Green LED", "Blue LED"]),
        ("lv5223gr", "rgb", ["RGB 1", "RGB 2", "LED 3", "LED 4", "LED 5"]),
        ("lv5239ta", "rgb", [f"RGB {n}" for n in range(1, 9)]),
    ],
)
async def test_default_lights(hass, rig, model, layout, names):
    bench = await rig.add(model, layout=layout, switched_leds=True)
    assert [hass.states.get(light).name for light in bench.lights] == names


@pytest.mark.parametrize("layout", ["rgb", "channels"])
async def test_every_pin_belongs_to_exactly_one_default_light(rig, model, layout):
    bench = await rig.add(model, layout=layout, switched_leds=True)
    lit = []
    for light in bench.lights:
        await bench.on(light)
        lit += [pin for pin, ma in bench.chip.pins_ma().items() if ma]
        await bench.off(light)
    assert lit == list(bench.chip.pins_ma())


async def test_names_stay_apart(hass, rig):
    benches = [await rig.add("lv5217gp", name=name) for name in ("", "", " Desk ")]
    assert [bench.entry.title for bench in benches] == [
        "LV5217GP",
        "LV5217GP 2",
        "Desk",
    ]
    assert [bench.state.name for bench in benches] == ["RGB", "Board 2 RGB", "Desk RGB"]


@pytest.mark.parametrize(
    ("model", "offered"),
    [
        ("lv5207lp", ["i2c"]),
        ("lv5213lp", ["spi", "gpio"]),
        ("lv5217gp", ["i2c"]),
        ("lv5223gr", ["i2c"]),
        ("lv5239ta", ["spi", "spi_two_wire", "gpio", "gpio_two_wire"]),
    ],
)
async def test_only_fitting_connections_are_offered(hass, rig, model, offered):
    result = await form_after(hass, {"chip": model})
    assert field(result, "connection")[1].config["options"] == [
        *offered,
        "esphome",
        "simulated",
    ]


async def test_buses_are_listed(hass, rig):
    hosts.device_tree(rig.kernel, "Raspberry Pi 3 Model B", "raspberrypi,3-model-b")
    for name in ("i2c-10", "i2c-0", "i2c-1", "spidev0.0"):
        rig.kernel.plug(name, I2cBus())
    (rig.kernel.adapter("i2c-1", "soc") / "name").write_text("bcm2835\n")
    result = await form_after(hass, {"chip": "lv5217gp"}, {"connection": "i2c"})
    key, selector = field(result, "device")
    labels = [
        o["label"].removeprefix(f"{rig.kernel.dev}/")
        for o in selector.config["options"]
    ]
    assert labels == ["i2c-0", "i2c-1 (bcm2835)", "i2c-10"]
    assert key.default() == rig.kernel.path("i2c-1")


@pytest.mark.parametrize("typed", ["1", " i2c-1 ", "dev/i2c-1", "'i2c-1'"])
async def test_a_device_as_people_type_it(rig, typed):
    bus = rig.kernel.plug("i2c-1", I2cBus(rig.virtual("lv5217gp")))
    bench = await rig.add("lv5217gp", "i2c", bus.chip, device=typed)
    assert bench.entry.data["device"] == rig.kernel.path("i2c-1")


@pytest.mark.parametrize(
    ("model", "connection", "missing"),
    [
        ("lv5217gp", "i2c", "i2c_missing"),
        ("lv5213lp", "spi", "spi_missing"),
        ("lv5239ta", "spi_two_wire", "spi_missing"),
        ("lv5239ta", "gpio", "gpio_missing"),
    ],
)
async def test_devices_that_cannot_be_opened(rig, model, connection, missing):
    plain, pipe = rig.kernel.dev / "notes", rig.kernel.dev / "pipe"
    plain.write_text("kept")
    os.mkfifo(pipe)
    assert await refusal(rig, model, connection, device="7") == missing
    assert await refusal(rig, model, connection, device="  ") == "device_needed"
    assert await refusal(rig, model, connection, device="1" * 256) == "text_too_long"
    for path in (plain, pipe, rig.kernel.dev):
        assert await refusal(rig, model, connection, device=str(path)) == "not_a_bus"
    assert plain.read_text() == "kept"
    for number, cause in ((errno.EACCES, "no_permission"), (errno.EMFILE, "bus_error")):
        with patch("os.open", side_effect=os_error(number)):
            result = await rig.try_add(model, connection, device=str(plain))
        assert cause_of(result) == cause
        await mend(rig, result, model, connection)


async def test_a_watchdog_is_never_opened(rig):
    bus = rig.kernel.plug("watchdog", I2cBus(rig.virtual("lv5217gp")))
    (rig.kernel.sys / "dev/char/0:0").mkdir(parents=True)
    (rig.kernel.sys / "dev/char/0:0/subsystem").symlink_to("../../../class/watchdog")
    device = rig.kernel.path("watchdog")
    result = await rig.try_add("lv5217gp", "i2c", device=device)
    assert (result["errors"], bus.log) == ({"device": "not_a_bus"}, [])
    # All the fake nodes have that one device number.
    (rig.kernel.sys / "dev/char/0:0/subsystem").unlink()
    await mend(rig, result, "lv5217gp", "i2c")


@pytest.mark.parametrize(
    "nak", [errno.EREMOTEIO, errno.ENXIO, errno.EIO, errno.ETIMEDOUT, errno.ENODEV]
)
async def test_no_acknowledge_and_then_the_cure(hass, rig, nak):
    bus = rig.kernel.plug("i2c-1", I2cBus())
    bus.nak = nak
    result = await rig.try_add("lv5217gp", "i2c", device="1")
    assert cause_of(result) == "no_acknowledge"
    assert result["description_placeholders"]["address"] == "0x75"
    assert field(result, "device")[0].description == {"suggested_value": "1"}
    bus.chip = rig.virtual("lv5217gp")
    result = await hass.config_entries.flow.async_configure(
        result["flow_id"], {"device": "1"}
    )
    assert result["result"].state is ConfigEntryState.LOADED


async def test_a_kernel_driver_owns_the_address(rig):
    rig.kernel.plug("i2c-1", I2cBus(rig.virtual("lv5207lp"))).claimed.add(0x75)
    assert await refusal(rig, "lv5207lp", "i2c") == "kernel_driver"


async def test_a_chip_is_already_there(rig, model):
    bench, _ = await rig.add_wired(model)
    await rig.add("lv5217gp")
    alias = rig.kernel.dev / "alias"
    alias.symlink_to(bench.entry.data["device"])
    connection = bench.entry.data["connection"]
    for device in (bench.entry.data["device"], str(alias)):
        assert (
            await refusal(rig, model, connection, device=device) == "chip_already_there"
        )


async def test_a_controller_without_an_active_high_select(rig):
    rig.kernel.plug("spidev0.0", SpiDevice()).has_cs_high = False
    assert await refusal(rig, "lv5213lp", "spi") == "select_unsupported"


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (("lv5239ta", "spi", {}), ("lv5213lp", "spi", {}), "select_shared"),
        (
            ("lv5239ta", "spi", {}),
            ("lv5213lp", "spi", {"select_line": 5}),
            "select_shared",
        ),
        (("lv5239ta", "spi", {}), ("lv5213lp", "spi", {"device": "0.1"}), None),
        (
            ("lv5239ta", "spi", {}),
            ("lv5239ta", "spi", {"address": 1, "clock_khz": 500}),
            "clock_differs",
        ),
        (
            ("lv5239ta", "spi_two_wire", {}),
            ("lv5213lp", "spi", {"device": "0.1"}),
            "two_wire_shared",
        ),
        (
            ("lv5239ta", "spi_two_wire", {}),
            ("lv5239ta", "spi_two_wire", {"device": "0.1"}),
            "chip_already_there",
        ),
        (
            ("lv5239ta", "spi", {"select_line": 5}),
            ("lv5239ta", "spi", {"select_line": 5, "address": 1}),
            None,
        ),
        (
            ("lv5239ta", "spi", {"select_line": 17}),
            ("lv5213lp", "gpio", {}),
            "line_in_use",
        ),
        (("lv5239ta", "gpio", {}), ("lv5239ta", "gpio", {"address": 1}), None),
        (("lv5239ta", "gpio", {}), ("lv5213lp", "gpio", {"select_line": 5}), None),
        (
            ("lv5239ta", "gpio", {}),
            ("lv5213lp", "gpio", {"clock_line": 5}),
            "line_in_use",
        ),
        (
            ("lv5239ta", "gpio", {}),
            ("lv5239ta", "gpio_two_wire", {"address": 1}),
            "two_wire_shared",
        ),
        (
            ("lv5239ta", "gpio", {"enable_line": 4}),
            ("lv5239ta", "spi", {"enable_line": 4}),
            None,
        ),
        (
            ("lv5239ta", "gpio", {"enable_line": 4}),
            ("lv5213lp", "spi", {"enable_line": 4}),
            "line_in_use",
        ),
    ],
)
async def test_shared_wires(rig, first, second, cause):
    rig.kernel.gpio()
    for name in ("spidev0.0", "spidev0.1"):
        rig.kernel.plug(name, SpiDevice())
    await rig.try_add(*first[:2], **first[2])
    result = await rig.try_add(*second[:2], **second[2])
    assert cause_of(result) == cause
    if cause:
        await mend(rig, result, *second[:2])
    loaded = rig.hass.config_entries.async_loaded_entries(DOMAIN)
    assert len(loaded) == (1 if cause else 2)


async def test_a_new_clock_holds_for_the_whole_spi_device(rig):
    bus, _ = rig.kernel.plug("spidev0.0", SpiDevice()), rig.kernel.gpio()
    fast, slow = [
        await rig.add(model, "spi", rig.virtual(model), select_line=line)
        for model, line in (("lv5239ta", 5), ("lv5213lp", 6))
    ]
    elsewhere, _ = await rig.add_wired("lv5239ta")
    refused = await fast.reconfigure(select_line=5, clock_khz=3000)
    assert cause_of(refused) == "clock_too_fast"
    bus.log.clear()
    answers = {"select_line": 5, "clock_khz": 250}
    result = await cured(rig.hass.config_entries.flow, refused, answers)
    assert (result["reason"], bus.log) == ("reconfigure_successful", [])
    clocks = [bench.entry.data["clock_khz"] for bench in (fast, slow, elsewhere)]
    assert clocks == [250, 250, 1000]
    for bench in (fast, slow):
        bus.settings[SPI_SPEED] = None
        await bench.on()
        assert bus.settings[SPI_SPEED] == 250_000


async def test_gpio_lines_that_cannot_be_used(rig):
    rig.kernel.plug("spidev0.0", SpiDevice())
    assert await refusal(rig, "lv5213lp", "spi", select_line=5) == "gpio_device_needed"
    rig.kernel.gpio().held_by_others.add(9)
    assert await refusal(rig, "lv5213lp", "gpio", data_line=17) == "line_repeated"
    assert await refusal(rig, "lv5213lp", "gpio", data_line=54) == "no_such_line"
    assert await refusal(rig, "lv5213lp", "gpio", data_line=1.5) == "invalid_count"
    assert await refusal(rig, "lv5213lp", "gpio", enable_line=9) == "line_busy"


@pytest.mark.parametrize(
    "address", [-1, 32, 1.5, "nan", "left", "", "0-32", "1-2-3", "0, 99", "9" * 200]
)
async def test_an_address_out_of_range(rig, address):
    rig.kernel.plug("spidev0.0", SpiDevice())
    assert await refusal(rig, "lv5239ta", "spi", address=address) == "invalid_addresses"


async def test_a_gpio_chip_is_found_by_its_label(rig):
    gpio = rig.kernel.gpio("gpiochip4", "pinctrl-rp1")
    bench = await rig.add(
        "lv5213lp", "gpio", rig.virtual("lv5213lp"), device="pinctrl-rp1"
    )
    await bench.unload()
    rig.kernel.plug("gpiochip0", rig.kernel.unplug("gpiochip4"))
    stranger = rig.kernel.gpio("gpiochip4", "other")
    gpio.log.clear()
    await bench.reload()
    assert gpio.log
    assert not stranger.log


async def test_reconfigure_keeps_entities_and_darkens_the_old_chip(hass, rig):
    bench, _ = await rig.add_wired("lv5223gr")
    await bench.on(rgb_color=(0, 255, 0))
    entity_ids = sorted(hass.states.async_entity_ids())
    new = rig.kernel.plug("i2c-3", I2cBus(rig.virtual("lv5223gr")))
    result = await bench.reconfigure(device="3")
    assert result["reason"] == "reconfigure_successful"
    assert sorted(hass.states.async_entity_ids()) == entity_ids
    assert (bench.rgb, new.chip.pins_ma()["GLED1"]) == (DARK, 16)


async def test_reconfigure_refuses_bad_input_and_changes_nothing(rig):
    bench, _ = await rig.add_wired("lv5217gp")
    await bench.on()
    data, lit = bench.entry.data, bench.rgb
    refused = await bench.reconfigure(device="9")
    assert cause_of(refused) == "i2c_missing"
    result = await cured(rig.hass.config_entries.flow, refused, {"device": "1"})
    assert result["reason"] == "reconfigure_successful"
    assert (bench.entry.data, bench.rgb) == (data, lit)


async def test_reconfigure_a_chip_that_could_not_be_set_up(rig):
    bench, _ = await rig.add_wired("lv5239ta")
    rig.kernel.unplug("spidev1.0")
    await bench.reload()
    assert bench.entry.state is ConfigEntryState.SETUP_RETRY
    rig.kernel.gpio()
    await bench.reconfigure(connection="gpio")
    assert bench.entry.state is ConfigEntryState.LOADED


async def test_reconfigure_suggests_what_is_stored(hass, rig):
    bus, _ = rig.kernel.plug("i2c-1", I2cBus()), rig.kernel.gpio()
    bus.muxes[0x71] = Mux({2: (virtual := rig.virtual("lv5217gp"))})
    stored = {"mux_address": "0x71", "mux_channel": 2, "enable_line": 4}
    bench = await rig.add("lv5217gp", "i2c", virtual, **stored)
    context = {"source": "reconfigure", "entry_id": bench.entry.entry_id}
    result = await hass.config_entries.flow.async_init(DOMAIN, context=context)
    result = await hass.config_entries.flow.async_configure(result["flow_id"], {})
    schema = result["data_schema"]
    keys = [*schema.schema, *schema.schema["advanced"].schema.schema]
    suggested = {
        str(k): k.description["suggested_value"] for k in keys if k.description
    }
    assert stored.items() <= suggested.items()
    # The line is in use, but by this very chip.
    result = await hass.config_entries.flow.async_configure(
        result["flow_id"], answers_for(schema, suggested)
    )
    assert result["reason"] == "reconfigure_successful"
