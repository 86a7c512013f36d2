"""Which colours are wired to a pixel's first three pins."""

from enum import StrEnum

CONF_COLOR_ORDER = "color_order"


class ColorOrder(StrEnum):
    """The colours, in the order of the chip's pins."""

    RGB = "rgb"
    RBG = "rbg"
    GRB = "grb"
    GBR = "gbr"
    BRG = "brg"
    BGR = "bgr"

    def by_color(self, pins: tuple[str, ...]) -> tuple[str, ...]:
        """Return a pixel's pins reordered as red, green, blue, and then any others."""
        if len(pins) < len(self):
            return pins
        return *(pins[self.index(color)] for color in ColorOrder.RGB), *pins[3:]
