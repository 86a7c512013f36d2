"""A strip while its chips come, go and change."""

import asyncio
from copy import deepcopy
import errno
import json
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.lv52xx.diagnostics import async_get_config_entry_diagnostics
from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er, issue_registry as ir
from tests.harness.rig import RGB_PINS
from tests.harness.strip import add_row, add_strip, groups
from tests.harness.watch import settle
from tests.watching.test_alerts import notices

COLORS = ["red", "lime", "blue"]


@pytest.fixture
async def wired(rig):
    """Return a strip with one pixel on each of three buses, and those buses."""
    added = [await rig.add_wired("lv5239ta", n, layout="none") for n in (1, 2, 3)]
    row = await add_strip(rig, [groups(bench, [1])[0] for bench, _ in added])
    await row.paint(COLORS)
    return row, [bus for _, bus in added]


async def test_pixels_on_different_models_look_alike(rig):
    models = ("lv5239ta", "lv5223gr", "lv5217gp", "lv5207lp")
    benches = [
        (await rig.add_wired(m, n, layout="none"))[0] for n, m in enumerate(models)
    ]
    row = await add_strip(rig, [(bench, RGB_PINS[bench.model]) for bench in benches])
    await row.on(rgb_color=(255, 0, 0))
    # The LV5223GR's 16 mA are the least, and the LV5207LP has steps of 0.6 mA.
    assert row.pixels == [pytest.approx((16, 0, 0), abs=0.3)] * 4
    for brightness in (1, 60, 150):
        await row.on(rgb_color=(255, 160, 60), brightness=brightness)
        assert row.pixels == [pytest.approx(row.pixels[0], abs=0.45)] * 4
        assert all(pixel[0] for pixel in row.pixels)


async def test_the_budget_counts_what_pixels_on_different_models_draw(hass, rig):
    benches = [await rig.add(m, layout="none") for m in ("lv5207lp", "lv5217gp")]
    row = await add_strip(rig, [(bench, RGB_PINS[bench.model]) for bench in benches])
    sensors = [s for b in benches for s in b.entities("sensor") if "current" in s]
    for brightness in range(1, 256, 7):
        await row.on(rgb_color=(255, 160, 60), brightness=brightness)
        estimates = [float(hass.states.get(sensor).state) for sensor in sensors]
        assert estimates == pytest.approx(list(map(sum, row.pixels)), abs=0.03)
        await rig.advance(10)


async def test_the_others_carry_on_while_a_chip_is_away(rig, wired):
    row, buses = wired
    buses[1].failing = errno.EIO
    await row.paint(COLORS[::-1])
    await row.paint(["blue", "white", "lime"])
    assert (row.state.state, row.letters) == ("on", "b g g")
    buses[1].failing = None
    await rig.advance(40)
    assert row.letters == "b rgb g"


async def test_with_every_chip_away_it_is_unavailable(rig, wired):
    row, buses = wired
    for bus in buses:
        bus.failing = errno.EIO
    with pytest.raises(HomeAssistantError):
        await row.on(color_name="white")
    await rig.advance(1)
    assert row.state.state == "unavailable"
    buses[2].failing = None
    await rig.advance(40)
    assert (row.state.state, row.letters) == ("on", "r g rgb")


async def test_a_moved_strip_is_as_available_as_its_new_chip(rig, wired):
    row, _ = wired
    bench, bus = await rig.add_wired("lv5239ta", 4, layout="none")
    await row.edit(pixels=f"{bench.entry.title}: 1")
    for failing, state in ((errno.EIO, "unavailable"), (None, "on")):
        bus.failing = failing
        await rig.advance(40)
        assert row.state.state == state


@pytest.mark.parametrize("what", ["chip", "strip", "restart", "edit", "options"])
async def test_nothing_blinks_in_a_reload(hass, wired, what):
    row, _ = wired
    before, trace = row.pixels, row.record()
    match what:
        case "chip":
            await row.benches[1].reload()
        case "strip":
            await hass.config_entries.async_reload(row.entry.entry_id)
        case "restart":
            await row.restart(5)
        case "edit":
            await row.edit(name="Other")
        case "options":
            await row.benches[1].set_options(current_budget=200)
    await row.rig.advance(1)
    assert [pixels for pixels in trace if pixels != before] == []
    await row.paint(COLORS[::-1])
    assert row.letters == "b g r"


async def test_a_deleted_chip_leaves_a_gap(hass, wired):
    row, _ = wired
    await hass.config_entries.async_remove(row.benches[1].entry.entry_id)
    await row.rig.advance(1)
    assert row.letters == "r - b"
    await row.level(70, colors=["red"])
    assert row.reds == pytest.approx([1, 0, 0.1], abs=0.003)
    assert (await row.edit())["reason"] == "strip_changed"
    await row.paint(COLORS)
    assert row.letters == "r - b"


