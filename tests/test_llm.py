"""An assistant can tell of alerts and dismiss one, on exposed lights only."""

import pytest

from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context
from homeassistant.helpers import entity_registry as er, llm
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


async def api(hass, user_id=None):
    context = llm.LLMContext("test", Context(user_id), "en", "conversation", None)
    return await llm.async_get_api(hass, "assist", context)


async def ask(hass, tool, user_id=None, **arguments):
    call = llm.ToolInput(tool_name=f"lv52xx__{tool}", tool_args=arguments)
    return await (await api(hass, user_id)).async_call_tool(call)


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


async def test_a_user_hears_only_of_lights_that_they_may_read(
    hass, bench, hass_read_only_user
):
    user = hass_read_only_user
    user.mock_policy({"entities": {"entity_ids": {bench.lights[1]: True}}})
    told = await ask(hass, "get_alerts", user.id)
    assert told.data == {"lights": [{"name": "RGB 2", "alerts": ["Water leak"]}]}
    assert (await ask(hass, "get_alerts", user.id, light="RGB 1")).error
    assert (await ask(hass, "get_alerts", "a deleted user")).error
    assert (await ask(hass, "dismiss_alert", user.id, alert="Mail")).error
    result = await ask(hass, "dismiss_alert", user.id, alert="Water leak")
    assert result.data == {"dismissed_on": ["RGB 2"]}


@pytest.mark.parametrize("blank", [None, "", " "], ids=repr)
async def test_a_blank_light_means_all(hass, bench, blank):
    assert len((await ask(hass, "get_alerts", light=blank)).data["lights"]) == 2
    result = await ask(hass, "dismiss_alert", alert="Mail", light=blank)
    assert result.data == {"dismissed_on": ["RGB 1"]}


@pytest.mark.parametrize("aliases", [[], ["Porch"], ["Porch", er.COMPUTED_NAME]])
async def test_it_takes_every_name_that_it_returns(hass, bench, aliases):
    er.async_get(hass).async_update_entity(bench.light, aliases=aliases)
    first, _ = (await ask(hass, "get_alerts")).data["lights"]
    assert first["name"] == ("Porch" if aliases else "RGB 1")
    for name in (first["name"], "RGB 1", bench.light):
        assert (await ask(hass, "get_alerts", light=name)).data == {"lights": [first]}
    assert not (
        await ask(hass, "dismiss_alert", alert="Mail", light=first["name"])
    ).error
