"""An assistant can tell of alerts and dismiss one, on exposed lights only."""

import pytest

from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context
from homeassistant.helpers import llm
from homeassistant.setup import async_setup_component


@pytest.fixture
async def bench(hass, rig):
    for domain in ("homeassistant", "llm"):
        assert await async_setup_component(hass, domain, {})
    bench = await rig.add("lv5239ta")
    for light in bench.lights:
        async_expose_entity(hass, "conversation", light, light in bench.lights[:2])
    await bench.alert("Water leak", bench.lights, priority=90, style="steady")
    await bench.alert("Mail", style="steady", color_name="blue")
    return bench


async def api(hass):
    context = llm.LLMContext("test", Context(), "en", "conversation", None)
    return await llm.async_get_api(hass, "assist", context)


async def ask(hass, tool, **arguments):
    call = llm.ToolInput(tool_name=f"lv52xx__{tool}", tool_args=arguments)
    return await (await api(hass)).async_call_tool(call)


async def test_it_tells_of_exposed_lights(hass, bench):
    first = {"name": "RGB 1", "alerts": ["Water leak", "Mail"]}
    second = {"name": "RGB 2", "alerts": ["Water leak"]}
    assert (await ask(hass, "get_alerts")).data == {"lights": [first, second]}
    assert (await ask(hass, "get_alerts", light="rgb 1")).data == {"lights": [first]}
    assert (await ask(hass, "get_alerts", light="RGB 3")).error


async def test_it_dismisses_on_exposed_lights(hass, bench):
    assert (await ask(hass, "dismiss_alert", alert="Water leak", light="RGB 3")).error
    assert (await ask(hass, "dismiss_alert", alert="")).error
    result = await ask(hass, "dismiss_alert", alert="water leak")
    assert result.data == {"dismissed_on": ["RGB 1", "RGB 2"]}
    lit = {pin for pin, ma in bench.chip.pins_ma().items() if ma}
    assert lit == {"LEDB1", *(f"LEDR{n}" for n in range(3, 9))}


async def test_there_are_no_tools_without_an_exposed_light(hass, bench):
    for light in bench.lights:
        async_expose_entity(hass, "conversation", light, False)
    assert [tool for tool in (await api(hass)).tools if "lv52xx" in tool.name] == []
