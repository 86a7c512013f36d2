"""Names of chips, lights and strips have a length limit."""

import pytest

from tests.harness.rig import cured
from tests.harness.strip import add_row
from tests.test_config_flow import form_after


@pytest.mark.parametrize("name", ["x" * 101, "x" * 2**20, " " * 2**20], ids=len)
async def test_a_long_name_is_refused(hass, rig, name):
    row = await add_row(rig, 2)
    (bench,) = row.benches
    await bench.add_light(name="Lamp")
    for refused in (
        await form_after(hass, {"chip": "strip"}, {"name": name}),
        await row.edit(name=name),
        await bench.add_light(name=name),
        await bench.edit_light(name=name),
        chip := await rig.try_add("lv5217gp", "simulated", name=name),
    ):
        assert refused["errors"] == {"name": "text_too_long"}
        assert refused["description_placeholders"]["maximum"] == "100"
    answers = {"chip": "lv5217gp", "connection": "simulated", "name": "x" * 100}
    assert (await cured(hass.config_entries.flow, chip, answers))["title"] == "x" * 100


async def test_a_light_named_after_a_long_chip_name_can_be_edited(rig):
    bench = await rig.add("lv5217gp", name="x" * 100)
    await bench.edit_light(current_limit=5)
    await bench.on()
    assert bench.rgb == pytest.approx((4.97,) * 3, abs=0.02)
