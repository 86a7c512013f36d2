"""The base class of the virtual (simulated) chips.

A violation is a breach of a rule in the chip's datasheet, such as too much current.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from itertools import cycle
import math
import re
from typing import Any, ClassVar

_COLORS = {"r": "red", "g": "green", "b": "blue"}


class VirtualChip(ABC):
    """A chip on a board, with its control pins wired so that the LEDs can light."""

    # The bits of each register that are not reserved.
    WRITABLE: ClassVar[dict[int, int]]
    MAX_PIN_MA: ClassVar[float] = math.inf

    def __init__(
        self, now: Callable[[], float], parts: Mapping[str, Any] | None = None
    ) -> None:
        """Power up the chip.

        `now` returns the time in seconds. `parts` describes the board, such as the RT
        resistor that sets the LED current. It has the same keys as the integration's
        options.
        """
        self.now = now
        self.parts = dict(parts or {})
        # The parts that differ from the integration's settings.
        self.miswiring: dict[str, Any] = {}
        self.violations: deque[str] = deque(maxlen=100)
        # After every write, each listener is called with the register and its value.
        self.listeners: list[Callable[[int, int], None]] = []
        self.power_cycle()

    def power_cycle(self) -> None:
        """Clear all registers, as after a power loss or a reset."""
        self.registers = dict.fromkeys(self.WRITABLE, 0)

    def miswire(self, **parts: Any) -> None:
        """Simulate a board that does not match the integration's settings.

        The keyword arguments give the board's real `address`, `bit_order` or
        `color_order`.
        """
        self.miswiring |= parts
        self.parts |= parts

    def led_colors(self) -> dict[str, str]:
        """Return the colour of the LED that is wired to each red, green or blue pin.

        The colours come from `parts["color_order"]`. This is a string such as "grb", or
        a list with one such string for each RGB LED.
        """
        pins = [pin for pin in self.pins_ma() if re.match("[RGB]LED|LED[RGB]", pin)]
        orders = self.parts.get("color_order", "rgb")
        letters = cycle("".join(orders))
        return {
            pin: _COLORS[letter] for pin, letter in zip(pins, letters, strict=False)
        }

    def receive(self, message: bytes) -> None:
        """Handle one bus transaction. `message` does not include the I²C address."""
        if len(message) == 2:
            self.write(message[0], message[1])
        else:
            self.violations.append(f"{message.hex(' ')} is not one register and value")

    def write(self, register: int, value: int) -> None:
        """Write one register, and record any violation that results."""
        if register not in self.WRITABLE:
            self.violations.append(f"there is no register {register:02X}")
            return
        if value & ~self.WRITABLE[register]:
            self.violations.append(f"reserved bits in {register:02X} = {value:02X}")
        old, before = self.registers[register], self._peaks_ma()
        self.registers[register] = value & self.WRITABLE[register]
        self._written(register, old)
        # A current above its limit is a violation only if this write increased it.
        after = self._peaks_ma()
        for pin, peak_ma in after.items():
            if peak_ma > max(before[pin], self._max_ma(pin) + 1e-6):
                self.violations.append(f"{pin} at {peak_ma:.2f} mA")
        total_ma = sum(after.values())
        if total_ma > max(sum(before.values()), self._max_total_ma() + 1e-6):
            self.violations.append(f"all pins together at {total_ma:.1f} mA")
        for listener in self.listeners:
            listener(register, value)

    @abstractmethod
    def pins_ma(self, at_s: float | None = None) -> dict[str, float]:
        """Return the current through each LED pin at the time `at_s`.

        None means now. For a future time, assume that there are no further writes.
        """

    def _peaks_ma(self) -> dict[str, float]:
        """Return the highest current that each pin will reach without another write."""
        return self.pins_ma()

    def _max_ma(self, pin: str) -> float:
        return self.MAX_PIN_MA

    def _max_total_ma(self) -> float:
        return math.inf

    def _written(self, register: int, old: int) -> None:  # noqa: B027
        """React to a write, if the chip has rules or timers of its own.

        `old` is the register's value before the write.
        """

    def _bit(self, register: int, bit: int) -> bool:
        return bool(self.registers[register] >> bit & 1)
