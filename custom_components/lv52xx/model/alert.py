"""An alert on one light: its settings, its timing and its stored form.

An alert is a notification that covers the light's own state until the alert is cleared
or expires. An action or a watch raises the alert.

- A "watch" is a subentry that raises an alert while an entity meets a condition.
- A "silenced" alert is kept, but is not shown.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
import math
from typing import Any, Self

from ..driver.clock import Clock
from ..driver.pattern import Pattern, Window
from ..settings.strip import MOST_PIXELS
from ..settings.typed_colors import parse_color
from ..settings.typed_ranges import parse_pixels
from ..settings.typed_values import (
    COUNT,
    parse_brightness,
    parse_choice,
    parse_duration,
    parse_name,
    parse_number,
    parse_reading,
)

# The most alerts that actions can put on one light. Alerts from watches do not count.
MOST_ALERTS = 32
# Alerts of this priority and above are never dimmed.
URGENT_PRIORITY = 90
SHORTEST_S, LONGEST_S = 0.05, 366 * 86400


class Style(StrEnum):
    """How an alert's brightness varies over time."""

    STEADY = "steady"
    BLINK = "blink"
    DOUBLE_BLINK = "double_blink"
    BREATHE = "breathe"

    @property
    def period_s(self) -> float:
        """Return the style's default period.

        These values were chosen because the LV5223GR's timers can produce them.
        """
        return 1.048576 if self is Style.BLINK else 2.097152

    def pattern(self, period_s: float) -> Pattern | None:
        """Return the style's brightness pattern, or None if the style is steady."""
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


DEFAULT_COLOR = (255, 0, 0)
DEFAULTS = {"priority": 50, "brightness": 255, "style": Style.BREATHE.value}


@dataclass(frozen=True, slots=True, kw_only=True)
class LightAlert:
    """One alert on one light."""

    name: str
    priority: int
    rgb_color: tuple[int, ...]
    brightness: int
    style: Style
    period_s: float
    # When the alert expires, on the driver's clock.
    until_s: float = math.inf
    # On a strip, the pixels that show the alert, counted from 1. None means all.
    pixels: tuple[int, ...] | None = None
    # The subentry ID of the alert's watch, or None if an action raised the alert.
    # Clearing a watch's alert only silences the alert.
    watch: str | None = None
    is_silenced: bool = False
    # Set if the watch's condition has ended, and the alert shows only for the rest of
    # its duration.
    outlasts_condition: bool = False
    # A sequence number. An alert that was raised later has a higher number.
    order: int = 0
    # When the alert was raised, and when any one period of its blinking or breathing
    # began. Both times are on the driver's clock.
    raised_s: float = 0.0
    epoch_s: float = 0.0

    @property
    def slot(self) -> str:
        """Return the key of this alert among a light's alerts.

        A new alert replaces the alert that has the same key. The key is the alert's
        name if an action raised the alert, or else the subentry ID of its watch. So an
        action cannot replace a watch's alert by using the same name.
        """
        return self.watch or self.name

    def dismissed(self) -> Self | None:
        """Return what remains of this alert after it is cleared or has expired.

        If the alert has a watch whose condition still holds, the result is a silenced
        copy, which stops the watch from raising the alert again. Otherwise the result
        is None, and the alert can be deleted.
        """
        if self.watch is None or self.outlasts_condition:
            return None
        return replace(self, is_silenced=True, until_s=math.inf)

    def dimmed(self, percent: float) -> int:
        """Return the alert's brightness, scaled by the "Alert brightness" setting.

        `percent` is the value of that setting. An urgent alert is not dimmed.
        """
        if self.priority >= URGENT_PRIORITY:
            return self.brightness
        return max(round(self.brightness * percent / 100), 1)

    def as_data(self, clock: Clock) -> dict[str, Any]:
        """Return the alert as a dictionary that can be stored."""
        ends = math.isfinite(self.until_s)
        watch = {"watch": self.watch, "silenced": self.is_silenced}
        watch |= {"outlasts": True} if self.outlasts_condition else {}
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
            "order": self.order,
        } | (watch if self.watch else {})

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any], most_pixels: int) -> Self:
        """Build an alert from the fields that a user typed or that were stored.

        `most_pixels` is the highest pixel number allowed. The expiry time is not read.
        Raise SettingError if a field is invalid.
        """
        style, pixels = parse_choice("style", fields["style"], Style), None
        period = fields.get("period", style.period_s)
        color = "rgb_color" if "rgb_color" in fields else "color_name"
        if fields.get("pixels") is not None:
            pixels = tuple(parse_pixels(fields["pixels"], most_pixels))
        return cls(
            name=parse_name("name", fields["name"]),
            priority=int(parse_number("priority", fields["priority"], COUNT, 0, 100)),
            rgb_color=parse_color(color, fields.get(color, DEFAULT_COLOR)),
            brightness=parse_brightness("brightness", fields["brightness"]),
            style=style,
            period_s=parse_duration("period", period, SHORTEST_S, 3600),
            pixels=pixels,
        )

    @classmethod
    def from_data(cls, data: Mapping[str, Any], clock: Clock) -> Self:
        """Read a stored alert.

        Raise KeyError, TypeError or SettingError if the data is damaged.
        """
        order = int(parse_number("order", data["order"], COUNT, 0, 2**53))
        alert = replace(cls.from_fields(data, MOST_PIXELS), order=order)
        if data.get("watch") is not None:
            alert = replace(
                alert,
                watch=parse_name("watch", data["watch"]),
                is_silenced=data["silenced"] is True,
                outlasts_condition=data.get("outlasts") is True,
            )
        if data["expires"] is None:
            return alert
        expires, _ = parse_reading("expires", data["expires"])
        left_s = parse_duration("left", data["left"], -math.inf, LONGEST_S + 1)
        # The wall clock may be behind after a restart, so limit the alert to the time
        # that it had left when it was stored.
        until_s = min(expires - clock.origin_s(), clock.now() + left_s)
        return replace(alert, until_s=until_s)
