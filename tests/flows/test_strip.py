"""The forms that make strips."""

import pytest

from custom_components.lv52xx.const import DOMAIN
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.harness.rig import cause_of, cured, fill_in
from tests.harness.strip import (
    Row,
    add_by_layout,
    add_row,
    add_strip,
    groups,
    try_add_strip,
)
from tests.harness.watch import suggested_in


@pytest.fixture
async def shelf(rig):
    return await rig.add("lv5239ta", name="Shelf", layout="none")


async def listed(row):
    """Return the text that the form offers."""
    result = await row.rig.hass.config_entries.flow.async_configure(
        (await row.flow())["flow_id"], {"name": "Row"}
    )
    key = next(key for key in result["data_schema"].schema if key == "pixels")
    return key.description["suggested_value"]


async def test_a_strip_runs_over_the_chips_in_the_order_typed(hass, rig):
    chips, entry = await add_by_layout(rig, [5, 2, 1], address="5, 2-1", layout="strip")
    row = Row(rig, entry, groups(chips[5]) + groups(chips[2]) + groups(chips[1]))
    assert hass.states.async_entity_ids("light") == ["light.strip"]
    assert len(dr.async_get(hass).devices) == 4
    await row.paint(["red"] * 7 + ["lime"] * 2 + ["blue"] * 8)
    assert row.letters == " ".join("r" * 7 + "gg" + "b" * 8 + "-" * 7)


async def test_an_address_has_one_place_in_a_strip(rig):
    refused = await rig.try_add(
        "lv5239ta", "spi", address="1, 2, 1", layout="strip", device="spidev0.0"
    )
    assert cause_of(refused) == "number_repeated"


async def test_a_form_takes_units_and_empty_fields(rig):
    bench = await rig.add("lv5239ta", name=None, layout="none", led_supply="3,3 V")
    await bench.set_options(current_budget="", refresh_interval="2 minutes")
    row = await add_strip(rig, groups(bench, [1]), current_limit="5mA")
    await row.on()
    assert max(row.pixels[0]) == pytest.approx(5, abs=0.07)
    assert bench.entry.options["refresh_interval"] == 120


async def test_a_bar_has_a_pixel_for_each_channel(rig):
    chips, entry = await add_by_layout(rig, [0, 1], layout="bar", name="Tank")
    pins = [(b, [pin]) for c in chips.values() for b, own in groups(c) for pin in own]
    row = Row(rig, entry, pins)
    await row.level(25, max=48)
    assert row.letters == " ".join("r" * 25 + "-" * 23)
    assert row.light == "light.tank_bar"
    assert row.state.attributes["supported_color_modes"] == ["brightness"]
    assert "rainbow" not in row.state.attributes["effect_list"]


@pytest.mark.parametrize("layout", ["strip", "bar"])
async def test_every_chip_can_be_a_strip(hass, rig, model, layout):
    bench = await rig.add(model, layout=layout)
    await rig.call("light.turn_on", f"light.{layout}", effect="fire")
    assert len(set(await bench.watch(2, 0.1, lambda: bench.total))) > 3


async def test_the_form_offers_what_is_free(rig):
    bench = await rig.add("lv5239ta", name="Shelf")
    refused = await try_add_strip(rig, kind="on_off")
    assert cause_of(refused) == "no_free_pixels"
    await bench.remove_lights(*bench.lights[1:4], bench.lights[6])
    await bench.add_light(name="Dot", kind="dimmer", channel="LEDR7")
    await rig.add("lv5217gp", name="Shelf", layout="none")
    result = await cured(rig.hass.config_entries.flow, refused, {"name": "Row"})
    assert await listed(Row(rig, result["result"], [])) == "Shelf: 2-4\nShelf 2: 1"


