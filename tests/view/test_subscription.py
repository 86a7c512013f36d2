"""The subscription that feeds the card. The card itself is tested in a browser."""

import asyncio
import errno
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util.async_ import get_scheduled_timer_handles
from tests.harness.strip import add_row, add_strip, groups


async def subscribe(hass_ws_client, hass, entry_id, *token):
    client = await hass_ws_client(hass, *token)
    await client.send_json({"id": 1, "type": "lv52xx/subscribe", "entry_id": entry_id})
    return client, await client.receive_json()


async def follow(client, frame, until):
    while not until(frame):
        frame.update((await client.receive_json(timeout=5))["event"])


def card_timers(hass):
    timers = get_scheduled_timer_handles(hass.loop)
    return sum("send_changes" in repr(t) for t in timers if not t.cancelled())


@pytest.mark.parametrize("simulated", [True, False])
async def test_the_picture_follows_fades(hass, hass_ws_client, rig, simulated):
    bench = (
        await rig.add("lv5223gr") if simulated else (await rig.add_wired("lv5223gr"))[0]
    )
    assert card_timers(hass) == 0
    client, _ = await subscribe(hass_ws_client, hass, bench.entry.entry_id)
    frame = (await client.receive_json())["event"]
    board = frame["board"]
    assert (board["simulated"], board["budget_ma"]) == (simulated, 102)
    assert [lamp["entity_id"] for lamp in board["lamps"]] == bench.lights
    assert board["lamps"][0]["pins"][1] == {
        "name": "GLED1",
        "color": "green",
        "full_ma": 16,
    }

    await bench.on(transition=4)
    await bench.on("light.rgb_2", transition=10)
    events = async_capture_events(hass, "state_changed")
    await rig.advance(4.194 / 4)
    await follow(client, frame, lambda f: f["pins"]["RLED1"] > 3)
    assert frame["pins"] == pytest.approx(bench.chip.pins_ma(), abs=0.01)
    assert [frame["movers"].get(lamp["id"]) for lamp in board["lamps"]] == [
        "chip",
        "host",
    ]
    assert frame["registers"][9]["fields"]["GRON1"] == 1
    assert events == []
    assert card_timers(hass) == 1

    await bench.unload()
    await follow(client, frame, lambda f: f["board"] is None)
    await bench.reload()
    await follow(client, frame, lambda f: f["board"] is not None)
    await bench.on(effect="breathe", brightness=255)
    await follow(client, frame, lambda f: "chip" in f["movers"].values())
    assert card_timers(hass) == 1
    await client.send_json({"id": 2, "type": "unsubscribe_events", "subscription": 1})
    while (await client.receive_json())["id"] != 2:
        pass
    assert card_timers(hass) == 0


async def test_an_idle_chip_costs_nothing_until_it_changes(hass, hass_ws_client, rig):
    bench, bus = await rig.add_wired("lv5217gp")
    client, _ = await subscribe(hass_ws_client, hass, bench.entry.entry_id)
    frame = (await client.receive_json())["event"]
    assert card_timers(hass) == 0

    await bench.on(transition=2)
    await rig.advance(3)
    await follow(
        client, frame, lambda f: (f["pins"]["RLED"], f["movers"]) == (19.93, {})
    )
    await asyncio.sleep(0.1)
    assert card_timers(hass) == 0

    await bench.edit_light(name="Shelf")
    await follow(client, frame, lambda f: f["board"]["lamps"][0]["name"] == "Shelf")
    er.async_get(hass).async_update_entity(bench.light, new_entity_id="light.x")
    await follow(
        client, frame, lambda f: f["board"]["lamps"][0]["entity_id"] == "light.x"
    )
    bus.failing = errno.EIO
    await rig.advance(31)
    await follow(client, frame, lambda f: not f["board"]["available"])


