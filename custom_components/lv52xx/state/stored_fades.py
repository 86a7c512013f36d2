"""A light's running fades, in a form that outlasts the driver's clock."""

from collections.abc import Mapping
import math
from typing import Any

from ..driver.clock import Clock
from ..driver.render.courses import OVER, STILL, Courses, Span

_SPANS = ("brightness", "color", "effect")
# A little over the longest transition that core allows.
_LONGEST_S = 6600


def fades_as_data(
    courses: Courses, clock: Clock, held_s: float | None
) -> dict[str, Any] | None:
    """Return the fades in Unix time, and since when the light has been held, if so."""
    now_s, origin_s = clock.now(), clock.origin_s()
    spans = {
        name: [round(origin_s + at_s, 4) for at_s in span]
        for name, span in zip(_SPANS, courses.spans, strict=True)
        if span.runs(now_s)
    }
    if not spans:
        return None
    return spans | {
        "from_lightness": courses.from_lightness,
        "from_weights": list(courses.from_weights),
        "from_gain": courses.from_gain,
        "held": None if held_s is None else round(origin_s + held_s, 4),
    }


def fades_from_data(data: Any, clock: Clock, channel_count: int) -> Courses:
    """Return the fades that still run. Damaged ones have ended."""
    if not isinstance(data, Mapping):
        return STILL
    now_s, origin_s = clock.now(), clock.origin_s()
    try:
        brightness, color, effect = (
            _span(data[name], origin_s, now_s) if name in data else OVER
            for name in _SPANS
        )
        weights = tuple(_within(weight, 0, 2) for weight in data["from_weights"])
        if (weights or color is not OVER) and not (
            len(weights) == channel_count and any(weights)
        ):
            return STILL
        courses = Courses(
            brightness=brightness,
            from_lightness=_within(data["from_lightness"], -100, 100),
            color=color,
            from_weights=weights,
            effect=effect,
            from_gain=_within(data["from_gain"], 0, 1),
        )
        held_s = now_s if data["held"] is None else data["held"] - origin_s
        return courses.resumed(_within(held_s, -math.inf, math.inf), now_s)
    except KeyError, TypeError, ValueError:
        return STILL


def have_ended(data: Any, courses: Courses) -> bool:
    """Return whether any stored fade is not among the courses that go on."""
    return isinstance(data, Mapping) and any(
        name in data and span is OVER
        for name, span in zip(_SPANS, courses.spans, strict=True)
    )


def _span(times: Any, origin_s: float, now_s: float) -> Span:
    start_s, end_s = (at_s - origin_s for at_s in times)
    # A host without a clock of its own can start up in the past.
    if start_s < end_s < now_s + _LONGEST_S and -math.inf < start_s <= now_s + 1:
        return Span(start_s, end_s)
    return OVER


def _within(value: Any, lowest: float, highest: float) -> float:
    if not lowest <= value <= highest:
        raise ValueError(value)
    return float(value)
