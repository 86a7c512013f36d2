"""An alert understands its entity: its states, its attributes, its unit and time."""

import pytest

from homeassistant.components.binary_sensor import BinarySensorDeviceClass
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.components.sensor.const import DEVICE_CLASS_UNITS
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from tests.harness.power import after_a_power_cut
from tests.harness.rig import DARK, cause_of
from tests.harness.watch import (
    Form,
    add_alert,
    fields_in,
    set_state,
    suggested_in,
)

from .test_alerts import BLUE, LEAK, RED, notices

BELL, X = "event.bell", "sensor.x"
CELSIUS = {"unit_of_measurement": "°C", "device_class": "temperature"}
FAHRENHEIT = CELSIUS | {"unit_of_measurement": "°F"}
WATTS = {"unit_of_measurement": "W", "device_class": "power"}


@pytest.fixture
async def bench(rig):
    return await rig.add("lv5217gp")


async def follows(bench, entity_id, states, **attributes):
    """Go through some states, and return for each whether the alert showed."""
    shown = []
    for state in states:
        await set_state(bench.rig, entity_id, state, **attributes)
        shown.append(bench.rgb == RED)
    return shown


async def ring(rig, kind="ring"):
    time = dt_util.utcnow().isoformat(timespec="milliseconds")
    await set_state(rig, BELL, time, event_type=kind, event_types=["motion", "ring"])


@pytest.mark.parametrize("kind", list(BinarySensorDeviceClass))
async def test_every_binary_sensor_needs_only_a_name(rig, bench, kind):
    await set_state(rig, LEAK, "off", device_class=kind)
    form = await add_alert(bench, "A", LEAK)
    assert [shown["step_id"] for shown in form.shown] == ["user", "details"]
    assert await follows(bench, LEAK, ["on", "off"], device_class=kind) == [True, False]


async def test_every_kind_of_sensor(rig, bench):
    texts = {
        "date": ("2026-12-24", "2026-12-25"),
        "enum": ("idle", "done"),
        "timestamp": ("2026-12-24T12:00:00+00:00", "unavailable"),
        "uptime": ("2026-12-24T12:00:00+00:00", "unavailable"),
    }
    for kind in SensorDeviceClass:
        calm, alarming = texts.get(kind, ("5", "15"))
        for unit in DEVICE_CLASS_UNITS.get(kind) or [None]:
            own = {"device_class": kind, "unit_of_measurement": unit}
            own |= {"options": [calm, alarming]} if kind == "enum" else {}
            await set_state(rig, X, calm, **own)
            form = Form(rig, bench.entry, "alert")
            details = await form.details(name="A", watched=X)
            first, field = next(iter(details["data_schema"].schema.items()))
            assert first == ("state" if kind in texts else "above"), kind
            assert field.config.get("suffix") == unit
            answers = {"state": [alarming]} if kind in texts else {"above": "10"}
            await form.submit(name="A", watched=X, style="steady", **answers)
            assert await follows(bench, X, [alarming, calm], **own) == [True, False]
            await form.delete()


@pytest.mark.parametrize(
    ("entity_id", "attributes", "answers", "holds", "does_not"),
    [
        ("lock.door", {}, {}, "unlocked", "locked"),
        ("cover.garage", {"current_position": 0}, {}, "open", "closed"),
        ("cover.garage", {}, {"state": "Open, opening"}, "opening", "closing"),
        (
            "climate.hall",
            {"hvac_modes": ["off", "heat"]},
            {"state": "heat"},
            "heat",
            "off",
        ),
        ("person.alex", {}, {"state": "home", "negate": True}, "Work", "home"),
        ("person.alex", {}, {"state": "not_home"}, "not_home", "home"),
    ],
)
async def test_other_domains(
    rig, bench, entity_id, attributes, answers, holds, does_not
):
    await set_state(rig, entity_id, does_not, **attributes)
    await add_alert(bench, "A", entity_id, **answers)
    states = holds, "unavailable", does_not, "unavailable"
    assert await follows(bench, entity_id, states) == [True, True, False, False]


