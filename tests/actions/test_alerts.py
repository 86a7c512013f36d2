"""Alerts, judged at the pins."""

from datetime import timedelta
import errno

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)
from tests.harness.power import after_a_power_cut
from tests.harness.rig import DARK, FULL_MA, steps
from tests.harness.storage import stored
from tests.harness.strip import add_row
from tests.runtime.test_health import fire_timers

RED, GREEN, BLUE = (1, 0, 0), (0, 1, 0), (0, 0, 1)


def lit(rgb):
    return tuple(int(ma > 0) for ma in rgb)


async def colors(bench, duration_s=7):
    return {lit(rgb) for rgb in await bench.watch(duration_s, 0.05)} - {DARK}


async def test_the_leak_and_the_door(bench):
    await bench.on(rgb_color=(0, 255, 0), brightness=60)
    before = bench.rgb
    await bench.alert("leak", priority=90)
    await bench.alert("door", color_name="blue")
    assert await colors(bench) == {RED}
    assert bench.state.attributes["alerts"] == ["leak", "door"]
    assert max(await bench.watch(3))[0] == pytest.approx(FULL_MA[bench.model], abs=0.01)
    await bench.clear("leak")
    assert await colors(bench) == {BLUE}
    await bench.alert("leak")
    assert await colors(bench) == {RED, BLUE}
    await bench.clear("door")
    await bench.clear("door")
    assert await colors(bench) == {RED}
    trace = bench.record()
    await bench.clear()
    assert (bench.rgb, bench.state.attributes["alerts"]) == (before, [])
    assert {lit(rgb) for _, rgb in trace} <= {RED, DARK, GREEN}


@pytest.mark.parametrize(
    ("style", "pulses", "lit_share"),
    [
        ("steady", 1, 1),
        ("blink", 3, 0.5),
        ("Double blink", 6, 0.25),
        ("breathe", 3, 0.8),
    ],
)
async def test_styles(bench, style, pulses, lit_share):
    await bench.alert("a", style=style, period="1500 ms")
    seen = [any(rgb) for rgb in await bench.watch(4.48, 0.01)]
    assert steps(seen).count(True) == pulses
    assert sum(seen) / len(seen) == pytest.approx(lit_share, abs=0.08)


async def test_equal_alerts_take_turns_of_whole_periods(bench):
    await bench.alert("a", style="blink", period=0.75)
    await bench.alert("b", style="blink", period=1.5, color_name="blue")
    seen = [lit(rgb) for rgb in await bench.watch(11.99, 0.01)]
    assert [c for c in steps(seen) if c != DARK] == ([BLUE] * 2 + [RED] * 4) * 2
    assert (seen.count(RED), seen.count(BLUE)) == pytest.approx((300, 300), abs=8)


async def test_one_period_is_in_phase_and_an_update_keeps_the_rhythm(hass, rig):
    benches = [await rig.add(model) for model in ("lv5239ta", "lv5223gr")]
    for bench in benches:
        await bench.alert("a", style="blink", period=2)
        await rig.advance(0.7)
    events = async_capture_events(hass, "state_changed")
    await benches[0].alert("a", style="blink", period=2, duration=60, priority=3)
    pairs = await benches[0].watch(20, read=lambda: [any(b.rgb) for b in benches])
    assert sum(a != b for a, b in pairs) <= 20
    assert (events, benches[1].chip.gradation_running()) == ([], True)


@pytest.mark.parametrize("options", [{}, {"current_budget": 30}])
@pytest.mark.parametrize("beneath", ["off", "sunrise", "effect", "pattern"])
async def test_what_is_beneath_runs_on_and_takes_commands(rig, model, options, beneath):
    bench, twin = [await rig.add(model, options=options) for _ in range(2)]
    both = [bench.light, twin.light]
    if beneath == "sunrise":
        await bench.on(both, color_temp_kelvin=2200, transition=1800)
    await bench.alert("a", style="steady", color_name="blue")
    shown, trace = bench.rgb, bench.record()
    if beneath == "sunrise":
        await bench.on(both, color_temp_kelvin=4000, transition=900)
    elif beneath == "effect":
        await bench.on(both, effect="candle", rgb_color=(255, 90, 0), transition=5)
    elif beneath == "pattern":
        await rig.call("lv52xx.play_pattern", both, period=3, repeat=0)
    await rig.advance(20.2)
    assert {rgb for _, rgb in trace} <= {shown}
    await bench.clear()
    pairs = await bench.watch(5, 0.23, lambda: (bench.rgb, twin.rgb))
    assert [ours for ours, _ in pairs] == [theirs for _, theirs in pairs]
    await bench.on(both)
    assert bench.state.attributes["rgb_color"] == twin.state.attributes["rgb_color"]


