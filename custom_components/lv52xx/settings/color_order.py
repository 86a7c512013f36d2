"""Which colours are wired to a pixel's first three pins."""

from enum import StrEnum

CONF_COLOR_ORDER = "color_order"


class ColorOrder(StrEnum):
    """The order in which red, green and blue are wired to the chip's pins."""

    RGB = "rgb"
    RBG = "rbg"
    GRB = "grb"
    GBR = "gbr"
    BRG = "brg"
    BGR = "bgr"

    def by_color(self, pins: tuple[str, ...]) -> tuple[str, ...]:
        """Return a pixel's pins in the order red, green, blue, then any other pins.

        If the pixel has fewer than three pins, their order is not changed.
        """
        if len(pins) < len(self):
            return pins
        return *(pins[self.index(color)] for color in ColorOrder.RGB), *pins[3:]
