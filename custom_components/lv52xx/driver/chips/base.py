"""The base class of the chip drivers, which turn levels into writes and do no I/O.

- Level: a channel's brightness setting, as an index into its table of currents.
- RT: the external resistor that scales all of a chip's currents.
- Budget: the limit on a chip's total current.
- Fade generator: the LV5223GR's hardware for playing fades and patterns.
- Burst: one write to several consecutive registers.
- Register copy: the values that the driver believes the chip's registers hold.
"""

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
    """The driver of one configured chip. It keeps the chip's register copy."""

    MODEL: ClassVar[str]
    CONNECTIONS: ClassVar[tuple[Connection, ...]]
    SETTINGS: ClassVar[tuple[Setting, ...]]
    LIGHTS: ClassVar[tuple[DefaultLight, ...]]
    FIELDS: ClassVar[tuple[Field, ...]]
    ENABLE_PIN: ClassVar[EnablePin]
    # Keys for the possible reasons why the LEDs stay off although the bus reports no
    # fault. The most likely reason comes first.
    DARK_CAUSES: ClassVar[tuple[str, ...]] = ("led", "rt")
    MAX_PIN_MA: ClassVar[float]
    # The fraction by which a real current can exceed the nominal current. It is set for
    # chips whose MAX_PIN_MA is an absolute maximum rating.
    TOLERANCE: ClassVar[float] = 0.0
    # The lowest RT that is allowed, in the unit of the RT setting, `SETTINGS[0]`.
    MIN_RT: ClassVar[float]
    MAX_CLOCK_KHZ: ClassVar[int] = 400
    ADDRESSES: ClassVar[int] = 1

    channels: tuple[Channel, ...]
    gradation: Gradation | None = None

    def __init__(self, options: Mapping[str, Any], address: int = 0) -> None:
        """Store the options, with defaults for any that are missing.

        Raise SettingError if an option is unsafe.
        """
        self.options = {s.key: options.get(s.key, s.default) for s in self.SETTINGS}
        self.address = address
        rt = self.SETTINGS[0]
        if self.options[rt.key] < self.MIN_RT:
            raise SettingError(f"{rt.key}_too_low", minimum=self.MIN_RT)
        # If the datasheet gives no formula, assume that the current is inversely
        # proportional to RT.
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
        """Return the current to reserve for outputs that light without a bus write.

        An example is the LV5223GR's strobe outputs.
        """
        return 0.0

    @property
    def budget_ma(self) -> float:
        """Return the total current that must never be exceeded.

        This is the budget that the user has set. If there is none, or if it is above
        `rated_ma`, the default budget applies.
        """
        own_ma = self.options[BUDGET.key]
        is_allowed = own_ma is not None and own_ma <= self.rated_ma
        return float(own_ma if is_allowed else self.default_budget_ma)

    @property
    def default_budget_ma(self) -> float:
        """Return the budget that applies if the user has not set one."""
        return self.rated_ma

    def peak_ma(self, channel: Channel, level: int) -> float:
        """Return the highest instantaneous current of a channel at a level."""
        return channel.currents_ma[level]

    def close_calls(self) -> list[str]:
        """Return the keys of the options that are set too close to a chip limit.

        Real currents can exceed the nominal currents by `TOLERANCE`. With these
        options, the chip could then exceed an absolute maximum rating.
        """
        safe_ma = max(self.rated_ma / (1 + self.TOLERANCE), self.default_budget_ma)
        return [BUDGET.key] if self.budget_ma > safe_ma else []

    def assign(self, uses: Mapping[str, Use]) -> None:
        """Rebuild `channels` to match the settings of the lights that use them.

        `uses` maps each channel's name to its light's settings for that channel.
        """
        self._uses = uses
        self.channels = self._make_channels(uses)
        most_ma = sum(c.currents_ma[-1] * len(c.pins) for c in self.channels)
        self.can_exceed_budget = most_ma + self.reserved_ma > self.budget_ma

    @abstractmethod
    def show(self, levels: bytes, runs: Sequence[Run | None] = ()) -> Steps:
        """Yield the writes that set the channels to `levels`, one byte per channel.

        `runs` holds what each fade generator should play, if the chip has any. Every
        register whose value is unknown is written too. The order of the writes avoids
        flicker on pins that are already at the right level.
        """

    @property
    def burst_headers(self) -> tuple[bytes, ...]:
        """Return, for each channel, the header of a burst that starts at that channel.

        The result is empty if `show` may need any writes other than such bursts. A
        driver may return headers only if each channel's currents are whole multiples of
        its current at level 1.
        """
        return ()

    def refresh(self, restarting: Collection[Run] = ()) -> Steps:
        """Yield writes that restore the registers of a chip that has lost power.

        The writes change nothing on a chip that has kept its power. `restarting` lists
        the fade generators' patterns whose period begins about now. Only those patterns
        are started again, because any other pattern would lose its phase.
        """
        # If the on/off bits have their own register, that register has the lowest
        # address and is written last.
        for register in reversed(self.registers):
            yield from self._rewrite(register)

    def copy(self) -> Self:
        """Return a clone of this driver, with a separate register copy."""
        clone = copy(self)
        clone.registers = dict(self.registers)
        return clone

    def copy_state_of(self, clone: Self) -> None:
        """Copy the state of `clone`, including its register copy, into this driver.

        This driver keeps the channel settings from its own last call of `assign`.
        """
        uses = self._uses
        vars(self).update(vars(clone.copy()))
        if self._uses is not uses:
            self.assign(uses)

    def recover(self, clones: Sequence[Self], *, may_be_reset: bool) -> Steps:
        """Yield the writes that restore the chip after an outage.

        `clones` holds copies of this driver, and the chip's registers match one of
        those copies. If `clones` is empty, the registers are unknown. `may_be_reset`
        says whether the chip may have lost power.

        By default nothing is yielded and the register copy is forgotten, so the next
        `show` writes every register. On most chips this causes no visible change.
        """
        self.forget()
        return iter(())

    def forget(self) -> None:
        """Mark all register values as unknown."""
        self.registers = dict.fromkeys(self.registers)

    @abstractmethod
    def _make_channels(self, uses: Mapping[str, Use]) -> tuple[Channel, ...]:
        """Return the chip's channels, set up for the lights' settings in `uses`."""

    def _scaled(self, currents_ma: Iterable[float]) -> tuple[float, ...]:
        """Return a channel's table of currents, given the datasheet's `currents_ma`.

        The table starts with 0 for off. The other currents are scaled for RT, and any
        that exceed MAX_PIN_MA are left out.
        """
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
