"""A virtual LV5207LP."""

import math
from typing import ClassVar, override

from .base import VirtualChip


class VirtualLV5207LP(VirtualChip):
    """A chip with a charge pump that drives an RGB LED and four backlight LEDs."""

    WRITABLE: ClassVar = {0: 0b11111110, 1: 0b11011111, 2: 31, 3: 31, 4: 31}

    sctl = False

    @override
    def pins_ma(self, at_s: float | None = None) -> dict[str, float]:
        gate = self._bit(0, 6) or self.sctl
        main = self._bit(1, 7)
        pins = {
            "RLED": (2, gate and self._bit(0, 3)),
            "GLED": (3, gate and self._bit(0, 2)),
            "BLED": (4, gate and self._bit(0, 1)),
            "MLED1": (1, main),
            "MLED2": (1, main),
            "MLED3": (1, main),
            "MLED4": (1, main and self._bit(1, 6)),
        }
        rt_percent = self.parts.get("rt_percent", 100)
        return {
            pin: (80 + 60 * (self.registers[register] & 31)) / rt_percent * is_on
            for pin, (register, is_on) in pins.items()
        }

    @override
    def _max_total_ma(self) -> float:
        may_step_up = self._bit(0, 7) and not self._bit(0, 5)
        return 120 if may_step_up else math.inf