@pytest.mark.parametrize("how", ["delete", "disable", "disable the light", "shorten"])
async def test_pixels_that_no_strip_has_go_dark(hass, wired, how):
    row, _ = wired
    match how:
        case "delete":
            await hass.config_entries.async_remove(row.entry.entry_id)
        case "disable":
            await hass.config_entries.async_set_disabled_by(
                row.entry.entry_id, ConfigEntryDisabler.USER
            )
        case "disable the light":
            er.async_get(hass).async_update_entity(
                row.light, disabled_by=er.RegistryEntryDisabler.USER
            )
        case "shorten":
            await row.edit(pixels=f"{row.benches[0].entry.title}: 2")
    await row.rig.advance(0.1)
    await row.rig.advance(0.1)
    assert row.letters == "- - -"


async def test_a_new_resistor_keeps_the_limit(rig):
    row = await add_row(rig, 9, current_limit=10.15)
    await row.on(rgb_color=(255, 0, 0))
    await row.benches[1].set_options(true_full=True)
    await rig.advance(0.1)
    assert row.pixels == [pytest.approx((10.15, 0, 0), abs=0.1)] * 9
    assert max(row.pixels)[0] <= 10.15


@pytest.mark.logs_errors
@pytest.mark.parametrize(
    "damage", [{"version": 99}, {"kind": "laser"}, {"runs": []}, {"reversed": ...}]
)
async def test_unreadable_settings_are_kept(hass, rig, damage):
    row = await add_row(rig, 2)
    data = {k: v for k, v in (row.entry.data["strip"] | damage).items() if v is not ...}
    await hass.config_entries.async_remove(row.entry.entry_id)
    row.entry = MockConfigEntry(domain="lv52xx", data={"strip": data}, minor_version=2)
    row.entry.add_to_hass(hass)
    await hass.config_entries.async_setup(row.entry.entry_id)
    assert row.entry.state is ConfigEntryState.SETUP_ERROR
    assert (await row.flow())["reason"] == "light_unreadable"
    await row.benches[0].reload()
    assert row.benches[0].entry.state is ConfigEntryState.LOADED
    assert row.entry.data == {"strip": data}


@pytest.mark.parametrize(
    ("count", "state", "letters"), [(1, "on", "- r r"), (3, "unavailable", "- - -")]
)
async def test_pins_that_a_chip_lacks_get_a_notice(hass, wired, count, state, letters):
    row, _ = wired
    await row.on(color_name="red")
    data = deepcopy(row.entry.data["strip"])
    for run in data["runs"][:count]:
        run["channels"] = ["RLED", "GLED", "BLED"]
    hass.config_entries.async_update_entry(row.entry, data={"strip": data})
    await settle(row.rig)
    assert (row.state.state, row.letters) == (state, letters)
    (notice,) = ir.async_get(hass).issues.values()
    assert notice.translation_key == "light_unreadable"


@pytest.mark.logs_errors
async def test_a_later_releases_strip_keeps_no_chip_waiting(hass, rig):
    row = await add_row(rig, 2)
    await hass.config_entries.async_remove(row.entry.entry_id)
    later = MockConfigEntry(domain="lv52xx", data=row.entry.data, version=2)
    later.add_to_hass(hass)
    await hass.config_entries.async_setup(later.entry_id)
    assert later.state is ConfigEntryState.MIGRATION_ERROR
    # With no time-out to end it, a wait would be for ever.
    with patch("custom_components.lv52xx.runtime.strip.OPEN_TIMEOUT_S", None):
        await asyncio.wait_for(row.benches[0].reload(), 20)
    assert row.benches[0].entry.state is ConfigEntryState.LOADED
    await hass.config_entries.async_remove(later.entry_id)


async def test_diagnostics(hass, wired):
    row, _ = wired
    report = await async_get_config_entry_diagnostics(hass, row.entry)
    runs = json.loads(json.dumps(report))["settings"]["channels"]
    assert [run["pins"] for run in runs] == [["LEDR1", "LEDG1", "LEDB1"]] * 3


@pytest.mark.parametrize("how", ["disable", "delete"])
async def test_a_repair_names_the_pixels_that_lost_their_chip(hass, rig, how):
    row, entries = await add_row(rig, 10), hass.config_entries
    key = row.benches[1].entry.entry_id
    if how == "disable":
        await entries.async_set_disabled_by(key, ConfigEntryDisabler.USER)
    else:
        await entries.async_remove(key)
    await rig.advance(0)
    assert notices(hass) == [("strip_chip_lost", {"name": "Row", "pixels": "9-10"})]
    if how == "disable":
        await entries.async_set_disabled_by(key, None)
    else:
        await row.edit()
    await rig.advance(0)
    assert notices(hass) == []
