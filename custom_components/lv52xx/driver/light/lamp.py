"""A light's settings, and what the light needs to know about its chips.

- A "table" lists a channel's possible currents in ascending order.
- A "level" is an index into a table. Level 0 is off.
- A chip's "budget" is the total current that the chip must never exceed.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from ..chips.base import Chip
from ..chips.description import Channel, Use
from ..chips.gradation import Gradation
from ..levels.color import Role
from ..levels.curve import Curve
from ..levels.palette import Table, level_below


@dataclass(frozen=True, slots=True)
class Lamp:
    """The settings that all the pixels of a light share."""

    # For a light with one pixel, the names of its channels. For a strip, one
    # placeholder name for each colour of a pixel.
    channels: tuple[str, ...]
    roles: tuple[Role, ...]
    # For each channel, the current at full output, as a share of the channel's current
    # limit.
    balance: tuple[float, ...]
    use: Use
    curve: Curve = Curve.PERCEPTUAL
    # Whether brightness 1 uses the chip's smallest current step, even if that makes the
    # hue wrong.
    dims_to_first_step: bool = False


class Pixel(NamedTuple):
    """One pixel: the key of its chip, and the names of its channels.

    If no chip with that key is set up, the pixel stays dark.
    """

    chip: str
    channels: tuple[str, ...]


class Outputs(NamedTuple):
    """The channels and the current that one chip makes available to lights.

    `room_ma` is the current that the lights may draw in total: the chip's budget, minus
    the current that the chip reserves. `gradation` describes the chip's hardware for
    playing fades, or is None if the chip has no such hardware.
    """

    channels: tuple[Channel, ...]
    # The lights' settings for each channel, by channel name. A channel with no entry
    # stays dark.
    uses: Mapping[str, Use]
    room_ma: float
    gradation: Gradation | None = None

    @classmethod
    def of(cls, chip: Chip, uses: Mapping[str, Use]) -> Self:
        """Return the outputs that `chip` would have with the settings in `uses`.

        The chip itself is not changed.
        """
        clone = chip.copy()
        clone.assign(uses)
        return cls(
            clone.channels, uses, clone.budget_ma - clone.reserved_ma, clone.gradation
        )


@lru_cache(maxsize=64)
def within(table: Table, limit_ma: float) -> Table:
    """Return `table` without the currents that exceed `limit_ma`.

    Level 1 is always kept, so that the channel can still light up.
    """
    return table[: max(level_below(table, limit_ma), 1) + 1]
