"""The built-in effects.

Each effect depends only on pixel position and the clock, so all lights stay in phase.
Effects that travel along a strip scale with the strip's length.

Most effects are subclasses of `Content`, which gives each pixel's value at each time:
see `contents.py`. A "picture" is a content that gives each pixel a fixed colour.
"""

from dataclasses import dataclass
from enum import StrEnum
import math
from typing import NamedTuple, override

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Frame
from ..pattern import Pattern, Window
from .contents import Content, Moments, Picture, Places
from .span import MARGIN_S

COLORLOOP_PERIOD_S = 30.0
# Effects are updated at this interval. It is also the time between two frames on a bus
# where many chips are animating.
_TICK_S = 0.016
# These frequencies are not multiples of each other, so the flicker does not visibly
# repeat.
_FLICKER_HZ = (0.37, 1.13, 2.71, 6.29)
_FLICKER_DEPTH = 0.6
_RAINBOW_S = 8.0
_COMET_S = 3.0
_WIPE_S = 5.0
# How long a picture takes to scroll along the whole strip, and its minimum speed.
_SCROLL_S, _SLOWEST_PIXELS_PER_S = 8.0, 2.0
_PRIMARY_HUES = np.array([[0, 1 / 3, 2 / 3]])
# For each sine wave of the fire: cycles along the strip, frequency in Hz, amplitude.
_FLAMES = ((0.31, 0.83, 0.16), (0.73, 1.13, 0.12), (0.53, -2.37, 0.08))


class Effect(StrEnum):
    """The effects that every light can run."""

    BREATHE = "breathe"
    BLINK = "blink"
    COLORLOOP = "colorloop"
    CANDLE = "candle"


# The LV5223GR's hardware fade generator supports these exact times.
PATTERNS = {
    Effect.BREATHE: Pattern(4.194304, Window(0, 0.5), 1.572864, 1.572864),
    Effect.BLINK: Pattern(1.048576, Window(0, 0.5)),
}


def _ticked[T: (float, Frame)](at_s: T) -> T:
    return at_s // _TICK_S * _TICK_S


class Tempo(NamedTuple):
    """The speed of a strip's effects, and the offset of the clock that they use."""

    speed: float = 1.0
    offset_s: float = 0.0

    def effect_s(self, at_s: Frame) -> Frame:
        """Return the time on the effects' clock, which runs at `speed`, for `at_s`."""
        return _ticked(at_s) * self.speed + self.offset_s

    def changed(self, speed: float, now_s: float) -> Tempo:
        """Return a tempo that runs at `speed` from `now_s` onwards.

        The offset is chosen so that the effects continue from their present position.
        """
        change_s = _ticked(now_s + MARGIN_S) * (self.speed - speed)
        return Tempo(speed, self.offset_s + change_s)


def flicker(at_s: Frame) -> Frame:
    """Return the candle effect's brightness, as a share of its peak."""
    waves = np.sin(np.multiply.outer(_ticked(at_s), _FLICKER_HZ) * math.tau)
    gain: Frame = 1 - _FLICKER_DEPTH * (waves.mean(axis=-1) + 1) / 2
    return gain


def _away(hue: Frame) -> Frame:
    """Return the distances from `hue` to red, to green and to blue.

    A distance of 1 would be one full turn of the colour wheel.
    """
    away: Frame = np.abs((hue - _PRIMARY_HUES + 0.5) % 1 - 0.5)
    return away


@dataclass(frozen=True)
class Wheel(Content):
    """The colour loop: all pixels cycle through the hues of the colour wheel."""

    MOVES = True

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        return np.clip(2 - 6 * _away(_ticked(moments.at_s) / COLORLOOP_PERIOD_S), 0, 1)

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        return list(1 - np.eye(3)[:, None])


