"""LV5223GR: two RGB LEDs, three on/off outputs (GPO) and a charge pump, on I²C.

Each RGB LED is a "group" with its own fade generator: see gradation.py. The SCTL input
pin switches ("gates") a group's outputs, unless the group's SCTEN bit is set.
"""

from collections.abc import Collection, Mapping, Sequence
import math
from typing import Any, Self, override

from ..errors import SettingError
from ..interface import Connection, EnablePin, Pause
from ..levels.color import Role
from . import lv5223gr_ratings as ratings, lv5223gr_registers as reg
from .base import Chip, Steps
from .description import (
    BUDGET,
    EXTERNAL_CURRENT,
    Channel,
    Choice,
    DefaultLight,
    Quantity,
    Toggle,
    Use,
    rt_setting,
)
from .gradation import POSITIONS, Gradation, Run
from .lv5223gr_registers import Control, Generator

RGB_PINS = ("RLED1", "GLED1", "BLED1", "RLED2", "GLED2", "BLED2")
GPO_PINS = ("LED3", "LED4", "LED5")
# The pump's soft start typically takes 400 oscillator cycles. Allow for a slow clock.
SOFT_START_CYCLES = 500
STROBE_STEP_MA = 2.8
STROBE_MAX_MA = 50
# After a reset of the chip, a write to any of these registers can let current flow.
_LOAD_REGISTERS = frozenset((*reg.CURRENTS, reg.GPO))


