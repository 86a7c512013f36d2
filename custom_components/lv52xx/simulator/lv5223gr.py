"""A virtual LV5223GR, including its fade generators.

- A group is one RGB LED, and a channel is one colour of a group.
- Gradation is the datasheet's word for a fade or blink that the chip plays by itself.
- A fade generator is the circuit that plays a group's gradation. The GRON bit starts
  the generator.
- A position is one of the 64 equal time steps in a gradation's period. Each channel
  turns on at its on position, and off at its off position.
"""

from dataclasses import dataclass
import math
from typing import ClassVar, override

from .base import VirtualChip

_RGB_PINS = ("RLED1", "GLED1", "BLED1", "RLED2", "GLED2", "BLED2")
_STROBE_REGISTERS = {"RLED2": 0x18, "GLED2": 0x19}
# The length of a ramp for each slope code, in 64ths of the period.
_SLOPE_POSITIONS = (0, 1, 2, 4, 8, 16, 24, 32)


@dataclass(frozen=True, slots=True)
class Assumptions:
    """Guesses about behaviour that the datasheet does not specify.

    Set a field to False to simulate the opposite guess.
    """

    # During gradation, a channel is lit if its switch bit is set or its waveform is on.
    # If False, both conditions must be true.
    switch_or_waveform: bool = True
    # Ramps are linear, and start at the on and off positions. If False, they are
    # curved, and end at those positions.
    ramps_start_at_positions: bool = True
    # GRON restarts the position counter. If False, the counter runs all the time.
    gron_starts_at_zero: bool = True
    # A channel is dark after a one-shot gradation. If False, the channel stays lit.
    dark_after_one_shot: bool = True
    # A channel lights immediately if the counter is already between its on and off
    # positions. If False, the channel waits for the counter to reach its on position.
    lit_within_a_wrapped_window: bool = True


