"""One alert, as it was asked for and as it is stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
import math
from typing import Any, Self

from ..driver.clock import Clock
from ..driver.pattern import Pattern, Window


class Style(StrEnum):
    """An alert's rhythm."""

    STEADY = "steady"
    BLINK = "blink"
    DOUBLE_BLINK = "double_blink"
    BREATHE = "breathe"

    @property
    def period_s(self) -> float:
        """Return the usual period. The LV5223GR's timers have these."""
        return 1.048576 if self is Style.BLINK else 2.097152

    def pattern(self, period_s: float) -> Pattern | None:
        """Return the rhythm at a period."""
        match self:
            case Style.STEADY:
                return None
            case Style.BLINK:
                return Pattern(period_s, Window(0, 0.5))
            case Style.DOUBLE_BLINK:
                return Pattern(period_s, Window(0, 0.125), pulses=2)
            case Style.BREATHE:
                fade_s = period_s * 3 / 8
                return Pattern(period_s, Window(0, 0.5), fade_s, fade_s)


@dataclass(frozen=True, slots=True, kw_only=True)
class LightAlert:
    """An alert on some light."""

    name: str
    priority: int
    rgb_color: tuple[int, ...]
    brightness: int
    style: Style
    period_s: float
    # On the driver's clock.
    until_s: float = math.inf
    # A strip's pixels, counted from 1. None means all.
    pixels: tuple[int, ...] | None = None

    def as_data(self, clock: Clock) -> dict[str, Any]:
        """Return the alert, for storing."""
        ends = math.isfinite(self.until_s)
        return {
            "name": self.name,
            "priority": self.priority,
            "rgb_color": list(self.rgb_color),
            "brightness": self.brightness,
            "style": self.style.value,
            "period": self.period_s,
            "expires": round(clock.origin_s() + self.until_s, 3) if ends else None,
            "left": round(self.until_s - clock.now(), 3) if ends else None,
            "pixels": self.pixels and list(self.pixels),
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any], clock: Clock) -> Self:
        """Read a stored alert. Raise KeyError, TypeError or ValueError for damage."""
        until_s = math.inf
        if data["expires"] is not None:
            # A wall clock that is behind cannot add to the time that was left.
            until_s = min(
                data["expires"] - clock.origin_s(), clock.now() + data["left"]
            )
        alert = cls(
            name=str(data["name"]),
            priority=int(data["priority"]),
            rgb_color=tuple(bytes([*data["rgb_color"]])),
            brightness=int(data["brightness"]),
            style=Style(data["style"]),
            period_s=float(data["period"]),
            until_s=until_s,
            pixels=data["pixels"] and tuple(map(int, data["pixels"])),
        )
        if len(alert.rgb_color) != 3 or not (
            alert.period_s > 0 < alert.brightness < 256
        ):
            raise ValueError(data)
        return alert
