"""Whatever an action or a stored file holds, it costs only itself."""

from copy import deepcopy
from functools import partial
import math
from random import Random

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry
import yaml

from custom_components.lv52xx.const import DOMAIN
from custom_components.lv52xx.diagnostics import async_get_config_entry_diagnostics
from custom_components.lv52xx.runtime.lights import async_get_lights
from custom_components.lv52xx.storage.writer import async_get_writers
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import ConfigEntryError, ServiceValidationError
from homeassistant.helpers import issue_registry as ir, restore_state
from homeassistant.helpers.json import json_bytes
from homeassistant.helpers.restore_state import RestoredExtraData, StoredState
from homeassistant.util.json import json_loads
from tests.harness.eye import Eye
from tests.harness.power import after_a_power_cut
from tests.harness.storage import FIXTURES, stored
from tests.harness.strip import add_row
from tests.harness.watch import add_alert, add_bar, set_state, settle
from tests.test_packaging import SOURCE

# What JSON can hold.
STORABLE = [
    *(None, True, False, 0, -1, 1, 256, 0.5, -0.0, 1e-320, 1e308, -1e308, 2**63),
    *(
        "",
        " ",
        "0",
        "nan",
        "inf",
        "-",
        "1e999",
        "٣",
        "²",
        "ff",
        "1:2:3:4",
        "P",
        "a" * 999,
    ),
    *([], [[]], [None], [0], [1, 2], [-1, 1e308, "x"], ["red", 5], [[1, 2, 3]] * 3),
    *(
        {},
        {"": None},
        {"0": "red"},
        {"days": 1e308},
        {"minutes": "x"},
        {"a": {"b": {}}},
    ),
]
ODD = [
    *STORABLE,
    *(math.nan, math.inf, -math.inf, 10**5000, "\ud800", "\0", b"\xff", (1, 2, 3)),
    *({1: 2}, {math.nan: "red"}, [math.nan] * 3, [0] * 300_000, "1, " * 300_000),
]
NEEDED = {"name": "Odd", "value": 50, "colors": "red"}
ACTIONS = yaml.safe_load((SOURCE / "services.yaml").read_text())


@pytest.fixture
def disk(hass):
    """Return a function that writes all waiting changes to the mocked storage."""
    hass.loop.set_debug(False)

    async def write():
        for writer in async_get_writers(hass).values():
            await writer.async_write_all()

    return write


@pytest.fixture
async def other(rig, disk):
    """Return a strip that no odd value is meant for."""
    row = await add_row(rig, 2, name="Other")
    await row.paint("red red", name="Kept")
    await row.alert("Kept", pixels=2, color_name="blue")
    return row


def fields_of(action):
    fields = dict(ACTIONS[action].get("fields", {}))
    return fields | fields.pop("per_color", {}).get("fields", {})


@pytest.mark.parametrize("action", [name for name in ACTIONS if fields_of(name)])
async def test_an_action_works_or_says_why_not(rig, disk, other, action):
    row, chance, fields = await add_row(rig, 3), Random(action), fields_of(action)
    needed = {k: NEEDED[k] for k, field in fields.items() if field.get("required")}
    calls = [{field: odd} for field in fields for odd in ODD]
    calls += [
        {field: chance.choice(ODD) for field in fields if chance.random() < 0.3}
        for _ in range(100)
    ]
    refusals = 0
    for data in calls:
        before = row.state, row.pixels
        try:
            await row.call(f"lv52xx.{action}", **needed | data)
        except ServiceValidationError as error:
            refusals += 1
            assert str(error) != error.translation_key, data  # noqa: PT017
            json_bytes(error.translation_placeholders)
            assert (row.state, row.pixels) == before, data
        else:
            await rig.advance(0.02)
            assert row.state.state != "unavailable", data
            json_bytes(row.state.as_dict())
            await disk()
            await row.call("lv52xx.clear_alert")
    assert refusals > 5
    assert other.letters == "r b"


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 2)):
            yield from paths(value[key], (*path, key))


