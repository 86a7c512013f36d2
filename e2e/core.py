"""A real Home Assistant core in this process, with no web server."""

from typing import Any

from homeassistant import bootstrap, config_entries, loader
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_setup_component


async def start_core(config_dir: str) -> HomeAssistant:
    hass = HomeAssistant(config_dir)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await loader.async_get_custom_components(hass)
    await bootstrap.async_load_base_functionality(hass)
    assert await async_setup_component(hass, "homeassistant", {})
    await hass.async_start()
    return hass


async def add_chip(
    hass: HomeAssistant, *forms: dict[str, Any]
) -> config_entries.ConfigEntry:
    flows = hass.config_entries.flow
    result = await flows.async_init("lv52xx", context={"source": "user"})
    for answers in forms:
        result = await flows.async_configure(result["flow_id"], answers)
    assert "result" in result, result
    return result["result"]
