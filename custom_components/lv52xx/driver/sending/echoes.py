"""Repeats a chip's frame at other addresses or in other bit orders, to find it.

An echo is one such address or bit order. Its twin is a copy of the chip's driver that
remembers the register values which were written there.
"""

from collections.abc import Iterator, Sequence

from ..budget.plan import Echo, Plan
from ..chips.base import Chip
from ..interface import Pause


class Echoes:
    """A twin of the chip for each echo that may be lit."""

    def __init__(self, chip: Chip) -> None:
        """Start with none."""
        self._chip = chip
        self._twins: dict[Echo, Chip] = {}

    def are_due(self, plan: Plan) -> bool:
        """Return whether there is anything to light or to darken."""
        return bool(plan.echoes or self._twins)

    def steps(self, plan: Plan, frame: bytes) -> Iterator[bytes | Pause]:
        """Yield the writes that give a plan's echoes a frame, and darken all others."""
        for echo in plan.echoes:
            if echo not in self._twins:
                self._twins[echo] = self._twin(echo)
                self._twins[echo].assign(plan.uses)
        for echo, twin in self._twins.items():
            yield from twin.show(frame if echo in plan.echoes else bytes(len(frame)))

    def suspect(self, echoes: Sequence[Echo]) -> None:
        """Make the next call of `steps` switch off all outputs at these echoes.

        Their register values are treated as unknown, so every register is written.
        """
        self._twins |= {echo: self._twin(echo) for echo in echoes}

    def keep_only(self, echoes: Sequence[Echo]) -> None:
        """Stop tracking the echoes that are not listed and have been switched off.

        An echo is kept while any of its register values is unknown.
        """
        self._twins = {
            echo: twin
            for echo, twin in self._twins.items()
            if echo in echoes or None in twin.registers.values()
        }

    def drop(self) -> None:
        """Stop tracking all echoes, because the chip is unreachable.

        Another chip may be given one of their addresses before this chip returns.
        """
        self._twins = {}

    def forget(self) -> None:
        """Stop trusting the copies of the registers."""
        for twin in self._twins.values():
            twin.forget()

    def _twin(self, echo: Echo) -> Chip:
        return type(self._chip)(self._chip.options | dict(echo.options), echo.address)
