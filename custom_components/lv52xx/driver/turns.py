"""Which of a light's alerts shows when."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from .commands import Alert

_TURN_S = 3.0
# Keeps rounding from putting the end of one turn before the start of the next.
_SLACK_S = 1e-7


def highest(alerts: Sequence[Alert]) -> list[Alert]:
    """Return the alerts that have the highest priority."""
    priority = max((alert.priority for alert in alerts), default=0)
    return [alert for alert in alerts if alert.priority == priority]


def turn_at(alerts: Sequence[Alert], now_s: float) -> Alert:
    """Return the alert whose turn it is, with the start and the end of that turn."""
    equals = highest(alerts)
    if len(equals) == 1:
        return equals[0]
    # Steady ones keep the others' beat, so that the turns stay in phase with it.
    beat = next((alert for alert in equals if alert.pattern), equals[0])
    turns_s = []
    for alert in equals:
        pattern = alert.pattern or beat.pattern
        period_s = pattern.period_s if pattern else _TURN_S
        turns_s.append(period_s * max(round(_TURN_S / period_s), 1))
    starts_s = list(accumulate(turns_s, initial=0.0))
    rounds, into_s = divmod(now_s + _SLACK_S - beat.epoch_s, starts_s[-1])
    place = bisect_right(starts_s, into_s, hi=len(equals)) - 1
    start_s = beat.epoch_s + rounds * starts_s[-1] + starts_s[place]
    until_s = min(start_s + turns_s[place], *(alert.until_s for alert in equals))
    return replace(equals[place], epoch_s=start_s - 2 * _SLACK_S, until_s=until_s)
