"""Encodes one chip's writes as steps for a node's proxy.

A node is an ESPHome device, and its proxy is the program that relays writes to the
chips. A step is one operation, such as a write or a pause. A group is a series of steps
that the node runs without interruption.
"""

from collections.abc import Iterable

from ..interface import Connection, EnablePin, Pause
from . import proxy
from .framing import on_two_wires
from .i2c import CHIP_ADDRESS
from .port import ENABLE_DELAY_S
from .wiring import Wiring


class Encoder:
    """Encodes steps for one chip, given its pins and the multiplexers on its bus."""

    def __init__(self, wiring: Wiring, pin: EnablePin, muxes: Iterable[int]) -> None:
        """Set up for a chip. `muxes` has the addresses of the bus's multiplexers."""
        self._wiring = wiring
        self._pin = pin
        self._protocol = wiring.protocol
        # These steps select and deselect the multiplexer around each group. The node's
        # other components may use the bus between groups, and may switch the same
        # multiplexers.
        self.before = self.after = proxy.Steps()
        if (mux := wiring.mux_address) is not None:
            others = [_deselect(other) for other in sorted({*muxes} - {mux})]
            select = proxy.i2c(mux, bytes((1 << (wiring.mux_channel or 0),)))
            self.before, self.after = proxy.joined((*others, select)), _deselect(mux)

    @property
    def opening(self) -> list[proxy.Steps]:
        """Return the steps to send when the connection to the chip is opened.

        They take the chip out of reset, and check that the node may use the chip's
        pins. On I²C, they also check that the chip acknowledges.
        """
        steps = [self.before, self._step(b""), self.after]
        if (line := self._wiring.enable_line) is None:
            return steps
        if self._pin.after_registers:
            return [proxy.shift(line, line, None, b""), *steps]
        run = proxy.pin(line, high=self._pin.runs_when_high)
        return [run, proxy.pause(ENABLE_DELAY_S), *steps]

    def encode(self, step: bytes | Pause) -> proxy.Steps:
        """Return one write or pause, encoded for the proxy."""
        return (
            proxy.pause(step.duration_s)
            if isinstance(step, Pause)
            else self._step(step)
        )

    def _step(self, message: bytes) -> proxy.Steps:
        if self._protocol is Connection.I2C:
            return proxy.i2c(CHIP_ADDRESS, message)
        wiring = self._wiring
        assert wiring.clock_line is not None
        assert wiring.data_line is not None
        if message and not self._protocol.has_select:
            message = on_two_wires(message)
        return proxy.shift(
            wiring.clock_line, wiring.data_line, wiring.select_line, message
        )


def _deselect(mux: int) -> proxy.Steps:
    return proxy.i2c(mux, b"\0", anyway=True)
