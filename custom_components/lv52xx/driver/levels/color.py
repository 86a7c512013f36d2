"""Defines the LED colours, and calculates the colour that a mix of LEDs produces."""

from collections.abc import Iterable
from enum import StrEnum
import math

type Xyz = tuple[float, float, float]


class Role(StrEnum):
    """The colour of the LED that one of a light's channels drives."""

    RED = "red"
    GREEN = "green"
    BLUE = "blue"
    WHITE = "white"
    COLD_WHITE = "cold_white"
    WARM_WHITE = "warm_white"


# Each LED's colour at full output, as CIE XYZ. The real LEDs are unknown, so red,
# green, blue and white use the sRGB values. Cold white and warm white use the colours
# of black-body radiation at 6500 K and 2700 K.
PRIMARIES: dict[Role, Xyz] = {
    Role.RED: (0.4124, 0.2126, 0.0193),
    Role.GREEN: (0.3576, 0.7152, 0.1192),
    Role.BLUE: (0.1805, 0.0722, 0.9505),
    Role.WHITE: (0.9505, 1.0, 1.089),
    Role.COLD_WHITE: (0.969, 1.0, 1.121),
    Role.WARM_WHITE: (1.12, 1.0, 0.315),
}


def linear(encoded: float) -> float:
    """Convert an sRGB component to linear light output. Both range from 0 to 1."""
    if encoded <= 0.04045:
        return encoded / 12.92
    return math.pow((encoded + 0.055) / 1.055, 2.4)


def chromaticity(
    primaries: Iterable[Xyz], amounts: Iterable[float]
) -> tuple[float, float]:
    """Return the CIE u'v' coordinates of a mix of LED colours.

    `primaries` holds each LED's colour as CIE XYZ, and `amounts` holds the factor by
    which each colour is multiplied. The mix must not be black.
    """
    x = y = z = 0.0
    for (primary_x, primary_y, primary_z), amount in zip(
        primaries, amounts, strict=True
    ):
        x += primary_x * amount
        y += primary_y * amount
        z += primary_z * amount
    scale = x + 15 * y + 3 * z
    return 4 * x / scale, 9 * y / scale
