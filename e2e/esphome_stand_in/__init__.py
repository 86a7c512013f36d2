"""Stands in for the ESPHome integration, with a node that agrees to everything."""

import time
from types import SimpleNamespace


async def async_setup_entry(hass, entry):
    async def execute_service(*_arguments, **_options):
        answer = f"v=1 ms={int(time.monotonic() * 1000)} pins=18,19,23"
        return SimpleNamespace(error_message=answer)

    action = SimpleNamespace(name="lv52xx_proxy", args=[SimpleNamespace(name="steps")])
    entry.runtime_data = SimpleNamespace(
        available=True,
        services={1: action},
        client=SimpleNamespace(execute_service=execute_service),
        async_subscribe_device_updated=lambda _listener: lambda: None,
    )
    return True
