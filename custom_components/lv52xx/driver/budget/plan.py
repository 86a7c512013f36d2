"""The plan for one chip, which the planner passes to the chip's bus."""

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
    # Other addresses to which the frame is also written. A plan with candidates must
    # not animate.
    candidates: tuple[Candidate, ...] = ()

    def to_leave(self, *, pause: bool) -> Plan:
        """Return the plan whose first frame stays on the chip when the driver stops.

        See `Timeline.to_leave()` for `pause`.
        """
        timelines = {k: t.to_leave(pause=pause) for k, t in self.timelines.items()}
        return replace(self, timelines=timelines)
