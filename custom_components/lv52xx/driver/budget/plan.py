"""The plan for one chip, which the planner passes to the chip's bus.

A "plan" describes what the lights on one chip show over time. A "timeline" describes
what one light shows over time. A "candidate" is another address or bit order at which
the chip might respond.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
import math
from typing import NamedTuple

from ..chips.description import Use
from ..timeline.timeline import Timeline


class Figures(NamedTuple):
    """A summary of how much of a chip's current budget is in use."""

    # The total current once all fades have ended, with effects at their peak.
    resting_ma: float = 0.0
    # The share of the requested current that the budget withholds.
    dimming: float = 0.0
    # When the next alert or pattern ends, so that the budget must be shared out again.
    until_s: float = math.inf


class Candidate(NamedTuple):
    """Another address, with chip options, at which the chip might respond."""

    address: int
    options: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """Everything that one chip shows, until the chip gets another plan."""

    # The chip's key in the lights' layouts.
    chip: str = ""
    uses: Mapping[str, Use] = field(default_factory=dict)
    timelines: Mapping[str, Timeline] = field(default_factory=dict)
    # The lights whose pins may have been left at any level when the host last stopped.
    unsure: frozenset[str] = frozenset()
    figures: Figures = Figures()  # noqa: RUF009
    # The chip's levels are also written to these candidates. A plan with candidates
    # must not animate.
    candidates: tuple[Candidate, ...] = ()

    def to_leave(self, *, pause: bool) -> Plan:
        """Return the plan whose first frame stays on the chip when the driver stops.

        `pause` means a short stop, such as a reload: see `Timeline.to_leave()`.
        """
        timelines = {k: t.to_leave(pause=pause) for k, t in self.timelines.items()}
        return replace(self, timelines=timelines)