async def test_an_attribute(rig, bench):
    await set_state(rig, "climate.hall", "heat", hvac_action="idle")
    form = await add_alert(
        bench, "A", "climate.hall", attribute="Current action", state="Heating"
    )
    assert (form.data["attribute"], form.data["state"]) == ("hvac_action", ["heating"])
    for action, rgb in (("heating", RED), ("idle", DARK)):
        await set_state(rig, "climate.hall", "heat", hvac_action=action)
        assert bench.rgb == rgb


@pytest.mark.parametrize("limit", ["1,5 kW", "1.5kw", "1500", "1500 W"])
async def test_a_typed_unit_is_converted(rig, bench, limit):
    await set_state(rig, X, "0", **WATTS)
    await add_alert(bench, "A", X, above=limit)
    assert await follows(bench, X, ["500", "1501", "1500"], **WATTS) == [
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("unit", "limit", "number"), [("m", "5m", 5), ("cm", "5m", 500), ("s", "5m", 300)]
)
async def test_the_sensor_decides_between_metres_and_minutes(
    rig, bench, unit, limit, number
):
    await set_state(rig, X, "0", unit_of_measurement=unit)
    await add_alert(bench, "A", X, above=limit)
    states = str(number), str(number + 1)
    assert await follows(bench, X, states, unit_of_measurement=unit) == [False, True]


@pytest.mark.parametrize("attributes", [WATTS, {}])
@pytest.mark.parametrize("limit", ["5m", "2k"])
async def test_a_letter_that_is_no_unit_is_refused(rig, bench, attributes, limit):
    await set_state(rig, X, "0", **attributes)
    form = Form(rig, bench.entry, "alert")
    assert (
        cause_of(await form.submit(name="A", watched=X, above=limit)) == "not_a_number"
    )


@pytest.mark.parametrize("limit", ["4 °C", "4", "39.2 F"])
async def test_59_a_limit_outlasts_a_new_unit(rig, bench, limit):
    await set_state(rig, X, "2", **CELSIUS)
    form = await add_alert(bench, "Frost", X, below=limit)
    states = "35.6", "39.2", "39.1"
    assert await follows(bench, X, states, **FAHRENHEIT) == [True, False, True]
    await form.submit()
    await bench.restart()
    assert (bench.rgb, form.data["below"]) == (RED, limit)


async def test_a_unit_that_cannot_be_converted_gets_a_repair(hass, rig, bench):
    await set_state(rig, X, "2", **CELSIUS)
    form = await add_alert(bench, "Frost", X, below=4)
    await set_state(rig, X, "2", **WATTS)
    assert (bench.rgb, [key for key, _ in notices(hass)]) == (DARK, ["watched_unit"])
    await form.submit()
    assert (bench.rgb, notices(hass)) == (RED, [])


async def test_a_wrong_unit_raises_no_negated_alert(hass, rig, bench):
    await set_state(rig, X, "on", inside="25 °C")
    await add_alert(bench, "Cold", X, attribute="inside", above=20, negate=True)
    await set_state(rig, X, "on", inside="5 kg")
    assert (bench.rgb, [key for key, _ in notices(hass)]) == (DARK, ["watched_unit"])


async def test_60_a_doorbell(rig, bench, later):
    await ring(rig)
    await add_alert(bench, "Bell", BELL, duration={"seconds": 5})
    await later(1)
    await ring(rig, "motion")
    assert bench.rgb == DARK
    for _ in range(2):
        await later(1)
        await ring(rig)
        await later(4)
        assert bench.rgb == RED
    await later(1.1)
    assert (bench.rgb, bench.state.attributes["alerts"]) == (DARK, [])


async def test_an_old_ring_that_is_restored_shows_nothing(hass, rig, bench, later):
    await ring(rig)
    await add_alert(bench, "Bell", BELL)
    old = hass.states.get(BELL)
    for absent in ("unavailable", None):
        await later(1)
        await set_state(rig, BELL, absent)
        await set_state(rig, BELL, old.state, **old.attributes)
        assert bench.rgb == DARK


@pytest.mark.parametrize("typed", ["Wet", "wet", "on", "true"])
async def test_61_a_state_outlasts_a_new_language(hass, rig, bench, typed):
    await set_state(rig, LEAK, "off", device_class="moisture")
    form = await add_alert(bench, "Leak", LEAK, state=typed)
    await hass.config.async_update(language="de")
    await set_state(rig, LEAK, "on", device_class="moisture")
    assert (bench.rgb, form.data["state"]) == (RED, ["on"])


