"""A picture for a strip, in the form in which the user gave it.

A picture is a list of colours, together with how the colours fill the strip (the "fit")
and how they move (the "motion").
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np

from ..driver.timeline.contents import Content, Picture, gradient
from ..driver.timeline.effects import Scroll
from ..settings.lamp import Kind, LampConfig
from ..settings.strip import MOST_PIXELS
from .mixing import frame_from_srgb, frame_to_srgb

_RGB = LampConfig(name="", kind=Kind.RGB, channels=())


class Fit(StrEnum):
    """How a list of colours fills a strip."""

    # One colour for each pixel. The pixels after the last colour are dark.
    NONE = "none"
    STRETCH = "stretch"
    REPEAT = "repeat"


class Motion(StrEnum):
    """How a picture moves."""

    NONE = "none"
    SCROLL = "scroll"


class Painting(NamedTuple):
    """A picture that can be shown on a strip of any length."""

    # sRGB triples.
    colors: bytes
    fit: Fit = Fit.NONE
    motion: Motion = Motion.NONE

    @classmethod
    def from_data(cls, colors: str, data: Mapping[str, Any]) -> Self:
        """Read a stored picture. Raise TypeError or ValueError if it is damaged.

        `colors` has the sRGB triples in hexadecimal. `data` has the fit and the motion.
        """
        triples = bytes.fromhex(colors)
        if len(triples) % 3 or not 0 < len(triples) <= 3 * MOST_PIXELS:
            raise ValueError(colors)
        return cls(
            triples, Fit(data.get("fit", "none")), Motion(data.get("motion", "none"))
        )

    def style_as_data(self) -> dict[str, str]:
        """Return the fit and the motion, for storing with the colours."""
        style = {"fit": self.fit.value, "motion": self.motion.value}
        return {key: value for key, value in style.items() if value != "none"}

    def pixels(self, count: int) -> bytes:
        """Return an sRGB triple for each pixel of a strip of `count` pixels."""
        if self.fit is Fit.STRETCH:
            stops = frame_from_srgb(self.colors, _RGB)
            return frame_to_srgb(gradient(stops, np.arange(count, dtype=float)), _RGB)
        colors = self._tiled(count) if self.fit is Fit.REPEAT else self.colors
        return colors.ljust(3 * count, b"\0")[: 3 * count]

    def over(self, older: Painting | None, first: int, count: int) -> Self:
        """Return the result of painting this picture's colours over `older`.

        The colours start at pixel `first`, counted from 0. `count` is the strip's
        length. If `older` is None, the other pixels are dark.
        """
        colors = bytearray(older.pixels(count) if older else 3 * count)
        colors[3 * first : 3 * first + len(self.colors)] = self.colors
        return self._replace(colors=bytes(colors))

    def content(self, config: LampConfig, count: int) -> Content:
        """Return what the driver shows on a strip of `count` pixels."""
        if self.motion is Motion.NONE:
            return Picture(frame_from_srgb(self.pixels(count), config))
        # When repeated colours scroll, the last repeat must be complete. Otherwise a
        # seam would show.
        colors = self._tiled(count) if self.fit is Fit.REPEAT else self.pixels(count)
        return Scroll(Picture(frame_from_srgb(colors, config)))

    def _tiled(self, count: int) -> bytes:
        return self.colors * -(-3 * count // len(self.colors))
