"""Converts a level to and from its stored form.

A "level" is the value and appearance of the bar that `lv52xx.show_level` shows.
"""

from collections.abc import Mapping
from dataclasses import replace
import math
from typing import Any

from ..driver.clock import Clock
from ..driver.timeline.bar import Level, Origin
from ..driver.timeline.span import OVER, Span


def level_as_data(level: Level, clock: Clock) -> dict[str, Any]:
    """Return a level as a dictionary that can be stored."""
    now_s = clock.now()
    data: dict[str, Any] = {
        "share": level.share,
        "origin": level.origin.value,
        "zero": level.zero,
        "colors": level.colors.hex(),
        "thresholds": list(level.thresholds),
    }
    if level.span.runs(now_s):
        data["fade"] = {
            "from": level.share_at(now_s),
            "left": round(level.span.end_s - now_s, 3),
            "end": round(clock.origin_s() + level.span.end_s, 3),
        }
    return data


def level_from_data(data: Mapping[str, Any], clock: Clock) -> Level:
    """Read a stored level. Raise KeyError, TypeError or ValueError if it is damaged."""
    level = Level(
        share=_share(data["share"]),
        origin=Origin(data["origin"]),
        zero=_share(data["zero"]),
        colors=bytes.fromhex(data["colors"]),
        thresholds=tuple(sorted(map(float, data["thresholds"]))),
    )
    if len(level.colors) % 3 or len(level.thresholds) not in (
        0,
        len(level.colors) // 3,
    ):
        raise ValueError(data)
    span = OVER
    if fade := data.get("fade"):
        # A countdown keeps running while Home Assistant is stopped. The wall clock may
        # be behind after a restart, so limit the countdown to the time that it had left
        # when it was stored.
        end_s = min(fade["end"] - clock.origin_s(), clock.now() + fade["left"])
        if 0 < fade["left"] < math.inf:
            span = Span(end_s - fade["left"], end_s)
        level = replace(level, from_share=_share(fade["from"]), span=span)
    return level


def _share(value: Any) -> float:
    if not 0 <= value <= 1:
        raise ValueError(value)
    return float(value)
