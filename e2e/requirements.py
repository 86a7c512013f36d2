"""Has Home Assistant install what its ESPHome integration needs."""

import asyncio
from tempfile import TemporaryDirectory

from homeassistant import core, loader, requirements


async def main(folder: str) -> None:
    hass = core.HomeAssistant(folder)
    loader.async_setup(hass)
    await requirements.async_get_integration_with_requirements(hass, "esphome")
    await hass.async_stop(force=True)


with TemporaryDirectory() as temporary:
    asyncio.run(main(temporary))
