"""What all chips have in common: levels in, ordered writes out, and no I/O."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
import math
from typing import Any, ClassVar, Self

from ..errors import SettingError
from ..interface import Connection, EnablePin, Pause
from .description import BUDGET, Channel, DefaultLight, Field, Setting, Use
from .gradation import Gradation, Run

# Each bytes object is one transaction, without the I²C address.
type Steps = Iterator[bytes | Pause]


class Chip(ABC):
    """One configured chip, and the only record of what its registers hold."""

    MODEL: ClassVar[str]
    CONNECTIONS: ClassVar[tuple[Connection, ...]]
    SETTINGS: ClassVar[tuple[Setting, ...]]
    LIGHTS: ClassVar[tuple[DefaultLight, ...]]
    FIELDS: ClassVar[tuple[Field, ...]]
    ENABLE_PIN: ClassVar[EnablePin]
    # Why it may stay dark although its bus reports no fault, the likeliest first.
    DARK_CAUSES: ClassVar[tuple[str, ...]] = ("led", "rt")
    MAX_PIN_MA: ClassVar[float]
    # How far a real current can pass the nominal one, where MAX_PIN_MA is absolute.
    TOLERANCE: ClassVar[float] = 0.0
    # The lowest RT that is allowed, in the unit of the first setting.
    MIN_RT: ClassVar[float]
    MAX_CLOCK_KHZ: ClassVar[int] = 400
    ADDRESSES: ClassVar[int] = 1

    channels: tuple[Channel, ...]
    gradation: Gradation | None = None

    def __init__(self, options: Mapping[str, Any], address: int = 0) -> None:
        """Apply the options over the defaults. Raise SettingError if one is unsafe."""
        self.options = {s.key: options.get(s.key, s.default) for s in self.SETTINGS}
        self.address = address
        rt = self.SETTINGS[0]
        if self.options[rt.key] < self.MIN_RT:
            raise SettingError(f"{rt.key}_too_low", minimum=self.MIN_RT)
        # Assumption for the chips whose datasheets give no formula: inverse proportion.
        self._rt_scale: float = rt.default / self.options[rt.key]
        self.registers: dict[int, int | None] = dict.fromkeys(
            sorted({field.register for field in self.FIELDS})
        )
        self.assign({})

    @property
    def rated_ma(self) -> float:
        """Return the total current that the datasheet allows."""
        return math.inf

    @property
    def reserved_ma(self) -> float:
        """Return what the chip may draw at any time without the host's doing."""
        return 0.0

    @property
    def budget_ma(self) -> float:
        """Return the total current that must never be exceeded.

        A stored budget above the chip's rating is ignored.
        """
        own_ma = self.options[BUDGET.key]
        is_allowed = own_ma is not None and own_ma <= self.rated_ma
        return float(own_ma if is_allowed else self.default_budget_ma)

    @property
    def default_budget_ma(self) -> float:
        """Return the budget for a user who sets none."""
        return self.rated_ma

    def peak_ma(self, channel: Channel, level: int) -> float:
        """Return the highest current that a level has at any instant."""
        return channel.currents_ma[level]

    def close_calls(self) -> list[str]:
        """Return the options that tolerance could take past an absolute maximum."""
        safe_ma = max(self.rated_ma / (1 + self.TOLERANCE), self.default_budget_ma)
        return [BUDGET.key] if self.budget_ma > safe_ma else []

    def assign(self, uses: Mapping[str, Use]) -> None:
        """Take note of how the lights use the channels, by name."""
        self._uses = uses
        self.channels = self._make_channels(uses)
        most_ma = sum(c.currents_ma[-1] * len(c.pins) for c in self.channels)
        self.can_exceed_budget = most_ma + self.reserved_ma > self.budget_ma

    @abstractmethod
    def show(self, levels: bytes, runs: Sequence[Run | None] = ()) -> Steps:
        """Yield the writes that lead to these levels, one for each channel.

        Registers that are not known are all written, in an order that leaves a
        pin alone if it already shows its level.
        """

    @property
    def burst_headers(self) -> tuple[bytes, ...]:
        """Return what opens a burst at each channel, if show() writes nothing else.

        Such a chip's currents must be whole multiples of each channel's first.
        """
        return ()

    def refresh(self, restarting: Collection[Run] = ()) -> Steps:
        """Yield writes that restore the registers of a chip that has lost power.

        The writes change nothing on a healthy chip. `restarting` lists the hardware
        patterns whose period begins about now. Only those patterns are started again,
        so that they stay in phase.
        """
        # Where switches have a register of their own it is the first, and goes last.
        for register in reversed(self.registers):
            yield from self._rewrite(register)

    def copy(self) -> Self:
        """Return a twin, which can be shown levels without this one's knowing."""
        clone = copy(self)
        clone.registers = dict(self.registers)
        return clone

    def copy_state_of(self, clone: Self) -> None:
        """Take on what a twin knows of the registers."""
        uses = self._uses
        vars(self).update(vars(clone.copy()))
        if self._uses is not uses:
            self.assign(uses)

    def recover(self, clones: Sequence[Self], *, may_be_reset: bool) -> Steps:
        """Yield what follows an outage, after which the chip is like one of the twins.

        With no twin it may hold anything. Most chips can be written afresh unseen.
        """
        self.forget()
        return iter(())

    def forget(self) -> None:
        """Stop trusting the copy of the registers."""
        self.registers = dict.fromkeys(self.registers)

    @abstractmethod
    def _make_channels(self, uses: Mapping[str, Use]) -> tuple[Channel, ...]:
        """Return the channels."""

    def _scaled(self, currents_ma: Iterable[float]) -> tuple[float, ...]:
        """Return off, then the datasheet's currents at our RT, as far as allowed."""
        scaled = (round(ma * self._rt_scale, 6) for ma in currents_ma)
        return (0.0, *(ma for ma in scaled if ma <= self.MAX_PIN_MA))

    def _held(self, register: int) -> int:
        return self.registers[register] or 0

    def _message(self, register: int, value: int) -> bytes:
        return bytes((register, value))

    def _write(self, register: int, value: int) -> Steps:
        if self.registers[register] != value:
            yield self._message(register, value)
            self.registers[register] = int(value)

    def _rewrite(self, register: int) -> Steps:
        yield self._message(register, self._held(register))

    def _write_decreases_first(self, values: Mapping[int, int]) -> Steps:
        for register in sorted(values, key=lambda r: values[r] > self._held(r)):
            yield from self._write(register, values[register])
