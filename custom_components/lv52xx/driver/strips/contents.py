"""What a strip can show, as a function of place and time."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, override

import numpy as np

from ..levels.color import Role, linear
from ..render.waves import wheel
from .layout import Frame, Places

type Weights = tuple[float, ...]

_LINEAR = np.array([linear(value / 255) for value in range(256)])
_RGB = (Role.RED, Role.GREEN, Role.BLUE)


def from_srgb(colors: bytes, width: int) -> Frame:
    """Return the shares for sRGB triples. A pixel of one colour takes the strongest."""
    shares: Frame = _LINEAR[np.frombuffer(colors, np.uint8)].reshape(-1, 3)
    return shares if width == 3 else shares.max(axis=1, keepdims=True)


def to_srgb(frame: Frame) -> bytes:
    """Return the nearest sRGB triples."""
    shares = np.broadcast_to(frame, (len(frame), 3))
    halfway = (_LINEAR[1:] + _LINEAR[:-1]) / 2
    return np.searchsorted(halfway, shares).astype(np.uint8).tobytes()


class Moment(NamedTuple):
    """When a frame is for."""

    at_s: float
    # The time that effects go by, which follows the strip's speed. For a film, it has
    # an axis in front of those of a frame.
    effect_s: float | Frame
    # One level of the coarsest chip, as a share of a fully lit pixel.
    step: float


class Content(ABC):
    """Frames have a row for each pixel asked for, or one row for all."""

    # Whether every frame may differ from the last.
    MOVES: ClassVar[bool] = False
    # Whether it goes by the effects' time alone, and so can render a film at once.
    FILMS: ClassVar[bool] = False
    # Whether a chip's pixels pass their peaks around, and only their sum is kept to.
    TRADES_PEAKS: ClassVar[bool] = False

    @abstractmethod
    def at(self, places: Places, moment: Moment) -> Frame:
        """Return the frame for some pixels."""

    @abstractmethod
    def peaks(self, places: Places) -> list[Frame]:
        """Return frames among which each pixel has the most that it ever draws."""

    @property
    def end_s(self) -> float:
        """Return when a slow change of its own ends."""
        return -np.inf


@dataclass(frozen=True)
class Solid(Content):
    """One colour everywhere."""

    weights: Weights

    @cached_property
    def color(self) -> Frame:
        """Return the colour as one row."""
        return np.array([self.weights])

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        return self.color

    @override
    def peaks(self, places: Places) -> list[Frame]:
        return [self.color]


@dataclass(frozen=True, eq=False)
class Picture(Content):
    """A frame that stays."""

    frame: Frame

    def __eq__(self, other: object) -> bool:
        """Compare the pixels."""
        return isinstance(other, Picture) and np.array_equal(self.frame, other.frame)

    def __hash__(self) -> int:
        """Hash the pixels."""
        return hash(self.frame.tobytes())

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        return self.frame if len(self.frame) == 1 else self.frame[places.index]

    @override
    def peaks(self, places: Places) -> list[Frame]:
        return [self.frame]


@dataclass(frozen=True)
class ColorLoop(Content):
    """The colour loop of the other lights, in phase with them."""

    MOVES = True

    @override
    def at(self, places: Places, moment: Moment) -> Frame:
        return np.array([wheel(_RGB, moment.at_s)])

    @override
    def peaks(self, places: Places) -> list[Frame]:
        return list(1 - np.eye(3)[:, None])
