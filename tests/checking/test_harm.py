"""The check lights only what it may, and leaves all as it was."""

from copy import deepcopy
import errno
from functools import partial

import pytest
import voluptuous as vol

from custom_components.lv52xx.checking.probe import PATIENCE_S
from custom_components.lv52xx.checking.searches import async_get_searches
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from tests.harness.eye import Eye, color_seen, movement_in
from tests.harness.rig import Bench, cause_of
from tests.harness.storage import lit, stored
from tests.harness.strip import add_row
from tests.harness.watch import add_alert, add_bar, set_state
from tests.test_config_flow import field


@pytest.fixture
async def bus(rig):
    """Return a lit chip, a lit neighbour, one that no entry has, and their wires."""
    bench, spi = await rig.add_wired("lv5239ta", led_supply=12)
    near, stranger = (rig.virtual("lv5239ta", address=n, led_supply=12) for n in (1, 9))
    for chip in (near, stranger):
        spi.wires.attach(chip)
    device = bench.entry.data["device"]
    neighbour = await rig.add("lv5239ta", "spi", near, device=device, address=1)
    await bench.remove_lights(*bench.lights[3:])
    await bench.edit_light(current_limit=2)
    await bench.on(bench.lights[1], rgb_color=(0, 0, 255))
    await bench.alert("Leak", bench.lights[2], style="steady")
    await neighbour.on()
    return bench, neighbour, Bench(rig, "lv5239ta", None, stranger), spi


async def search(bench):
    """Start a check, and go on until all free addresses are lit."""
    eye = await Eye(bench).begin()
    for _ in range(2):
        await eye.submit({"seen": "nothing"})
    return eye


async def test_it_keeps_to_the_lights_pins_and_limits(rig, bus, wait):
    bench, neighbour, stranger, _ = bus
    untouched, states = neighbour.record(), rig.hass.states.async_all("light")
    pins = [own.record(own.chip.pins_ma) for own in (bench, stranger)]
    eye = await search(bench)
    shown = lit(stranger.chip)
    assert (len(shown), untouched) == (9, [])
    await rig.advance(100)
    await wait(1, 100)
    assert lit(stranger.chip) == lit(bench.chip) == shown
    while eye.is_asked:
        await eye.submit({"seen": color_seen(stranger.chip)})
    for _, own in (*pins[0], *pins[1]):
        assert {pin[-1] for pin, ma in own.items() if ma} <= {"1", "2", "3"}
        assert max(own[f"LED{color}1"] for color in "RGB") <= 2
        assert sum(own.values()) <= 98
    assert "becomes 9 instead of 0" in eye.result["description_placeholders"]["changes"]
    assert (bench.entry.data["address"], stranger.total) == (0, 0)
    assert rig.hass.states.async_all("light") == states


@pytest.mark.parametrize(
    "how", ["closed", "time-out", "reload", "restart", "stop", "edit", "another"]
)
async def test_however_it_ends_all_is_as_before(hass, rig, bus, wait, how):
    bench, _, stranger, _ = bus
    before, eye = lit(bench.chip), await search(bench)
    assert lit(bench.chip) != before
    match how:
        case "closed":
            eye.flows.async_abort(eye.result["flow_id"])
        case "time-out":
            await wait(1, PATIENCE_S)
        case "stop":
            hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
        case "edit":
            await bench.edit_light(current_limit=1)
        case "another":
            eye.flows.async_abort((await Eye(bench).begin()).result["flow_id"])
        case _:
            await getattr(bench, how)()
    await eye.settle()
    assert (lit(bench.chip), stranger.total) == (before, 0)
    if how != "closed":
        await eye.submit({"seen": "red"})
        reason = "check_timed_out" if how == "time-out" else "check_ended"
        assert eye.result["reason"] == reason


@pytest.mark.parametrize("limit_ma", [20, 32])
async def test_the_search_stays_under_300_ma_in_all(rig, limit_ma):
    bench, spi = await rig.add_wired("lv5239ta", led_supply=3)
    for light in bench.lights:
        await bench.edit_light(light, current_limit=limit_ma)
    chips = [bench.chip, *(rig.virtual("lv5239ta", address=n) for n in range(1, 32))]
    totals_ma, peaks_ma = {}, []

    def note(chip, *_):
        totals_ma[chip] = sum(chip.pins_ma().values())
        peaks_ma.append(sum(totals_ma.values()))

    for chip in chips:
        chip.listeners.append(partial(note, chip))
    for chip in chips[1:]:
        spi.wires.attach(chip)
    eye = await search(bench)
    assert [len(lit(chip)) for chip in chips] == [24] * 32
    while eye.is_asked:
        await eye.submit({"seen": color_seen(chips[21])})
    assert "becomes 21" in eye.result["description_placeholders"]["changes"]
    assert (200 < max(peaks_ma) < 300, peaks_ma[-1]) == (True, 0)


