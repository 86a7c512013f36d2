"""A light's settings, and what the light needs to know about its chips.

A "table" lists a channel's possible currents in ascending order, and a "level" is an
index into a table.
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

    # The channel names of a one-pixel light. For a strip, the names are only
    # placeholders for its colours.
    channels: tuple[str, ...]
    roles: tuple[Role, ...]
    # Each channel's share of its current limit at full output.
    balance: tuple[float, ...]
    use: Use
    curve: Curve = Curve.PERCEPTUAL
    # Whether brightness 1 gives the chip's lowest level, even if the hue is then wrong.
    dims_to_first_step: bool = False


class Pixel(NamedTuple):
    """One pixel: the key of its chip, and the names of its channels.

    If no chip with that key is set up, the pixel stays dark.
    """

    chip: str
    channels: tuple[str, ...]


class Outputs(NamedTuple):
    """The channels and the current that one chip makes available to lights.

    `room_ma` is the chip's current budget, minus the current that the chip reserves.
    `gradation` describes the chip's hardware fade generators, or is None without them.
    """

    channels: tuple[Channel, ...]
    # Keyed by channel name. A channel with no entry stays dark.
    uses: Mapping[str, Use]
    room_ma: float
    gradation: Gradation | None = None

    @classmethod
    def of(cls, chip: Chip, uses: Mapping[str, Use]) -> Self:
        """Describe `chip` as it would be with `uses` assigned, without changing it."""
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
