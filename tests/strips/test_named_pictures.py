"""A picture with a name is an effect."""

import pytest

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
from tests.harness.power import after_a_power_cut
from tests.harness.storage import stored
from tests.harness.strip import add_row
from tests.harness.watch import add_bar, settle


@pytest.fixture
async def row(rig):
    return await add_row(rig, 3)


def shown(row):
    return row.state.attributes["effect"], row.letters


async def test_a_scene_brings_back_the_right_one(hass, rig, row):
    await async_setup_component(hass, "scene", {})
    await row.paint("red lime")
    await row.paint("blue", start=3, name="Flag")
    assert shown(row) == ("Flag", "r g b")
    scene = {"scene_id": "flag", "snapshot_entities": [row.light]}
    await hass.services.async_call("scene", "create", scene, blocking=True)
    await row.paint("blue")
    assert shown(row) == ("picture", "b g b")
    await row.paint("red red red", name="Other")
    await rig.call("scene.turn_on", "scene.flag")
    await settle(rig)
    assert shown(row) == ("Flag", "r g b")


@pytest.mark.parametrize("name", ["<b>*x*</b>", "{{ 1 }}", 2026, "Ünï 🎄"])
async def test_it_outlasts_a_restart_and_its_name_stays_text(
    hass_storage, rig, row, wait, name
):
    await row.paint("red lime", name=name)
    await row.off()
    await wait(11)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        row = fresh.twin_of(row)
        await row.on()
        assert shown(row) == (str(name), "r g -")
        await row.on(rgb_color=(0, 0, 255))
        assert shown(row) == ("off", "b b b")
        await row.on(effect=str(name))
        assert shown(row) == (str(name), "r g -")


async def test_one_that_is_deleted_only_loses_its_name(hass, hass_storage, row, wait):
    await row.paint("red", name="My flag")
    await row.paint("lime", name="my_flag")
    assert row.state.attributes["effect_list"][-2:] == ["picture", "my_flag"]
    await row.call("lv52xx.delete_picture", name="My Flag")
    assert shown(row) == ("picture", "g - -")
    assert row.state.attributes["effect_list"][-1] == "picture"
    with pytest.raises(ServiceValidationError, match='picture called "x"'):
        await row.call("lv52xx.delete_picture", name="x")
    await row.paint("red", name="Kept")
    await hass.config_entries.async_remove(row.entry.entry_id)
    await wait(6)
    assert stored(hass_storage, "pictures") == {}


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("Rainbow", "name_built_in"),
        ("off", "name_built_in"),
        ("Level", "name_built_in"),
        ("tank", "name_taken"),
        ("One too many", "too_many_pictures"),
    ],
)
async def test_a_refused_name_changes_nothing(row, name, error):
    await add_bar(row, "Tank", "sensor.tank")
    for number in (*range(32), 0):
        await row.paint("red", name=f"P{number}")
    with pytest.raises(ServiceValidationError) as refusal:
        await row.paint("blue", name=name)
    assert (refusal.value.translation_key, shown(row)) == (error, ("P0", "r - -"))
