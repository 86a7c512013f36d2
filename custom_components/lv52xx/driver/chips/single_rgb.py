"""The base class for chips that have only three registers: red, green and blue."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, override

from ..levels.color import Role
from .base import Chip, Steps
from .description import Channel, DefaultLight, Use
from .gradation import Run

RGB_PINS = {"RLED": Role.RED, "GLED": Role.GREEN, "BLED": Role.BLUE}
RGB_LIGHT = DefaultLight("RGB", tuple(RGB_PINS))


class SingleRgbChip(Chip):
    """A chip that drives one RGB LED, with one register per colour.

    A register's low bits select the current. The next higher bit, `SWITCH`, switches
    the output on.
    """

    LIGHTS = (RGB_LIGHT,)
    SWITCH: ClassVar[int]
    CURRENTS_MA: ClassVar[tuple[float, ...]]

    @override
    def _make_channels(self, uses: Mapping[str, Use]) -> tuple[Channel, ...]:
        currents_ma = self._scaled(self.CURRENTS_MA)
        return tuple(
            Channel(pin, color, currents_ma, (pin,)) for pin, color in RGB_PINS.items()
        )

    @override
    def show(self, levels: bytes, runs: Sequence[Run | None] = ()) -> Steps:
        return self._write_decreases_first(
            {
                register: self.SWITCH | (level - 1) if level else 0
                for register, level in zip(self.registers, levels, strict=True)
            }
        )
