"""The triggers that tell automations when an alert begins or ends."""

from typing import ClassVar, override

import voluptuous as vol

from homeassistant.const import (
    ATTR_ENTITY_ID,
    CONF_NAME,
    CONF_OPTIONS,
    CONF_TARGET,
    Platform,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .actions.targets import lights_in
from .const import DOMAIN
from .runtime.alerts import SIGNAL_ALERTS, AlertEvent
from .settings.typed_values import folded_name

_SCHEMA = vol.Schema(
    {
        vol.Required(CONF_TARGET): cv.TARGET_FIELDS,
        vol.Optional(CONF_OPTIONS, default={}): {vol.Optional(CONF_NAME): cv.string},
    }
)


class _AlertTrigger(Trigger):
    """The base class of the triggers for the beginning and the end of an alert.

    If an alert begins or ends on several of the targeted lights, the trigger fires once
    for each of those lights.
    """

    _IS_END: ClassVar[bool]

    @classmethod
    @override
    async def async_validate_config(
        cls, hass: HomeAssistant, config: ConfigType
    ) -> ConfigType:
        validated: ConfigType = _SCHEMA(config)
        return validated

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        """Store the target, and the optional alert name to filter by."""
        super().__init__(hass, config)
        self._target = config.target or {}
        self._name = folded_name((config.options or {}).get(CONF_NAME, ""))

    @override
    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        find = er.async_get(self._hass).async_get_entity_id

        @callback
        def async_hear(events: list[AlertEvent]) -> None:
            wanted = [event for event in events if self._is_wanted(event)]
            # Resolve the target each time, since groups, areas and entity IDs can
            # change.
            lights = set(lights_in(self._hass, self._target)) if wanted else set()
            for event in wanted:
                if (entity_id := find(Platform.LIGHT, DOMAIN, event.key)) in lights:
                    data = {ATTR_ENTITY_ID: entity_id, CONF_NAME: event.name}
                    data |= {"reason": event.reason.value} if event.reason else {}
                    run_action(data, f"alert on {entity_id}", event.context)

        return async_dispatcher_connect(self._hass, SIGNAL_ALERTS, async_hear)

    def _is_wanted(self, event: AlertEvent) -> bool:
        has_name = self._name in ("", folded_name(event.name))
        return has_name and (event.reason is not None) == self._IS_END


class AlertRaisedTrigger(_AlertTrigger):
    """Fires when an alert begins on a light."""

    _IS_END = False


class AlertEndedTrigger(_AlertTrigger):
    """Fires when an alert ends on a light."""

    _IS_END = True


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """Return the triggers."""
    return {"alert_raised": AlertRaisedTrigger, "alert_ended": AlertEndedTrigger}