async def test_only_clearing_ends_it(hass, rig, bench):
    await bench.on(rgb_color=(0, 0, 255))
    await bench.alert("leak", style="steady")
    trace = bench.record()
    await bench.off("all", transition=1)
    await rig.call("lv52xx.stop_pattern", bench.light)
    await rig.call("lv52xx.stop_transition", bench.light)
    await bench.edit_light(current_limit=4)
    await bench.press("check_wiring")
    await bench.reload()
    await bench.restart(5)
    await bench.edit_light(kind="rgb", name="Other")
    assert {lit(rgb) for _, rgb in trace} - {DARK} == {RED} == await colors(bench)
    await bench.press("clear_alerts")
    assert (bench.state.attributes["alerts"], RED in await colors(bench)) == ([], False)


@pytest.mark.parametrize("off_at_stop", [False, True])
async def test_its_colour_stays_lit_through_a_stop(rig, model, off_at_stop):
    bench = await rig.add(model, options={"off_at_stop": off_at_stop})
    await bench.alert("leak", style="blink")
    await rig.advance(0.7)
    await bench.entry.runtime_data.async_stop()
    assert {lit(rgb) for rgb in await bench.watch(3)} == {DARK if off_at_stop else RED}


@pytest.mark.parametrize("behind_s", [0, 3e5])
async def test_it_outlasts_a_power_cut(hass_storage, rig, wait, monkeypatch, behind_s):
    bench = await rig.add("lv5217gp")
    await bench.alert("door", color_name="blue", priority=1)
    await bench.alert("leak", duration=100)
    await wait(2)
    await bench.unload()
    origin_s = rig.clock.origin_s() - behind_s
    monkeypatch.setattr(rig.clock, "origin_s", lambda: origin_s)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        bench = fresh.twin_of(bench)
        assert await colors(bench, 99) == {RED}
        await rig.advance(1.1)
        assert await colors(bench) == {BLUE}


@pytest.mark.parametrize(
    "duration",
    [90, "1,5 min", "00:01:30", {"minutes": 1.5}, timedelta(seconds=90)],
    ids=str,
)
async def test_a_duration_counts_from_the_latest_call(hass, rig, duration):
    bench = await rig.add("lv5223gr")
    for _ in range(2):
        await bench.alert("a", duration=duration)
        assert await colors(bench, 89) == {RED}
    await rig.advance(1.01)
    await fire_timers(hass, 91)
    assert (await colors(bench), bench.state.attributes["alerts"]) == (set(), [])


@pytest.mark.parametrize("how", ["bus", "set-up"])
@pytest.mark.parametrize("through_a_group", [False, True])
async def test_what_is_asked_during_an_outage_counts(
    hass, rig, model, how, through_a_group
):
    bench, bus = await rig.add_wired(model)
    group = {"platform": "group", "name": "All", "entities": [bench.light]}
    await hass.data["light"].async_setup_platform("group", group)
    await bench.alert("leak", priority=99, style="steady")
    bus.failing = errno.EIO
    await (bench.alert("x") if how == "bus" else bench.reload())
    await bench.clear("leak")
    await rig.advance(31)
    assert bench.state.state == "unavailable"
    target = "light.all" if through_a_group else bench.light
    await bench.clear(entity_id=target)
    await bench.alert("door", target, color_name="blue")
    bus.failing = None
    await (rig.advance(2) if how == "bus" else bench.reload())
    assert (await colors(bench), bench.state.attributes["alerts"]) == ({BLUE}, ["door"])


