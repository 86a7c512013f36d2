"""A user who sees only the LEDs gets every chip right, in few questions."""

import pytest

from custom_components.lv52xx.diagnostics import async_get_config_entry_diagnostics
from custom_components.lv52xx.driver.sending.snapshot import take_snapshot
from custom_components.lv52xx.simulator.lv5223gr import Assumptions
from custom_components.lv52xx.view.picture import describe_board
from custom_components.lv52xx.view.strip import strip_picture
from tests.harness.eye import Eye, shows_true_colors
from tests.harness.kernel import SpiDevice
from tests.harness.rig import fill_in
from tests.harness.strip import Row, add_by_layout, add_row

ORDERS = ["rbg", "grb", "gbr", "brg", "bgr"]


def rgb_lights(bench):
    return [light for light in bench.lights if "rgb" in light]


async def report(bench):
    data = await async_get_config_entry_diagnostics(bench.rig.hass, bench.entry)
    return data["check"]


def forgive_other_readings(chip):
    """Allow for the frames that name no register, as the chip reads them."""
    assert all(text.startswith("there is no register") for text in chip.violations)
    chip.violations.clear()


async def test_nothing_is_wrong(rig, model):
    bench, _ = await rig.add_wired(model)
    eye, before = Eye(bench), bench.entry.as_dict()
    assert await eye.mend() == "check_passed"
    assert len(eye.steps) == (6 if model == "lv5223gr" else 3)
    assert (bench.entry.as_dict(), bench.total) == (before, 0)
    holding = {"lv5213lp": ["8"], "lv5223gr": ["1", "2", "3", "5"]}.get(model, [])
    assert (await report(bench))["assumptions"] == dict.fromkeys(holding, "holds")


@pytest.mark.parametrize("order", ORDERS)
async def test_a_colour_order(rig, model, order):
    bench, _ = await rig.add_wired(model)
    bench.chip.miswire(color_order=order)
    eye, lights = Eye(bench), bench.lights
    assert await eye.mend() == "check_mended"
    assert len([step for step in eye.steps if step[6:] in ("one", "all")]) == 3
    assert bench.lights == lights
    assert await shows_true_colors(bench, rgb_lights(bench))


async def test_leds_that_differ_are_asked_about_one_by_one(rig):
    bench = await rig.add("lv5239ta")
    bench.chip.miswire(color_order=["rgb", "rgb", *ORDERS, "rgb"])
    assert await (eye := Eye(bench)).mend() == "check_mended"
    assert len(eye.steps) == 1 + 2 * 8
    assert await shows_true_colors(bench, bench.lights)


@pytest.mark.parametrize("address", range(1, 32))
async def test_an_address_and_a_colour_order(rig, address):
    bench, _ = await rig.add_wired("lv5239ta")
    bench.chip.miswire(address=address, color_order=ORDERS[address % 5])
    assert await (eye := Eye(bench)).mend() == "check_mended"
    assert (len(eye.steps) <= 12, bench.entry.data["address"]) == (True, address)
    assert await shows_true_colors(bench, bench.lights)


@pytest.mark.parametrize("reading", ["lsb_first", "reversed", "data_first"])
async def test_a_bit_order(rig, reading):
    bench, _ = await rig.add_wired("lv5213lp")
    bench.chip.miswire(bit_order=reading, color_order="gbr")
    assert await (eye := Eye(bench)).mend() == "check_mended"
    forgive_other_readings(bench.chip)
    assert len(eye.steps) <= 8
    # The options form shows the value that the check stored.
    options = rig.hass.config_entries.options
    await fill_in(options, await options.async_init(bench.entry.entry_id), {})
    assert bench.entry.options["bit_order"] == reading
    assert await shows_true_colors(bench, bench.lights)
    assert (await report(bench))["assumptions"] == {"8": "fails"}


@pytest.mark.parametrize(
    ("order", "red"),
    [
        ("msb_first", "013f"),
        ("lsb_first", "80fc"),
        ("reversed", "fc80"),
        ("data_first", "3f01"),
    ],
)
async def test_the_bytes_of_each_bit_order(rig, order, red):
    bench = await rig.add("lv5213lp", options={"bit_order": order})
    await bench.on(rgb_color=(255, 0, 0))
    assert bench.entry.runtime_data.controller.port.recent[-1][1].hex() == red


@pytest.mark.parametrize(
    "wrong", ["switch_or_waveform", "ramps_start_at_positions", "gron_starts_at_zero"]
)
async def test_a_gradation_that_is_not_as_assumed(rig, wrong):
    bench, _ = await rig.add_wired("lv5223gr")
    bench.chip.assumptions = Assumptions(**{wrong: False})
    assert await Eye(bench).mend() == "check_mended"
    assert bench.entry.options["hardware_fades"] is False
    # A second check cannot ask, and keeps what the first found.
    assert await Eye(bench).mend() == "check_passed"
    assert (await report(bench))["assumptions"] == dict.fromkeys("123", "doubtful")


