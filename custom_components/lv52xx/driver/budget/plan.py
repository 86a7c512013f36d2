"""The plan for one chip, which the planner passes to the chip's bus.

- A "timeline" describes what one light shows over time.
- A "plan" holds the timelines of all the lights on one chip.
- A chip's "budget" is the highest total current that its LEDs may draw.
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
    # The fraction of the requested current that is cut to stay within the budget.
    dimming: float = 0.0
    # When the next alert or pattern ends. The budget must then be divided again.
    until_s: float = math.inf


class Candidate(NamedTuple):
    """Another address at which the chip might respond.

    `options` holds the chip settings to try with that address, such as the bit order,
    as (name, value) pairs.
    """

    address: int
    options: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """Everything that one chip shows, until the chip gets another plan."""

    # The key by which the lights' pixels refer to this chip.
    chip: str = ""
    uses: Mapping[str, Use] = field(default_factory=dict)
    timelines: Mapping[str, Timeline] = field(default_factory=dict)
    # The keys of the lights whose output is unknown, because their pins may have been
    # left in any state when the driver last stopped.
    unsure: frozenset[str] = frozenset()
    figures: Figures = Figures()  # noqa: RUF009
    # The chip's channel levels are also written to these other addresses. A plan that
    # has candidates must not contain an animation.
    candidates: tuple[Candidate, ...] = ()

    def to_leave(self, *, pause: bool) -> Plan:
        """Return the plan to use when the driver stops.

        The channel levels at the start of the returned plan stay on the chip. `pause`
        is true for a short stop, such as a reload: see `Timeline.to_leave()`.
        """
        timelines = {k: t.to_leave(pause=pause) for k, t in self.timelines.items()}
        return replace(self, timelines=timelines)
