"""A virtual LV5213LP."""

from typing import ClassVar, override

from .base import VirtualChip


class VirtualLV5213LP(VirtualChip):
    """A chip that drives one RGB LED. Its RON, GON and BON pins are wired high."""

    WRITABLE: ClassVar = {1: 63, 2: 63, 3: 63}
    MAX_PIN_MA = 12

    standby = False

    @override
    def receive(self, message: bytes) -> None:
        bits = "".join(f"{byte:08b}" for byte in message)
        match self.parts.get("bit_order"):
            case "lsb_first":
                bits = bits[7::-1] + bits[:7:-1]
            case "reversed":
                bits = bits[::-1]
            case "data_first":
                bits = bits[8:] + bits[:8]
        super().receive(int(bits or "0", 2).to_bytes(len(message)))

    @override
    def pins_ma(self, at_s: float | None = None) -> dict[str, float]:
        scale = 0 if self.standby else 82 / self.parts.get("rt", 82)
        return {
            pin: (0.544 + 0.13525 * (self.registers[register] & 31))
            * self._bit(register, 5)
            * scale
            for register, pin in enumerate(("RLED", "GLED", "BLED"), 1)
        }
