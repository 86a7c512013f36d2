"""What a light's pixels can show, as shares of its colour or of full output."""

from dataclasses import dataclass
from functools import cached_property
import math
from typing import ClassVar, NamedTuple, override

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Frame

_FULL = np.ones((1, 1))


class Places:
    """Some of a light's pixels, counted from 0."""

    def __init__(self, index: NDArray[np.intp], count: int) -> None:
        """Name pixels of a light that has this many."""
        self.index = index
        self.count = count
        # As a column, so that it combines with colours.
        self.start: Frame = index[:, None].astype(np.float64)
        self.along: Frame = (self.start + 0.5) / count

    @cached_property
    def chance(self) -> tuple[Frame, ...]:
        """Return three numbers from 0 to 1 for each pixel, the same every time."""
        return tuple(
            np.sin((self.start + 1) * k) * 43758.5453 % 1 for k in (12.9, 78.2, 37.7)
        )

    def covered(self, first: float | Frame, last: float | Frame) -> Frame:
        """Return how much of each pixel lies between two points, given in pixels."""
        return np.clip(last - self.start, 0, 1) - np.clip(first - self.start, 0, 1)


class Moments(NamedTuple):
    """When some frames are for. Time is the axis in front of a frame's."""

    at_s: Frame
    # The time that a strip's effects go by, which follows its speed.
    effect_s: Frame
    # One level, as a share of a fully lit pixel.
    step: Frame


@dataclass(frozen=True)
class Content:
    """One colour everywhere, unless a subclass gives it a shape.

    A frame has a row for each pixel, or one for all. A single column is a share of the
    light's colour; three are red, green and blue; any other number has every channel.
    """

    # Whether every frame may differ from the last.
    MOVES: ClassVar[bool] = False

    def at(self, places: Places, moments: Moments) -> Frame:
        """Return the frames for some pixels."""
        return _FULL

    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        """Return frames among which each pixel has the most that it counts for.

        A pixel's rank is the number of others that come before it on its chip.
        """
        return [_FULL]

    @property
    def end_s(self) -> float:
        """Return when a slow change of its own ends."""
        return -math.inf


SOLID = Content()


class Picture(Content):
    """A frame that stays."""

    frame: Frame

    def __init__(self, frame: Frame) -> None:
        """Keep the frame."""
        self.frame = frame

    def __eq__(self, other: object) -> bool:
        """Compare the pixels."""
        if not isinstance(other, Picture) or type(other) is not type(self):
            return False
        return np.array_equal(self.frame, other.frame)

    def __hash__(self) -> int:
        """Leave out most pixels, which may be many."""
        return hash(self.frame[:1].tobytes())

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        return self.frame if len(self.frame) == 1 else self.frame[places.index]

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        return [self.frame]


def gradient(stops: Frame, along: Frame) -> Frame:
    """Return the colours at some places, with the stops spread evenly over those."""
    marks = np.linspace(along.min(), along.max() + 1e-9, len(stops))
    mixed = np.stack([np.interp(along, marks, stop) for stop in stops.T], axis=1)
    # Between two colours, the strongest channel does not sag.
    peak = np.interp(along, marks, stops.max(axis=1))
    colors: Frame = mixed * (peak / np.maximum(mixed.max(axis=1), 1e-9))[:, None]
    return colors


def widened(frame: Frame, width: int) -> Frame:
    """Return a frame in which the channels that it lacks are dark."""
    if frame.shape[-1] in (1, width):
        return frame
    wide = np.zeros((*frame.shape[:-1], width))
    wide[..., : frame.shape[-1]] = frame
    return wide