class VirtualLV5223GR(VirtualChip):
    """A chip with a charge pump that drives two RGB LEDs and three on/off LEDs."""

    WRITABLE: ClassVar = (
        {0: 255, 1: 0b10011111, 2: 31, 3: 31, 4: 0b10011111, 5: 31, 6: 31}
        | dict.fromkeys(range(7, 0x17), 63)
        | {0x0A: 31, 0x17: 0b11100111, 0x18: 0b10001111, 0x19: 0b10001111}
    )

    assumptions = Assumptions()
    sctl = False
    fctl = False

    @override
    def power_cycle(self) -> None:
        super().power_cycle()
        self._gron_s = [0.0, 0.0]
        self._on_written_s = [-math.inf] * 6
        self._pump_ready_s = -math.inf

    @override
    def pins_ma(self, at_s: float | None = None) -> dict[str, float]:
        now_s = self.now() if at_s is None else at_s
        return self._currents_ma([self._gain(channel, now_s) for channel in range(6)])

    def gradation_running(self) -> bool:
        """Return whether either group's gradation is on."""
        return self._is_graded(0) or self._is_graded(1)

    def gpo_levels(self) -> dict[str, bool]:
        """Return whether each pin that is set as a push-pull output is high."""
        return {
            f"LED{gpo + 3}": self._bit(0x17, gpo)
            for gpo in range(3)
            if self._bit(0x17, gpo + 5)
        }

    @property
    def _cycle_s(self) -> float:
        return float(0.001 / self.parts.get("oscillator", 500))

    def _generator(self, group: int) -> int:
        """Return the index of the fade generator that controls this group's timing.

        Each group has its own generator, unless the chip is set to use generator 0 for
        both groups.
        """
        return 0 if self._bit(9, 5) else group

    def _is_graded(self, group: int) -> bool:
        return self._bit(9 + self._generator(group), 3)

    def _positions(self, channel: int) -> tuple[int, int]:
        return self.registers[0x0C + 2 * channel], self.registers[0x0B + 2 * channel]

    def _can_shine(self, channel: int) -> bool:
        on, off = self._positions(channel)
        return self._bit(0, 2 + channel) or (
            self._is_graded(channel // 3) and on != off
        )

    def _gain(self, channel: int, now_s: float) -> float:
        switch = float(self._bit(0, 2 + channel))
        if not self._is_graded(channel // 3):
            return switch
        combine = max if self.assumptions.switch_or_waveform else min
        return combine(switch, self._waveform(channel, now_s))

    def _waveform(self, channel: int, now_s: float) -> float:
        on, off = self._positions(channel)
        if on == off:
            return 0.0
        generator = self._generator(channel // 3)
        control, slopes = (
            self.registers[9 + generator],
            self.registers[7 + channel // 3],
        )
        position_s = self._cycle_s * (2048 << min(control & 7, 5))
        position = (now_s - self._gron_s[generator]) / position_s
        if control & 16 and position >= 64:
            return float(not self.assumptions.dark_after_one_shot)
        if not self.assumptions.gron_starts_at_zero:
            position = now_s / position_s
        rise, fall = _SLOPE_POSITIONS[slopes & 7], _SLOPE_POSITIONS[slopes >> 3]
        power = 1
        if not self.assumptions.ramps_start_at_positions:
            on, off, power = on - rise, off - fall, 2
        since_on, lit = (position - on) % 64, (off - on) % 64
        began_s = max(self._gron_s[generator], self._on_written_s[channel])
        missed_the_edge = since_on * position_s > now_s - began_s + 1e-9
        if missed_the_edge and not self.assumptions.lit_within_a_wrapped_window:
            return 0.0
        if since_on < lit:
            return min(since_on / rise, 1.0) ** power if rise else 1.0
        reached = min(lit / rise, 1.0) if rise else 1.0
        return max(reached - (since_on - lit) / fall, 0.0) ** power if fall else 0.0

    def _currents_ma(self, gains: list[float]) -> dict[str, float]:
        active = self._bit(0, 0)
        scale = 27 / self.parts.get("rt", 27)
        pins = {}
        for channel, pin in enumerate(_RGB_PINS):
            current_ma = ((self.registers[1 + channel] & 31) + 1) / 2
            strobe = _STROBE_REGISTERS.get(pin)
            if strobe and self.fctl and self._bit(strobe, 7):
                current_ma = ((self.registers[strobe] & 15) + 1) * 2.8
            gate = self.sctl or self._bit(1 if channel < 3 else 4, 7)
            pins[pin] = current_ma * scale * gains[channel] * (active and gate)
        for gpo in range(3):
            sinks = active and self._bit(0x17, gpo) and not self._bit(0x17, gpo + 5)
            pins[f"LED{gpo + 3}"] = float(
                self.parts.get("external_current", 20) * sinks
            )
        return pins

    @override
    def _peaks_ma(self) -> dict[str, float]:
        return self._currents_ma([float(self._can_shine(c)) for c in range(6)])

    @override
    def _max_ma(self, pin: str) -> float:
        if pin not in _RGB_PINS:
            return math.inf
        return 50 if pin in _STROBE_REGISTERS else 40

    @override
    def _max_total_ma(self) -> float:
        # The voltage across the chip is twice VBAT, minus about 1.8 V across a red LED.
        heat_ma = 800 / (2 * (self.parts.get("vbat") or 3.3) - 1.8)
        return min(200, heat_ma) if self._bit(0, 1) else math.inf

    @override
    def _written(self, register: int, old: int) -> None:
        now_s, new = self.now(), self.registers[register]
        if register in (7, 8) and new != old and self._is_graded(register - 7):
            self.violations.append("a slope changed while its gradation was on")
        if register in range(0x0C, 0x17, 2) and new != old:
            self._on_written_s[(register - 0x0C) // 2] = now_s
        if register in (9, 0x0A):
            if new & 7 > 5:
                self.violations.append("there is no such gradation period")
            if new & ~old & 8:
                self._gron_s[register - 9] = now_s
        self._check_pump(old if register == 0 else self.registers[0], now_s)

    def _loads_pump(self, channel: int) -> bool:
        """Return whether a channel may draw current from the charge pump.

        The result does not depend on whether the SCTL input pin is high or low. A
        channel whose settings still have their reset values does not count. Such a
        channel is off while SCTL is low, and draws only the lowest current while SCTL
        is high.
        """
        ignores_sctl = self._bit(1 if channel < 3 else 4, 7)
        is_as_reset = not ignores_sctl and not self.registers[1 + channel]
        return self._can_shine(channel) and not is_as_reset

    def _check_pump(self, old_control: int, now_s: float) -> None:
        loaded = any(map(self._loads_pump, range(6))) or any(
            self._bit(0x17, gpo) and not self._bit(0x17, gpo + 5) for gpo in range(3)
        )
        was_running, running = old_control & 3 == 3, self.registers[0] & 3 == 3
        if running and not was_running:
            if loaded:
                self.violations.append("the charge pump started under load")
            else:
                self._pump_ready_s = now_s + 400 * self._cycle_s
        elif running and loaded and now_s < self._pump_ready_s:
            self.violations.append("an LED was lit during the pump's soft start")
        elif was_running and not running and self.gradation_running():
            self.violations.append("the charge pump stopped during a gradation")
