"""Alerts with random fields follow random readings, as a simple model predicts."""

from random import Random

import pytest

from tests.harness.power import after_a_power_cut
from tests.harness.watch import add_alert, set_state, settle

SENSOR = "sensor.hall"


class Expected:
    """What the manual says of one alert, worked out in whole seconds."""

    def __init__(self, fields):
        self.fields = fields
        self.is_met = self.is_raised = self.is_dismissed = False
        self.held_s = self.left_s = 0

    def read(self, value):
        fields = self.fields
        slack = fields.get("hysteresis", 0) * self.is_met
        if fields["negate"]:
            is_met = value <= fields["above"] + slack
        else:
            is_met = value > fields["above"] - slack
        if is_met != self.is_met:
            self.is_met, self.is_raised, self.held_s = is_met, False, 0
        self.pass_time(0)

    def pass_time(self, duration_s):
        self.held_s, self.left_s = self.held_s + duration_s, self.left_s - duration_s
        if self.is_met and not self.is_raised and self.held_s >= self.seconds("for"):
            self.is_raised, self.is_dismissed = True, False
            self.left_s = self.seconds("duration")

    def seconds(self, key):
        return self.fields[key]["seconds"]

    @property
    def shows(self):
        is_due = self.left_s > 0 if self.seconds("duration") else self.is_raised
        return is_due and not self.is_dismissed


@pytest.mark.parametrize("seed", range(12))
async def test_random_conditions(hass, hass_storage, rig, wait, seed):
    hass.loop.set_debug(False)
    chance, benches = Random(seed), [await rig.add("lv5217gp") for _ in range(2)]
    fields = {
        "above": 10,
        "negate": seed % 2 == 1,
        "hysteresis": chance.choice([0, 2]),
        # Fractions, so that no step ends just as one of these does.
        "for": {"seconds": chance.choice([0, 2.8])},
        "duration": {"seconds": chance.choice([0, 3.25])},
        "lights": [bench.light for bench in benches],
    }
    if seed % 3 == 0:
        fields["attribute"] = "level"
    expected, shown = Expected(fields), set()

    async def read(value):
        if value is None:
            await set_state(rig, SENSOR, "unavailable")
        else:
            await set_state(rig, SENSOR, "ok" if seed % 3 == 0 else value, level=value)
            expected.read(value)

    await read(0)
    await add_alert(benches[0], "A", SENSOR, **fields)
    for _ in range(120):
        match chance.choice(["read"] * 6 + ["wait"] * 6 + ["clear", "reload"]):
            case "read":
                await read(chance.choice([None, 0, 8, 9, 10, 11, 12, 13, 20]))
            case "wait":
                await rig.advance(1)
                await wait(1)
                expected.pass_time(1)
            case "clear":
                await benches[0].clear("a", fields["lights"])
                expected.is_dismissed = True
            case "reload":
                await chance.choice(benches).reload()
        await settle(rig)
        assert [bench.rgb[0] > 0 for bench in benches] == [expected.shows] * 2
        shown.add(expected.shows)
    assert shown == {False, True}
    for _ in range(12):
        await rig.advance(1)
        await wait(1)
        expected.pass_time(1)
    async with after_a_power_cut(rig, hass_storage) as fresh:
        assert (fresh.twin_of(benches[1]).rgb[0] > 0) == expected.shows
