"""The total LED current that an LV5223GR can carry without overheating.

A `tolerance` argument is the fraction by which real currents may exceed the nominal
currents. VBAT is the chip's supply voltage.
"""

from .description import LOWEST_FORWARD_V

# VBAT in the wiring that the manual shows, and the highest VBAT that the manual allows.
USUAL_SUPPLY_V, HIGHEST_SUPPLY_V = 3.3, 4.5
_PUMP_RATING_MA = 200.0
_PUMP_IDLE_MA = 4
_DISSIPATION_MW = 800
_MAX_PIN_V = 6
_SWITCH_OHM = 5


def most_ma_with_pump(vbat: float, tolerance: float) -> float:
    """Return the highest total current for LEDs that the charge pump supplies."""
    # The pump draws twice the LEDs' current from VBAT.
    mw_per_ma = (2 * vbat - LOWEST_FORWARD_V) * (1 + tolerance)
    spare_mw = _DISSIPATION_MW - _PUMP_IDLE_MA * vbat
    return min(spare_mw // mw_per_ma, _PUMP_RATING_MA)


def most_ma_without_pump(switches: int, switched_ma: float, tolerance: float) -> float:
    """Return the highest total current for RGB LEDs that have their own supply.

    The voltage of that supply is unknown, so the highest voltage that a pin allows is
    assumed. `switches` is the number of on/off outputs. Each of them carries
    `switched_ma`, which also heats the chip.
    """
    switch_mw = _SWITCH_OHM * switched_ma**2 / 1000
    spare_mw = _DISSIPATION_MW - switches * switch_mw
    return spare_mw // ((_MAX_PIN_V - LOWEST_FORWARD_V) * (1 + tolerance))
