"""Groups a strip's pixels by the alerts that they have."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..commands import Alert
from ..turns import highest
from .layout import Frame
from .scene import Panel


class StripAlert(NamedTuple):
    """An alert on some pixels, counted from 0, or on all."""

    alert: Alert
    places: Sequence[int] | None


def panels_of(
    alerts: Sequence[StripAlert], count: int, width: int
) -> tuple[list[Panel], list[Frame]]:
    """Return the pixels by their alerts, and the peaks of those that show."""
    sets = np.zeros((count, 1), np.uint64)
    for bit, (_, places) in enumerate(alerts):
        rows = slice(None) if places is None else [p for p in places if p < count]
        sets[rows] |= np.uint64(1 << bit)
    panels: list[Panel] = []
    peaks: list[Frame] = []
    for bits in set(sets.ravel().tolist()) - {0} if alerts else ():
        own = tuple(alert for bit, (alert, _) in enumerate(alerts) if bits >> bit & 1)
        panels.append(Panel(sets == bits, own))
        for turn, alert in enumerate(highest(own)):
            if turn == len(peaks):
                peaks.append(np.zeros((count, width)))
            peaks[turn] += panels[-1].mask * np.array(alert.target.weights)
    return panels, peaks
