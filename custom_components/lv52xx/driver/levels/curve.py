"""How bright a share of full current looks."""

from collections.abc import Callable
from enum import StrEnum
import math

# CIE 1976 lightness: a cube root, with a straight piece near black.
_KNEE = 216 / 24389
_SLOPE = 24389 / 27


def lightness(share: float) -> float:
    """Return CIE L*, 0 to 100, for a share of full output."""
    return 116 * math.cbrt(share) - 16 if share > _KNEE else _SLOPE * share


def share_of(lightness: float) -> float:
    """Return the share of full output that has this CIE L*."""
    if lightness > _KNEE * _SLOPE:
        return ((lightness + 16) / 116) ** 3
    return lightness / _SLOPE


class Curve(StrEnum):
    """The scale on which the steps of brightness 1 to 255 are equal."""

    PERCEPTUAL = "perceptual"
    SQUARE = "square"
    LINEAR = "linear"


SCALES: dict[Curve, Callable[[float], float]] = {
    Curve.PERCEPTUAL: lightness,
    Curve.SQUARE: math.sqrt,
    Curve.LINEAR: float,
}
