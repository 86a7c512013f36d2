"""What the add flow asks about the board, so that its defaults are safe."""

import pytest
import voluptuous as vol

from custom_components.lv52xx.const import DOMAIN
from homeassistant.data_entry_flow import InvalidData
from tests.harness.kernel import SpiDevice
from tests.harness.rig import cause_of, cured
from tests.runtime.test_health import issues
from tests.test_config_flow import form_after, refusal
from tests.test_packaging import TEXTS


def suggested(result):
    """Return what a form's fields show before anything is typed."""
    return {
        str(key): key.description["suggested_value"]
        if key.description
        else key.default()
        for key in result["data_schema"].schema
        if key.description or key.default is not vol.UNDEFINED
    }


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("lv5207lp", {"rt_percent": 100}),
        ("lv5213lp", {"rt": 82}),
        ("lv5217gp", {"rt": 56}),
        ("lv5223gr", {"rt": 27, "switched_leds": False}),
        ("lv5239ta", {"rt": 30, "led_supply": ""}),
    ],
)
async def test_what_is_suggested(hass, rig, model, values):
    form = await form_after(hass, {"chip": model})
    shown = suggested(form) | {"connection": None}
    assert shown == values | {"connection": None, "layout": "rgb", "color_order": "rgb"}
    await rig.add(model)
    assert issues(hass) == []


async def test_rt_holds_from_the_first_write(rig):
    bench = await rig.add("lv5223gr", rt=10)
    await bench.on()
    assert bench.rgb == pytest.approx((18.9,) * 3)


@pytest.mark.parametrize(
    ("model", "key", "low", "good"),
    [("lv5217gp", "rt", 47, 56), ("lv5207lp", "rt_percent", 90, 100)],
)
async def test_an_unsafe_rt_is_refused(hass, rig, model, key, low, good):
    refused = await rig.try_add(model, "simulated", layout="none", **{key: low})
    assert cause_of(refused) == f"{key}_too_low"
    typed = {"connection": "simulated", "layout": "none", key: low}
    assert typed.items() <= suggested(refused).items()
    answers = {"connection": "simulated", key: good}
    result = await cured(hass.config_entries.flow, refused, answers)
    assert result["result"].options == {key: good}


async def test_an_rt_that_is_not_a_number(rig):
    refused = await rig.try_add("lv5217gp", "simulated", rt="nan")
    assert list(refused["errors"]) == ["rt"]


@pytest.mark.parametrize("supply_v", [5, 12, 24])
async def test_the_supply_sets_a_budget_with_a_margin(rig, supply_v):
    bench = await rig.add("lv5239ta", led_supply=supply_v)
    await bench.on(bench.lights)
    # With red LEDs, and currents at the top of their tolerance.
    watts = bench.total * 34.8 / 32.4 * (supply_v - 1.8) / 1000
    assert 1 < watts < 1.1
    said = TEXTS["config"]["step"]["connection"]["data_description"]["led_supply"]
    assert f"{int(1000 / (supply_v - 1.8))} mA at {supply_v} V" in said


async def test_leds_in_series(rig):
    bench = await rig.add("lv5239ta", led_supply=12)
    await bench.on(bench.lights)
    assert bench.total < 98
    await bench.set_options(pin_voltage=4)
    assert 245 < bench.total <= 250


async def test_switched_pins_get_no_light_unless_asked_for(rig):
    bench = await rig.add("lv5223gr")
    await bench.on("all")
    assert (len(bench.lights), bench.pins("LED3", "LED4", "LED5")) == (2, (0, 0, 0))
    assert len((await rig.add("lv5223gr", switched_leds=True)).lights) == 5


async def test_a_chip_without_lights(rig, model):
    bench = await rig.add(model, layout="none")
    assert bench.lights == []
    await bench.add_light(name="Mine", kind="rgb")
    await bench.on()
    assert min(bench.rgb) > 0


async def test_a_suggested_limit_allows_for_tolerance(hass, rig):
    bench = await rig.add("lv5213lp", rt=32.4)
    await bench.on()
    assert (10 < bench.rgb[0] <= 12 / 1.1, issues(hass)) == (True, [])
    await bench.remove_lights()
    form = await hass.config_entries.subentries.async_configure(
        (await bench.light_flow())["flow_id"], {"name": "Mine"}
    )
    assert suggested(form)["current_limit"] == 10.9


@pytest.mark.parametrize(
    ("model", "rt", "safe_ma", "risky_ma"),
    [
        ("lv5213lp", 32.4, 10.9, 12),
        ("lv5217gp", 47.6, 27.2, 28),
        ("lv5223gr", 10, 37.6, 38),
    ],
)
async def test_a_limit_within_tolerance_of_the_maximum_warns(
    hass, rig, model, rt, safe_ma, risky_ma
):
    bench = await rig.add(model, rt=rt)
    await bench.edit_light(current_limit=risky_ma)
    assert issues(hass) == ["near_maximum"]
    await bench.edit_light(current_limit=safe_ma)
    assert issues(hass) == []


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("lv5223gr", {"rt": 25, "red_strobe": 50}),
        ("lv5223gr", {"current_budget": 160}),
        ("lv5239ta", {"rt": 10.1, "red_current": 100}),
        ("lv5239ta", {"led_supply": 12, "current_budget": 120}),
    ],
)
async def test_an_option_within_tolerance_of_a_maximum_warns(hass, rig, model, options):
    bench = await rig.add(model, options=options)
    assert issues(hass) == ["near_maximum"]
    await hass.config_entries.async_remove(bench.entry.entry_id)
    await hass.async_block_till_done()
    assert issues(hass) == []


@pytest.mark.parametrize(
    ("typed", "addresses"),
    [
        ("0-7", range(8)),
        ("0, 2, 5", [0, 2, 5]),
        (" 5;2 2  0,", [0, 2, 5]),
        ("3 \N{EN DASH} 1, 30 to 31", [1, 2, 3, 30, 31]),
        ("0x1F, 07", [7, 31]),
        ("0..31", range(32)),
        (5.0, [5]),
    ],
)
async def test_several_addresses_in_one_pass(hass, rig, typed, addresses):
    rig.kernel.plug("spidev0.0", SpiDevice())
    await rig.try_add("lv5239ta", "spi", address=typed, name="Wall", led_supply=5)
    entries = hass.config_entries.async_loaded_entries(DOMAIN)
    assert [entry.data["address"] for entry in entries] == list(addresses)
    assert all(entry.options == {"rt": 30, "led_supply": 5} for entry in entries)
    names = {state.name for state in hass.states.async_all("light")}
    assert len(names) == 8 * len(entries)
    assert len(entries) == 1 or f"Wall {addresses[-1]} RGB 8" in names


async def test_one_taken_address_stores_none(rig):
    rig.kernel.plug("spidev0.0", SpiDevice())
    await rig.try_add("lv5239ta", "spi", address=6)
    assert await refusal(rig, "lv5239ta", "spi", address="0-7") == "chip_already_there"


@pytest.mark.parametrize("empty", [None, ""])
async def test_the_led_supply_cannot_be_left_empty(hass, rig, empty):
    forms = {"chip": "lv5239ta"}, {"connection": "simulated"}
    with pytest.raises(InvalidData):
        await form_after(hass, *forms)
    refused = await form_after(hass, forms[0], forms[1] | {"led_supply": empty})
    assert refused["errors"] == {"led_supply": "invalid_number"}
