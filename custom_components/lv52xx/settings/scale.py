"""A level bar's range and looks, as an action or a form gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from ..driver.errors import SettingError
from ..driver.timeline.bar import Level, Origin
from .typed_colors import parse_color, parse_colors, split_thresholds
from .typed_values import parse_choice, parse_readings

MOST_LEVEL_COLORS = 64
SCALE_DEFAULTS = {"min": 0, "max": 100, "origin": Origin.START.value}


@dataclass(frozen=True, slots=True)
class Scale:
    """Turns values into levels."""

    lowest: float
    highest: float
    # The one that the range or the thresholds were given in, if any.
    unit: str
    looks: Level

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> Self:
        """Read min, max, colors and origin. Raise SettingError."""
        given = fields.get("colors")
        stops = split_thresholds("colors", given, MOST_LEVEL_COLORS)
        (lowest, highest, *starts), unit = parse_readings(
            [(key, fields[key]) for key in ("min", "max")]
            + [("colors", start) for start, _ in stops]
        )
        if not lowest < highest:
            raise SettingError("empty_range", minimum=lowest, maximum=highest)
        if repeated := [start for start in starts if starts.count(start) > 1]:
            raise SettingError("threshold_repeated", value=repeated[0])
        # One beyond the range would otherwise begin at its end.
        reached = sorted(s for s in starts if s <= max(highest, min(starts)))
        colors = b""
        if stops:
            own = [bytes(parse_color("colors", color)) for _, color in stops]
            colors = b"".join(own[starts.index(start)] for start in reached)
        elif given is not None:
            colors = parse_colors("colors", given, MOST_LEVEL_COLORS)
        looks = Level(
            share=0.0,
            origin=parse_choice("origin", fields["origin"], Origin),
            zero=_share(0, lowest, highest),
            colors=colors,
            thresholds=tuple(_share(start, lowest, highest) for start in reached),
        )
        return cls(lowest, highest, unit, looks)

    def share(self, value: float) -> float:
        """Return how full the bar is for a value, from 0 to 1."""
        return _share(value, self.lowest, self.highest)

    def level(self, value: float, start_value: float | None = None) -> Level:
        """Return the level for a value, and for the one that it moves from."""
        from_share = self.share(value if start_value is None else start_value)
        return replace(self.looks, share=self.share(value), from_share=from_share)


def _share(value: float, lowest: float, highest: float) -> float:
    return min(max((value - lowest) / (highest - lowest), 0.0), 1.0)
