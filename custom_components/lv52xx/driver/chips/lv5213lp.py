"""LV5213LP: one RGB LED with 32 current steps, on a 3-wire bus."""

from typing import override

from ..interface import Connection, EnablePin
from .description import BUDGET, Choice, Field, rt_setting
from .single_rgb import SingleRgbChip

# The datasheet's text does not give the order of a message's 16 bits. Trying a wrong
# order is harmless, because the chip then reads an address that matches no register.
BIT_ORDER = Choice("bit_order", ("msb_first", "lsb_first", "reversed", "data_first"))
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class LV5213LP(SingleRgbChip):
    """The LV5213LP."""

    MODEL = "LV5213LP"
    CONNECTIONS = (Connection.SPI, Connection.GPIO)
    # Assumption: the datasheet's 82 Ω means 82 kΩ.
    SETTINGS = (rt_setting(82), BUDGET, BIT_ORDER)
    # These fields come from the datasheet's mode tables, because its register map is
    # unreadable.
    FIELDS = (
        Field("RSW", 0x01, 0x20),
        Field("R", 0x01, 0x1F),
        Field("GSW", 0x02, 0x20),
        Field("G", 0x02, 0x1F),
        Field("BSW", 0x03, 0x20),
        Field("B", 0x03, 0x1F),
    )
    ENABLE_PIN = EnablePin("STBY1", runs_when_high=True, after_registers=True)
    DARK_CAUSES = ("select", "color_pins", "standby", "low_logic", "wires", "led", "rt")
    MAX_PIN_MA = 12.0
    # The datasheet gives no tolerance. Its linearity error alone is 9 % of full scale.
    TOLERANCE = 0.1
    MIN_RT = 32.4
    MAX_CLOCK_KHZ = 2000
    SWITCH = 0x20
    CURRENTS_MA = tuple(0.544 + (4.737 - 0.544) * code / 31 for code in range(32))

    @override
    def _message(self, register: int, value: int) -> bytes:
        order, message = self.options[BIT_ORDER.key], bytes((register, value))
        if order in ("lsb_first", "reversed"):
            message = message.translate(_MIRRORED)
        return message[::-1] if order in ("reversed", "data_first") else message
