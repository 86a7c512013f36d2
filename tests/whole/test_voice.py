"""Assist, Alexa and Google Assistant, through Home Assistant's own code."""

import pytest

from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.core import Context
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    intent,
)
from homeassistant.setup import async_setup_component
from tests.harness.rig import DARK, FULL_MA
from tests.harness.strip import add_row


@pytest.fixture(autouse=True)
async def core(hass):
    assert await async_setup_component(hass, "homeassistant", {})


async def say(hass, sentence):
    assert await async_setup_component(hass, "conversation", {})
    result = await conversation.async_converse(hass, sentence, None, Context())
    response = result.response
    assert response.response_type is intent.IntentResponseType.ACTION_DONE, (
        response.speech
    )


async def check_each_command(bench, turn_on, blue, dim, warm):
    full_ma = FULL_MA[bench.model]
    await turn_on()
    assert bench.rgb == pytest.approx((full_ma,) * 3, abs=0.01)
    await blue()
    assert bench.rgb == pytest.approx((0, 0, full_ma), abs=0.01)
    await warm()
    assert bench.rgb[0] > 2 * bench.rgb[1] > 4 * bench.rgb[2] > 0
    assert bench.state.attributes["color_temp_kelvin"] == 2700
    await dim()
    assert 0 < bench.rgb[0] < 0.45 * full_ma
    assert bench.state.attributes["brightness"] in (76, 77)


async def test_assist(hass, bench):
    name = bench.state.name
    await check_each_command(
        bench,
        lambda: say(hass, f"turn on {name}"),
        lambda: say(hass, f"set {name} to blue"),
        lambda: say(hass, f"set {name} brightness to 30%"),
        lambda: say(hass, f"set {name} color temperature to 2700 kelvin"),
    )
    await say(hass, f"turn off the {name}")
    assert bench.rgb == DARK


@pytest.mark.parametrize("layout", ["rgb", "channels"])
async def test_every_default_name_finds_its_own_light(hass, rig, layout):
    benches = [
        await rig.add(model, layout=layout) for model in ("lv5207lp", "lv5223gr")
    ]
    lights = [light for bench in benches for light in bench.lights]
    for count, light in enumerate(lights, 1):
        await say(hass, f"turn on {hass.states.get(light).name.lower()}")
        assert [e for e in lights if hass.states.is_state(e, "on")] == lights[:count]


async def test_each_light_has_its_own_area(hass, rig):
    bench = await rig.add("lv5223gr")
    device_id = er.async_get(hass).async_get("light.rgb_2").device_id
    hall = ar.async_get(hass).async_create("Hall")
    dr.async_get(hass).async_update_device(device_id, area_id=hall.id)
    await say(hass, "turn on the lights in the hall")
    assert (bench.rgb, bench.pins("RLED2")) == (DARK, (16,))
    exposed = [
        entity_id
        for entity_id in hass.states.async_entity_ids(("light", "sensor", "button"))
        if async_should_expose(hass, "conversation", entity_id)
    ]
    assert exposed == bench.lights


async def test_alexa(hass, hass_client, bench):
    assert await async_setup_component(hass, "alexa", {"alexa": {"smart_home": None}})
    client = await hass_client()

    async def direct(namespace, name, **payload):
        header = {"namespace": f"Alexa.{namespace}", "name": name, "messageId": "1"}
        directive = {"header": {**header, "payloadVersion": "3"}, "payload": payload}
        if namespace != "Discovery":
            directive["endpoint"] = {"endpointId": bench.light.replace(".", "#")}
        response = await client.post(
            "/api/alexa/smart_home", json={"directive": directive}
        )
        await hass.async_block_till_done()
        event = (await response.json())["event"]
        assert event["header"]["name"] != "ErrorResponse", event
        return event["payload"]

    found = [
        e["endpointId"] for e in (await direct("Discovery", "Discover"))["endpoints"]
    ]
    assert found == [light.replace(".", "#") for light in bench.lights]
    blue = {"hue": 240, "saturation": 1, "brightness": 1}
    await check_each_command(
        bench,
        lambda: direct("PowerController", "TurnOn"),
        lambda: direct("ColorController", "SetColor", color=blue),
        lambda: direct("BrightnessController", "SetBrightness", brightness=30),
        lambda: direct(
            "ColorTemperatureController",
            "SetColorTemperature",
            colorTemperatureInKelvin=2700,
        ),
    )


async def test_google_assistant(hass, hass_client, bench):
    config = {"google_assistant": {"project_id": "test"}}
    assert await async_setup_component(hass, "google_assistant", config)
    client = await hass_client()

    async def ask(name, payload):
        inputs = [{"intent": f"action.devices.{name}", "payload": payload}]
        response = await client.post(
            "/api/google_assistant", json={"requestId": "1", "inputs": inputs}
        )
        await hass.async_block_till_done()
        return (await response.json())["payload"]

    async def execute(command, **params):
        execution = [
            {"command": f"action.devices.commands.{command}", "params": params}
        ]
        commands = [{"devices": [{"id": bench.light}], "execution": execution}]
        (result,) = (await ask("EXECUTE", {"commands": commands}))["commands"]
        assert result["status"] == "SUCCESS"

    assert [
        device["id"] for device in (await ask("SYNC", {}))["devices"]
    ] == bench.lights
    blue = {"spectrumHSV": {"hue": 240, "saturation": 1, "value": 1}}
    await check_each_command(
        bench,
        lambda: execute("OnOff", on=True),
        lambda: execute("ColorAbsolute", color=blue),
        lambda: execute("BrightnessAbsolute", brightness=30),
        lambda: execute("ColorAbsolute", color={"temperature": 2700}),
    )


async def test_a_strip_by_voice(hass, rig):
    row = await add_row(rig, 9)
    await say(hass, "set Row to blue")
    await rig.advance(0)
    assert row.letters == " ".join("b" * 9)
    await say(hass, "turn off Row")
    await rig.advance(0)
    assert row.letters == " ".join("-" * 9)
