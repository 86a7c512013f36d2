"""A virtual LV5217GP."""

from itertools import pairwise
from typing import ClassVar, override

from .base import VirtualChip

# (code, mA) rows from the datasheet's table of currents. Apart from misprints, the
# table is linear between these rows.
_ROWS = (
    (0, 0.1),
    (2, 0.52),
    (7, 1.54),
    (32, 6.6),
    (63, 12.8),
    (99, 19.93),
    (127, 25.48),
)
_TABLE_MA = [
    low_ma + (high_ma - low_ma) * (code - low) / (high - low)
    for (low, low_ma), (high, high_ma) in pairwise(_ROWS)
    for code in range(low, high)
] + [_ROWS[-1][1]]


class VirtualLV5217GP(VirtualChip):
    """A chip that drives one RGB LED. Its LEDON pin is wired high."""

    WRITABLE: ClassVar = {0: 255, 1: 255, 2: 255}
    MAX_PIN_MA = 30

    standby = False

    @override
    def pins_ma(self, at_s: float | None = None) -> dict[str, float]:
        scale = 0 if self.standby else 56 / self.parts.get("rt", 56)
        return {
            pin: _TABLE_MA[self.registers[register] & 127]
            * self._bit(register, 7)
            * scale
            for register, pin in enumerate(("RLED", "GLED", "BLED"))
        }
