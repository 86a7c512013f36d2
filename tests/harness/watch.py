"""An alert or level bar, set up through its form."""

from dataclasses import dataclass, field

from homeassistant.config_entries import ConfigEntry
from homeassistant.data_entry_flow import FlowResultType, section
from homeassistant.util.color import color_name_to_rgb

from .rig import Rig, answers_for


async def set_state(rig, entity_id, state, **attributes):
    if state is None:
        rig.hass.states.async_remove(entity_id)
    else:
        rig.hass.states.async_set(entity_id, state, attributes)
    await settle(rig)


async def settle(rig):
    await rig.hass.async_block_till_done()
    await rig.advance(0)
    rig.clock.settle()


def fields_in(schema):
    """Return a form's selectors by their markers, with those in its sections."""
    fields = {}
    for key, own in schema.schema.items():
        fields |= fields_in(own.schema) if isinstance(own, section) else {key: own}
    return fields


def suggested_in(schema):
    markers = (key for key in fields_in(schema) if key.description)
    return {str(key): key.description["suggested_value"] for key in markers}


@dataclass
class Form:
    rig: Rig
    entry: ConfigEntry
    kind: str
    key: str | None = None
    # Every form that was shown.
    shown: list = field(default_factory=list)

    async def open(self):
        context = {"source": "user"}
        if self.key:
            context = {"source": "reconfigure", "subentry_id": self.key}
        return await self.rig.hass.config_entries.subentries.async_init(
            (self.entry.entry_id, self.kind), context=context
        )

    async def submit(self, **answers):
        """Accept what each step suggests, apart from these answers."""
        before = set(self.entry.subentries)
        result = await self.go_on(await self.open(), **answers)
        self.key = next(iter(self.entry.subentries.keys() - before), self.key)
        await settle(self.rig)
        return result

    async def go_on(self, result, *, until=None, **answers):
        """Answer forms until the flow ends, refuses, or reaches the step `until`."""
        manager = self.rig.hass.config_entries.subentries
        while result["type"] is FlowResultType.FORM:
            self.shown.append(result)
            if result["errors"] or result["step_id"] == until:
                break
            schema = result["data_schema"]
            given = answers_for(schema, suggested_in(schema) | answers)
            result = await manager.async_configure(result["flow_id"], given)
        return result

    async def details(self, **answers):
        """Return the last form, without submitting it."""
        return await self.go_on(await self.open(), until="details", **answers)

    @property
    def data(self):
        return self.entry.subentries[self.key].data

    async def delete(self):
        self.rig.hass.config_entries.async_remove_subentry(self.entry, self.key)
        await settle(self.rig)


async def _add(owner, kind, answers):
    form = Form(owner.rig, owner.entry, kind)
    result = await form.submit(**answers)
    assert result["type"] is FlowResultType.CREATE_ENTRY, result.get("errors")
    return form


async def add_alert(owner, name, watched, **answers):
    """Add a steady alert to a chip or a strip."""
    fields = {"name": name, "watched": watched, "style": "steady"}
    if "color_name" in answers:
        fields["rgb_color"] = list(color_name_to_rgb(answers.pop("color_name")))
    return await _add(owner, "alert", fields | answers)


async def add_bar(row, name, watched, **answers):
    return await _add(row, "level", {"name": name, "watched": watched} | answers)


async def add_indicator(owner, name, watched, **answers):
    return await _add(owner, "indicator", {"name": name, "watched": watched} | answers)
