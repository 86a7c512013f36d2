"""What the planner hands to a bus."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
import math
from typing import NamedTuple

from ..chips.description import Use
from ..timeline.timeline import Timeline


class Figures(NamedTuple):
    """How a chip's budget stands."""

    # The total once all fades have ended, with effects at their peak.
    resting_ma: float = 0.0
    # The share of the current asked for that the budget withholds.
    dimming: float = 0.0
    # When an alert or pattern ends, so that the room must be shared anew.
    until_s: float = math.inf


class Candidate(NamedTuple):
    """Another way to reach a chip, which may be the right one."""

    address: int
    options: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """All that one chip shows, until it gets another plan."""

    # Its key in the lights' layouts.
    chip: str = ""
    uses: Mapping[str, Use] = field(default_factory=dict)
    timelines: Mapping[str, Timeline] = field(default_factory=dict)
    # The lights whose pins a stop of the host may have left at any level.
    unsure: frozenset[str] = frozenset()
    figures: Figures = Figures()  # noqa: RUF009
    # Where else its frame is written. Such a plan must not move.
    candidates: tuple[Candidate, ...] = ()

    def to_leave(self, *, pause: bool) -> Plan:
        """Return the plan whose first frame a stop leaves on the chip."""
        timelines = {k: t.to_leave(pause=pause) for k, t in self.timelines.items()}
        return replace(self, timelines=timelines)
