"""A strip with pixels on a node. scripts/test-esphome runs these on real firmware."""

import asyncio

from tests.harness.node import until
from tests.harness.strip import add_strip, groups


async def test_a_strip_spans_a_node_and_the_host(rig, node):
    far = await node.add(rig, "lv5239ta", layout="none", led_supply=12)
    near = await rig.add("lv5239ta", layout="none")
    row = await add_strip(rig, groups(far) + groups(near, [1, 2]))
    totals = far.record(lambda: far.total)
    await rig.call("light.turn_on", row.light, effect="rainbow")
    await asyncio.sleep(0.5)
    assert len({total for _, total in totals}) > 5
    await rig.call("lv52xx.show_level", row.light, value=90, transition=0.3)
    await until(lambda: len(set(row.pixels[:9])) == 1 and any(row.pixels[8]))
    assert row.letters == "rgb " * 9 + "-"
    assert max(total for _, total in totals) <= 98


async def test_a_node_that_was_away_catches_up_with_the_strip(rig, node):
    far = await node.add(rig, "lv5239ta", layout="none", led_supply=12)
    near = await rig.add("lv5239ta", layout="none")
    row = await add_strip(rig, groups(near, [1]) + groups(far))
    totals = far.record(lambda: far.total)
    await rig.call("light.turn_on", row.light, effect="comet")
    await asyncio.sleep(0.5)
    await node.kill()
    await rig.call("lv52xx.set_pixels", row.light, colors="lime red blue")
    assert (row.state.state, row.letters[:2]) == ("on", "g ")
    await node.boot()
    await until(lambda: row.letters == "g r b" + " -" * 6, 15)
    assert max(total for _, total in totals) <= 98
