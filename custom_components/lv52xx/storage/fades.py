"""Converts a light's running fades to and from their stored form."""

from collections.abc import Mapping
import math
from typing import Any

from ..driver.clock import Clock
from ..driver.timeline.commands import STILL, Fades
from ..driver.timeline.span import OVER, Span

_SPANS = ("brightness", "color", "effect")
# A little more than the longest transition that Home Assistant allows.
_LONGEST_S = 6600
# A colour fade stores its starting colour as one weight for each channel. The weights
# are relative to the new colour's brightness, which can be far lower than the starting
# brightness. So a weight can be much greater than 1.
_MOST_WEIGHT = 1000


def fades_as_data(
    fades: Fades, clock: Clock, held_s: float | None
) -> dict[str, Any] | None:
    """Return the running fades in their stored form, or None if no fade is running.

    The stored times are Unix times. `held_s` is the time when the driver stopped, or
    None if the driver is running.
    """
    now_s, origin_s = clock.now() if held_s is None else held_s, clock.origin_s()
    spans = {
        name: [round(origin_s + at_s, 4) for at_s in span]
        for name, span in zip(_SPANS, fades.spans, strict=True)
        if span.runs(now_s)
    }
    if not spans:
        return None
    return spans | {
        "from_lightness": fades.from_lightness,
        "from_weights": list(fades.from_weights),
        "from_gain": fades.from_gain,
        "held": None if held_s is None else round(origin_s + held_s, 4),
    }


def fades_from_data(data: Any, clock: Clock, width: int, count: int) -> Fades:
    """Return the stored fades that are still running. Damaged fades count as ended.

    `width` is the number of channels in a pixel, and `count` the number of pixels.
    """
    if not isinstance(data, Mapping):
        return STILL
    now_s, origin_s = clock.now(), clock.origin_s()
    try:
        if data["held"] is not None:
            # If the host's clock has no battery, the time after a restart can be
            # earlier than the time at which the driver stopped.
            origin_s = max(origin_s, data["held"] - now_s)
        brightness, color, effect = (
            _span(data[name], origin_s, now_s) if name in data else OVER
            for name in _SPANS
        )
        weights = tuple(
            _within(weight, 0, _MOST_WEIGHT) for weight in data["from_weights"]
        )
        if (weights or color is not OVER) and not (
            len(weights) in (width, width * count) and (any(weights) or count > 1)
        ):
            return STILL
        held_s = now_s if data["held"] is None else data["held"] - origin_s
        held_s = _within(held_s, -math.inf, math.inf)
        return Fades(
            brightness.resumed(held_s, now_s),
            color.resumed(held_s, now_s),
            effect.resumed(held_s, now_s),
            _within(data["from_lightness"], -100, 100),
            weights,
            _within(data["from_gain"], 0, 1),
        )
    except KeyError, TypeError, ValueError:
        return STILL


def have_ended(data: Any, fades: Fades) -> bool:
    """Return whether any of the stored fades has ended.

    `data` is the stored form, and `fades` is the result of reading that data back.
    """
    return isinstance(data, Mapping) and any(
        name in data and span is OVER
        for name, span in zip(_SPANS, fades.spans, strict=True)
    )


def _span(times: Any, origin_s: float, now_s: float) -> Span:
    start_s, end_s = (at_s - origin_s for at_s in times)
    # A start in the future means that the clock is behind. Treat such a fade as ended.
    if start_s < end_s < now_s + _LONGEST_S and -math.inf < start_s <= now_s + 1:
        return Span(start_s, end_s)
    return OVER


def _within(value: Any, lowest: float, highest: float) -> float:
    if not lowest <= value <= highest:
        raise ValueError(value)
    return float(value)
