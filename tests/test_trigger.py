"""Automations hear when an alert begins and ends, and why."""

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from homeassistant.setup import async_setup_component

from .harness.watch import add_alert, set_state, settle

LEAK = "binary_sensor.leak"


@pytest.fixture
async def bench(rig):
    return await rig.add("lv5239ta")


@pytest.fixture
async def listen(hass, rig):
    calls = async_mock_service(hass, "test", "note")

    async def listen(light, **options):
        note = "{{ trigger.name }}: {{ trigger.reason | default('raised') }}"
        automation = {
            "triggers": [
                {
                    "trigger": f"lv52xx.{kind}",
                    "target": {"entity_id": light},
                    "options": options,
                }
                for kind in ("alert_raised", "alert_ended")
            ],
            "mode": "queued",
            "actions": [{"action": "test.note", "data": {"note": note}}],
        }
        assert await async_setup_component(
            hass, "automation", {"automation": automation}
        )

        async def heard():
            await settle(rig)
            notes = [call.data["note"] for call in calls]
            calls.clear()
            return notes

        return heard

    return listen


async def test_an_actions_alert(rig, bench, listen, wait):
    heard = await listen(bench.light)
    await bench.alert("Elsewhere", bench.lights[1])
    for _ in range(2):
        await bench.alert("Water leak")
    assert await heard() == ["Water leak: raised"]
    await bench.clear(" water  LEAK")
    assert await heard() == ["Water leak: cleared"]
    await bench.alert("Bell", duration=2)
    await rig.advance(3)
    await wait(3)
    assert await heard() == ["Bell: raised", "Bell: expired"]


async def test_a_watched_alert(rig, bench, listen):
    heard, form = await listen(bench.light), await add_alert(bench, "Leak", LEAK)
    for state, note in (("on", "raised"), ("off", "resolved"), ("on", "raised")):
        await set_state(rig, LEAK, state)
        assert await heard() == [f"Leak: {note}"]
    await bench.reload()
    await bench.restart()
    await form.submit(name="Flood")
    assert await heard() == []
    await form.delete()
    assert await heard() == ["Flood: removed"]


async def test_one_name(bench, listen):
    heard = await listen(bench.light, name="leak")
    for name in ("Door", "Leak"):
        await bench.alert(name)
    assert await heard() == ["Leak: raised"]
