"""Keeps suggested currents a tolerance below absolute maximums, and warns beyond."""

from collections.abc import Mapping
import math

from homeassistant.config_entries import ConfigEntry

from ..const import CONF_CHIP
from ..driver.chips import CHIPS, Chip
from ..driver.chips.description import DEFAULT_LIMIT_MA, Use
from ..driver.levels.palette import level_below


def highest_safe_ma(chip: Chip | type[Chip]) -> float:
    """Return the highest nominal current that no real pin takes past its maximum."""
    return math.floor(10 * chip.MAX_PIN_MA / (1 + chip.TOLERANCE)) / 10


def default_limit_ma(chip: Chip) -> float:
    """Return the limit that a new light gets."""
    return min(DEFAULT_LIMIT_MA, highest_safe_ma(chip))


def _close_calls(chip: Chip, uses: Mapping[str, Use]) -> list[str]:
    """Return the pins and options that could pass an absolute maximum."""
    chip.assign(uses)
    pins = []
    for channel in chip.channels:
        if channel.dimmable and channel.name in uses:
            top = level_below(channel.currents_ma, uses[channel.name].limit_ma)
            if chip.peak_ma(channel, top) > highest_safe_ma(chip):
                pins.append(channel.name)
    return [*pins, *(f"`{key}`" for key in chip.close_calls())]


def margin_warning(
    entry: ConfigEntry, uses: Mapping[str, Use]
) -> dict[str, str] | None:
    """Return the details of a chip's warning, if it needs one."""
    chip = CHIPS[entry.data[CONF_CHIP]](entry.options)
    if not (close_calls := _close_calls(chip, uses)):
        return None
    return {
        "culprits": ", ".join(close_calls),
        "tolerance": f"{100 * chip.TOLERANCE:.0f}",
        "safe": f"{highest_safe_ma(chip):g}",
    }
