"""A level bar's range and appearance, read from an action or a form.

- A "level bar" shows a value as the length of a bar on a strip.
- A "share" says how full the bar is, from 0 to 1.
- A `Level` describes one bar to draw: its share, its colours and where it starts.
"""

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
    """A level bar's range and colours. Converts a value to the `Level` to draw.

    The bar is empty at the value `empty_at`, and full at the value `full_at`. If
    `full_at` is the lower value, the bar grows as the value falls.
    """

    empty_at: float
    full_at: float
    unit: Unit
    origin: Origin
    # Three sRGB bytes per colour. If this is empty, the bar has the light's colour.
    colors: bytes
    # The value at which each colour begins. If empty, the colours form a gradient.
    starts: tuple[float, ...]

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any], unit: Unit | None) -> Self:
        """Create a scale from the fields "min", "max", "colors" and "origin".

        The numbers are converted to `unit`. If `unit` is None, they are converted to
        the first unit found in the fields. Raise SettingError if a field is invalid.
        """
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
        """Return a `Level` that has the bar's appearance, and a share of 0."""
        stops = sorted((self._along(start), n) for n, start in enumerate(self.starts))
        # Drop the colours whose thresholds lie beyond the full end of the bar.
        # Otherwise these thresholds would be clamped, and the colours would begin at
        # that end.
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
        """Return the `Level` that shows `value`.

        If `start_value` is given, the bar moves from `start_value` to `value`.
        """
        from_share = self.share(value if start_value is None else start_value)
        return replace(self.looks, share=self.share(value), from_share=from_share)

    def _along(self, value: float) -> float:
        return (value - self.empty_at) / (self.full_at - self.empty_at)


def check_thresholds(starts: list[float]) -> None:
    """Raise SettingError if two colours begin at the same value."""
    if repeated := [start for start in starts if starts.count(start) > 1]:
        raise SettingError("threshold_repeated", field="colors", value=repeated[0])
