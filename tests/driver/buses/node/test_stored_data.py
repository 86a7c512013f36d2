"""Format 2: entry 1.2, restore data 2 and the states file. Never change its fixture."""

import pytest

from custom_components.lv52xx.driver.clock import Clock
from tests.harness.stand_in import StandIn
from tests.harness.storage import lit, load_storage, start_whole


@pytest.mark.parametrize("load_registries", [False])
async def test_version_2(hass, hass_storage, rig, monkeypatch):
    await load_storage(rig, hass_storage, "storage_v2")
    records = hass_storage["lv52xx.states"]["data"].values()
    (fades,) = (record["fades"] for record in records if record["fades"])
    origin_s = sum(fades["brightness"]) / 2 - rig.clock.now()
    monkeypatch.setattr(Clock, "origin_s", lambda _: origin_s)
    node = StandIn(hass)
    await node.add_entry()
    node.i2c.chip = lv5223gr = rig.virtual("lv5223gr")
    node.two_wires.attach(lv5239ta := rig.virtual("lv5239ta", address=3), two_wire=True)

    hall, wall = await start_whole(hass)
    # The states file is newer than the restore data, which has red.
    assert lit(lv5223gr) == {"GLED1": 16}
    assert (8, True) in node.gpio.log
    assert hall.options == {"rt": 27}
    assert wall.runtime_data.chip.budget_ma == 98
    # The first step; and half way in both, which is a fifth of full, shared.
    half = pytest.approx(1.8, abs=0.15)
    assert lit(lv5239ta) == {"LEDR1": 0.1, "LEDG1": 0.1, "LEDR2": half, "LEDB2": half}
    await node.finish()
