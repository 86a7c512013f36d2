"""A light's settings, and what it needs to know of the chips under it."""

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
    """What all the pixels of a light have in common."""

    # Those of a plain light. A strip's only stand for its colours.
    channels: tuple[str, ...]
    roles: tuple[Role, ...]
    # Each channel's share of its current limit at full output.
    balance: tuple[float, ...]
    use: Use
    curve: Curve = Curve.PERCEPTUAL
    # Whether brightness 1 is the first level even where the hue drifts.
    dims_to_first_step: bool = False


class Pixel(NamedTuple):
    """One pixel. A chip that is not in the plan makes it a gap."""

    chip: str
    channels: tuple[str, ...]


class Outputs(NamedTuple):
    """What one chip offers to lights."""

    channels: tuple[Channel, ...]
    # By channel. One that has no use stays dark.
    uses: Mapping[str, Use]
    room_ma: float
    gradation: Gradation | None = None

    @classmethod
    def of(cls, chip: Chip, uses: Mapping[str, Use]) -> Self:
        """Describe a chip that is used like this, and leave it as it is."""
        clone = chip.copy()
        clone.assign(uses)
        return cls(
            clone.channels, uses, clone.budget_ma - clone.reserved_ma, clone.gradation
        )


@lru_cache(maxsize=64)
def within(table: Table, limit_ma: float) -> Table:
    """Return the currents that keep to a limit. The first always stays."""
    return table[: max(level_below(table, limit_ma), 1) + 1]
