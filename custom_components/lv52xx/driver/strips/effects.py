"""The effects that move along a strip. Their sizes follow its length."""

from dataclasses import dataclass
import math
from typing import override

import numpy as np

from .contents import Content, Moment, Solid
from .layout import Frame, Indexes, Places

_RAINBOW_S = 8.0
_COMET_S = 3.0
_WIPE_S = 5.0
_PRIMARY_HUES = np.array([[0, 1 / 3, 2 / 3]])
# For each wave of a flame: its cycles along the strip and in a second, and its height.
_FLAMES = ((0.31, 0.83, 0.16), (0.73, 1.13, 0.12), (0.53, -2.37, 0.08))


@dataclass(frozen=True)
class Rainbow(Content):
    """Every hue once along the strip. Each draws the same, so none looks brighter."""

    MOVES = FILMS = True

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        hue = places.along - (moment.effect_s / _RAINBOW_S % 1 - 0.5)
        away: Frame = np.abs((hue - _PRIMARY_HUES) % 1 - 0.5)
        return np.maximum(1 - 3 * away, 0)

    @override
    def peaks(self, places: Places) -> list[Frame]:
        # A little over, because two channels can both be rounded up.
        return list((np.eye(3) + np.roll(np.eye(3), 1, 1) / 50)[:, None])


@dataclass(frozen=True)
class Comet(Solid):
    """A head with a tail a third of the strip long, which goes round."""

    MOVES = FILMS = TRADES_PEAKS = True

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        count = places.count
        behind = (moment.effect_s / _COMET_S % 1 * count - places.start) % count
        tail = _tail(behind, count)
        # The pixel ahead comes on gradually, so that few pixels still move smoothly.
        nose = np.maximum(behind - (count - 1), 0)
        glow: Frame = np.maximum(tail, nose) ** 2
        return glow * self.color

    @override
    def peaks(self, places: Places) -> list[Frame]:
        # A chip draws most with the head on one pixel, and the tail on its others.
        return [_tail(places.rank, places.count) ** 2 * self.color]


def _tail(behind: Frame | Indexes, count: int) -> Frame:
    return np.maximum(1 - behind / max(count / 3, min(1.5, count / 2)), 0)


@dataclass(frozen=True)
class Wipe(Solid):
    """Fills the strip from its start, and then empties it from there."""

    MOVES = FILMS = True

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        edge = moment.effect_s / _WIPE_S % 1 * 2 * places.count
        return places.covered(edge - places.count, edge) * self.color


@dataclass(frozen=True)
class Twinkle(Solid):
    """Each pixel swells now and then, at a pace of its own, over a faint glow."""

    MOVES = FILMS = True

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        pace, phase, other = places.chance
        angle = moment.effect_s * (0.8 + pace) + phase * math.tau
        swell = np.sin(angle) ** 2
        height = 0.6 + 0.38 * np.sin(angle * 0.37 + other * math.tau)
        swell *= swell
        glow: Frame = 0.02 + swell * swell * height
        return glow * self.color


@dataclass(frozen=True)
class Fire(Content):
    """Flames that rise from the strip's start, in colours of their own."""

    MOVES = FILMS = True
    width: int

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        # A longer strip has more flames, but none that is narrower than three pixels.
        height = places.along * min(math.sqrt(places.count), places.count / 4)
        heat = _mean_heat(places)
        for cycles, hz, size in _FLAMES:
            turn = height * cycles - moment.effect_s * hz % 1
            heat = heat + size * np.sin(math.tau * turn)
        return self._glow(heat)

    @override
    def peaks(self, places: Places) -> list[Frame]:
        return [self._glow(_mean_heat(places) + sum(size for *_, size in _FLAMES))]

    def _glow(self, heat: Frame) -> Frame:
        # Each colour sets in at its own heat. Products are quicker than powers.
        heat = np.clip(heat, 0, 1)
        red = heat * heat
        green = 0.3 * (fifth := red * red * heat)
        blue = 0.015 * fifth * fifth * red
        return np.concatenate((red, green, blue)[: self.width], axis=-1)


def _mean_heat(places: Places) -> Frame:
    return 0.95 - 0.6 * places.along