@pytest.mark.parametrize(
    ("text", "numbers", "tidy"),
    [
        ("Shelf", range(1, 9), "Shelf: 1-8"),
        (" shelf : 3 - 1; 7\n\nSHELF:5", [3, 2, 1, 7, 5], "Shelf: 3-1, 7, 5"),
        ("Shelf: ledr2, LEDG2 LEDB2", [2], "Shelf: 2"),
        ("Shelf:", range(1, 9), "Shelf: 1-8"),
    ],
)
@pytest.mark.parametrize("backwards", [False, True])
async def test_pixels_as_people_type_them(rig, shelf, text, numbers, tidy, backwards):
    result = await try_add_strip(rig, pixels=text, reversed=backwards)
    row = Row(rig, result["result"], groups(shelf, numbers)[:: -1 if backwards else 1])
    await row.level(100, transition=len(numbers), colors=["red"])
    await rig.advance(0.5)
    lit = await row.watch(len(numbers) - 1, 1, lambda: row.letters.replace(" ", ""))
    assert lit == [
        ("r" * n).ljust(len(numbers), "-") for n in range(2, len(numbers) + 1)
    ]
    assert await listed(row) == tidy


async def test_pins_in_another_order_and_gaps(rig, shelf):
    text = "Shelf: LEDG1 LEDR1 LEDB1\ngap: 2\nShelf: 2"
    result = await try_add_strip(rig, pixels=text)
    row = Row(rig, result["result"], groups(shelf, [1, 2]))
    await row.paint(["red", "white", "white", "blue"])
    assert (row.letters, await listed(row)) == ("g b", text)


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"name": " "}, "name_needed"),
        ({"pixels": " \n"}, "pixels_needed"),
        ({"pixels": "Desk: 1"}, "unknown_chip_name"),
        ({"pixels": "1-8"}, "unknown_chip_name"),
        ({"pixels": "Shelf: 9"}, "invalid_pixels"),
        ({"pixels": "Shelf: LEDR1 LEDG1"}, "invalid_pins"),
        ({"pixels": "Shelf: LEDR1 LEDG1 VCC"}, "invalid_pins"),
        ({"pixels": "Shelf: 1-2\nShelf: 2"}, "channel_repeated"),
        ({"pixels": "Shelf: 1, 2, 2, 4"}, "number_repeated"),
        ({"pixels": "Shelf: 1-3, 5-3"}, "number_repeated"),
        ({"pixels": "gap: 2-5\nShelf: 1"}, "invalid_count"),
        ({"pixels": "gap: 2, 5\nShelf: 1"}, "invalid_count"),
        ({"pixels": "gap: 3"}, "pixels_needed"),
        ({"pixels": "gap: 1\n" * 2561}, "too_many_pixels"),
        ({"pixels": "Shelf: 1-8"}, "channel_taken"),
        ({"pixels": "gap: 2560\nShelf: 1"}, "too_many_pixels"),
        ({"pixels": "x" * 200_000}, "text_too_long"),
    ],
)
async def test_a_refusal_names_its_cause_and_can_be_cured(rig, shelf, answers, error):
    await add_strip(rig, groups(shelf, [8]), name="First")
    refused = await try_add_strip(rig, **answers)
    assert list(refused["errors"].values()) == [error]
    result = await cured(
        rig.hass.config_entries.flow, refused, {"name": "Row", "pixels": "Shelf: 1"}
    )
    assert result["type"] == "create_entry"


async def test_a_light_cannot_take_a_strips_channel(rig, shelf):
    await add_strip(rig, groups(shelf, [1]))
    with pytest.raises(InvalidData, match="channel"):
        await shelf.add_light(name="Dot", kind="dimmer", channel="LEDG1")
    await shelf.add_light(name="Dot", kind="dimmer", channel="LEDG2")
    assert shelf.lights == ["light.dot"]


async def test_an_edit_keeps_the_entity_and_its_level(hass, rig):
    row = await add_row(rig, 4)
    await row.level(50, colors=["red"])
    entity = er.async_get(hass).async_get(row.light)
    (bench,) = row.benches
    await row.edit(name="Long", pixels=f"{bench.entry.title}: 1-8", reversed=True)
    await rig.advance(0.1)
    row.places = groups(bench)
    assert row.letters == "- - - - r r r r"
    assert er.async_get(hass).async_get(entity.entity_id).id == entity.id
    assert row.state.name == "Long"


async def test_an_edit_can_change_the_kind(rig):
    row = await add_row(rig, 8)
    await row.paint(["red", "black", "blue"])
    await row.edit(kind="dimmer")
    await rig.advance(0.1)
    assert row.letters == "rb" + " -" * 7


