"""The check on a node. scripts/test-esphome also runs these on real firmware."""

import pytest

from tests.harness.eye import Eye, shows_true_colors
from tests.harness.node import until


async def test_the_check_finds_an_address_and_a_colour_order(rig, node):
    bench = await node.add(rig, "lv5239ta", two_wire=True)
    bench.chip.miswire(address=22, color_order="brg")
    assert await (eye := Eye(bench)).mend() == "check_mended"
    assert (len(eye.steps) <= 12, bench.entry.data["address"]) == (True, 22)
    await until(lambda: bench.state.state == "off")
    assert await shows_true_colors(bench, bench.lights)


async def test_the_check_finds_a_bit_order(rig, node):
    bench = await node.add(rig, "lv5213lp")
    bench.chip.miswire(bit_order="reversed")
    assert await Eye(bench).mend() == "check_mended"
    await until(lambda: bench.state.state == "off")
    bench.chip.violations.clear()
    assert await shows_true_colors(bench, bench.lights)


async def test_the_check_passes_a_gradation(rig, node):
    eye = Eye(await node.add(rig, "lv5223gr"))
    assert (await eye.mend(), len(eye.steps)) == ("check_passed", 6)


@pytest.mark.parametrize("model", ["lv5207lp", "lv5213lp", "lv5217gp", "lv5239ta"])
async def test_the_check_takes_three_questions_for_any_colour_order(rig, node, model):
    bench = await node.add(rig, model)
    for order, end in (("rgb", "check_passed"), ("gbr", "check_mended")):
        bench.chip.miswire(color_order=order)
        assert (await (eye := Eye(bench)).mend(), len(eye.steps)) == (end, 3)
    assert await shows_true_colors(bench, bench.light)
