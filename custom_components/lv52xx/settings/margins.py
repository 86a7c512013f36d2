"""Checks that currents are high enough for the LEDs, and safe for the chip.

The budget is the limit on a chip's total current.
"""

from collections.abc import Mapping
import math

from ..driver.chips import Chip
from ..driver.chips.description import DEFAULT_LIMIT_MA, Use
from ..driver.errors import SettingError
from ..driver.levels.palette import level_below

# With a lower budget, even a single RGB LED has too few current steps to be dimmed.
_LOWEST_BUDGET_MA = 2


def highest_safe_ma(chip: Chip | type[Chip]) -> float:
    """Return the highest current that can safely be set for one pin.

    The real current can exceed the set current by the chip's tolerance. Even then, it
    must stay within the pin's maximum rating.
    """
    return math.floor(10 * chip.MAX_PIN_MA / (1 + chip.TOLERANCE)) / 10


def default_limit_ma(chip: Chip) -> float:
    """Return the default current limit for a new light on this chip."""
    return min(DEFAULT_LIMIT_MA, highest_safe_ma(chip))


def check_budget(chip: Chip, uses: Mapping[str, Use]) -> None:
    """Raise SettingError if the budget is too low to light all used channels at once.

    The budget must allow the lowest brightness on every channel in `uses`. The keys of
    `uses` are channel names.
    """
    chip.assign(uses)
    needed_ma = chip.reserved_ma + sum(
        c.currents_ma[1] * len(c.pins) for c in chip.channels if c.name in uses
    )
    if chip.budget_ma < (lowest_ma := max(round(needed_ma, 6), _LOWEST_BUDGET_MA)):
        raise SettingError(
            "budget_too_low",
            model=chip.MODEL,
            budget=chip.budget_ma,
            minimum=math.ceil(lowest_ma),
        )


def _close_calls(chip: Chip, uses: Mapping[str, Use]) -> list[str]:
    """Return the pins and options that could exceed an absolute maximum rating."""
    chip.assign(uses)
    pins = []
    for channel in chip.channels:
        if channel.dimmable and channel.name in uses:
            top = level_below(channel.currents_ma, uses[channel.name].limit_ma)
            if chip.peak_ma(channel, top) > highest_safe_ma(chip):
                pins.append(channel.name)
    return [*pins, *(f"`{key}`" for key in chip.close_calls())]


def margin_warning(chip: Chip, uses: Mapping[str, Use]) -> dict[str, str] | None:
    """Return the placeholders for the warning about a chip's maximum ratings.

    The warning says which pins and options could exceed an absolute maximum rating.
    Return None if the chip needs no such warning.
    """
    if not (close_calls := _close_calls(chip, uses)):
        return None
    return {
        "culprits": ", ".join(close_calls),
        "tolerance": f"{100 * chip.TOLERANCE:.0f}",
        "safe": f"{highest_safe_ma(chip):g}",
    }
