"""The colours of LEDs, and the colour of their mix."""

from collections.abc import Iterable
from enum import StrEnum
import math

type Xyz = tuple[float, float, float]


class Role(StrEnum):
    """What one channel contributes to a light."""

    RED = "red"
    GREEN = "green"
    BLUE = "blue"
    WHITE = "white"
    COLD_WHITE = "cold_white"
    WARM_WHITE = "warm_white"


# CIE XYZ at full output. The real LEDs are unknown, so these are the sRGB
# primaries and white point, and black bodies at 6500 K and 2700 K.
PRIMARIES: dict[Role, Xyz] = {
    Role.RED: (0.4124, 0.2126, 0.0193),
    Role.GREEN: (0.3576, 0.7152, 0.1192),
    Role.BLUE: (0.1805, 0.0722, 0.9505),
    Role.WHITE: (0.9505, 1.0, 1.089),
    Role.COLD_WHITE: (0.969, 1.0, 1.121),
    Role.WARM_WHITE: (1.12, 1.0, 0.315),
}


def linear(encoded: float) -> float:
    """Return the light output for an sRGB component; both run from 0 to 1."""
    if encoded <= 0.04045:
        return encoded / 12.92
    return math.pow((encoded + 0.055) / 1.055, 2.4)


def chromaticity(
    primaries: Iterable[Xyz], amounts: Iterable[float]
) -> tuple[float, float]:
    """Return the CIE u'v' of a mix of `primaries`. The mix must not be black."""
    x = y = z = 0.0
    for (primary_x, primary_y, primary_z), amount in zip(
        primaries, amounts, strict=True
    ):
        x += primary_x * amount
        y += primary_y * amount
        z += primary_z * amount
    scale = x + 15 * y + 3 * z
    return 4 * x / scale, 9 * y / scale
