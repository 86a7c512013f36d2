"""Start Home Assistant on loopback, with no login and simulated chips."""

import argparse
import asyncio
from datetime import UTC, datetime
import json
import os
from pathlib import Path
import shutil
import socket
import sys
from typing import Any
from unittest.mock import patch

from aiohttp import web

from homeassistant.__main__ import main as run_hass
from homeassistant.components import zeroconf
from homeassistant.components.frontend import IndexView
from homeassistant.const import RESTART_EXIT_CODE
from homeassistant.core import callback
from homeassistant.helpers.http import KEY_HASS
from homeassistant.helpers.start import async_at_started

DEMO = Path(__file__).resolve().parent
ROOT = DEMO.parent
HOST = "127.0.0.1"
DASHBOARD = "lv52xx-demo"
SERVE_PAGE = IndexView.get


def store(
    config: Path, key: str, version: int, data: dict[str, Any], minor: int = 1
) -> None:
    content = {"version": version, "minor_version": minor, "key": key, "data": data}
    (config / ".storage").mkdir(parents=True, exist_ok=True)
    (config / ".storage" / key).write_text(json.dumps(content))


def bind_to_loopback(config: Path, port: int) -> None:
    """Store the address as confirmed. In YAML it would lapse after five minutes."""
    stable = {
        "server_host": [HOST],
        "server_port": port,
        "cors_allowed_origins": [],
        "login_attempts_threshold": -1,
        "ip_ban_enabled": False,
        "ssl_profile": "modern",
        "use_x_frame_options": True,
        "created_at": datetime.now(UTC).isoformat(),
        "error": None,
        "error_message": None,
    }
    data = {"stable": stable, "pending": None, "yaml_migration_done": True}
    store(config, "http", 2, data, minor=2)


def skip_onboarding(config: Path) -> None:
    store(
        config,
        "onboarding",
        4,
        {"done": ["user", "core_config", "analytics", "integration"]},
    )
    owner = {
        "id": "demo",
        "name": "Demo",
        "group_ids": ["system-admin"],
        "is_owner": True,
        "is_active": True,
        "system_generated": False,
    }
    store(
        config,
        "auth",
        1,
        {"users": [owner], "groups": [], "credentials": [], "refresh_tokens": []},
    )
    dashboard = {
        "id": "lv52xx_demo",
        "url_path": DASHBOARD,
        "title": "LV52xx",
        "icon": "mdi:led-on",
        "mode": "storage",
        "require_admin": False,
        "show_in_sidebar": True,
    }
    store(config, "lovelace_dashboards", 1, {"items": [dashboard]})
    store(config, "frontend.system_data", 1, {"core": {"default_panel": DASHBOARD}})
    for name in ("automations.yaml", "scenes.yaml"):
        (config / name).write_text("[]\n")


def link(name: Path, target: Path) -> None:
    name.parent.mkdir(parents=True, exist_ok=True)
    name.unlink(missing_ok=True)
    name.symlink_to(target)


async def page_once_started(view: IndexView, request: web.Request) -> web.Response:
    """Hold a page back until the start is over.

    A page loads the scripts of cards only once, so an early page would lack our card.
    """
    has_started = asyncio.Event()
    async_at_started(request.app[KEY_HASS], callback(lambda _hass: has_started.set()))
    await has_started.wait()
    return await SERVE_PAGE(view, request)


def run_home_assistant(config: Path) -> int:
    # The HTTP client opens mDNS sockets on every interface, and no setting stops it.
    on_loopback = {"interfaces": [HOST], "unicast": True}
    sys.argv = ["hass", "--config", str(config)]
    with (
        patch.object(zeroconf, "_async_get_zc_args", return_value=on_loopback),
        patch.object(IndexView, "get", page_once_started),
    ):
        return run_hass()


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123, help="default: 8123")
    parser.add_argument(
        "--config", type=Path, help="default: .demo/PORT in the checkout"
    )
    arguments = parser.parse_args()
    port = arguments.port
    if not 0 < port < 65536:
        parser.error("the port must be from 1 to 65535")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        sys.exit(f"Port {port} cannot be used: {os.strerror(error.errno)}. Try --port.")

    config = (arguments.config or ROOT / ".demo" / str(port)).resolve()
    is_demo = (config / "custom_components/lv52xx_demo").is_symlink()
    if not is_demo and config.exists() and any(config.iterdir()):
        sys.exit(f"{config} holds other files. Name a new or empty folder.")
    if (linked := config / "blueprints/automation/lv52xx").is_symlink():
        linked.unlink()
    link(config / "custom_components/lv52xx_demo", DEMO / "lv52xx_demo")
    link(config / "custom_components/lv52xx", ROOT / "custom_components/lv52xx")
    # Home Assistant does not list the blueprints in a linked folder.
    shutil.copytree(ROOT / "blueprints", config / "blueprints", dirs_exist_ok=True)
    if not (config / ".storage").exists():
        skip_onboarding(config)
    bind_to_loopback(config, port)
    shutil.copy(DEMO / "configuration.yaml", config)

    print(
        "Starting Home Assistant. Its first start installs its own requirements.",
        flush=True,
    )
    exit_code = run_home_assistant(config)
    if exit_code == RESTART_EXIT_CODE:
        os.execv(sys.executable, sys.orig_argv)
    sys.exit(exit_code)


if __name__ == "__main__":
    main()