def damaged(data, path, odd):
    data = inner = deepcopy(data)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = odd
    return data


def as_file(name, data):
    return {f"{DOMAIN}.{name}": {"version": 1, "data": data}}


def as_store(name, records):
    """Return a store's largest file, which makes the smaller ones obsolete."""
    return as_file(f"{name}.4", {"write": 10**6, "records": records})


@pytest.mark.parametrize("name", ["states", "brightness", "alerts", "pictures"])
async def test_a_stored_value_costs_only_itself(hass_storage, rig, disk, name):
    row, other = await add_row(rig, 3), await add_row(rig, 2, name="Other")
    await set_state(rig, "sensor.leak", "on")
    await add_alert(row, "Leak", "sensor.leak", state="on", pixels=3)
    await add_bar(row, "Tank", "sensor.tank")
    await row.level(10, colors="0: red, 50: lime", transition=600)
    await row.paint("red lime", name="Flag")
    await row.on(brightness=9, transition=600, effect="comet", rgb_color=(9, 9, 255))
    await row.alert("Door", pixels=1, duration=600)
    await other.paint("red red", name="Kept")
    await other.alert("Kept", pixels=2, color_name="blue")
    await disk()
    data, chance = stored(hass_storage, name), Random(name)
    data = data or {"all": {"of": 0, "changed": 2e9, "lit": "ff00"}}
    spared = other.entry.entry_id, "Kept"
    places = [p for p in paths(data) if p and not p[0].startswith(spared)]
    assert len(places) > 2
    for path, odd in ((p, odd) for p in places for odd in chance.sample(STORABLE, 3)):
        files = as_store(name, damaged(data, path, odd))
        async with after_a_power_cut(rig, hass_storage, files) as fresh:
            ours, theirs = fresh.twin_of(row), fresh.twin_of(other)
            await ours.alert("New")
            await ours.on(effect="fire")
            assert (ours.state.state, theirs.letters) == ("on", "r b"), (path, odd)
            assert theirs.state.attributes["effect"] == "Kept"


@pytest.mark.parametrize(
    "name", ["states", "recent_states", "alerts", "recent_alerts", "pictures"]
)
async def test_a_damaged_value_stops_no_migration(hass_storage, rig, disk, name):
    files = {
        path.name: json_loads(path.read_text())
        for path in (FIXTURES / "storage_v4").iterdir()
    }
    data, chance = files[f"{DOMAIN}.{name}"]["data"], Random(name)
    places = [path for path in paths(data) if path]
    for path in chance.sample(places, min(len(places), 25)):
        own = as_file(name, damaged(data, path, odd := chance.choice(STORABLE)))
        async with after_a_power_cut(rig, hass_storage, files | own) as fresh:
            await fresh.call("light.turn_on", "all")
            states = {state.state for state in fresh.hass.states.async_all("light")}
            assert states == {"on"}, (path, odd)


def as_stored(entry):
    """Return those parts of an entry that core does not check."""
    subentries = {key: dict(own.data) for key, own in entry.subentries.items()}
    parts = {"data": dict(entry.data), "options": dict(entry.options), **subentries}
    return json_loads(json_bytes(parts))


def rebuilt(entry, parts):
    subentries = [
        own.as_dict() | {"data": parts[k]} for k, own in entry.subentries.items()
    ]
    return MockConfigEntry(
        domain=DOMAIN,
        entry_id=entry.entry_id,
        title=entry.title,
        minor_version=entry.minor_version,
        data=parts["data"],
        options=parts["options"],
        subentries_data=subentries,
    )