async def test_a_strip_has_no_options_and_no_lights(hass, rig):
    row = await add_row(rig)
    assert not row.entry.supports_options
    assert set(row.entry.supported_subentry_types) == {"alert", "indicator", "level"}


async def form_for_pixels(hass, **answers):
    flows = hass.config_entries.flow
    form = await flows.async_init(DOMAIN, context={"source": "user"})
    for given in ({"chip": "strip"}, {"name": "Row", **answers}):
        form = await flows.async_configure(form["flow_id"], given)
    return form


async def test_a_strip_takes_over_lights_after_one_confirmation(hass, rig):
    benches = [await rig.add("lv5239ta", name=name) for name in ("Left", "*Right*")]
    await benches[0].on("all")
    flows, form = hass.config_entries.flow, await form_for_pixels(hass)
    assert suggested_in(form["data_schema"])["pixels"] == "Left: 1-8\n*Right*: 1-8"
    given = {"pixels": "Left: 1-8\n*Right*: 1", "advanced": {}}
    question = await flows.async_configure(form["flow_id"], given)
    names = question["description_placeholders"]["lights"].split(", ")
    assert names == [*(f"Left RGB {n}" for n in range(1, 9)), r"\*Right\* RGB 1"]
    assert [len(bench.lights) for bench in benches] == [8, 8]
    assert (await fill_in(flows, question, {}))["type"] == "create_entry"
    await rig.advance(0)
    assert ([len(bench.lights) for bench in benches], benches[0].total) == ([0, 7], 0)
    await rig.call("light.turn_on", "light.row", rgb_color=(255, 0, 0))
    assert benches[1].pins("LEDR1", "LEDG1", "LEDG2")[1:] == (
        0,
        benches[1].pins("LEDG3")[0],
    )
    assert benches[0].rgb == benches[1].rgb != (0, 0, 0)


async def test_the_confirmation_is_for_the_lights_that_it_named(hass, rig, shelf):
    await shelf.add_light(name="One", kind="dimmer", channel="LEDR1")
    flows, form = hass.config_entries.flow, await form_for_pixels(hass)
    given = {"pixels": "Shelf: 1-2", "advanced": {}}
    await flows.async_configure(form["flow_id"], given)
    await shelf.add_light(name="Two", kind="dimmer", channel="LEDG1")
    question = await flows.async_configure(form["flow_id"], {})
    assert question["description_placeholders"]["lights"] == "One, Two"
    await add_strip(rig, groups(shelf, [2]), name="Other")
    assert cause_of(await flows.async_configure(form["flow_id"], {})) == "channel_taken"
    assert len(shelf.lights) == 2


async def test_a_chip_is_known_by_its_devices_name_unless_disabled(hass, rig, shelf):
    spare, devices = (
        await rig.add("lv5217gp", name="Spare", layout="none"),
        dr.async_get(hass),
    )
    (device,) = dr.async_entries_for_config_entry(devices, shelf.entry.entry_id)
    devices.async_update_device(device.id, name_by_user="Hall")
    await hass.config_entries.async_set_disabled_by(
        spare.entry.entry_id, ConfigEntryDisabler.USER
    )
    assert (
        suggested_in((await form_for_pixels(hass))["data_schema"])["pixels"]
        == "Hall: 1-8"
    )
    assert cause_of(await try_add_strip(rig, pixels="Spare")) == "chip_disabled"
    assert "errors" not in await try_add_strip(rig, pixels="hall: 1\nShelf: 2")
    assert (
        cause_of(await try_add_strip(rig, name=" row", pixels="Hall: 3"))
        == "name_taken"
    )


async def test_no_line_is_dropped_and_a_new_kind_keeps_the_list(hass, rig, shelf):
    await rig.add("lv5217gp", name="Small", layout="none")
    refused = await try_add_strip(rig, kind="rgbw", pixels="Shelf\nSmall")
    assert cause_of(refused) == "chip_has_no_pixel"
    row = await add_strip(rig, groups(shelf, [4, 3, 1]))
    form = await hass.config_entries.flow.async_configure(
        (await row.flow())["flow_id"], {"name": "Row", "kind": "dimmer"}
    )
    assert suggested_in(form["data_schema"])["pixels"] == "Shelf: 4-3, 1"
