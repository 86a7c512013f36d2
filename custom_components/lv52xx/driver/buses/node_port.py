"""One chip on an ESPHome node."""

from collections.abc import Iterable

from ..clock import Clock
from ..errors import BusError
from ..interface import Connection, EnablePin, Pause
from . import proxy
from .framing import on_two_wires
from .i2c import CHIP_ADDRESS
from .node import Node
from .port import ENABLE_DELAY_S, Port
from .wiring import Wiring


class _NodeLink:
    """Gives a port's opening and closing to its node."""

    def __init__(self, node: Node, port: NodePort) -> None:
        self._node = node
        self._port = port

    def open(self) -> None:
        self._node.open(self._port, self._port.opening)

    def send(self, message: bytes) -> None:
        self._port.play((message,))

    def close(self) -> None:
        self._node.drop(self._port)


class NodePort(Port):
    """Turns a chip's writes into the proxy's steps."""

    def __init__(
        self,
        node: Node,
        wiring: Wiring,
        pin: EnablePin,
        clock: Clock,
        muxes: Iterable[int],
    ) -> None:
        """Prepare the way to a chip, given all the multiplexers on the node's bus."""
        super().__init__(_NodeLink(node, self), clock, pin)
        self._node = node
        self._wiring = wiring
        self._protocol = wiring.protocol
        # Around each group of steps, because the node's other components may use the
        # bus in between, and may switch the same multiplexers.
        self.before = self.after = proxy.Steps()
        if (mux := wiring.mux_address) is not None:
            others = [_deselect(other) for other in sorted({*muxes} - {mux})]
            select = proxy.i2c(mux, bytes((1 << (wiring.mux_channel or 0),)))
            self.before, self.after = proxy.joined((*others, select)), _deselect(mux)

    @property
    def opening(self) -> list[proxy.Steps]:
        """Return the steps that end a reset, and check the chip and its pins."""
        steps = [self.before, self._step(b""), self.after]
        if (line := self._wiring.enable_line) is None:
            return steps
        if self._pin.after_registers:
            return [proxy.shift(line, line, None, b""), *steps]
        run = proxy.pin(line, high=self._pin.runs_when_high)
        return [run, proxy.pause(ENABLE_DELAY_S), *steps]

    def open(self) -> None:
        """Check the way to the chip, or raise BusError."""
        try:
            self._link.open()
        except BusError:
            self.drop()
            raise

    def leave_standby(self) -> None:
        """Let the chip run. The node skips that if a write before it failed."""
        if (line := self._wiring.enable_line) is not None and self._pin.after_registers:
            run = proxy.pin(line, high=self._pin.runs_when_high)
            self._node.add(self, [proxy.pause(ENABLE_DELAY_S), run])
        self.flush()

    def play(self, steps: Iterable[bytes | Pause]) -> None:
        """Add the steps to the frame."""
        now_s, encoded = self._clock.now(), []
        for step in steps:
            if isinstance(step, Pause):
                encoded.append(proxy.pause(step.duration_s))
                continue
            encoded.append(self._step(step))
            self.writes += 1
            self.recent.append((now_s, step))
        if encoded:
            self._node.add(self, encoded)
        if not self._node.frame.depth:
            self.flush()

    def flush(self) -> None:
        """Return once the node has carried out all steps so far, or raise BusError."""
        self._node.flush(self)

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
