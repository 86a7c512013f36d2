"""A chip that was stored without its LED supply is dimmed, and asks for it."""

import pytest

from custom_components.lv52xx.const import DOMAIN
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from .runtime.test_health import issues
from .test_packaging import TEXTS, check_form


async def stored_with(rig, model, options):
    """Return a chip with all lights on, whose entry is as version 1.2 stored it."""
    bench = await rig.add(model, name="*Wall*")
    await bench.unload()
    rig.hass.config_entries.async_update_entry(
        bench.entry, options=options, minor_version=2
    )
    await bench.reload()
    await bench.on(bench.lights)
    return bench


async def open_repair(hass):
    assert await async_setup_component(hass, "repairs", {})
    (issue,) = ir.async_get(hass).issues.values()
    flows = repairs_flow_manager(hass)
    return flows, await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})


@pytest.mark.parametrize("options", [{}, {"pin_voltage": 2.5}, {"current_budget": 400}])
async def test_it_is_safe_at_any_supply_until_it_is_told(hass, rig, options):
    bench = await stored_with(rig, "lv5239ta", options)
    assert 0.9 < bench.total * (42 - 1.8) / 1000 <= 1
    assert issues(hass) == ["led_supply_missing"]

    flows, form = await open_repair(hass)
    check_form(form, TEXTS["issues"]["led_supply_missing"]["fix_flow"])
    assert form["description_placeholders"] == {"name": r"\*Wall\*"}
    with pytest.raises(InvalidData):
        await flows.async_configure(form["flow_id"], {})
    refused = await flows.async_configure(form["flow_id"], {"led_supply": 50})
    assert refused["errors"] == {"led_supply": "invalid_number"}
    await flows.async_configure(form["flow_id"], {"led_supply": "12 V"})
    await rig.advance(0)
    assert (0.9 < bench.total * (12 - 1.8) / 1000 <= 1, issues(hass)) == (True, [])


async def test_a_pin_voltage_that_the_user_gave_still_counts(hass, rig):
    bench = await stored_with(rig, "lv5239ta", {"pin_voltage": 4})
    assert 245 < bench.total <= 250
    await bench.set_options(led_supply=12)
    assert (245 < bench.total <= 250, issues(hass)) == (True, [])


async def test_a_chip_that_is_deleted_meanwhile(hass, rig):
    bench = await stored_with(rig, "lv5239ta", {})
    flows, form = await open_repair(hass)
    await hass.config_entries.async_remove(bench.entry.entry_id)
    await rig.advance(0)
    assert issues(hass) == []
    result = await flows.async_configure(form["flow_id"], {"led_supply": 5})
    assert result["type"] == "create_entry"
