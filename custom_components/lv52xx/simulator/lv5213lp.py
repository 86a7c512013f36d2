"""A virtual LV5213LP."""

from typing import ClassVar, override

from .base import VirtualChip


class VirtualLV5213LP(VirtualChip):
    """An RGB LED with RON, GON and BON tied high."""

    WRITABLE: ClassVar = {1: 63, 2: 63, 3: 63}
    MAX_PIN_MA = 12

    standby = False

    @override
    def pins_ma(self, at_s: float | None = None) -> dict[str, float]:
        scale = 0 if self.standby else 82 / self.parts.get("rt", 82)
        return {
            pin: (0.544 + 0.13525 * (self.registers[register] & 31))
            * self._bit(register, 5)
            * scale
            for register, pin in enumerate(("RLED", "GLED", "BLED"), 1)
        }
