"""Starts the integration from a folder of real storage."""

import json
from pathlib import Path

from custom_components.lv52xx.const import DOMAIN
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntries, ConfigEntryState
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    issue_registry as ir,
    restore_state,
)
from homeassistant.setup import async_setup_component

FIXTURES = Path(__file__).parent.parent / "fixtures"


async def load_core_files(hass):
    """Read the config entries, the registries and the restored states from disk."""
    hass.config_entries = ConfigEntries(hass, {})
    await hass.config_entries.async_initialize()
    dr.async_setup(hass)
    for registry in (ar, dr, er, ir):
        await registry.async_load(hass)
    await restore_state.async_get(hass).async_load()


async def load_storage(rig, hass_storage, name):
    for path in (FIXTURES / name).iterdir():
        text = path.read_text().replace('"/dev/', f'"{rig.kernel.dev}/')
        hass_storage[path.name] = json.loads(text)
    await load_core_files(rig.hass)


async def start_whole(hass):
    """Set the integration up, and return its entries once all they had is back."""

    def ids():
        return {
            (e.entity_id, e.unique_id) for e in er.async_get(hass).entities.values()
        }

    stored_ids = ids()
    assert await async_setup_component(hass, DOMAIN, {})
    await hass.async_block_till_done()
    entries = hass.config_entries.async_entries(DOMAIN)
    assert {entry.state for entry in entries} == {ConfigEntryState.LOADED}
    assert set() < stored_ids <= ids()
    assert all(state.state != "unavailable" for state in hass.states.async_all())
    return entries


async def enter_led_supplies(hass):
    """Answer each repair that asks for an LED supply, and return how many did."""
    assert await async_setup_component(hass, "repairs", {})
    flows, issues = repairs_flow_manager(hass), list(ir.async_get(hass).issues.values())
    for issue in issues:
        assert issue.translation_key == "led_supply_missing"
        form = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
        await flows.async_configure(form["flow_id"], {"led_supply": 5})
    await hass.async_block_till_done()
    return len(issues)


def stored(hass_storage, name):
    """Return the records of one of our stores, read as docs/architecture.md says."""
    records, last_write = {}, 0
    for tier in reversed(range(5)):
        data = hass_storage.get(f"{DOMAIN}.{name}.{tier}", {}).get("data")
        if data and data["write"] > last_write:
            records, last_write = records | data["records"], data["write"]
    return {key: record for key, record in records.items() if record is not None}


def lit(chip):
    return {pin: round(ma, 1) for pin, ma in chip.pins_ma().items() if ma}