async def test_66_hysteresis_keeps_it_dismissed(rig, bench):
    await set_state(rig, X, "19.9")
    await add_alert(bench, "Dry", X, below=20, hysteresis=1)
    await bench.clear()
    states = "20.0", "19.9", "20.1", "19.9", "21", "20", "19.9", "20.9"
    assert await follows(bench, X, states) == [False] * 6 + [True] * 2


async def test_a_hysteresis_in_another_scale_is_a_difference(rig, bench):
    await set_state(rig, X, "30", **FAHRENHEIT)
    await add_alert(bench, "Frost", X, below=32, hysteresis="1 °C")
    assert await follows(bench, X, ["33.7", "33.8"], **FAHRENHEIT) == [True, False]


async def test_for_needs_an_unbroken_stretch(rig, bench, later):
    await set_state(rig, LEAK, "off")
    await add_alert(bench, "Door", LEAK, **{"for": {"minutes": 5}})
    for state in ("on", "off", "on"):
        await set_state(rig, LEAK, state)
        await later(200)
        assert bench.rgb == DARK
    await set_state(rig, LEAK, "unavailable")
    await set_state(rig, LEAK, "on")
    await later(101)
    assert bench.rgb == RED
    assert await follows(bench, LEAK, ["off", "on"]) == [False, False]
    await set_state(rig, LEAK, "off")


async def test_a_duration_outlasts_a_short_press_and_a_power_cut(
    hass_storage, rig, bench, later
):
    await set_state(rig, LEAK, "off")
    await add_alert(bench, "Bell", LEAK, duration={"seconds": 30})
    await set_state(rig, LEAK, "on")
    await later(0.25)
    await set_state(rig, LEAK, "off")
    await later(20)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert fresh.twin_of(bench).rgb == bench.rgb == RED
    await later(10)
    assert bench.rgb == DARK


async def test_a_duration_that_is_over_does_not_start_again(
    hass_storage, rig, bench, later
):
    await set_state(rig, LEAK, "on")
    await add_alert(bench, "Post", LEAK, duration={"seconds": 5})
    for _ in range(2):
        await later(6)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert fresh.twin_of(bench).rgb == bench.rgb == DARK
    assert await follows(bench, LEAK, ["off", "on"]) == [False, True]


@pytest.mark.parametrize(
    ("entity_id", "answers", "cause"),
    [
        (X, {"state": ">30"}, "state_is_expression"),
        (X, {"state": "1,2"}, "state_is_expression"),
        (X, {"state": "high"}, "state_is_no_number"),
        (X, {}, "limit_needed"),
        (X, {"above": "warm"}, "not_a_number"),
        (X, {"above": "3 °C"}, "wrong_unit"),
        (X, {"above": 3, "state": "unavailable"}, "state_and_limit"),
        (X, {"above": "1 kW", "below": 1000}, "equal_limits"),
        (X, {"above": 30, "below": 10, "hysteresis": 10}, "hysteresis_too_wide"),
        (X, {"above": 30, "hysteresis": -1}, "hysteresis_unusable"),
        (X, {"state": list(map(str, range(65)))}, "too_many_states"),
        ("sensor.count", {"above": "3 kW"}, "needless_unit"),
        ("sensor.text", {"state": "rinse or spin"}, "state_is_expression"),
        ("cover.gate", {"state": "open or opening"}, "unknown_state"),
        ("cover.gate", {"attribute": "current_postion"}, "unknown_attribute"),
        ("cover.gate", {"attribute": "history"}, "attribute_is_list"),
        (LEAK, {"state": "Nass"}, "unknown_state"),
        (BELL, {"state": "knock"}, "unknown_state"),
        (BELL, {"duration": {"seconds": 0}}, "duration_needed"),
    ],
)
async def test_what_cannot_work_is_refused(rig, bench, entity_id, answers, cause):
    await set_state(rig, X, "5", **WATTS)
    await set_state(rig, "sensor.count", "5")
    await set_state(rig, "sensor.text", "wash")
    await set_state(rig, "cover.gate", "open", current_position=5, history=[1])
    await set_state(rig, LEAK, "off", device_class="moisture")
    await ring(rig)
    form = Form(rig, bench.entry, "alert")
    assert cause_of(await form.submit(name="A", watched=entity_id, **answers)) == cause
    assert form.key is None


