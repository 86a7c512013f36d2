"""Makes alerts that have the same period blink or breathe in phase, on all lights."""

from collections import Counter
from dataclasses import replace

from .alert import LightAlert, Style


class Beats:
    """The shared phase of the blinking and breathing alerts, for each period length.

    A phase is kept as an "epoch", which is the time when any one period began.
    """

    def __init__(self) -> None:
        """Start with no alert."""
        self._counts: Counter[float] = Counter()
        self._epochs_s: dict[float, float] = {}

    def in_phase(self, alert: LightAlert) -> LightAlert:
        """Return a copy of `alert` that is in phase with the alerts of the same period.

        If there are no such alerts, the first period starts when `alert` was raised.
        """
        epoch_s = self._epochs_s.get(alert.period_s) if _beats(alert) else None
        return replace(alert, epoch_s=alert.raised_s if epoch_s is None else epoch_s)

    def exchange(self, old: LightAlert | None, new: LightAlert | None) -> None:
        """Record that `new` replaces `old` on one light. Either may be None."""
        if new is not None and _beats(new):
            self._counts[new.period_s] += 1
            self._epochs_s[new.period_s] = new.epoch_s
        if old is not None and _beats(old):
            self._counts[old.period_s] -= 1
            if not self._counts[old.period_s]:
                del self._counts[old.period_s], self._epochs_s[old.period_s]


def _beats(alert: LightAlert) -> bool:
    return not alert.is_silenced and alert.style is not Style.STEADY