@dataclass(frozen=True)
class Rainbow(Content):
    """A rainbow that spans the strip once.

    Every hue draws the same current, so that no hue looks brighter than the others.
    """

    MOVES = True

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        hue = places.along - moments.effect_s / _RAINBOW_S % 1
        return np.maximum(1 - 3 * _away(hue), 0)

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        # Add a small margin, because the currents of two channels can both be rounded
        # up.
        return list((np.eye(3) + np.roll(np.eye(3), 1, 1) / 50)[:, None])


@dataclass(frozen=True)
class Comet(Content):
    """A comet that loops along the strip, with a tail a third of the strip long."""

    MOVES = True

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        count = places.count
        behind = (moments.effect_s / _COMET_S % 1 * count - places.start) % count
        # The pixel ahead fades in, so that the motion is smooth even on a short strip.
        nose = np.maximum(behind - (count - 1), 0)
        glow: Frame = np.maximum(_tail(behind, count), nose) ** 2
        return glow

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        # A chip draws the most current when the comet's head is on one of the chip's
        # pixels, and the tail is on the others.
        return [_tail(ranks[:, None], len(ranks)) ** 2]


def _tail(behind: Frame | NDArray[np.intp], count: int) -> Frame:
    return np.maximum(1 - behind / max(count / 3, min(1.5, count / 2)), 0)


@dataclass(frozen=True)
class Wipe(Content):
    """Fills the strip from its start, and then empties it in the same direction."""

    MOVES = True

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        edge = moments.effect_s / _WIPE_S % 1 * 2 * places.count
        return places.covered(edge - places.count, edge)


@dataclass(frozen=True)
class Scroll(Content):
    """A picture that moves from the strip's start to its end, and wraps around."""

    MOVES = True
    # The picture may be longer than the strip.
    picture: Picture

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        frame = self.picture.frame
        pixels_per_s = max(places.count / _SCROLL_S, _SLOWEST_PIXELS_PER_S)
        whole, part = np.divmod(moments.effect_s * pixels_per_s % len(frame), 1)
        index = places.index - whole[..., 0].astype(np.intp)
        here, before = (frame.take(index - n, axis=0, mode="wrap") for n in (0, 1))
        moved: Frame = here + (before - here) * part
        return moved

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        # A chip draws the most current when it shows the picture's brightest pixels.
        frame = self.picture.frame
        return [frame[np.argsort(-frame.sum(axis=1))][ranks]]


@dataclass(frozen=True)
class Twinkle(Content):
    """The strip glows faintly, and each pixel brightens briefly at its own rate."""

    MOVES = True

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        pace, phase, other = places.chance
        angle = moments.effect_s * (0.8 + pace) + phase * math.tau
        swell = np.sin(angle) ** 2
        height = 0.6 + 0.38 * np.sin(angle * 0.37 + other * math.tau)
        swell *= swell
        glow: Frame = 0.02 + swell * swell * height
        return glow


@dataclass(frozen=True)
class Fire(Content):
    """Flames that rise from the strip's start."""

    MOVES = True
    has_colors: bool

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        # A longer strip has more flames, but each flame is at least three pixels wide.
        height = places.along * min(math.sqrt(places.count), places.count / 4)
        heat = _mean_heat(places)
        for cycles, hz, size in _FLAMES:
            turn = height * cycles - moments.effect_s * hz % 1
            heat = heat + size * np.sin(math.tau * turn)
        return self._glow(heat)

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        heat = _mean_heat(Places(np.arange(len(ranks)), len(ranks)))
        return [self._glow(heat + sum(size for *_, size in _FLAMES))]

    def _glow(self, heat: Frame) -> Frame:
        # As the heat rises, red appears first, then green, then blue. The powers are
        # written as multiplications, which are faster.
        heat = np.clip(heat, 0, 1)
        red = heat * heat
        if not self.has_colors:
            return red
        green = 0.3 * (fifth := red * red * heat)
        blue = 0.015 * fifth * fifth * red
        return np.concatenate((red, green, blue), axis=-1)


def _mean_heat(places: Places) -> Frame:
    return 0.95 - 0.6 * places.along