async def test_an_on_off_entity_is_offered_no_limit(rig, bench):
    await set_state(rig, LEAK, "off")
    details = await Form(rig, bench.entry, "alert").details(name="A", watched=LEAK)
    assert {"above", "below", "hysteresis"}.isdisjoint(
        fields_in(details["data_schema"])
    )


async def test_the_form_shows_what_was_saved(rig, bench):
    await set_state(rig, X, "50", **CELSIUS)
    saved = {
        "above": "86 °F",
        "hysteresis": "2",
        "for": {"minutes": 5},
        "negate": True,
        "rgb_color": [0, 0, 255],
        "lights": [bench.light],
    }
    form = await add_alert(bench, "A", X, **saved)
    shown = suggested_in((await form.details())["data_schema"])
    assert shown == saved | {"style": "steady", "priority": 50, "brightness": 255}
    await set_state(rig, LEAK, "on")
    await form.submit(watched=LEAK, **{"for": {"seconds": 0}})
    assert (bench.rgb, form.data.keys() & {"above", "unit", "negate"}) == (BLUE, set())


async def test_an_alert_on_unavailable_ends_with_unknown(rig, bench):
    await add_alert(bench, "Lost", X, state="unavailable")
    assert await follows(bench, X, ["unavailable", "unknown"]) == [True, False]


async def test_another_entity_does_not_inherit_the_verdict(rig, bench):
    await set_state(rig, LEAK, "on")
    await set_state(rig, "binary_sensor.other", "unavailable")
    form = await add_alert(bench, "Leak", LEAK)
    await form.submit(watched="binary_sensor.other")
    assert bench.rgb == DARK


@pytest.mark.parametrize("how", ["deleted", "disabled", "not provided", "removed"])
async def test_it_ends_with_a_repair_when_its_sensor_goes(hass, rig, bench, later, how):
    registry, entity_id = er.async_get(hass), LEAK
    if how != "removed":
        entity_id = registry.async_get_or_create("binary_sensor", "test", "1").entity_id
    await set_state(rig, entity_id, "on")
    await add_alert(bench, "Leak", entity_id)
    if how == "not provided":
        await set_state(rig, entity_id, "unavailable", restored=True)
    else:
        await set_state(rig, entity_id, None)
    if how == "deleted":
        registry.async_remove(entity_id)
    elif how == "disabled":
        registry.async_update_entity(
            entity_id, disabled_by=er.RegistryEntryDisabler.USER
        )
    await later(0 if how in ("deleted", "disabled") else 181)
    assert (bench.rgb, [key for key, _ in notices(hass)]) == (DARK, ["watched_gone"])
    await set_state(rig, entity_id, "on")
    assert (bench.rgb, notices(hass)) == (RED, [])


async def test_a_released_alert_is_migrated_once_its_entity_is_there(
    hass, hass_storage, rig, bench
):
    wet, frost = [
        await add_alert(bench, name, X, state="on") for name in ("Wet", "Frost")
    ]
    await Form(rig, bench.entry, "alert").details(name="Translations", watched=LEAK)
    old = {"version": 1, "style": "steady", "state": "on"}
    for form, data in (
        (wet, old | {"watched": LEAK, "state": "Wet", "color_name": "blue"}),
        (frost, old | {"watched": X, "below": "4 degrees"}),
    ):
        subentry = bench.entry.subentries[form.key]
        hass.config_entries.async_update_subentry(bench.entry, subentry, data=data)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        bench = fresh.twin_of(bench)
        await Form(fresh, bench.entry, "alert").details(name="B", watched=LEAK)
        await set_state(fresh, LEAK, "on", device_class="moisture")
        assert bench.rgb == BLUE
        data = bench.entry.subentries[wet.key].data
        assert (data["version"], data["state"], data["rgb_color"]) == (
            2,
            ["on"],
            [0, 0, 255],
        )
        await set_state(fresh, LEAK, "off", device_class="moisture")
        assert await follows(bench, X, ["3", "5"], **CELSIUS) == [True, False]
        assert bench.entry.state is ConfigEntryState.LOADED