@pytest.mark.logs_errors
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("whose", ["chip", "strip"])
async def test_an_entrys_value_works_or_gets_a_notice(hass, rig, other, whose, caplog):
    await set_state(rig, "sensor.tank", "50")
    if whose == "chip":
        owner = await rig.add("lv5217gp", options={"current_budget": 30})
    else:
        owner = await add_row(rig, 3)
        await add_bar(owner, "Tank", "sensor.tank", colors="0: red, 50: lime")
    await add_alert(owner, "Full", "sensor.tank", above=40, color_name="blue")
    entry, chance = owner.entry, Random(whose)
    data, notices = as_stored(entry), ir.async_get(hass).issues
    places = [path for path in paths(data) if path[1:]]
    assert len(places) > 20
    for path, odd in ((p, odd) for p in places for odd in chance.sample(STORABLE, 3)):
        await hass.config_entries.async_remove(entry.entry_id)
        await settle(rig)
        assert not notices
        caplog.clear()
        owner.entry = rebuilt(entry, parts := damaged(data, path, odd))
        await hass.config_entries.async_add(owner.entry)
        await settle(rig)
        if lights := set(hass.states.async_entity_ids("light")) - {other.light}:
            await rig.call("light.turn_on", list(lights), brightness=99, transition=1)
            await rig.advance(0.1)
        is_set_aside = owner.entry.state is not ConfigEntryState.LOADED or not lights
        assert notices or not is_set_aside, (path, odd)
        errors = [r.exc_info[1] for r in caplog.records if r.exc_info]
        assert all(isinstance(e, ConfigEntryError) for e in errors), (path, odd)
        assert (as_stored(owner.entry), other.letters) == (parts, "r b"), (path, odd)


async def test_a_restored_value_costs_only_itself(hass, rig, disk, other):
    row = await add_row(rig, 3)
    await row.level(10, colors="0: red, 50: lime", transition=600)
    await row.paint("red lime")
    await row.on(brightness=9, transition=600, effect="comet", rgb_color=(9, 9, 255))
    bench = await rig.add("lv5223gr")
    await bench.on(rgb_color=(9, 9, 255))
    await bench.on(color_temp_kelvin=2700, effect="candle", transition=600)
    restored, chance = restore_state.async_get(hass).last_states, Random("restored")
    owners = {row.light: row.entry, bench.light: bench.entry}
    for entry in (row.entry, bench.entry):
        await hass.config_entries.async_unload(entry.entry_id)
    saved = {key: restored[key] for key in owners}
    for entity_id, entry in owners.items():
        state, data = saved[entity_id].state, saved[entity_id].extra_data.as_dict()
        data = {"extra_data": json_loads(json_bytes(data))}
        places = [path for path in paths(data) if path]
        shown = []
        for path, odd in ((p, o) for p in places for o in chance.sample(STORABLE, 3)):
            await rig.forget(entry)
            async_get_lights(hass).async_forget(data["extra_data"]["lamp"])
            extra = RestoredExtraData(damaged(data, path, odd)["extra_data"])
            restored[entity_id] = StoredState(state, extra, state.last_updated)
            await hass.config_entries.async_setup(entry.entry_id)
            await rig.advance(0.02)
            shown.append(hass.states.get(entity_id).state)
            assert shown[-1] != "unavailable", (path, odd)
            await rig.call("light.turn_on", [row.light, bench.light], brightness=99)
            json_bytes(hass.states.get(entity_id).as_dict())
            await hass.config_entries.async_unload(entry.entry_id)
            await disk()
        assert shown.count("on") > shown.count("off") > 0
    assert other.letters == "r b"


async def test_a_damaged_report_stops_no_check(hass, hass_storage, rig, disk):
    bench = await rig.add("lv5213lp")
    await Eye(bench).mend()
    await disk()
    data, chance = stored(hass_storage, "checks"), Random("checks")
    places = [path for path in paths(data) if path]
    assert len(places) > 3
    for path, odd in ((p, odd) for p in places for odd in chance.sample(STORABLE, 3)):
        files = as_store("checks", damaged(data, path, odd))
        async with after_a_power_cut(rig, hass_storage, files) as fresh:
            own = fresh.twin_of(bench)
            diagnose = partial(
                async_get_config_entry_diagnostics, fresh.hass, own.entry
            )
            json_bytes(await diagnose())
            assert await Eye(own).mend() == "check_passed", (path, odd)
            assert (await diagnose())["check"]["assumptions"]["8"] == "holds"
