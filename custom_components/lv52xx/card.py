"""Serves the board card, and the WebSocket subscription that sends its data.

The "board card" is the dashboard card that shows a chip or a strip.
"""

from pathlib import Path
from typing import Any

import voluptuous as vol

from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components import websocket_api
from homeassistant.components.frontend import add_extra_js_url
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.loader import async_get_integration
from homeassistant.setup import async_when_setup

from .const import DOMAIN
from .view.subscription import Subscription, may_read

CARD_FILE = Path(__file__).parent / "frontend" / "lv52xx-board-card.js"
CARD_URL = f"/{DOMAIN}/{CARD_FILE.name}"
FRAME_S = 1 / 25


async def async_setup_card(hass: HomeAssistant) -> None:
    """Register the WebSocket command, and arrange for the card to be served.

    The card is served only once the frontend has been set up.
    """
    websocket_api.async_register_command(hass, _subscribe)
    async_when_setup(hass, "frontend", _async_serve_card)


async def _async_serve_card(hass: HomeAssistant, _component: str) -> None:
    await hass.http.async_register_static_paths(
        [StaticPathConfig(CARD_URL, str(CARD_FILE))]
    )
    # The version number in the URL makes browsers fetch the card again after an update.
    version = (await async_get_integration(hass, DOMAIN)).version
    add_extra_js_url(hass, f"{CARD_URL}?v={version}")


@websocket_api.websocket_command(
    {vol.Required("type"): f"{DOMAIN}/subscribe", vol.Required("entry_id"): str}
)
@callback
def _subscribe(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Subscribe a card to the data of a chip or a strip.

    All the data is sent at first. After that, only the parts that change are sent.
    """
    entry = hass.config_entries.async_get_entry(msg["entry_id"])
    if entry is None or entry.domain != DOMAIN:
        connection.send_error(
            msg["id"],
            websocket_api.ERR_NOT_FOUND,
            "No such chip",
            translation_domain=DOMAIN,
            translation_key="unknown_chip",
        )
        return
    if not may_read(hass, connection.user, entry):
        raise Unauthorized(config_entry_id=entry.entry_id, permission=POLICY_READ)
    subscription = Subscription(connection, msg["id"], entry, FRAME_S)
    connection.subscriptions[msg["id"]] = subscription.async_stop
    connection.send_result(msg["id"])
    subscription.async_start()
