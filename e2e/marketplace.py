"""Installs the last commit with Home Assistant's Marketplace, and prints what it finds.

It runs in the config folder, and sends the websocket commands that the panel sends.
Only the network is replaced.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import count
import json
import logging
from pathlib import Path
import runpy
import socket
import sys
from typing import Any
from unittest.mock import patch

from aiohttp import ClientSession, ClientWebSocketResponse
from core import start_core
from github_stand_in import HOST, REPOSITORY, ROOT, github_session

from homeassistant import auth
from homeassistant.auth.const import GROUP_ID_ADMIN
from homeassistant.components.network import util as network_util
from homeassistant.core import HomeAssistant
from homeassistant.helpers import aiohttp_client
from homeassistant.setup import async_setup_component

LINK = f"https://github.com/{REPOSITORY}"
TIMEOUT_S = 120


class Panel:
    """The browser's end of the websocket."""

    def __init__(self, websocket: ClientWebSocketResponse) -> None:
        self._websocket = websocket
        self._ids = count(1)

    async def ask(self, command: str, **fields: Any) -> Any:
        message = {"id": next(self._ids), "type": f"marketplace/{command}", **fields}
        await self._websocket.send_json(message)
        answer = await self._websocket.receive_json()
        assert answer["success"], (command, answer["error"])
        return answer["result"]


def stay_on_loopback(event: str, arguments: tuple[Any, ...]) -> None:
    """Refuse connections beyond loopback, in case a new release bypasses the mock."""
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = arguments[1]
    elif event == "socket.getaddrinfo":
        address = arguments
    else:
        return
    if address[0] not in (HOST, "::1"):
        raise RuntimeError(f"{event} left loopback: {address}")


def serve_on_loopback(config: Path) -> None:
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    # An import would put the checkout on the path, and so its own copy of lv52xx.
    runpy.run_path(str(ROOT / "demo/start.py"))["bind_to_loopback"](config, port)


async def start_marketplace(config: Path) -> HomeAssistant:
    serve_on_loopback(config)
    hass = await start_core(str(config))
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    assert await async_setup_component(hass, "marketplace", {})
    await hass.async_block_till_done()
    return hass


@asynccontextmanager
async def open_panel(hass: HomeAssistant) -> AsyncIterator[Panel]:
    url = f"http://{HOST}:{hass.http.server_port}"
    user = await hass.auth.async_create_user("Admin", group_ids=[GROUP_ID_ADMIN])
    login = await hass.auth.async_create_refresh_token(user, client_id=url)
    token = hass.auth.async_create_access_token(login)
    async with (
        ClientSession(url) as browser,
        browser.ws_connect("/api/websocket") as websocket,
    ):
        assert (await websocket.receive_json())["type"] == "auth_required"
        await websocket.send_json({"type": "auth", "access_token": token})
        assert (await websocket.receive_json())["type"] == "auth_ok"
        yield Panel(websocket)


async def connect_github(hass: HomeAssistant, panel: Panel) -> None:
    """Log in to the mock GitHub, because the Marketplace requires an account."""
    flow_id = (await panel.ask("github/connect"))["flow_id"]
    await hass.config_entries.flow.async_configure(flow_id, {})
    await hass.async_block_till_done()
    # The dialog asks for the next step once GitHub has confirmed the code.
    await hass.config_entries.flow.async_configure(flow_id)
    await hass.async_block_till_done()


async def add_from_link(panel: Panel) -> str:
    """Return the ID that the Marketplace lists the repository under."""
    detected = await panel.ask("repositories/detect", repository=LINK)
    # With any other answer, the dialog would make the user pick a type.
    assert detected["categories"] == ["integration"], detected
    await panel.ask("repositories/add", repository=LINK, category="integration")
    (listed,) = await panel.ask("repositories/list")
    return listed["id"]


async def install(panel: Panel, repository_id: str) -> dict[str, Any]:
    """Return what the repository's page shows afterwards."""
    page = await panel.ask("repository/info", repository_id=repository_id)
    version = page["available_version"]
    await panel.ask("repository/install", repository=repository_id, version=version)
    return await panel.ask("repository/info", repository_id=repository_id)


async def use_marketplace(hass: HomeAssistant) -> dict[str, Any]:
    async with open_panel(hass) as panel:
        await panel.ask("warning/accept")
        await connect_github(hass, panel)
        page = await install(panel, await add_from_link(panel))
    flows = hass.config_entries.flow
    form = await flows.async_init(page["domain"], context={"source": "user"})
    return {
        "name": page["name"],
        "status": page["status"],
        "first_step": form["step_id"],
        "folder": str(Path(sys.modules["custom_components.lv52xx"].__file__).parent),
    }


async def main() -> None:
    async with asyncio.timeout(TIMEOUT_S), github_session() as session:
        with (
            # Home Assistant's own client would also open mDNS on every interface.
            patch.object(
                aiohttp_client, "_async_create_clientsession", return_value=session
            ),
            # The web server finds its own address by asking for a route to the outside.
            patch.object(network_util, "async_get_source_ip", return_value=HOST),
        ):
            hass = await start_marketplace(Path.cwd())
            try:
                print(json.dumps(await use_marketplace(hass)))
            finally:
                await hass.async_stop()


# The frontend adds its own log handler. A failed test needs the log on stderr.
logging.basicConfig()
sys.addaudithook(stay_on_loopback)
asyncio.run(main())
