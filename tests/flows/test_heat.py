"""With any accepted settings, the default budget keeps a chip from overheating."""

from random import Random

import pytest

from tests.harness.rig import ALL_CHIPS
from tests.runtime.test_health import issues

# From the datasheets. The LV5213LP's 5.5 W is assumed to be a misprint, so the rating
# of the similar chip is used.
DISSIPATION_MW = {
    "lv5207lp": 800,
    "lv5213lp": 550,
    "lv5217gp": 550,
    "lv5223gr": 800,
    "lv5239ta": 1250,
}
# The ratio of the maximum current to the typical current.
TOLERANCES = {"lv5223gr": 17 / 16, "lv5239ta": 34.8 / 32.4}
RED_V = 1.8


def heat_mw(model, options, pins_ma):
    """Return the heat with red LEDs. An unknown supply counts as the highest one."""
    total_ma = sum(pins_ma.values()) * TOLERANCES.get(model, 1.1)
    has_pump = options.get("charge_pump") != "off"
    match model:
        case "lv5239ta":
            return total_ma * (options["led_supply"] - RED_V) + 2.9 * 12.8
        case "lv5223gr" if has_pump:
            vbat = options.get("vbat", 4.5)
            return total_ma * (2 * vbat - RED_V) + 4 * vbat
        case "lv5223gr":
            switched_ma = [pins_ma[f"LED{n}"] for n in (3, 4, 5)]
            rgb_ma = (sum(pins_ma.values()) - sum(switched_ma)) * TOLERANCES[model]
            return rgb_ma * (6 - RED_V) + sum(5 * ma**2 / 1000 for ma in switched_ma)
        case "lv5207lp":
            return total_ma * (1.5 * 4.5 - RED_V)
    return total_ma * (6 - RED_V)


def random_options(random, model):
    """Return values from all over the forms' ranges, and some beyond."""

    def mostly_low(lowest, highest):
        return round(lowest * (highest / lowest) ** random.random() ** 3, 1)

    lowest_rt = {"lv5207lp": 90, "lv5213lp": 30, "lv5217gp": 45}.get(model, 9.5)
    options = {
        "rt_percent" if model == "lv5207lp" else "rt": mostly_low(lowest_rt, 1000)
    }
    if model == "lv5239ta":
        options["led_supply"] = round(random.uniform(3, 42), 1)
        options["outsct"] = random.choice(["low", "low", "middle", "high"])
        options["true_full"] = random.random() < 0.5
    if model == "lv5223gr":
        options["charge_pump"] = random.choice(["automatic", "automatic", "off"])
        options["external_current"] = mostly_low(2, 100)
        for key, values in (("vbat", (3, 5)), ("red_strobe", (8, 50))):
            if random.random() < 0.5:
                options[key] = round(random.uniform(*values), 1)
    return options


@pytest.mark.parametrize("model", ALL_CHIPS)
async def test_no_default_budget_overheats_a_chip(hass, rig, model):
    random, hottest_mw, tried = Random(model), 0, 0
    for _ in range(40):
        bench = await rig.add(model, switched_leds=random.random() < 0.5)
        bench.chip.fctl = True
        if "errors" not in await bench.set_options(**random_options(random, model)):
            limit_ma = random.uniform(
                1, 1.05 * bench.entry.runtime_data.chip.MAX_PIN_MA
            )
            for light in bench.lights:
                await bench.edit_light(light, current_limit=limit_ma)
            trace = bench.record(bench.chip.pins_ma)
            await bench.on(bench.lights)
            for _, pins_ma in trace:
                hottest_mw = max(
                    hottest_mw, heat_mw(model, bench.entry.options, pins_ma)
                )
            tried += bool(trace)
        await hass.config_entries.async_remove(bench.entry.entry_id)
    assert tried >= 15
    assert hottest_mw <= DISSIPATION_MW[model]
    # For chips whose budget depends on heat, some random case must come near the limit.
    # Otherwise this test would prove little.
    assert model not in TOLERANCES or hottest_mw > 0.8 * DISSIPATION_MW[model]


@pytest.mark.parametrize(
    ("options", "total_ma"),
    [
        ({}, 102),
        ({"vbat": 3.3}, 154),
        ({"vbat": 5}, 89),
        ({"current_budget": 140}, 140),
    ],
)
async def test_an_lv5223gr_with_a_small_rt_and_strong_leds(
    hass, rig, options, total_ma
):
    bench = await rig.add("lv5223gr", rt=10, options=options)
    for light in bench.lights:
        await bench.edit_light(light, current_limit=35)
    await bench.on(bench.lights)
    assert total_ma - 6 * 1.35 < bench.total <= total_ma
    assert issues(hass) == []


async def test_both_groups_of_a_usual_lv5223gr_fit(rig):
    bench = await rig.add("lv5223gr")
    await bench.on(bench.lights)
    assert bench.total == 6 * 16