class LV5223GR(Chip):
    """The LV5223GR."""

    MODEL = "LV5223GR"
    CONNECTIONS = (Connection.I2C,)
    SETTINGS = (
        rt_setting(27),
        Quantity("vbat", None, 3, 5, "V"),
        BUDGET,
        Toggle("hardware_fades", default=True),
        Choice("charge_pump", ("automatic", "off")),
        Quantity("oscillator", 500, 100, 2000, "kHz"),
        EXTERNAL_CURRENT,
        Toggle("sctl_gating_1"),
        Toggle("sctl_gating_2"),
        *(Quantity(f"{color}_strobe", None, 0.1, 50, "mA") for color in reg.STROBES),
    )
    LIGHTS = (
        DefaultLight("RGB", RGB_PINS[:3], 1),
        DefaultLight("RGB", RGB_PINS[3:], 2),
        *(DefaultLight("LED", (pin,), n) for n, pin in enumerate(GPO_PINS, 3)),
    )
    FIELDS = reg.FIELDS
    ENABLE_PIN = EnablePin("RESET", runs_when_high=True, after_registers=False)
    DARK_CAUSES = ("led", "pump", "sctl", "rt")
    MAX_PIN_MA = 40.0
    TOLERANCE = 17 / 16 - 1
    # From the datasheet's example. At this RT, the three highest current steps exceed
    # 40 mA, so they are not used.
    MIN_RT = 10

    def __init__(self, options: Mapping[str, Any], address: int = 0) -> None:
        """Store the options, with defaults. Raise SettingError if any is unsafe."""
        super().__init__(options, address)
        oscillator_hz = self.options["oscillator"] * 1000
        self._soft_start = Pause(SOFT_START_CYCLES / oscillator_hz)
        if self.options["hardware_fades"]:
            self.gradation = Gradation(reg.GROUPS, oscillator_hz)
        if self.reserved_ma >= self.budget_ma:
            raise SettingError("strobe_over_budget", strobe=self.reserved_ma)
        self._runs: Sequence[Run | None] = (None, None)

    @property
    @override
    def rated_ma(self) -> float:
        return self._most_ma(self.options["vbat"] or ratings.USUAL_SUPPLY_V, 0)

    @property
    @override
    def default_budget_ma(self) -> float:
        vbat = self.options["vbat"] or ratings.HIGHEST_SUPPLY_V
        return self._most_ma(vbat, self.TOLERANCE)

    @property
    @override
    def reserved_ma(self) -> float:
        steps = sum(map(self._strobe_steps, reg.STROBES))
        return steps * STROBE_STEP_MA * self._rt_scale

    @override
    def close_calls(self) -> list[str]:
        most_ma = STROBE_STEP_MA * self._rt_scale * (1 + self.TOLERANCE)
        return super().close_calls() + [
            f"{color}_strobe"
            for color in reg.STROBES
            if self._strobe_steps(color) * most_ma > STROBE_MAX_MA
        ]

    @property
    def _has_pump(self) -> bool:
        return bool(self.options["charge_pump"] != "off")

    @property
    def _pump_runs(self) -> bool:
        return bool(self._held(reg.CONTROL) & Control.CPSW)

    def _most_ma(self, vbat: float, tolerance: float) -> float:
        """Return the total current that the package and the charge pump allow."""
        if self._has_pump:
            return ratings.most_ma_with_pump(vbat, tolerance)
        switched_ma = self.options[EXTERNAL_CURRENT.key]
        most_ma = ratings.most_ma_without_pump(len(GPO_PINS), switched_ma, tolerance)
        rgb_ma = len(RGB_PINS) * self.channels[0].currents_ma[-1] + self.reserved_ma
        return most_ma if rgb_ma > most_ma else math.inf

    def _strobe_steps(self, color: str) -> int:
        if (wanted_ma := self.options[f"{color}_strobe"]) is None:
            return 0
        step_ma = STROBE_STEP_MA * self._rt_scale
        steps = int(min(wanted_ma, STROBE_MAX_MA) / step_ma + 1e-9)
        if not steps:
            raise SettingError(
                "current_too_low", field=f"{color}_strobe", minimum=step_ma
            )
        return min(steps, 16)

    @override
    def _make_channels(self, uses: Mapping[str, Use]) -> tuple[Channel, ...]:
        currents_ma = self._scaled(0.5 * (code + 1) for code in range(32))
        roles = (Role.RED, Role.GREEN, Role.BLUE) * 2
        channels = [
            Channel(pin, role, currents_ma, (pin,))
            for pin, role in zip(RGB_PINS, roles, strict=True)
        ]
        switched_ma = (0.0, self.options[EXTERNAL_CURRENT.key])
        self._gpo_enables = 0
        for pin, enable in zip(GPO_PINS, reg.GPO_ENABLES, strict=True):
            push_pull = uses.get(pin, Use()).push_pull
            self._gpo_enables |= enable if push_pull else 0
            pins = () if push_pull else (pin,)
            channels.append(Channel(pin, Role.WHITE, switched_ma, pins, True))
        return tuple(channels)

    @override
    def show(self, levels: bytes, runs: Sequence[Run | None] = ()) -> Steps:
        if self.registers[reg.CONTROL] is None:
            yield from self._start(levels)
        pump_check = self._start_pump_if_reset()
        steps = list(self._change(levels, tuple(runs) or (None, None)))
        if any(isinstance(s, bytes) and s[0] in _LOAD_REGISTERS for s in steps):
            yield from pump_check
        yield from steps

    def _start_pump_if_reset(self) -> list[bytes | Pause]:
        """Return steps that start the charge pump, in case the chip has lost power."""
        # These steps are harmless if the chip has kept its power. After a reset, the
        # RGB pins are gated by SCTL and at their lowest current, so the pump starts
        # without load. Writing a current or GPO register would add load, so these steps
        # must come first.
        if not self._pump_runs:
            return []
        return [*self._rewrite(reg.CONTROL), self._soft_start]

    def _change(self, levels: bytes, runs: Sequence[Run | None]) -> Steps:
        graded = {channel: run for run in runs if run for channel in run.positions}
        lit = [channel for channel in range(6) if levels[channel]]
        steady = sum(reg.SWITCHES[c] for c in lit if c not in graded)
        # In a fade-out, the on/off bits stay set until the generator drives the pins.
        handover = sum(reg.SWITCHES[c] for c, r in graded.items() if r.timing.one_shot)
        gpo = self._gpo(levels)
        leds_lit = lit or any(runs) or gpo & self._gpo_led_bits
        pump = Control.CPSW if self._has_pump and leds_lit else 0

        # Everything that lowers the load comes first.
        changed = (
            g for g in (0, 1) if self._clock(runs, g) != self._clock(self._runs, g)
        )
        yield from self._stop_generators([group for group in changed if runs[group]])
        keep = steady | handover | Control.STBY | Control.CPSW
        yield from self._write(reg.CONTROL, self._held(reg.CONTROL) & keep)
        for channel in graded.keys() - lit:
            # The limit on total current turned this channel off. Even the lowest
            # current gives light, so the generator must skip the channel.
            yield from self._write_positions(channel, graded[channel], lit)
        if self._held(reg.GPO) & ~gpo:
            dark_leds = self._gpo_led_bits & ~self._held(reg.GPO)
            yield from self._write(reg.GPO, gpo & ~dark_leds)

        # The pump is off only while all LEDs are off, so it never starts under load.
        if pump and not self._held(reg.CONTROL) & pump:
            yield from self._write(reg.CONTROL, Control.STBY | pump)
            yield self._soft_start
            yield from self._write_currents_afresh(levels)
        yield from self._write_decreases_first(
            {reg.CURRENTS[c]: self._current(c, levels[c]) for c in lit}
        )
        yield from self._write(reg.CONTROL, self._held(reg.CONTROL) | steady)
        yield from self._program_generators(runs, lit)
        yield from self._write(reg.GPO, gpo)
        yield from self._write(reg.CONTROL, Control.STBY | pump | steady)

    def _write_currents_afresh(self, levels: bytes) -> Steps:
        """Rewrite the currents of the lit channels, in case the chip has lost power."""
        for group in reg.GROUPS:
            for channel in group:
                # The red channel's register also holds the group's SCTEN bit.
                if levels[channel] or (
                    channel == group[0] and any(levels[c] for c in group)
                ):
                    self.registers[register := reg.CURRENTS[channel]] = None
                    yield from self._write(
                        register, self._current(channel, levels[channel])
                    )

    def _start(self, levels: bytes) -> Steps:
        """Write all registers of a chip in an unknown state. No pin's current rises."""
        if self._has_pump:
            # The pump may be off, and must start with every LED dark.
            levels = bytes(6) + bytes(
                0 if channel.pins else level
                for channel, level in zip(self.channels[6:], levels[6:], strict=True)
            )
        self._runs = (None, None)
        # Stop the second generator first, or it would run by itself once SYNC is clear.
        for register in reversed(reg.GENERATORS):
            yield from self._write(register, 0)
        yield from self._write(reg.GPO, self._gpo(levels))
        lit = [channel for channel in range(6) if levels[channel]]
        # Write red last, because its SCTEN bit also stops SCTL gating green and blue.
        for group in reg.GROUPS:
            for channel in reversed(group):
                if levels[channel] or levels[group[0]]:
                    value = self._current(channel, levels[channel])
                    yield from self._write(reg.CURRENTS[channel], value)
        switches = sum(reg.SWITCHES[channel] for channel in lit)
        yield from self._write(reg.CONTROL, Control.STBY | switches)
        for channel, register in enumerate(reg.CURRENTS):
            yield from self._write(register, self._current(channel, levels[channel]))
        for color, register in reg.STROBES.items():
            steps = self._strobe_steps(color)
            yield from self._write(register, reg.FCTEN | (steps - 1) if steps else 0)
        for register in reg.SLOPES:
            yield from self._write(register, 0)
        yield from self._program_generators(self._runs, lit)

    @staticmethod
    def _clock(runs: Sequence[Run | None], group: int) -> tuple[Run | None, bool]:
        """Return a group's run, and whether it is synchronised to the first group."""
        run = runs[group]
        return run, group == 1 and run is not None and run is runs[0]

    def _stop_generators(self, groups: Sequence[int]) -> Steps:
        for group in sorted(groups, reverse=True):
            register = reg.GENERATORS[group]
            yield from self._write(
                register, self._held(register) & ~int(Generator.GRON)
            )
        if 1 in groups:
            value = self._held(reg.GENERATORS[0]) & ~int(Generator.SYNC)
            yield from self._write_generator(0, value)

    def _program_generators(self, runs: Sequence[Run | None], lit: list[int]) -> Steps:
        yield from self._stop_generators([g for g in (0, 1) if runs[g] is None])
        for group, run in enumerate(runs):
            if run is not None:
                # _write_generator sends this value just before it starts the generator.
                slopes = run.timing.fade_out << 3 | run.timing.fade_in
                self.registers[reg.SLOPES[group]] = slopes
            for channel in reg.GROUPS[group]:
                yield from self._write_positions(channel, run, lit)
        _, synced = self._clock(runs, 1)
        for group in (1, 0):
            if (run := runs[group]) is not None:
                value = run.timing.period | (
                    Generator.GR1M if run.timing.one_shot else 0
                )
                if group == 0 or not synced:
                    value |= Generator.GRON | (Generator.SYNC if synced else 0)
                yield from self._write_generator(group, value)
        self._runs = runs

    def _write_generator(self, group: int, value: int) -> Steps:
        """Write a generator's register. Before a start, resend the fade times."""
        # A power loss clears the fade times (the slope registers), and the datasheet
        # forbids changing them while the generator runs.
        if value & Generator.GRON and value != self.registers[reg.GENERATORS[group]]:
            for follower in (0, 1) if value & Generator.SYNC else (group,):
                yield from self._rewrite(reg.SLOPES[follower])
        yield from self._write(reg.GENERATORS[group], value)

    def _write_positions(self, channel: int, run: Run | None, lit: list[int]) -> Steps:
        on_register, off_register = (
            reg.ON_POSITIONS[channel],
            reg.OFF_POSITIONS[channel],
        )
        if run is None:
            # While the generator is idle, keep on and off positions that would light
            # the channel, so that a later fade needs fewer writes.
            on, off = 0, self._held(off_register) or POSITIONS - 1
        elif channel in lit and channel in run.positions:
            on, off = run.positions[channel]
        else:
            # With equal on and off positions, the generator never lights the channel.
            on = off = self._held(on_register)
        yield from self._write(off_register, off)
        yield from self._write(on_register, on)

    @override
    def refresh(self, restarting: Collection[Run] = ()) -> Steps:
        yield from self._start_pump_if_reset() or self._rewrite(reg.CONTROL)
        for register in sorted(self.registers.keys() - {reg.CONTROL, *reg.GENERATORS}):
            yield from self._rewrite(register)
        for register, run in zip(reg.GENERATORS[::-1], self._runs[::-1], strict=True):
            # On a chip that was reset, writing GRON starts a new period. A running
            # pattern is therefore rewritten only when its period begins.
            if run in restarting or not self._held(register) & Generator.GRON:
                yield from self._rewrite(register)

    @override
    def recover(self, clones: Sequence[Self], *, may_be_reset: bool) -> Steps:
        # Avoid a full restart: it blinks the LEDs, as the pump must start without load.
        doubts = {
            register: min(clone.registers[register] or 0 for clone in clones)
            for register in self.registers
            if len({clone.registers[register] for clone in clones}) > 1
        }
        if clones:
            self.copy_state_of(clones[-1])
        if not (clones and self._pump_runs and doubts.keys() <= {*reg.CURRENTS}):
            self.forget()
        elif doubts or may_be_reset:
            self.registers.update(doubts)
            yield from self.refresh()

    def _current(self, channel: int, level: int) -> int:
        group, color = divmod(channel, 3)
        ignore_sctl = color == 0 and not self.options[f"sctl_gating_{group + 1}"]
        return (reg.SCTEN if ignore_sctl else 0) | max(level - 1, 0)

    def _gpo(self, levels: bytes) -> int:
        outputs = zip(reg.GPO_OUTPUTS, levels[6:], strict=True)
        return self._gpo_enables | sum(bit for bit, level in outputs if level)

    @property
    def _gpo_led_bits(self) -> int:
        """Return the output bits of the GPO pins that drive an LED."""
        pins = zip(reg.GPO_OUTPUTS, reg.GPO_ENABLES, strict=True)
        return sum(bit for bit, enable in pins if not self._gpo_enables & enable)