@pytest.mark.parametrize("has_outage", [False, True])
async def test_a_chip_that_is_added_meanwhile_is_left_alone(rig, bus, has_outage):
    bench, _, stranger, spi = bus
    eye = await search(bench)
    if has_outage:
        spi.failing = errno.EIO
        await eye.submit({"seen": "white"})
        spi.failing = None
    device = bench.entry.data["device"]
    added = await rig.add("lv5239ta", "spi", stranger.chip, device=device, address=9)
    await added.on(rgb_color=(0, 255, 0))
    trace = added.record()
    await rig.advance(2)
    await eye.settle()
    if not has_outage:
        await eye.submit({"seen": "white"})
        assert eye.result["reason"] == "check_ended"
    assert (trace, lit(added.chip)) == ([], {"LEDG1": 17.6})


@pytest.mark.parametrize("how", ["reload", "crash"])
async def test_what_a_search_left_lit_is_dark_after_the_next_start(
    hass, hass_storage, rig, bus, how
):
    bench, neighbour, stranger, spi = bus
    before, eye = lit(bench.chip), await search(bench)
    on_disk = deepcopy(hass_storage)
    # From here on, every write fails.
    spi.failing = errno.EIO
    await bench.unload()
    if how == "crash":
        await async_get_searches(hass).async_forget(bench.entry.entry_id)
        hass_storage.update(on_disk)
        await async_get_searches(hass).async_load()
    assert stranger.total > 0
    spi.failing, untouched = None, neighbour.record()
    await bench.reload()
    await eye.settle()
    assert (lit(bench.chip), stranger.total, untouched) == (before, 0, [])
    assert stored(hass_storage, "searches") == {}
    trace = stranger.record()
    await bench.reload()
    assert trace == []


async def test_a_bus_that_fails_is_tidied_when_it_is_back(rig, bus):
    bench, _, stranger, spi = bus
    before, eye = lit(bench.chip), await search(bench)
    spi.failing = errno.EIO
    await eye.submit({"seen": "white"})
    assert (eye.result["reason"], stranger.total > 0) == ("check_unreachable", True)
    assert (await Eye(bench).begin()).result["reason"] == "check_unreachable"
    spi.failing = None
    await rig.advance(2)
    await eye.settle()
    assert (lit(bench.chip), stranger.total) == (before, 0)


@pytest.mark.parametrize("what", ["on", "off", "flash", "alert", "same look", "leak"])
async def test_it_gives_way_at_once(rig, what):
    bench = await rig.add("lv5239ta")
    look = {"color_name": "blue", "style": "steady"}
    await add_alert(bench, "Leak", "binary_sensor.leak", **look)
    if what == "same look":
        await bench.alert("Mail", **look)
    eye = await Eye(bench).begin()
    assert color_seen(bench.chip) == "red"
    match what:
        case "on":
            await bench.on(bench.lights[5], color_name="blue")
        case "off":
            await bench.off()
        case "flash":
            await bench.on(color_name="blue", flash="short")
        case "leak":
            await set_state(rig, "binary_sensor.leak", "on")
        case _:
            await bench.alert("Door", **look)
    assert color_seen(bench.chip) == ("nothing" if what == "off" else "blue")
    await eye.submit({"seen": "red"})
    assert eye.result["reason"] == "check_gave_way"


async def test_a_switch_works_and_does_not_end_it(rig):
    bench = await rig.add("lv5223gr", layout="none")
    await bench.add_light(name="Lamp", kind="rgb")
    await bench.add_light(name="Relay", kind="switch")
    await rig.call("switch.turn_on", "switch.relay")
    eye = await Eye(bench).begin()
    assert bench.chip.gpo_levels() == {"LED3": True}
    await rig.call("switch.turn_off", "switch.relay")
    await eye.submit(None)
    assert (color_seen(bench.chip), bench.chip.gpo_levels()) == ("red", {"LED3": False})
    eye.flows.async_abort(eye.result["flow_id"])


async def test_readings_and_renewed_alerts_do_not_end_it(rig):
    row = await add_row(rig)
    await add_bar(row, "Power", "sensor.power")
    await row.alert("Washer", duration=60, color_name="blue")
    eye = await Eye(row.benches[0]).begin()
    for watts in ("10", "70", "20"):
        await rig.advance(1)
        await set_state(rig, "sensor.power", watts)
        await row.alert("Washer", duration=60, color_name="blue")
        await eye.answer()
    assert eye.result["reason"] == "check_passed"


