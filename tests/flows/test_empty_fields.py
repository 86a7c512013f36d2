"""An optional field that is empty or null counts as left out."""

import pytest

from custom_components.lv52xx.flows.node import to_copy
from tests.harness.strip import Row, groups


@pytest.fixture
async def shelf(rig):
    return await rig.add("lv5239ta", name="Shelf", layout="none")


@pytest.mark.parametrize("blank", [None, "", " "], ids=repr)
async def test_an_empty_section_of_a_strip_is_one_left_out(hass, rig, shelf, blank):
    flows = hass.config_entries.flow
    result = await flows.async_init("lv52xx", context={"source": "user"})
    last = {"pixels": "Shelf: 1", "advanced": blank}
    for answers in ({"chip": "strip"}, {"name": "Row"}, last):
        result = await flows.async_configure(result["flow_id"], answers)
    await hass.async_block_till_done()
    row = Row(rig, result["result"], groups(shelf, [1]))
    await row.on(rgb_color=(255, 0, 0))
    assert row.letters == "r"


@pytest.mark.parametrize("blank", [None, "", " "], ids=repr)
async def test_an_empty_section_of_a_light_is_one_left_out(hass, shelf, blank):
    result = await shelf.light_flow()
    for answers in ({"name": "Lamp", "kind": "rgb"}, {"advanced": blank}):
        flows = hass.config_entries.subentries
        result = await flows.async_configure(result["flow_id"], answers)
    await hass.async_block_till_done()
    await shelf.on(rgb_color=(255, 0, 0))
    assert [bool(ma) for ma in shelf.rgb] == [True, False, False]


def test_a_text_to_copy_may_come_back_as_null():
    assert to_copy("text")({"yaml": None}) == {}
