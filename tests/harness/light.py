"""Colour science for judging the pins, written apart from the driver's own."""

import colorsys
import math

SRGB_TO_XYZ = (
    (0.4124, 0.3576, 0.1805),
    (0.2126, 0.7152, 0.0722),
    (0.0193, 0.1192, 0.9505),
)


def lightness(share):
    return 116 * share ** (1 / 3) - 16 if share > 0.008856 else 903.3 * share


def decoded(value):
    return value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4


def uv(rgb):
    x, y, z = (math.sumprod(row, rgb) for row in SRGB_TO_XYZ)
    return 4 * x / (x + 15 * y + 3 * z), 9 * y / (x + 15 * y + 3 * z)


def uv_of_leds(currents, white=(0.3127, 0.329)):
    """Return the colour of red, green and blue, and then a white or cold and warm."""
    # The chromaticities of D65, and of black bodies at 6500 K and 2700 K.
    whites = {3: (), 4: (white,), 5: ((0.3135, 0.3237), (0.4599, 0.4106))}
    x, y, z = (math.sumprod(row, currents[:3]) for row in SRGB_TO_XYZ)
    for (wx, wy), amount in zip(whites[len(currents)], currents[3:], strict=True):
        x, y, z = x + amount * wx / wy, y + amount, z + amount * (1 - wx - wy) / wy
    return 4 * x / (x + 15 * y + 3 * z), 9 * y / (x + 15 * y + 3 * z)


def hue_error(wanted, shown):
    return math.dist(uv(wanted), uv(shown))


def color_grid():
    """Return the linear RGB of 24 hues at 4 saturations, by hue and saturation."""
    return {
        (hue, saturation): tuple(
            map(decoded, colorsys.hsv_to_rgb(hue / 360, saturation / 100, 1))
        )
        for hue in range(0, 360, 15)
        for saturation in (25, 50, 75, 100)
    }
