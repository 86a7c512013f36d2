"""LV5207LP: one RGB LED, a backlight and a charge pump, on I²C."""

from collections.abc import Mapping, Sequence
from enum import IntFlag
import math
from typing import override

from ..interface import Connection, EnablePin
from ..levels.color import Role
from ..levels.palette import level_below
from .base import Chip, Steps
from .description import (
    BUDGET,
    Channel,
    Choice,
    DefaultLight,
    Field,
    Quantity,
    Toggle,
    Use,
)
from .gradation import Run
from .single_rgb import RGB_LIGHT, RGB_PINS

CONTROL = 0x00
MAIN = 0x01
RGB_CURRENTS = (0x02, 0x03, 0x04)
CODE = 0x1F
PUMP_RATING_MA = 120.0


class Control(IntFlag):
    """The bits of register 00."""

    CPSW = 0x80
    SCTEN = 0x40
    C10 = 0x20
    CKSW = 0x10
    RSW = 0x08
    GSW = 0x04
    BSW = 0x02


class Main(IntFlag):
    """The on/off bits of register 01."""

    MSW = 0x80
    MLED4 = 0x40


RGB_SWITCHES = (Control.RSW, Control.GSW, Control.BSW)


class LV5207LP(Chip):
    """The LV5207LP."""

    MODEL = "LV5207LP"
    CONNECTIONS = (Connection.I2C,)
    SETTINGS = (
        # RT is the resistor that scales the currents. The datasheet's text gives no
        # value for RT, so this setting is a percentage instead of a resistance.
        Quantity("rt_percent", 100, 1, 1000, "%", is_asked_first=True),
        BUDGET,
        Choice("charge_pump", ("automatic", "forced_x1", "off")),
        Toggle("half_clock"),
        Choice("backlight_leds", ("four", "three")),
        Toggle("sctl_gating"),
    )
    LIGHTS = (RGB_LIGHT, DefaultLight("Backlight", ("MLED",)))
    FIELDS = (
        *(Field(name, CONTROL, bit) for name, bit in Control.__members__.items()),
        *(Field(name, MAIN, bit) for name, bit in Main.__members__.items()),
        Field("MC", MAIN, CODE),
        Field("RC", 0x02, CODE),
        Field("GC", 0x03, CODE),
        Field("BC", 0x04, CODE),
    )
    ENABLE_PIN = EnablePin("RESET", runs_when_high=True, after_registers=False)
    DARK_CAUSES = ("led", "pump", "sctl", "rt")
    # The datasheet gives no absolute maximum. This is the highest current it mentions.
    MAX_PIN_MA = 20.4
    MIN_RT = 95.1

    @property
    @override
    def rated_ma(self) -> float:
        return math.inf if self.options["charge_pump"] == "off" else PUMP_RATING_MA

    @override
    def _make_channels(self, uses: Mapping[str, Use]) -> tuple[Channel, ...]:
        currents_ma = self._scaled(0.8 + 0.6 * code for code in range(32))
        count = 4 if self.options["backlight_leds"] == "four" else 3
        backlight = tuple(f"MLED{number + 1}" for number in range(count))
        return (
            *(
                Channel(pin, role, currents_ma, (pin,))
                for pin, role in RGB_PINS.items()
            ),
            Channel("MLED", Role.WHITE, currents_ma, backlight),
        )

    @override
    def show(self, levels: bytes, runs: Sequence[Run | None] = ()) -> Steps:
        control = self._control(levels)
        currents = {
            register: level - 1 if level else self._held(register)
            for register, level in zip(RGB_CURRENTS, levels, strict=False)
        }
        if self.registers[CONTROL] is None:
            yield from self._start(levels, currents)
        going_dark = sum(bit for bit in RGB_SWITCHES if not control & bit)
        yield from self._write(CONTROL, self._held(CONTROL) & ~going_dark)
        if levels[3]:
            # Start the charge pump before the backlight, as Linux's driver does.
            pump = control & Control.CPSW
            yield from self._write(CONTROL, self._held(CONTROL) | pump)
        yield from self._write_decreases_first(currents | {MAIN: self._main(levels[3])})
        yield from self._write(CONTROL, control)

    def _start(self, levels: bytes, currents: Mapping[int, int]) -> Steps:
        """Write all registers, when the chip's state is unknown.

        The order of the writes avoids overloading the charge pump, even if some LEDs
        are already lit.
        """
        table = self.channels[3].currents_ma
        rgb_ma = sum(table[level] for level in levels[:3])
        room_ma = self.rated_ma - 4 * self.MAX_PIN_MA
        if not levels[3]:
            yield from self._write(MAIN, 0)
        elif rgb_ma > room_ma:
            # The backlight may still be at full current, and its register cannot be
            # written before the pump runs. So limit the RGB currents for now.
            safe = level_below(table, room_ma / 3) - 1
            currents = {r: min(code, safe) for r, code in currents.items()}
        yield from self._write_decreases_first(currents)
        yield from self._write(CONTROL, self._control(levels))
        yield from self._write(MAIN, self._main(levels[3]))

    def _control(self, levels: bytes) -> int:
        pump = self.options["charge_pump"]
        wanted = {
            Control.CPSW: pump != "off" and any(levels),
            Control.SCTEN: not self.options["sctl_gating"],
            Control.C10: pump == "forced_x1",
            Control.CKSW: self.options["half_clock"],
            **dict(zip(RGB_SWITCHES, levels, strict=False)),
        }
        return sum(bit for bit, is_set in wanted.items() if is_set)

    def _main(self, level: int) -> int:
        if not level:
            return 0
        fourth = Main.MLED4 if self.options["backlight_leds"] == "four" else 0
        return Main.MSW | fourth | (level - 1)
