"""A virtual LV5239TA."""

from typing import ClassVar, override

from .base import VirtualChip

_AT_30_KOHM_MA = (6.4, 10.15, 13.9, 17.65, 21.15, 24.9, 28.65, 32.4)
_FIRST_OPEN_DRAIN = {"low": 8, "middle": 6, "high": 0}
_PINS = tuple(f"LED{color}{group}" for group in range(1, 9) for color in "RGB")


class VirtualLV5239TA(VirtualChip):
    """A chip that drives eight RGB LEDs.

    The current reported for each pin is the average over one PWM period.
    """

    WRITABLE: ClassVar = {0: 0b11100111, 1: 7, 2: 7} | dict.fromkeys(
        range(3, 0x1E), 255
    )
    MAX_PIN_MA = 100

    @override
    def receive(self, message: bytes) -> None:
        if len(message) < 3 or message[0] & 0b11000001 != 0b10000000:
            self.violations.append(f"{message.hex(' ')} is not a frame")
        elif message[0] >> 1 & 31 == self.parts.get("address", 0):
            for register, value in enumerate(message[2:], message[1]):
                if register >= 0x1E:
                    self.violations.append("a burst ran past register 1D")
                self.write(register % 0x1E, value)

    @override
    def pins_ma(self, at_s: float | None = None) -> dict[str, float]:
        first_open_drain = _FIRST_OPEN_DRAIN[self.parts.get("outsct", "low")]
        scale = 30 / self.parts.get("rt", 30)
        peaks_ma = [_AT_30_KOHM_MA[self.registers[c] & 7] * scale for c in range(3)]
        pins = {}
        for index, pin in enumerate(_PINS):
            group, color = divmod(index, 3)
            peak_ma = peaks_ma[color]
            if group >= first_open_drain:
                peak_ma = self.parts.get("external_current", 20)
            full_on = self.registers[3 + color] >> group & 1
            pins[pin] = peak_ma * (full_on or self.registers[6 + index] / 256)
        return pins

    @override
    def _max_total_ma(self) -> float:
        # One red LED drops about 1.8 V.
        pin_v = self.parts.get("pin_voltage") or self.parts.get("led_supply", 4.3) - 1.8
        return float(1250 / pin_v)

    @override
    def _written(self, register: int, old: int) -> None:
        if register == 0 and self.registers[0] >> 5 > 4:
            self.violations.append("there is no such PWM period")
