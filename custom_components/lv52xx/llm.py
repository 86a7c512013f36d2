"""Tools by which an assistant can tell of a light's alerts, and dismiss one."""

from typing import override

import voluptuous as vol

from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.components.llm import LLMTools
from homeassistant.const import ATTR_ENTITY_ID, ATTR_NAME, Platform
from homeassistant.core import HomeAssistant, State, callback
from homeassistant.helpers import entity_registry as er, intent
from homeassistant.helpers.llm import (
    LLM_API_ASSIST,
    LLMContext,
    Tool,
    ToolAnnotations,
    ToolInput,
    ToolResult,
)

from .const import DOMAIN
from .state.alerts import DATA_ALERTS

_LIGHT, _ALERT = "light", "alert"
_LIGHT_FIELD = vol.Optional(_LIGHT, description="The light's name. Without it, all.")


@callback
def async_get_tools(
    hass: HomeAssistant, llm_context: LLMContext, api_id: str
) -> LLMTools | None:
    """Return the tools, if any of our lights is exposed."""
    if api_id != LLM_API_ASSIST or not _alerts(hass, llm_context):
        return None
    return LLMTools(tools=[GetAlertsTool(), DismissAlertTool()])


def _alerts(
    hass: HomeAssistant, context: LLMContext, name: str | None = None
) -> list[tuple[State, list[str]]]:
    """Return our exposed lights, or those with a name, and each one's alerts."""
    registry, store = er.async_get(hass), hass.data[DATA_ALERTS]
    keys = {
        state.entity_id: entry.unique_id
        for state in hass.states.async_all(Platform.LIGHT)
        if (entry := registry.async_get(state.entity_id))
        and entry.platform == DOMAIN
        and async_should_expose(hass, context.assistant, state.entity_id)
    }
    states = [state for state in map(hass.states.get, keys) if state]
    if name and states:
        wanted = intent.MatchTargetsConstraints(name=name, allow_duplicate_names=True)
        states = intent.async_match_targets(hass, wanted, states=states).states
    return [(state, store.names_of(keys[state.entity_id])) for state in states]


def _error(text: str) -> ToolResult:
    return ToolResult(data={"error": text}, error=True)


class GetAlertsTool(Tool):
    """Lists the alerts, which an assistant's live context leaves out."""

    name = f"{DOMAIN}__get_alerts"
    title = "Get a light's alerts"
    description = (
        "Lists the alerts that status lights show, the most important first. "
        "Use this when asked why a light blinks, or what its colour means."
    )
    parameters = vol.Schema({_LIGHT_FIELD: str})
    annotations = ToolAnnotations(
        read_only=True, destructive=False, idempotent=True, open_world=False
    )
    integration = DOMAIN

    @override
    async def async_call(
        self, hass: HomeAssistant, tool_input: ToolInput, llm_context: LLMContext
    ) -> ToolResult:
        name = self.parameters(tool_input.tool_args).get(_LIGHT)
        if not (lights := _alerts(hass, llm_context, name)):
            return _error("No status light has that name.")
        return ToolResult(
            data={
                "lights": [
                    {ATTR_NAME: state.name, "alerts": [*alerts]}
                    for state, alerts in lights
                    if alerts or name
                ]
            }
        )


class DismissAlertTool(Tool):
    """Clears one alert, through the action, so that the user's rights count."""

    name = f"{DOMAIN}__dismiss_alert"
    title = "Dismiss an alert"
    description = "Dismisses one alert that status lights show."
    parameters = vol.Schema(
        {vol.Required(_ALERT, description="The alert's name."): str, _LIGHT_FIELD: str}
    )
    annotations = ToolAnnotations(idempotent=True, open_world=False)
    integration = DOMAIN

    @override
    async def async_call(
        self, hass: HomeAssistant, tool_input: ToolInput, llm_context: LLMContext
    ) -> ToolResult:
        given = self.parameters(tool_input.tool_args)
        found = [
            (state, alert)
            for state, alerts in _alerts(hass, llm_context, given.get(_LIGHT))
            for alert in alerts
            if alert.casefold() == given[_ALERT].strip().casefold()
        ]
        if not found:
            return _error("No such light shows an alert with that name.")
        for state, alert in found:
            await hass.services.async_call(
                DOMAIN,
                "clear_alert",
                {ATTR_ENTITY_ID: state.entity_id, ATTR_NAME: alert},
                blocking=True,
                context=llm_context.context,
            )
        return ToolResult(data={"dismissed_on": [state.name for state, _ in found]})
