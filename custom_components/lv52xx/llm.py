"""Tools that let an AI assistant list a light's alerts, and dismiss an alert."""

from typing import NamedTuple, override

import voluptuous as vol

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.components.llm import LLMTools
from homeassistant.const import ATTR_ENTITY_ID, ATTR_NAME, Platform
from homeassistant.core import HomeAssistant, callback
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
from .runtime.lights import async_get_lights
from .settings.typed_values import folded_name, without_blanks

_LIGHT, _ALERT = "light", "alert"
_LIGHT_FIELD = vol.Optional(_LIGHT, description="The light's name. Without it, all.")


class _StatusLight(NamedTuple):
    """A light of this integration that is exposed to an assistant."""

    entity_id: str
    # All the names by which the user can refer to the light. The tools' results use the
    # first name.
    names: list[str]
    alerts: list[str]


@callback
def async_get_tools(
    hass: HomeAssistant, llm_context: LLMContext, api_id: str
) -> LLMTools | None:
    """Return the tools for the Assist API.

    Return None for any other API, or if no light of this integration is exposed to the
    assistant.
    """
    if api_id != LLM_API_ASSIST or not _exposed(hass, llm_context):
        return None
    return LLMTools(tools=[GetAlertsTool(), DismissAlertTool()])


def _exposed(hass: HomeAssistant, context: LLMContext) -> list[_StatusLight]:
    registry, lights = er.async_get(hass), async_get_lights(hass)
    return [
        _StatusLight(
            state.entity_id,
            [*intent.async_get_entity_aliases(hass, entry, state=state), state.name],
            lights[entry.unique_id].layers.alert_names,
        )
        for state in hass.states.async_all(Platform.LIGHT)
        if (entry := registry.async_get(state.entity_id))
        and entry.platform == DOMAIN
        and async_should_expose(hass, context.assistant, state.entity_id)
    ]


async def _async_find(
    hass: HomeAssistant, context: LLMContext, name: str | None
) -> list[_StatusLight]:
    """Return the exposed lights that the calling user has permission to read.

    If `name` is given, return only the lights with that name or entity ID.
    """
    lights = _exposed(hass, context)
    if context.context is not None and context.context.user_id is not None:
        user = await hass.auth.async_get_user(context.context.user_id)
        lights = [
            light
            for light in lights
            if user and user.permissions.check_entity(light.entity_id, POLICY_READ)
        ]
    if name is None:
        return lights
    return [
        light
        for light in lights
        if folded_name(name) in map(folded_name, (light.entity_id, *light.names))
    ]


def _arguments(tool: Tool, tool_input: ToolInput) -> dict[str, str]:
    """Return a tool call's arguments, without those that are null or blank.

    Language models often send such values for an argument that they mean to omit.
    """
    schema = tool.parameters
    given: dict[str, str] = schema(without_blanks(schema.schema, tool_input.tool_args))
    return given


def _error(text: str) -> ToolResult:
    return ToolResult(data={"error": text}, error=True)


class GetAlertsTool(Tool):
    """Lists the alerts that the lights are showing.

    The entity states that Home Assistant gives to an assistant do not include alerts.
    """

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
        name = _arguments(self, tool_input).get(_LIGHT)
        if not (lights := await _async_find(hass, llm_context, name)):
            return _error("No status light has that name.")
        return ToolResult(
            data={
                "lights": [
                    {ATTR_NAME: light.names[0], "alerts": [*light.alerts]}
                    for light in lights
                    if light.alerts or name
                ]
            }
        )


class DismissAlertTool(Tool):
    """Dismisses one alert.

    The tool calls the `clear_alert` action, so that the user's permissions are checked.
    """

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
        given = _arguments(self, tool_input)
        found = [
            (light, alert)
            for light in await _async_find(hass, llm_context, given.get(_LIGHT))
            for alert in light.alerts
            if folded_name(alert) == folded_name(given[_ALERT])
        ]
        if not found:
            return _error("No such light shows an alert with that name.")
        for light, alert in found:
            await hass.services.async_call(
                DOMAIN,
                "clear_alert",
                {ATTR_ENTITY_ID: light.entity_id, ATTR_NAME: alert},
                blocking=True,
                context=llm_context.context,
            )
        return ToolResult(data={"dismissed_on": [light.names[0] for light, _ in found]})