@pytest.mark.parametrize("style", ["blink", "breathe"])
async def test_the_lv5223gr_runs_it_whatever_happens_beneath(rig, style):
    bench = await rig.add("lv5223gr", options={"refresh_interval": 0})
    await bench.alert("a", style=style)
    trace = bench.record()
    await bench.on(transition=1, effect="candle")
    await bench.alert("a", style=style, duration=600)
    await bench.alert("low", priority=1)
    assert (await colors(bench, 60), trace) == ({RED}, [])


async def test_the_budget_serves_alerts_first(rig):
    bench = await rig.add("lv5239ta", led_supply=12)
    await bench.on(bench.lights)
    before, totals = bench.chip.pins_ma(), bench.record(lambda: bench.total)
    await bench.alert("a", color_name="white", style="blink")
    seen = await bench.watch(3, read=lambda: bench.pins("LEDR1", "LEDR2"))
    assert (max(seen)[0] > 17.5, len({other for _, other in seen})) == (True, 1)
    await bench.alert("b", bench.lights[1:3], color_name="white", style="steady")
    assert bench.pins("LEDR2", "LEDR4") == (
        pytest.approx(10.8, abs=0.1),
        pytest.approx(0, abs=0.1),
    )
    await bench.press("clear_alerts")
    assert (bench.chip.pins_ma(), max(ma for _, ma in totals) <= 98) == (before, True)


@pytest.mark.parametrize("kind", ["on_off", "dimmer", "tunable_white", "rgbw", "rgbww"])
async def test_every_kind_of_light_shows_it(rig, kind):
    bench = await rig.add("lv5223gr", layout="none")
    await bench.add_light(name="Lamp", kind=kind)
    await bench.alert("a", rgb_color="#00f")
    totals = await bench.watch(3, read=lambda: bench.total)
    assert (min(totals), max(totals) >= 16) == (0, True)
    assert not kind.startswith("rgb") or await colors(bench) == {BLUE}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"name": " "}, "cannot be empty"),
        ({"name": "x" * 101}, "at most 100 characters"),
        ({"priority": 101}, "priority must be a whole number from 0 to 100"),
        ({"rgb_color": [1, 2]}, "is not a colour"),
        ({"rgb_color": [1, 2, 300]}, "is not a colour"),
        ({"color_name": "blurple"}, '"blurple" in color_name is not a colour'),
        ({"style": "disco"}, "one of steady, blink, double_blink, breathe"),
        ({"duration": -1}, "duration must be a number"),
        ({"duration": "1:xx"}, "duration must be a time"),
        ({"duration": {"days": 1e300}}, "duration must be a time"),
        ({"period": "nan"}, "period must be a number"),
        ({"duration": "2 years"}, "from 0.05 s to 366 days"),
        ({"brightness": 0}, "brightness must be a number from 1 to 255"),
    ],
)
async def test_bad_input_changes_nothing(rig, data, message):
    bench = await rig.add("lv5217gp")
    with pytest.raises(ServiceValidationError, match=f"(?i){message}"):
        await rig.call("lv52xx.show_alert", bench.light, **{"name": "a"} | data)
    assert (bench.state.attributes["alerts"], await colors(bench, 1)) == ([], set())


@pytest.mark.parametrize("blank", [None, "", " ", {}], ids=repr)
async def test_an_empty_field_is_one_left_out(rig, blank):
    bench = await rig.add("lv5217gp")
    fields = "priority rgb_color color_name brightness style period duration pixels"
    await bench.alert("a", **dict.fromkeys(fields.split(), blank))
    with pytest.raises(ServiceValidationError, match="leave the name out"):
        await rig.call("lv52xx.clear_alert", bench.light, name=blank)
    assert await colors(bench) == {RED}


@pytest.mark.parametrize("brightness", [127.5, 127.9, 255.4, 300])
async def test_brightness_is_taken_as_light_turn_on_takes_it(rig, brightness):
    bench, twin = [await rig.add("lv5239ta") for _ in range(2)]
    await twin.on(brightness=brightness, rgb_color=(255, 0, 0))
    await bench.alert("a", brightness=brightness, style="steady")
    assert bench.rgb == twin.rgb
    await bench.clear()
    await rig.call(
        "lv52xx.play_pattern", bench.light, brightness=brightness, rgb_color="red"
    )
    assert bench.rgb == twin.rgb


