"""LV5217GP: one RGB LED with 128 current steps, on I²C."""

from ..interface import Connection, EnablePin
from .description import BUDGET, Field, rt_setting
from .single_rgb import SingleRgbChip

# The current for each register code. The datasheet's values for codes 17, 70, 71, 96
# and 108 are misprinted or missing, so they are estimated from the neighbouring values.
_CURRENTS_MA = (
    0.10, 0.31, 0.52, 0.72, 0.93, 1.13, 1.34, 1.54,
    1.74, 1.94, 2.14, 2.34, 2.54, 2.74, 2.95, 3.15,
    3.35, 3.56, 3.76, 3.97, 4.17, 4.37, 4.57, 4.76,
    4.97, 5.17, 5.37, 5.57, 5.78, 5.98, 6.18, 6.39,
    6.60, 6.80, 6.99, 7.19, 7.39, 7.60, 7.80, 7.99,
    8.19, 8.40, 8.60, 8.80, 9.00, 9.20, 9.40, 9.60,
    9.80, 10.00, 10.20, 10.40, 10.60, 10.80, 11.00, 11.20,
    11.40, 11.60, 11.80, 12.00, 12.20, 12.40, 12.60, 12.80,
    12.99, 13.19, 13.39, 13.59, 13.79, 13.98, 14.18, 14.38,
    14.58, 14.78, 14.97, 15.17, 15.37, 15.57, 15.77, 15.96,
    16.16, 16.36, 16.56, 16.76, 16.96, 17.15, 17.35, 17.55,
    17.75, 17.95, 18.15, 18.34, 18.54, 18.74, 18.94, 19.14,
    19.34, 19.53, 19.73, 19.93, 20.13, 20.32, 20.52, 20.72,
    20.92, 21.12, 21.31, 21.51, 21.71, 21.91, 22.11, 22.30,
    22.50, 22.70, 22.90, 23.10, 23.29, 23.49, 23.69, 23.89,
    24.09, 24.29, 24.48, 24.68, 24.88, 25.08, 25.28, 25.48,
)  # fmt: skip


class LV5217GP(SingleRgbChip):
    """The LV5217GP."""

    MODEL = "LV5217GP"
    CONNECTIONS = (Connection.I2C,)
    SETTINGS = (rt_setting(56), BUDGET)
    FIELDS = (
        Field("RSW", 0x00, 0x80),
        Field("R", 0x00, 0x7F),
        Field("GSW", 0x01, 0x80),
        Field("G", 0x01, 0x7F),
        Field("BSW", 0x02, 0x80),
        Field("B", 0x02, 0x7F),
    )
    ENABLE_PIN = EnablePin("STBY", runs_when_high=True, after_registers=True)
    DARK_CAUSES = ("ledon", "led", "rt")
    MAX_PIN_MA = 30.0
    TOLERANCE = 28.0 / 25.4 - 1
    MIN_RT = 47.6
    SWITCH = 0x80
    CURRENTS_MA = _CURRENTS_MA
