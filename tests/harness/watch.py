"""Waiting until the pins have followed a change."""


async def settle(rig):
    await rig.hass.async_block_till_done()
    await rig.advance(0)
    rig.clock.settle()