async def test_a_light_holds_32_alerts(hass, rig):
    bench = await rig.add("lv5207lp")
    for number in range(32):
        await bench.alert(f"<b>{number}</b> {{{{x}}}}")
    await bench.alert("<b>0</b> {{x}}", priority=1, duration="1 day, 0:00:00")
    with pytest.raises(ServiceValidationError, match="has 32 alerts already"):
        await bench.alert("one more", bench.lights[::-1])
    assert bench.state.attributes["alerts"][-1] == "<b>0</b> {{x}}"
    assert hass.states.get(bench.lights[1]).attributes["alerts"] == []


@pytest.mark.parametrize("is_loaded", [True, False])
async def test_permissions(hass, rig, hass_read_only_user, is_loaded):
    bench = await rig.add("lv5207lp")
    allowed, forbidden = bench.lights
    hass_read_only_user.mock_policy({"entities": {"entity_ids": {allowed: True}}})
    if not is_loaded:
        await bench.unload()

    async def call(action, target):
        data, context = (
            {"entity_id": target, "name": "a"},
            Context(hass_read_only_user.id),
        )
        await hass.services.async_call("lv52xx", action, data, True, context)

    for action in ("show_alert", "clear_alert"):
        with pytest.raises(Unauthorized):
            await call(action, [allowed, forbidden])
    await call("show_alert", "all")
    await bench.reload()
    names = [hass.states.get(light).attributes["alerts"] for light in bench.lights]
    assert names == [["a"], []]


async def test_an_alert_that_ends_in_a_restart_gives_way_within_the_budget(rig):
    bench = await rig.add("lv5239ta", options={"current_budget": 30})
    await bench.alert("door", bench.lights[:2], style="steady", rgb_color="red")
    await bench.alert(
        "bell", bench.lights[7], style="steady", rgb_color="red", duration=1
    )
    totals = bench.record(lambda: bench.total)
    await bench.restart(down_s=3)
    assert max(total for _, total in totals) <= 30
    assert bench.pins("LEDR1", "LEDR2", "LEDR8") == pytest.approx((15, 15, 0), abs=0.1)


@pytest.mark.parametrize("by", ["entity_id", "device_id", "area_id", "all", None])
@pytest.mark.parametrize("what", ["chip", "strip", "light"])
async def test_a_clear_reaches_what_is_disabled(hass, rig, what, by):
    own = await (add_row(rig, 1) if what == "strip" else rig.add("lv5217gp"))
    registry, light = er.async_get(hass), own.light
    device = registry.async_get(light).device_id
    area = ar.async_get(hass).async_create("Hall").id
    dr.async_get(hass).async_update_device(device, area_id=area)
    await own.alert("leak")

    async def disable(is_disabled):
        if what == "light":
            user = er.RegistryEntryDisabler.USER if is_disabled else None
            registry.async_update_entity(light, disabled_by=user)
            await hass.config_entries.async_reload(own.entry.entry_id)
        else:
            user = ConfigEntryDisabler.USER if is_disabled else None
            await hass.config_entries.async_set_disabled_by(own.entry.entry_id, user)
        await hass.async_block_till_done()

    await disable(True)
    if by is not None:
        ids = {"entity_id": light, "device_id": device, "area_id": area}
        target = {by: ids[by]} if by in ids else {"entity_id": "all"}
        await hass.services.async_call("lv52xx", "clear_alert", target, blocking=True)
    await disable(False)
    assert own.state.attributes["alerts"] == ([] if by else ["leak"])


async def test_it_goes_with_its_light(hass_storage, rig, wait):
    bench = await rig.add("lv5223gr", layout="none")
    for name, kind in (("Dot", "on_off"), ("Lamp", "rgb")):
        await bench.add_light(name=name, kind=kind)
    await bench.alert("leak", bench.lights)
    await wait(2)
    await bench.remove_lights("light.lamp")
    await bench.edit_light("light.dot", kind="switch")
    await bench.edit_light("switch.dot", kind="on_off")
    await wait(2)
    assert (bench.state.attributes["alerts"], bench.total) == ([], 0)
    assert stored(hass_storage, "alerts") == {}
