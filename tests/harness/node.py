"""What is wired to an ESPHome node, for the stand-in and for real firmware alike."""

import asyncio
import errno
import time

from .kernel import GpioChip, I2cBus, Wires

PINS = (1, 2, 3, 4, 5, 6, 7, 8)


async def until(condition, within_s=5):
    give_up = time.monotonic() + within_s
    while not condition():
        assert time.monotonic() < give_up, "it never happened"
        await asyncio.sleep(0.005)


class NodeWires:
    def __init__(self, mac):
        self.mac = mac
        self.i2c, self.gpio = I2cBus(), GpioChip(None, mac)
        self.i2c.nak = errno.ENXIO
        self.three_wires, self.two_wires = Wires(), Wires()
        self.gpio.wire(self.three_wires, clock=1, data=2, select=3)
        self.gpio.wire(self.two_wires, clock=4, data=5)

    async def add(self, rig, model, *, two_wire=False, **answers):
        """Wire a chip to this node, and add it."""
        virtual = rig.virtual(model, address=answers.get("address", 0))
        if two_wire:
            self.two_wires.attach(virtual, two_wire=True)
            answers |= {"clock_line": 4, "data_line": 5}
        elif model in ("lv5213lp", "lv5239ta"):
            self.three_wires.attach(virtual)
            answers |= {"clock_line": 1, "data_line": 2, "select_line": 3}
        elif "mux_address" in answers:
            mux = self.i2c.muxes[int(answers["mux_address"], 16)]
            mux.chips[answers["mux_channel"]] = virtual
        else:
            self.i2c.chip = virtual
        return await rig.add(model, "esphome", virtual, device=self.mac, **answers)
