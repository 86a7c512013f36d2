"""Starts a second Home Assistant from the disk, as after a power cut of the host."""

from contextlib import asynccontextmanager, contextmanager
from copy import deepcopy
from dataclasses import replace

from pytest_homeassistant_custom_component.common import async_test_home_assistant

from custom_components.lv52xx.const import DOMAIN
from homeassistant import core, loader
from homeassistant.helpers import (
    device_registry as dr,
    entity_registry as er,
)
from homeassistant.helpers.json import json_bytes
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from homeassistant.util.file import WriteError
from homeassistant.util.json import json_loads

from .rig import Rig
from .storage import load_core_files


def core_files(hass):
    """Return core's config entries and registries, as if they were saved just now."""
    files = {}
    for owner in (hass.config_entries, dr.async_get(hass), er.async_get(hass)):
        store, data = owner._store, owner._data_to_save()  # noqa: SLF001
        files[store.key] = {
            "version": store.version,
            "minor_version": store.minor_version,
            "data": json_loads(json_bytes(data)),
        }
    return files


@contextmanager
def full_disk():
    """Make every write to the integration's files fail."""
    mock = Store._async_write_data  # noqa: SLF001
    write = mock.side_effect

    async def fail(store, data):
        if store.key.startswith(DOMAIN):
            raise WriteError("No space left on device")
        await write(store, data)

    mock.side_effect = fail
    try:
        yield
    finally:
        mock.side_effect = write


class FreshRig(Rig):
    """The rig after a power cut. Its chips are all simulated, and start dark."""

    def twin_of(self, old):
        """Return the Bench or Row that stands for one from before the power cut."""
        entry = self.hass.config_entries.async_get_entry(old.entry.entry_id)
        if hasattr(old, "chip"):
            return replace(old, rig=self, entry=entry, chip=entry.runtime_data.virtual)
        places = [(self.twin_of(bench), pins) for bench, pins in old.places]
        return replace(old, rig=self, entry=entry, places=places)


@asynccontextmanager
async def after_a_power_cut(rig, hass_storage, files=None):
    """Yield a rig that knows only what is on disk, with `files` in place of some.

    The first Home Assistant goes on afterwards, with its disk as it was. Other
    integrations' entities keep their states.
    """
    before = dict(hass_storage)
    hass_storage.update(deepcopy(before | core_files(rig.hass) | (files or {})))
    for entry in hass_storage["core.config_entries"]["data"]["entries"]:
        if "connection" in entry["data"]:
            entry["data"]["connection"] = "simulated"
    try:
        async with async_test_home_assistant(load_registries=False) as hass:
            try:
                await _start(hass, rig.hass.states.async_all())
                rig.clock.settle()
                yield FreshRig(hass, rig.clock, rig.kernel)
            finally:
                for entry in hass.config_entries.async_entries(DOMAIN):
                    await hass.config_entries.async_unload(entry.entry_id)
                await hass.async_stop(force=True)
    finally:
        core._hass.hass = rig.hass  # noqa: SLF001
        hass_storage.clear()
        hass_storage.update(before)


async def _start(hass, states):
    del hass.data[loader.DATA_CUSTOM_COMPONENTS]
    await load_core_files(hass)
    for state in states:
        entry = er.async_get(hass).async_get(state.entity_id)
        if state.domain != "light" and not (entry and entry.platform == DOMAIN):
            hass.states.async_set(state.entity_id, state.state, state.attributes)
    assert await async_setup_component(hass, DOMAIN, {})
    await hass.async_block_till_done()