async def test_a_fade_that_the_host_ran_proves_nothing(rig):
    bench = await rig.add("lv5223gr")
    bench.entry.runtime_data.controller.sender.generators.take = lambda *_: None
    await Eye(bench).answer_all()
    assert (await report(bench))["assumptions"] == {}


@pytest.mark.parametrize("is_reversed", [False, True])
async def test_a_whole_strip_at_once(rig, is_reversed):
    benches, entry = await add_by_layout(rig, range(4), layout="strip")
    row, (first, *rest) = Row(rig, entry, []), benches.values()
    await row.edit(reversed=is_reversed)
    for bench in benches.values():
        bench.chip.miswire(color_order="grb")
    further = tuple(bench.chip for bench in rest)
    assert await (eye := Eye(first, further)).mend() == "check_mended"
    assert len(eye.steps) == 3
    assert await shows_true_colors(first, row.light, *further)

    # One of its chips is then wired anew.
    first.chip.miswire(color_order=["bgr"] * 7 + ["brg"])
    assert await Eye(first, further).mend() == "check_mended"
    assert await shows_true_colors(first, row.light, *further)
    first.chip.miswire(color_order=["rgb"] * 7 + ["rbg"])
    await Eye(first, further).mend()
    first.chip.miswire(color_order=["gbr"] * 7 + ["grb"])
    assert await (eye := Eye(first, further)).mend() == "check_mended"
    assert len(eye.steps) == 4


async def test_white_on_a_colours_pin(rig):
    bench = await rig.add("lv5239ta", layout="none")
    await bench.add_light(name="Lamp", kind="rgbw")
    eye = await Eye(bench).begin()
    for seen in ("white", "blue", "red"):
        await eye.submit({"seen": seen})
    await eye.submit({})
    (subentry,) = bench.entry.subentries.values()
    assert subentry.data["channels"] == ["LEDB1", "LEDR2", "LEDG1", "LEDR1"]


@pytest.mark.parametrize(
    ("answers", "remark"),
    [
        (["nothing", "other", "green", "blue"], "stayed dark on RLED"),
        (["red", "red", "white"], "did not show red, green and blue"),
    ],
)
async def test_what_no_setting_mends(rig, answers, remark):
    bench = await rig.add("lv5217gp", name="<b>*Desk*")
    eye = await Eye(bench).begin()
    for seen in answers:
        await eye.submit({"seen": seen})
    text = eye.result["description_placeholders"]["remarks"]
    assert eye.result["reason"] == "check_remarks"
    assert text.startswith(rf"- \<b\>\*Desk\* RGB {remark}")


async def test_single_channels_need_one_question(rig):
    eye = Eye(await rig.add("lv5217gp", layout="channels"))
    assert (await eye.mend(), eye.steps) == ("check_passed", ["check_any"])


@pytest.mark.parametrize(
    ("model", "wiring", "first"),
    [
        ("lv5207lp", {}, "cathodes"),
        ("lv5213lp", {}, "active high"),
        ("lv5217gp", {}, "LEDON"),
        ("lv5223gr", {}, "cathodes"),
        ("lv5239ta", {}, "active high"),
        ("lv5239ta", {"select_line": 22}, "line 22"),
    ],
)
async def test_still_dark(rig, model, wiring, first):
    rig.kernel.gpio()
    bench, _ = await rig.add_wired(model, **wiring)
    eye = await Eye(bench).begin()
    while eye.is_asked:
        await eye.submit({"seen": "nothing"})
    forgive_other_readings(bench.chip)
    assert eye.result["reason"] == "check_dark"
    assert first in eye.result["description_placeholders"]["causes"].split("\n")[0]
    answers = (await report(bench))["answers"]
    assert [answer["seen"] for answer in answers] in (["nothing"] * 2, ["nothing"] * 3)


async def test_the_card_shows_what_an_eye_would_see(rig):
    bench, row = await rig.add("lv5217gp"), await add_row(rig, 1)
    for chip in (bench.chip, row.benches[0].chip):
        chip.miswire(color_order="gbr")
    board = bench.entry.runtime_data
    snapshot = take_snapshot(board.controller, rig.clock.now())
    (lamp,) = describe_board(board, snapshot)["lamps"]
    assert [pin["color"] for pin in lamp["pins"]] == ["green", "blue", "red"]
    await row.on(rgb_color=(255, 0, 0))
    strip = row.entry.runtime_data
    assert strip_picture(strip, strip.boards)["pixels"] == "00ff00"


async def test_a_real_chips_set_up_points_to_it(rig):
    rig.kernel.plug("spidev0.0", SpiDevice())
    device = rig.kernel.path("spidev0.0")
    assert (await rig.try_add("lv5239ta", "spi", device=device))[
        "description"
    ] == "check"
    assert (await rig.try_add("lv5239ta", "simulated"))["description"] is None
