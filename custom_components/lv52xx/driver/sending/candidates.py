"""Repeats a chip's frame at other addresses or in other bit orders, to find the chip.

A candidate is one such address or bit order. Its clone is a copy of the chip's driver
that remembers the register values which were written there.

A "frame" is the level of each of a chip's channels at one instant. `Plan.candidates`
lists the candidates that should be lit.
"""

from collections.abc import Iterator, Sequence

from ..budget.plan import Candidate, Plan
from ..chips.base import Chip
from ..interface import Pause


class Candidates:
    """Holds a clone of the chip's driver for each candidate that may be lit."""

    def __init__(self, chip: Chip) -> None:
        """Start with no candidates."""
        self._chip = chip
        self._clones: dict[Candidate, Chip] = {}

    def are_due(self, plan: Plan) -> bool:
        """Return whether any candidate needs to be lit or switched off."""
        return bool(plan.candidates or self._clones)

    def steps(self, plan: Plan, frame: bytes) -> Iterator[bytes | Pause]:
        """Yield writes that show `frame` at `plan.candidates`, and darken the rest."""
        for candidate in plan.candidates:
            if candidate not in self._clones:
                self._clones[candidate] = self._clone(candidate)
                self._clones[candidate].assign(plan.uses)
        for candidate, clone in self._clones.items():
            yield from clone.show(
                frame if candidate in plan.candidates else bytes(len(frame))
            )

    def suspect(self, candidates: Sequence[Candidate]) -> None:
        """Make the next call of `steps` switch off all outputs at these candidates.

        Their register values are treated as unknown, so every register is written.
        """
        self._clones |= {candidate: self._clone(candidate) for candidate in candidates}

    def keep_only(self, candidates: Sequence[Candidate]) -> None:
        """Stop tracking the candidates that are not listed and have been switched off.

        A candidate is kept while any of its register values is unknown.
        """
        self._clones = {
            candidate: clone
            for candidate, clone in self._clones.items()
            if candidate in candidates or None in clone.registers.values()
        }

    def drop(self) -> None:
        """Stop tracking all candidates, because the chip is unreachable.

        Another chip may be given one of their addresses before this chip returns.
        """
        self._clones = {}

    def forget(self) -> None:
        """Mark the register values of all clones as unknown."""
        for clone in self._clones.values():
            clone.forget()

    def _clone(self, candidate: Candidate) -> Chip:
        return type(self._chip)(
            self._chip.options | dict(candidate.options), candidate.address
        )
