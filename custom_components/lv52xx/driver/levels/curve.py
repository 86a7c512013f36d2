"""Converts between an LED's current and its perceived brightness.

- A "share" is a fraction of the full current, from 0 to 1.
- "Lightness" is perceived brightness on the CIE L* scale, from 0 to 100.
"""

from collections.abc import Callable
from enum import StrEnum
import math

import numpy as np

from .table import Frame

# CIE 1976 lightness: a cube root, with a straight piece near black.
_KNEE = 216 / 24389
_SLOPE = 24389 / 27


def lightness(share: float) -> float:
    """Convert a share of the full current to a lightness."""
    return 116 * math.cbrt(share) - 16 if share > _KNEE else _SLOPE * share


def share_of(lightness: float) -> float:
    """Convert a lightness to a share of the full current."""
    if lightness > _KNEE * _SLOPE:
        return ((lightness + 16) / 116) ** 3
    return lightness / _SLOPE


def lightnesses_of(shares: Frame) -> Frame:
    """Apply lightness() to each element of an array."""
    return np.where(shares > _KNEE, 116 * np.cbrt(shares) - 16, _SLOPE * shares)


def shares_of(lightnesses: Frame) -> Frame:
    """Apply share_of() to each element of an array."""
    root = (lightnesses + 16) / 116
    is_curved = lightnesses > _KNEE * _SLOPE
    return np.where(is_curved, root * root * root, lightnesses / _SLOPE)


class Curve(StrEnum):
    """The dimming curve, which converts a brightness (1 to 255) to a share."""

    PERCEPTUAL = "perceptual"
    SQUARE = "square"
    LINEAR = "linear"


SCALES: dict[Curve, Callable[[float], float]] = {
    Curve.PERCEPTUAL: lightness,
    Curve.SQUARE: math.sqrt,
    Curve.LINEAR: float,
}
