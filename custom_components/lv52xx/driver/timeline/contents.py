"""The contents that a light's pixels can show, such as a solid colour or a picture.

- A "content" gives a value for each pixel at each time. The value is a factor from 0 to
  1. It multiplies the light's colour or, if the content has its own colours, the full
  output of a channel.
- A "frame" holds the values of the pixels at one instant.
- The "budget" is the total current that a chip must never exceed.
"""

from dataclasses import dataclass
from functools import cached_property
import math
from typing import ClassVar, NamedTuple, override

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Frame

_FULL = np.ones((1, 1))


class Places:
    """The indices of some of a light's pixels, counted from 0."""

    def __init__(self, index: NDArray[np.intp], count: int) -> None:
        """Select the pixels in `index`, from a light that has `count` pixels."""
        self.index = index
        self.count = count
        # A column vector, so that numpy broadcasts it across the colours.
        self.start: Frame = index[:, None].astype(np.float64)
        self.along: Frame = (self.start + 0.5) / count

    @cached_property
    def chance(self) -> tuple[Frame, ...]:
        """Return three repeatable pseudo-random numbers from 0 to 1 for each pixel."""
        return tuple(
            np.sin((self.start + 1) * k) * 43758.5453 % 1 for k in (12.9, 78.2, 37.7)
        )

    def covered(self, first: float | Frame, last: float | Frame) -> Frame:
        """Return the share of each pixel that lies between `first` and `last`.

        Both are positions on the strip, measured in pixels from its start.
        """
        return np.clip(last - self.start, 0, 1) - np.clip(first - self.start, 0, 1)


class Moments(NamedTuple):
    """The times for which to render frames. Time is the first axis of each array."""

    at_s: Frame
    # The clock for a strip's effects, which runs at the strip's speed setting.
    effect_s: Frame
    # The difference between two neighbouring currents that the chip can produce, as a
    # share of a fully lit pixel's current.
    step: Frame


@dataclass(frozen=True)
class Content:
    """The base class of all contents.

    This class shows the light's colour on every pixel. Subclasses override `at()` to
    return other frames.

    Each frame is an array with one row per pixel, or a single row for all pixels. What
    the columns mean depends on how many there are:

    - One column is a share of the light's colour.
    - Three columns are red, green and blue.
    - Any other number means one column for each channel.
    """

    # Whether the content animates continuously, so that every frame may differ.
    MOVES: ClassVar[bool] = False

    def at(self, places: Places, moments: Moments) -> Frame:
        """Return the frames of the pixels in `places`, at the times in `moments`."""
        return _FULL

    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        """Return the frames that draw the most current, for checking the budget.

        Each pixel is assumed to draw the highest current that it has in any of these
        frames. `ranks` says, for each pixel, how many pixels precede it on its chip.
        """
        return [_FULL]

    @property
    def end_s(self) -> float:
        """Return when the content's own transition ends.

        An example is a bar graph that moves to a new value. The result is minus
        infinity if the content has no transition.
        """
        return -math.inf


SOLID = Content()


class Picture(Content):
    """A content that gives each pixel a fixed colour."""

    frame: Frame

    def __init__(self, frame: Frame) -> None:
        """Store the frame to show."""
        self.frame = frame

    def __eq__(self, other: object) -> bool:
        """Return whether `other` is a picture of the same class with equal pixels."""
        if not isinstance(other, Picture) or type(other) is not type(self):
            return False
        return np.array_equal(self.frame, other.frame)

    def __hash__(self) -> int:
        """Hash only the first pixel, because a picture may have many pixels."""
        return hash(self.frame[:1].tobytes())

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        return self.frame if len(self.frame) == 1 else self.frame[places.index]

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        return [self.frame]


def gradient(stops: Frame, along: Frame) -> Frame:
    """Return the colour of a gradient at each position in `along`.

    The colours in `stops` are spread evenly from the lowest position to the highest.
    """
    marks = np.linspace(along.min(), along.max() + 1e-9, len(stops))
    mixed = np.stack([np.interp(along, marks, stop) for stop in stops.T], axis=1)
    # Rescale, so that the gradient does not get dimmer between two of its colours.
    peak = np.interp(along, marks, stops.max(axis=1))
    colors: Frame = mixed * (peak / np.maximum(mixed.max(axis=1), 1e-9))[:, None]
    return colors


def widened(frame: Frame, width: int) -> Frame:
    """Return `frame` with columns of zeros added, so that it has `width` columns.

    A frame with a single column is returned unchanged, because that column applies to
    every channel.
    """
    if frame.shape[-1] in (1, width):
        return frame
    wide = np.zeros((*frame.shape[:-1], width))
    wide[..., : frame.shape[-1]] = frame
    return wide
