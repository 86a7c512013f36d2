"""Finds this integration's lights in the target of an action call.

The "target" is the entities, devices, areas and so on that the call selects. The lights
are returned in a fixed order, and each light group is replaced by its members. "Our
lights" are the lights of this integration.
"""

from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from typing import Any

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.components.light import DOMAIN as LIGHT_DOMAIN
from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, ServiceCall, split_entity_id
from homeassistant.exceptions import ServiceValidationError, Unauthorized, UnknownUser
from homeassistant.helpers import entity_registry as er, service
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)

from ..const import DOMAIN
from ..light import Lv52xxLight

# The available lights in a call's target. Each key is the light's position in the
# target, counted from 0. Unavailable lights are left out, but keep their positions.
type Targets = dict[int, Lv52xxLight]
type Action = Callable[[Targets, ServiceCall], Awaitable[None]]


async def async_call_lights(action: Action, call: ServiceCall) -> None:
    """Run `action` on our lights in the call's target.

    Home Assistant checks that the user has permission to control those lights.
    """
    hass, order = call.hass, targeted_lights(call)
    component = hass.data.get(DATA_INSTANCES, {}).get(LIGHT_DOMAIN)
    found = map(component.get_entity, order) if component else ()
    lights = {
        light.entity_id: light for light in found if isinstance(light, Lv52xxLight)
    }

    async def async_in_order(allowed: list[Entity], _call: ServiceCall) -> None:
        for light in allowed:
            light.async_set_context(call.context)
        ids = {light.entity_id for light in allowed}
        # An unavailable light still takes up a position. A disabled light does not.
        places = enumerate(i for i in order if hass.states.get(i) is not None)
        if reached := {place: lights[i] for place, i in places if i in ids}:
            await action(reached, call)

    # If the target is "all", Home Assistant skips the lights that the user may not
    # control, instead of refusing the call.
    is_all = call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL
    target = {ATTR_ENTITY_ID: ENTITY_MATCH_ALL if is_all else order}
    await service.batched_entity_service_call(
        hass,
        lights,
        async_in_order,
        ServiceCall(hass, DOMAIN, call.service, target, call.context),
    )


async def async_allowed_lights(call: ServiceCall) -> list[er.RegistryEntry]:
    """Return our lights in a target, including unavailable and disabled lights.

    Raise Unauthorized if the user may not control one of the lights. If the target is
    "all", such a light is left out instead.
    """
    hass, context, entity_ids = call.hass, call.context, targeted_lights(call)
    if context.user_id:
        if (user := await hass.auth.async_get_user(context.user_id)) is None:
            raise UnknownUser(context=context)
        refused = [
            entity_id
            for entity_id in entity_ids
            if not (
                user.is_admin
                or user.permissions.check_entity(entity_id, POLICY_CONTROL)
            )
        ]
        if refused and call.data.get(ATTR_ENTITY_ID) != ENTITY_MATCH_ALL:
            raise Unauthorized(
                context=context, entity_id=refused[0], permission=POLICY_CONTROL
            )
        entity_ids = [entity_id for entity_id in entity_ids if entity_id not in refused]
    entries = map(er.async_get(hass).async_get, entity_ids)
    return [entry for entry in entries if entry is not None]


def targeted_lights(call: ServiceCall) -> list[str]:
    """Return the entity IDs of our lights in a target, or raise if there are none."""
    if not (lights := lights_in(call.hass, call.data)):
        raise ServiceValidationError(
            translation_domain=DOMAIN, translation_key="no_lights_in_target"
        )
    return lights


def lights_in(hass: HomeAssistant, target: Mapping[str, Any]) -> list[str]:
    """Return the entity IDs of our lights in a target.

    Lights that the target lists by entity ID come first, in the order given.
    """
    named = target.get(ATTR_ENTITY_ID)
    if named == ENTITY_MATCH_ALL:
        named, reached = [], set(er.async_get(hass).entities)
    else:
        reached = _reached(hass, TargetSelection(dict(target)))
    # Shorter IDs first, so that rgb_10 comes after rgb_9.
    others = sorted(reached, key=lambda entity_id: (len(entity_id), entity_id))
    # Only newer releases of Home Assistant let a target exclude entities.
    excluded = _reached(hass, TargetSelection(target.get("exclude", {})))
    seen = set(_expanded(hass, excluded, set())) | excluded
    registry = er.async_get(hass)
    return [
        entity_id
        for entity_id in _expanded(
            hass, [*(named if isinstance(named, list) else ()), *others], seen
        )
        if (entry := registry.async_get(entity_id))
        and (entry.platform, entry.domain) == (DOMAIN, LIGHT_DOMAIN)
    ]


def _reached(hass: HomeAssistant, target: TargetSelection) -> set[str]:
    found = async_extract_referenced_entity_ids(hass, target, expand_group=False)
    # Home Assistant leaves out the disabled entities of a device, so add them here.
    disabled = {
        entry.entity_id
        for device in found.referenced_devices
        for entry in er.async_entries_for_device(er.async_get(hass), device, True)
        if entry.disabled and (device in target.device_ids or not entry.area_id)
    }
    return found.referenced | found.indirectly_referenced | disabled


def _expanded(
    hass: HomeAssistant, entity_ids: Iterable[str], seen: set[str]
) -> Iterator[str]:
    """Yield each entity once, replacing each group with its members.

    The entities in `seen` are skipped, and each visited entity is added to `seen`.
    """
    for entity_id in entity_ids:
        if entity_id in seen:
            continue
        seen.add(entity_id)
        if members := _members(hass, entity_id):
            yield from _expanded(hass, members, seen)
        else:
            yield entity_id


def _members(hass: HomeAssistant, entity_id: str) -> list[str]:
    state = hass.states.get(entity_id)
    if state is None or split_entity_id(entity_id)[0] not in (LIGHT_DOMAIN, "group"):
        return []
    attributes: Mapping[str, Any] = state.attributes
    if state.state == STATE_UNAVAILABLE and (
        group := hass.data.get(DATA_INSTANCES, {}).get(state.domain)
    ):
        # An unavailable group's state does not list its members.
        entity = group.get_entity(entity_id)
        attributes = {
            **attributes,
            **((entity and entity.extra_state_attributes) or {}),
        }
    members = attributes.get(ATTR_ENTITY_ID) or attributes.get("group_entities")
    return list(members) if isinstance(members, list | tuple) else []
