"""A strip's levels on one bus, rendered once for all the chips there."""

from collections.abc import Sequence
import math

import numpy as np

from .layout import Indexes, Layout, Places
from .scene import Scene

# That of a crowded bus, so that each of its frames is a new one.
FRAME_S = 0.016
# A node is sent this many frames ahead, and each of its chips asks for them.
_KEPT = 64
_FILM = 16
_SLACK = 1e-4
# A slow fade's next change is found to within this share of the wait.
_PRECISION = 1 / 32


class Frames:
    """Frames are numbered from the scene's start. Only the bus's thread may ask."""

    def __init__(
        self, scene: Scene, layout: Layout, places: Places, offsets: Indexes
    ) -> None:
        """Prepare to render some pixels."""
        self._scene = scene
        self._layout = layout
        self._places = places
        self._offsets = offsets
        self._samples: dict[int, tuple[bytes, float]] = {}
        # The last frame that a search found, which is the next to be asked for.
        self._found = -1, b""

    def sample(self, at_s: float) -> tuple[bytes, float]:
        """Return the levels at a time, and when they next change."""
        number = int((at_s - self._scene.since_s) / FRAME_S + _SLACK)
        return self._samples.get(number) or self._add(number)

    def upcoming(self, times_s: Sequence[float]) -> list[bytes]:
        """Return the levels at some times that are a frame apart."""
        first = int((times_s[0] - self._scene.since_s) / FRAME_S + _SLACK)
        numbers, known = range(first, first + len(times_s)), self._samples.get
        return [(known(number) or self._add(number))[0] for number in numbers]

    def to_leave(self, now_s: float, *, pause: bool) -> bytes:
        """Return the levels at which a stop leaves the pixels."""
        frame = self._scene.to_leave(now_s, pause=pause).frame(self._places, now_s)
        return self._layout.levels(frame, self._offsets)

    def _add(self, number: int) -> tuple[bytes, float]:
        while len(self._samples) >= _KEPT:
            del self._samples[next(iter(self._samples))]
        # A call into numpy costs more than its pixels do, so many frames go at once.
        times_s = self._time_s(number) + FRAME_S * np.arange(_FILM)
        if (film := self._scene.film(self._places, times_s)) is not None:
            levels, size = self._layout.levels(film, self._offsets), self._offsets.size
            for later in range(_FILM):
                own = levels[later * size : (later + 1) * size]
                self._samples[number + later] = own, self._time_s(number + later + 1)
        else:
            levels = (
                self._found[1] if self._found[0] == number else self._render(number)
            )
            due_s = self._time_s(self._next_change(number, levels))
            self._samples[number] = levels, due_s
        return self._samples[number]

    def _time_s(self, number: float) -> float:
        return self._scene.since_s + number * FRAME_S

    def _render(self, number: int) -> bytes:
        frame = self._scene.frame(self._places, self._time_s(number))
        return self._layout.levels(frame, self._offsets)

    def _next_change(self, number: int, levels: bytes) -> float:
        edge_s, fades = self._scene.outlook(self._time_s(number))
        if edge_s == math.inf:
            return math.inf
        last = max(math.ceil((edge_s - self._scene.since_s) / FRAME_S), number + 1)
        if not fades:
            return last
        # Ever further ahead until it differs, and then back by halves.
        same, other = number, number + 1
        while other < last and (found := self._render(other)) == levels:
            same, other = other, min(number + 2 * (other - number), last)
        if other < last:
            self._found = other, found
        while other - same > max((other - number) * _PRECISION, 1):
            middle = (same + other) // 2
            if (found := self._render(middle)) == levels:
                same = middle
            else:
                other, self._found = middle, (middle, found)
        return other