@pytest.mark.logs_errors
async def test_only_a_user_who_may_read_the_lights_gets_them(
    hass, hass_ws_client, hass_read_only_user, hass_read_only_access_token, rig
):
    bench = await rig.add("lv5207lp")

    async def subscribe_with(readable):
        policy = {"entities": {"entity_ids": dict.fromkeys(readable, True)}}
        hass_read_only_user.mock_policy(policy)
        return await subscribe(
            hass_ws_client, hass, bench.entry.entry_id, hass_read_only_access_token
        )

    for readable in (["light.other"], bench.lights[:1]):
        _, reply = await subscribe_with(readable)
        assert reply["error"]["code"] == "unauthorized"
    client, reply = await subscribe_with(bench.lights)
    assert (await client.receive_json())["event"]["board"]["model"] == "LV5207LP"
    hass_read_only_user.mock_policy({})
    await bench.on()
    assert (await client.receive_json())["error"]["code"] == "unauthorized"


async def test_an_unknown_chip(hass, hass_ws_client, rig):
    await rig.add("lv5217gp")
    _, reply = await subscribe(hass_ws_client, hass, "gone")
    assert reply["error"]["code"] == "not_found"


async def test_the_card_is_served_once_there_is_a_frontend(
    hass, hass_client, rig, tmp_path
):
    await rig.add("lv5217gp")
    assert "frontend" not in hass.config.components
    with patch(
        "homeassistant.components.frontend._frontend_root", return_value=tmp_path
    ):
        assert await async_setup_component(hass, "frontend", {})
        await hass.async_block_till_done()
    (url,) = hass.data[DATA_EXTRA_MODULE_URL].urls
    response = await (await hass_client()).get(url)
    assert "lv52xx-board-card" in await response.text()


async def test_the_picture_says_how_much_the_budget_dims(hass, hass_ws_client, rig):
    bench = await rig.add("lv5239ta", led_supply=12)
    client, _ = await subscribe(hass_ws_client, hass, bench.entry.entry_id)
    frame = (await client.receive_json())["event"]
    assert frame["dimming"] == 0
    await bench.on(bench.lights)
    await follow(client, frame, lambda f: f["dimming"] == 77)


async def test_the_picture_has_the_alerts(hass, hass_ws_client, rig):
    bench = await rig.add("lv5217gp")
    client, _ = await subscribe(hass_ws_client, hass, bench.entry.entry_id)
    frame = (await client.receive_json())["event"]
    await bench.alert("leak", style="steady", priority=60)
    await bench.alert("door")
    wanted = {bench.subentry_id(bench.light): ["leak", "door"]}
    await follow(client, frame, lambda f: f["alerts"] == wanted)


async def test_a_strip_is_one_row(hass, hass_ws_client, rig):
    row = await add_row(rig, 9)
    client, _ = await subscribe(hass_ws_client, hass, row.entry.entry_id)
    frame = (await client.receive_json())["event"]
    assert (frame["board"]["is_strip"], frame["pixels"]) == (True, "000000" * 9)
    await row.paint(["red", "blue"], start=8)
    await row.alert("Mail", pixels=1, rgb_color="lime")
    shown = "00ff00" + "000000" * 6 + "ff00000000ff"
    await follow(client, frame, lambda f: f["pixels"] == shown and f["alerts"])
    assert frame["alerts"] == {row.entry.entry_id: ["Mail"]}
    await row.benches[1].unload()
    await follow(client, frame, lambda f: not f["board"]["available"])
    await hass.config_entries.async_reload(row.entry.entry_id)
    await row.benches[1].reload()
    await follow(client, frame, lambda f: f["board"] and f["board"]["available"])
    await follow(client, frame, lambda f: f["pixels"] == shown)


@pytest.mark.parametrize("simulated", [True, False])
async def test_a_strip_says_where_its_picture_is_from(
    hass, hass_ws_client, rig, simulated
):
    first = await rig.add("lv5239ta", layout="none")
    if simulated:
        second = await rig.add("lv5239ta", layout="none")
    else:
        second, _ = await rig.add_wired("lv5239ta", layout="none")
    row = await add_strip(rig, groups(first, [1]) + groups(second, [1]))
    await row.paint(["red", "blue"])
    second.chip.power_cycle()
    client, _ = await subscribe(hass_ws_client, hass, row.entry.entry_id)
    frame = (await client.receive_json())["event"]
    assert frame["board"]["simulated"] is simulated
    assert frame["pixels"] == ("ff0000000000" if simulated else "ff00000000ff")
