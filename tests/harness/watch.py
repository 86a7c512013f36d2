"""An alert or level bar, set up through its form."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.data_entry_flow import FlowResultType

from .rig import Rig, fill_in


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


@dataclass
class Form:
    rig: Rig
    entry: ConfigEntry
    kind: str
    key: str | None = None

    async def open(self):
        context = {"source": "user"}
        if self.key:
            context = {"source": "reconfigure", "subentry_id": self.key}
        return await self.rig.hass.config_entries.subentries.async_init(
            (self.entry.entry_id, self.kind), context=context
        )

    async def submit(self, **answers):
        """Accept what the form suggests, apart from these answers."""
        form, before = await self.open(), set(self.entry.subentries)
        suggested = {
            str(key): key.description["suggested_value"]
            for key in form["data_schema"].schema
            if key.description
        }
        manager = self.rig.hass.config_entries.subentries
        result = await fill_in(manager, form, suggested | answers)
        self.key = next(iter(self.entry.subentries.keys() - before), self.key)
        await settle(self.rig)
        return result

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
    return await _add(owner, "alert", fields | answers)


async def add_bar(row, name, watched, **answers):
    return await _add(row, "level", {"name": name, "watched": watched} | answers)
