"""Helps to find a chip whose address or bit order is not known.

The chip's frame is also sent to other addresses, or in other bit orders. The LEDs light
when one of these is right.

- Frame: the brightness setting of each of a chip's channels at one instant.
- Candidate: an address or bit order to try. `Plan.candidates` lists the candidates that
  should be lit.
- Clone: a separate driver object for one candidate. It remembers the register values
  that were written to that candidate.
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
        """Yield the writes that show `frame` at each candidate in `plan.candidates`.

        All outputs are switched off at the other candidates that have a clone.
        """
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
        """Discard the clones of all candidates other than `candidates`.

        A clone is kept while any of its register values is unknown, because its outputs
        may not have been switched off yet.
        """
        self._clones = {
            candidate: clone
            for candidate, clone in self._clones.items()
            if candidate in candidates or None in clone.registers.values()
        }

    def drop(self) -> None:
        """Stop tracking all candidates, because the chip is unreachable.

        Before this chip is reachable again, another chip may be set up at a candidate's
        address.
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
