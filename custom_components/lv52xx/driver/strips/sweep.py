"""A pattern that lights one channel of a strip after another."""

from dataclasses import dataclass

import numpy as np

from ..commands import Play
from .layout import Frame, Places


@dataclass(frozen=True, slots=True)
class Sweep(Play):
    """Each period of its pattern is one channel's turn."""

    # The pixel and the colour, counted from 0, or None for a dark turn.
    turns: tuple[tuple[int, int] | None, ...]

    def mask(self, places: Places, at_s: float) -> Frame:
        """Return 1 for the channel whose turn it is, and 0 for the others."""
        mask = np.zeros((len(places.index), len(self.target.weights)))
        number = int((at_s - self.epoch_s) / self.pattern.period_s)
        if (turn := self.turns[number % len(self.turns)]) is not None:
            mask[places.index == turn[0], turn[1]] = 1
        return mask
