"""A level bar's range and looks, as an action or a form gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from ..driver.errors import SettingError
from ..driver.timeline.bar import Level, Origin
from .typed_colors import parse_color, parse_colors, split_thresholds
from .typed_values import parse_choice
from .units import Unit, parse_quantities

MOST_LEVEL_COLORS = 64
SCALE_DEFAULTS = {"min": 0, "max": 100, "origin": Origin.START.value}


@dataclass(frozen=True)
class Scale:
    """Turns values into levels. The bar may be full at the lower of its two values."""

    empty_at: float
    full_at: float
    unit: Unit
    origin: Origin
    # sRGB triples. With none, the bar has the light's colour.
    colors: bytes
    # The value at which each colour begins. With none, the colours are a gradient.
    starts: tuple[float, ...]

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any], unit: Unit | None) -> Self:
        """Read min, max, colors and origin, in a unit if given. Raise SettingError."""
        given = fields.get("colors")
        stops = split_thresholds("colors", given, MOST_LEVEL_COLORS)
        (empty_at, full_at, *starts), unit = parse_quantities(
            [(key, fields[key]) for key in ("min", "max")]
            + [("colors", start) for start, _ in stops],
            unit,
        )
        if empty_at == full_at:
            raise SettingError("empty_range", field="max", value=full_at)
        check_thresholds(starts)
        colors = b"".join(bytes(parse_color("colors", color)) for _, color in stops)
        if given is not None and not stops:
            colors = parse_colors("colors", given, MOST_LEVEL_COLORS)
        origin = parse_choice("origin", fields["origin"], Origin)
        return cls(empty_at, full_at, unit, origin, colors, tuple(starts))

    @cached_property
    def looks(self) -> Level:
        """Return the level of an empty bar."""
        stops = sorted((self._along(start), n) for n, start in enumerate(self.starts))
        # A colour beyond the range would otherwise begin at the bar's end.
        reached = [(along, n) for along, n in stops if along <= max(1, stops[0][0])]
        colors = b"".join(self.colors[3 * n : 3 * n + 3] for _, n in reached)
        return Level(
            share=0.0,
            origin=self.origin,
            zero=self.share(0),
            colors=colors or self.colors,
            thresholds=tuple(self.share(self.starts[n]) for _, n in reached),
        )

    def share(self, value: float) -> float:
        """Return how full the bar is for a value, from 0 to 1."""
        return min(max(self._along(value), 0.0), 1.0)

    def level(self, value: float, start_value: float | None = None) -> Level:
        """Return the level for a value, and for the one that it moves from."""
        from_share = self.share(value if start_value is None else start_value)
        return replace(self.looks, share=self.share(value), from_share=from_share)

    def _along(self, value: float) -> float:
        return (value - self.empty_at) / (self.full_at - self.empty_at)


def check_thresholds(starts: list[float]) -> None:
    """Raise SettingError if two colours begin at the same value."""
    if repeated := [start for start in starts if starts.count(start) > 1]:
        raise SettingError("threshold_repeated", field="colors", value=repeated[0])
