"""Calculates the current that one light would draw at any amount of dimming.

- A "scale" says how far a light is dimmed to stay within its chips' current budgets. It
  runs from 1 (not dimmed) to -1 (as dim as the chip allows).
- A "load" is the current drawn on each chip.
- A "look" is a requested colour, brightness and effect, together with the brightness
  table that one light uses to show that colour.
- A "rung" is an index into that brightness table.
"""

from collections.abc import Sequence
from functools import lru_cache, partial, reduce
import math
from weakref import WeakValueDictionary

import numpy as np

from ..levels.table import Frame
from ..light.layout import Load, Mask
from ..timeline.look import Look


class _Envelope:
    """Finds which of several single-colour looks draws the most current at a scale.

    It is common for many lights to have the same alerts. Those lights share one
    instance and its cached results, so many alerts take about as long to calculate as
    one alert.
    """

    def __init__(self, looks: Sequence[Look]) -> None:
        draw_ma = partial(math.sumprod, looks[0].layout.led_counts)

        def currents_ma(scale: float) -> list[float]:
            each = (look.ladder.currents_ma(look.rung(scale)) for look in looks)
            return max(each, key=draw_ma)

        self.currents_ma = lru_cache(maxsize=64)(currents_ma)


_ENVELOPES: WeakValueDictionary[object, _Envelope] = WeakValueDictionary()


def _envelope_of(looks: Sequence[Look]) -> _Envelope:
    layout, lamp = looks[0].layout, looks[0].layout.lamp
    colors = frozenset((look.ladder, look.target.brightness) for look in looks)
    key = colors, lamp.curve, lamp.dims_to_first_step, tuple(layout.led_counts)
    return _ENVELOPES.get(key) or _ENVELOPES.setdefault(key, _Envelope(looks))


class Demand:
    """Calculates one light's load. An animation counts at its highest current."""

    def __init__(self, looks: Sequence[tuple[Look, Mask | None]]) -> None:
        """Store `looks`, a sequence of (look, pixel mask) pairs.

        The mask marks the pixels that show the look. None means all pixels. If several
        looks apply to one pixel, the look that draws the most current there is counted.
        """
        self._looks = looks
        self._peaks: list[Frame] = []
        self._envelope = None
        if looks[1:] and all(mask is None and own.shows_rungs for own, mask in looks):
            self._envelope = _envelope_of([own for own, _ in looks])
        self._loads: dict[tuple[int, ...], Load] = {}

    def at(self, scale: float | None) -> Load:
        """Return the load when the light is dimmed to `scale`.

        A `scale` of None means that the light is off. A higher scale never gives a
        lower load.
        """
        if scale is None or not self._looks:
            return {}
        if self._envelope is not None:
            layout = self._looks[0][0].layout
            return layout.rung_load(self._envelope.currents_ma(scale))
        return self.on(*[look.rung(scale) for look, _ in self._looks])

    def on(self, *rungs: int) -> Load:
        """Return the load when each look is at its rung. Pass one rung per look."""
        if (load := self._loads.get(rungs)) is None:
            load = self._loads[rungs] = self._load(rungs)
        return load

    def _load(self, rungs: tuple[int, ...]) -> Load:
        look, shown = self._looks[0]
        if len(rungs) == 1 and shown is None:
            return look.load(rungs[0])
        self._peaks = self._peaks or [own.peaks(mask) for own, mask in self._looks]
        draws_ma = [
            own.draws_ma(peaks, rung) * (True if mask is None else mask)
            for (own, mask), peaks, rung in zip(
                self._looks, self._peaks, rungs, strict=True
            )
        ]
        return look.layout.load(reduce(np.maximum, draws_ma))
