"""Adds the one node, without a question."""

from homeassistant.config_entries import ConfigFlow


class StandInFlow(ConfigFlow, domain="esphome"):
    async def async_step_user(self, user_input=None):
        await self.async_set_unique_id("06:a1:b2:c3:d4:e5")
        return self.async_create_entry(title="Landing", data={})
