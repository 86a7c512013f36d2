"""LV5239TA: eight RGB LEDs with 8-bit PWM, on a 3-wire or 2-wire bus.

- Duty: an output's PWM duty cycle, from 0 to 255.
- Pulse current: the current that flows during the on part of the PWM period.
- Budget: the limit on a chip's total current.
- Burst: one write to several consecutive registers.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from operator import mul, sub
import re
from typing import override

from ..errors import SettingError
from ..interface import Connection, EnablePin
from ..levels.color import Role
from ..levels.palette import level_below
from .base import Chip, Steps
from .bursts import bursts
from .description import (
    BUDGET,
    DEFAULT_LIMIT_MA,
    EXTERNAL_CURRENT,
    LOWEST_FORWARD_V,
    Channel,
    Choice,
    DefaultLight,
    Field,
    Quantity,
    Toggle,
    Use,
    rt_setting,
)
from .gradation import Run

CURRENTS = 0x00
FULL_ON = 0x03
DUTIES = 0x06
GROUPS = range(1, 9)
COLORS = {"R": Role.RED, "G": Role.GREEN, "B": Role.BLUE}
STEPS_MA = (6.4, 10.15, 13.9, 17.65, 21.15, 24.9, 28.65, 32.4)
PWM_PERIODS = ("500us", "1ms", "2ms", "4ms", "8ms")
OPEN_DRAIN_GROUPS = {"low": (), "middle": (7, 8), "high": GROUPS}
DISSIPATION_MW = 1250
TOP_DUTY = 255
# DISSIPATION_MW is an absolute maximum at 25 °C, so the default budget uses 80 % of it.
_PLANNED_DISSIPATION_MW = 1000
LED_SUPPLY = Quantity("led_supply", None, 3, 42, "V", is_asked_first=True)


@lru_cache(maxsize=16)
def _duty_table(peak_ma: float, true_full: bool) -> tuple[float, ...]:
    duties = (*range(TOP_DUTY), 256 if true_full else TOP_DUTY)
    return tuple(peak_ma * duty / 256 for duty in duties)


def _pulse_ma(limits_ma: Sequence[float]) -> float:
    """Return the highest pulse current for the outputs of one colour.

    `limits_ma` holds each output's current limit. The outputs share one current
    setting, so the lowest limit normally applies. But a limit below DEFAULT_LIMIT_MA
    does not lower the current for outputs that allow more. The duty of the output with
    the low limit is reduced instead.
    """
    if not limits_ma:
        return DEFAULT_LIMIT_MA
    return max(min(limits_ma), min(max(limits_ma), DEFAULT_LIMIT_MA))


def _header(address: int, first: int) -> bytes:
    return bytes((0x80 | address << 1, first))


@cache
def _duty_headers(address: int) -> tuple[bytes, ...]:
    return tuple(_header(address, DUTIES + index) for index in range(24))


def _lower(ones: bytes, others: bytes) -> bytes:
    # This is twice as fast as calling min() for each pair of bytes.
    return bytes([a if a < b else b for a, b in zip(ones, others, strict=True)])  # noqa: FURB136


class LV5239TA(Chip):
    """The LV5239TA.

    On this chip, a channel's level (its brightness setting) is the duty. The current
    listed for each level is the average over a PWM period.
    """

    MODEL = "LV5239TA"
    CONNECTIONS = (
        Connection.SPI,
        Connection.SPI_TWO_WIRE,
        Connection.GPIO,
        Connection.GPIO_TWO_WIRE,
    )
    SETTINGS = (
        rt_setting(30),
        BUDGET,
        *(
            Quantity(f"{role}_current", None, 0.1, 100, "mA")
            for role in COLORS.values()
        ),
        Choice("pwm_period", PWM_PERIODS),
        Toggle("true_full"),
        Choice("outsct", tuple(OPEN_DRAIN_GROUPS)),
        EXTERNAL_CURRENT,
        LED_SUPPLY,
        Quantity("pin_voltage", None, 0.1, 42, "V"),
    )
    LIGHTS = tuple(
        DefaultLight("RGB", tuple(f"LED{color}{group}" for color in COLORS), group)
        for group in GROUPS
    )
    FIELDS = (
        Field("F_PWM", CURRENTS, 0xE0),
        *(Field(f"I_LED{c}", CURRENTS + i, 0x07) for i, c in enumerate(COLORS)),
        *(Field(f"PWM_SEL_LED{c}", FULL_ON + i, 0xFF) for i, c in enumerate(COLORS)),
        *(
            Field(f"{color}{group}", DUTIES + 3 * (group - 1) + index, 0xFF)
            for group in GROUPS
            for index, color in enumerate(COLORS)
        ),
    )
    ENABLE_PIN = EnablePin("RESET", runs_when_high=False, after_registers=False)
    DARK_CAUSES = ("select", "ctlsct", "reset", "logic", "wires", "taken", "led", "rt")
    MAX_PIN_MA = 100.0
    TOLERANCE = 34.8 / 32.4 - 1
    MIN_RT = 10.1
    MAX_CLOCK_KHZ = 5000
    ADDRESSES = 32

    # The duties as last written, kept as bytes because every update compares them.
    _duties = bytes(24)
    _settled = False

    @property
    @override
    def registers(self) -> dict[int, int | None]:
        """Return the remembered register values, including the latest duties."""
        registers = self._registers
        if registers[DUTIES] is not None:
            registers.update(enumerate(self._duties, DUTIES))
        return registers

    @registers.setter
    def registers(self, registers: dict[int, int | None]) -> None:
        self._registers = registers

    @property
    @override
    def rated_ma(self) -> float:
        return DISSIPATION_MW // self._pin_v

    @property
    @override
    def default_budget_ma(self) -> float:
        return _PLANNED_DISSIPATION_MW // self._pin_v

    @property
    def _pin_v(self) -> float:
        """Return the highest voltage across an output pin.

        If the LEDs' supply voltage is unknown, assume the highest that the chip allows.
        """
        supply_v = self.options[LED_SUPPLY.key] or LED_SUPPLY.maximum
        return float(self.options["pin_voltage"] or supply_v - LOWEST_FORWARD_V)

    @override
    def peak_ma(self, channel: Channel, level: int) -> float:
        return channel.currents_ma[min(level, 1)] * 256

    @override
    def _make_channels(self, uses: Mapping[str, Use]) -> tuple[Channel, ...]:
        steps_ma = self._scaled(STEPS_MA)[1:]
        open_drain = OPEN_DRAIN_GROUPS[self.options["outsct"]]
        codes = {}
        for color, role in COLORS.items():
            wanted_ma = self.options[f"{role}_current"]
            if wanted_ma is None:
                pins = (f"LED{color}{g}" for g in GROUPS if g not in open_drain)
                wanted_ma = _pulse_ma([uses[p].limit_ma for p in pins if p in uses])
            elif wanted_ma < steps_ma[0]:
                raise SettingError(
                    "current_too_low", field=f"{role}_current", minimum=steps_ma[0]
                )
            codes[color] = max(level_below(steps_ma, wanted_ma), 0)
        period = PWM_PERIODS.index(self.options["pwm_period"])
        self._currents = bytes((period << 5 | codes["R"], codes["G"], codes["B"]))
        self._settled = False
        self._true_full: bool = self.options["true_full"]

        channels = []
        for group in GROUPS:
            for color, role in COLORS.items():
                peak_ma = steps_ma[codes[color]]
                if group in open_drain:
                    peak_ma = self.options[EXTERNAL_CURRENT.key]
                pin = f"LED{color}{group}"
                table = _duty_table(peak_ma, self.options["true_full"])
                channels.append(Channel(pin, role, table, (pin,)))
        self._steps_ma = [channel.currents_ma[1] for channel in channels]
        return tuple(channels)

    @override
    def show(self, levels: bytes, runs: Sequence[Run | None] = ()) -> Steps:
        if not self._settled:
            return self._settle_and_show(levels)
        if levels == self._duties:
            return iter(())
        steps = []
        if self.can_exceed_budget and self._passes_budget_on_the_way(levels):
            steps = self._write_duties(_lower(levels, self._duties))
        if levels != self._duties:
            steps += self._write_duties(levels)
        return iter(steps)

    @property
    @override
    def burst_headers(self) -> tuple[bytes, ...]:
        is_plain = self._settled and not self._true_full
        return _duty_headers(self.address) if is_plain else ()

    def _passes_budget_on_the_way(self, levels: bytes) -> bool:
        """Return whether the chip could exceed its budget in the middle of a burst."""
        steps_ma = self._steps_ma
        changes_ma = map(mul, map(sub, levels, self._duties), steps_ma)
        totals_ma = accumulate(
            changes_ma, initial=sum(map(mul, self._duties, steps_ma))
        )
        return self._true_full or max(totals_ma) > self.budget_ma

    def _settle_and_show(self, levels: bytes) -> Steps:
        yield from self._settle(levels)
        yield from self.show(levels)

    @override
    def refresh(self, restarting: Collection[Run] = ()) -> Steps:
        yield self._frame(CURRENTS, bytes(map(self._held, self.registers)))

    @override
    def forget(self) -> None:
        super().forget()
        self._settled = False

    def _settle(self, levels: bytes) -> Steps:
        """Write the pulse current of each colour.

        First, duties that are above their new value in `levels` are lowered.
        """
        if self.registers[CURRENTS] is None:
            # The write of the pulse currents may raise them, so first switch off the
            # outputs whose new duty is 0.
            for dark in re.finditer(rb"\0+", levels):
                yield self._frame(DUTIES + dark.start(), dark.group())
            full_on = self._full_on(levels)
            yield from self._write_all(FULL_ON, full_on)
            # Send the currents and duties in one write, so that an output has its old
            # duty at the new current only briefly.
            yield from self._write_all(CURRENTS, self._currents + full_on + levels)
            self._duties = levels
        else:
            yield from self._write_duties(_lower(levels, self._duties))
            yield from self._write_all(CURRENTS, self._currents)
        self._settled = True

    def _write_duties(self, duties: bytes) -> list[bytes]:
        steps = bursts(_duty_headers(self.address), self._duties, duties)
        self._duties = duties
        if self._true_full:
            for register, bits in enumerate(self._full_on(duties), FULL_ON):
                steps += self._write_all(register, bytes((bits,)))
        return steps

    def _write_all(self, first: int, values: bytes) -> Iterator[bytes]:
        wanted = dict(enumerate(values, first))
        if not wanted.items() <= self.registers.items():
            yield self._frame(first, values)
            self.registers.update(wanted)

    def _full_on(self, duties: bytes) -> bytes:
        if not self.options["true_full"]:
            return bytes(3)
        return bytes(
            sum(1 << i for i, duty in enumerate(duties[color::3]) if duty == TOP_DUTY)
            for color in range(3)
        )

    def _frame(self, first: int, values: bytes) -> bytes:
        return _header(self.address, first) + values
