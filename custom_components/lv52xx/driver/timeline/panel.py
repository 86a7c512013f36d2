"""Shows several readings side by side on one strip, each on its own pixels.

- A "reading" is a value to display, such as a sensor's state.
- A "panel" divides the strip into "parts", one for each reading.
- A "content" is what the pixels show, such as a solid colour or a picture.
- A "frame" holds the values of the pixels at one instant.
"""

from dataclasses import dataclass, field
from functools import cached_property
import math
from typing import override

import numpy as np
from numpy.typing import NDArray

from ..levels.table import Frame
from .contents import Content, Moments, Picture, Places
from .effects import PATTERNS, Effect


@dataclass(frozen=True)
class Swatches(Content):
    """A content in which each pixel shows one colour from a fixed set.

    Two objects that differ only in `choices` compare equal, and the same current is
    reserved for both. So a new reading never changes the brightness of the other
    pixels.
    """

    colors: Picture
    # For each pixel, the index of a row in `colors`.
    choices: tuple[int, ...] = field(compare=False)

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        chosen: Frame = self.colors.frame[np.take(self.choices, places.index)]
        return chosen

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        return list(self.colors.frame[:, None])


class Breathing(Picture):
    """A picture that fades in and out, while the rest of its panel stays steady."""

    MOVES = True

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        turn = moments.at_s / PATTERNS[Effect.BREATHE].period_s
        gain: Frame = np.maximum(np.sin(math.tau * turn), 0) ** 2
        return super().at(places, moments) * gain


@dataclass(frozen=True)
class Part:
    """One part of a panel.

    `pixels` lists the indices of the strip's pixels that show `content`, in order.
    """

    content: Content
    pixels: tuple[int, ...]
    # Caches the last result of `still_at()`, keyed by its `step` argument.
    _still: dict[float, Frame] = field(default_factory=dict, init=False, compare=False)

    @cached_property
    def index(self) -> NDArray[np.intp]:
        """Return the pixel indices as an array."""
        return np.array(self.pixels)

    def still_at(self, moments: Moments, step: float) -> Frame:
        """Return a single frame that is valid for all `moments`, and cache it.

        The content must not change during `moments`. `step` is the value of
        `moments.step`, which must be the same at all those times.
        """
        if (frame := self._still.get(step)) is None:
            self._still.clear()
            frame = self._still[step] = self.at(Moments(*(own[:1] for own in moments)))
        return frame

    def at(self, moments: Moments) -> Frame:
        """Return the frames for all the pixels of this part."""
        count = len(self.pixels)
        return self.content.at(Places(np.arange(count), count), moments)


@dataclass(frozen=True)
class Panel(Content):
    """A content made of parts that do not overlap. All other pixels are dark."""

    parts: tuple[Part, ...]
    count: int
    # The number of columns in the parts' frames.
    width: int
    # Identifies the strip. Without this field, the panels of two strips could compare
    # equal although they show different readings.
    owner: str

    @cached_property
    @override
    def end_s(self) -> float:
        return max(part.content.end_s for part in self.parts)

    @override
    def at(self, places: Places, moments: Moments) -> Frame:
        first_s, step = moments.at_s.min(), float(moments.step.min())
        is_steady = step == moments.step.max()
        frames = np.zeros((len(moments.at_s), self.count, self.width))
        for part in self.parts:
            is_still = not part.content.MOVES and part.content.end_s <= first_s
            frames[:, part.index] = (
                part.still_at(moments, step)
                if is_still and is_steady
                else part.at(moments)
            )
        return frames[:, places.index]

    @override
    def peaks(self, ranks: NDArray[np.intp]) -> list[Frame]:
        each = [part.content.peaks(ranks[part.index]) for part in self.parts]
        frames = np.zeros((max(map(len, each)), self.count, self.width))
        for part, peaks in zip(self.parts, each, strict=True):
            for frame, peak in zip(frames, peaks, strict=False):
                frame[part.index] = peak
        return list(frames)


class MovingPanel(Panel):
    """A panel in which at least one part animates continuously."""

    MOVES = True