@pytest.mark.parametrize("shows", ["alert", "alert on the strip", "light"])
async def test_what_another_chip_of_a_strip_shows_stays(rig, shows):
    row = await add_row(rig, 12)
    first, second = row.benches
    await second.add_light(name="Status")
    if shows == "alert":
        await second.alert("Leak", style="steady")
    elif shows == "light":
        await second.on()
    else:
        await row.alert("Leak", pixels="10")
    first.chip.miswire(color_order="grb")
    shown, trace = lit(second.chip), second.record()
    eye = await Eye(first).answer_all()
    assert (len(eye.steps), trace, lit(second.chip) == shown != {}) == (3, [], True)
    await eye.submit({})
    assert eye.result["reason"] == "check_mended"


async def at_the_blink(bench):
    eye = await Eye(bench).begin()
    while eye.result["step_id"] != "check_blink":
        await eye.answer()
    return eye


@pytest.mark.parametrize("is_back", [False, True])
async def test_an_outage_is_not_blamed_on_hardware_fades(rig, is_back):
    bench, bus = await rig.add_wired("lv5223gr")
    eye, bus.failing = await at_the_blink(bench), errno.EREMOTEIO
    if is_back:
        await rig.advance(31)
        bus.failing = None
        await rig.advance(2)
    await eye.submit({"seen": "nothing"})
    bus.failing = None
    assert eye.result["reason"] == "check_unreachable"
    assert (
        "No chip acknowledges" in eye.result["description_placeholders"]["reason_text"]
    )
    assert "hardware_fades" not in bench.entry.options


async def test_a_question_that_cannot_be_shown_is_not_asked(rig):
    bench, bus = await rig.add_wired("lv5217gp")
    bus.failing = errno.EREMOTEIO
    assert (await Eye(bench).begin()).result["reason"] == "check_unreachable"
    bus.failing = None
    await rig.advance(2)
    assert (bench.state.state, bench.total) == ("off", 0)


async def test_a_power_loss_is_not_blamed_on_hardware_fades(rig):
    bench = await rig.add("lv5223gr")
    eye = await at_the_blink(bench)
    bench.chip.power_cycle()
    await eye.answer()
    assert cause_of(eye.result) == "look_again"
    await eye.answer()
    assert eye.result["reason"] == "check_passed"


async def test_no_answer_is_preselected(rig):
    eye = await Eye(await rig.add("lv5217gp")).begin()
    key, _ = field(eye.result, "seen")
    assert (type(key), key.default) == (vol.Optional, vol.UNDEFINED)
    await eye.submit({})
    assert cause_of(eye.result) == "answer_needed"
    assert eye.result["description_placeholders"]["number"] == "1"
    eye.flows.async_abort(eye.result["flow_id"])


async def test_a_fade_is_repeated_until_it_is_answered(rig, wait):
    bench = await rig.add("lv5223gr")
    eye = await Eye(bench).begin()
    for _ in range(3):
        await eye.answer()
    for movement in ("fade_in", "fade_out"):
        for wait_s in (3.6, 1.5):
            await rig.advance(wait_s)
            await wait(1, wait_s + 0.1)
            await eye.settle()
        assert movement_in(await bench.watch(2.6, 0.1, lambda: bench.total)) == movement
        await eye.submit({"seen": movement})
    eye.flows.async_abort(eye.result["flow_id"])


@pytest.mark.parametrize("change", ["address", "light", "disable"])
async def test_a_summary_that_is_out_of_date_changes_nothing(hass, rig, bus, change):
    bench, _, stranger, _ = bus
    eye = await search(bench)
    while eye.is_asked:
        await eye.submit({"seen": color_seen(stranger.chip)})
    if change == "address":
        await rig.try_add(
            "lv5239ta", "spi", device=bench.entry.data["device"], address=9
        )
    elif change == "light":
        await bench.remove_lights(bench.light)
    else:
        await hass.config_entries.async_set_disabled_by(
            bench.entry.entry_id, ConfigEntryDisabler.USER
        )
    await eye.submit({})
    assert (eye.result["reason"], bench.entry.data["address"]) == ("check_ended", 0)


async def test_a_chip_without_lights_is_left_dark(rig):
    eye = await Eye(await rig.add("lv5239ta", layout="none")).begin()
    assert eye.result["reason"] == "check_no_lights"
