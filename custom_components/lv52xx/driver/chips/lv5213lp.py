"""LV5213LP: one RGB LED with 32 currents, on a 3-wire bus."""

from ..interface import Connection
from .description import BUDGET, EnablePin, Field, rt_setting
from .single_rgb import SingleRgbChip


class LV5213LP(SingleRgbChip):
    """The LV5213LP."""

    MODEL = "LV5213LP"
    CONNECTIONS = (Connection.SPI, Connection.GPIO)
    # Assumption: the datasheet's 82 Ω means 82 kΩ.
    SETTINGS = (rt_setting(82), BUDGET)
    # From the mode tables; the datasheet's register map is garbled.
    FIELDS = (
        Field("RSW", 0x01, 0x20),
        Field("R", 0x01, 0x1F),
        Field("GSW", 0x02, 0x20),
        Field("G", 0x02, 0x1F),
        Field("BSW", 0x03, 0x20),
        Field("B", 0x03, 0x1F),
    )
    ENABLE_PIN = EnablePin("STBY1", runs_when_high=True, after_registers=True)
    MAX_PIN_MA = 12.0
    # The datasheet gives none; its linearity error alone is 9 % of full scale.
    TOLERANCE = 0.1
    MIN_RT = 32.4
    MAX_CLOCK_KHZ = 2000
    SWITCH = 0x20
    CURRENTS_MA = tuple(0.544 + (4.737 - 0.544) * code / 31 for code in range(32))
