"""One light as it was asked for, and the timeline that the budget leaves of that."""

from dataclasses import replace
from itertools import groupby
import math
from operator import attrgetter

import numpy as np

from ..light.layout import Layout, Mask
from ..timeline import changes, resuming
from ..timeline.commands import (
    OFF,
    Alert,
    Command,
    Hold,
    Play,
    PlayEach,
    Resume,
    SetAlerts,
    SetSpeed,
    SetTimer,
    Show,
    Target,
)
from ..timeline.contents import SOLID
from ..timeline.effects import Tempo
from ..timeline.look import Look
from ..timeline.timeline import PATTERN_PRIORITY, Signal, Timeline
from .shares import Demand


def _both(ones: Mask | None, others: Mask | None) -> Mask | None:
    if ones is None or others is None:
        return others if ones is None else ones
    return ones & others


class PlannedLight:
    """It is first asked, and then moves, so that a budget can be planned in between."""

    def __init__(self, layout: Layout) -> None:
        """Start dark."""
        self.layout = layout
        self.target = OFF
        # None while the target is dark.
        self.look: Look | None = None
        self.timeline = self._dark(Tempo())
        self.alerts: list[Signal] = []
        self.patterns: list[Signal] = []
        # Whether pins that a stop of the host has left are where it starts from.
        self.is_sure = True
        # The command that waits for its rung.
        self.asked: Show | Resume | None = None
        self.asked_alerts: tuple[Alert, ...] = ()
        self._plays: tuple[Play, ...] = ()
        self._timer: Target | None = None

    @property
    def until_s(self) -> float:
        """Return when its first alert or pattern ends."""
        signals = self.alerts + self.patterns
        return min((signal.until_s for signal in signals), default=math.inf)

    def is_idle(self, now_s: float) -> bool:
        """Return whether it is dark, and has been asked nothing else."""
        timeline = self.timeline
        return not (
            self.look
            or self.asked
            or self.alerts
            or self.patterns
            or timeline.signals
            or timeline.is_lit(now_s)
        )

    def lay_out(self, layout: Layout, now_s: float) -> None:
        """Go on with the same pixels and colours, on other chips or currents."""
        if not isinstance(self.asked, Resume):
            self.asked = Resume(self.target, resuming.fades_of(self.timeline, now_s))
        self.layout = layout
        self._aim(self.target)
        self._set_alerts(self.asked_alerts)
        self._set_plays(self._plays)

    def ask(self, command: Command, now_s: float) -> bool:
        """Take note of a command. Return whether it has stopped a fade."""
        self.is_sure = isinstance(command, Resume) and not command.was_elsewhere
        tempo = self.timeline.tempo
        match command:
            case SetAlerts(alerts):
                self._set_alerts(alerts)
                return False
            case SetSpeed(speed):
                self.timeline = replace(
                    self.timeline, tempo=tempo.changed(speed, now_s)
                )
                return False
        self._follow_patterns(command)
        match command:
            case Resume(target, _, alerts, speed):
                self.asked = command
                self.timeline = self._dark(tempo.changed(speed, now_s))
                self._aim(target)
                self._set_alerts(alerts)
            case Show(target) if not self._is_unmoved_by(command):
                self.asked = command
                self._aim(target)
            case Hold() if self._is_fading(now_s):
                self.timeline = resuming.held(self.timeline, now_s)
                self.look = self.timeline.look
                self.target = self.look.target
                return True
        return False

    def ask_for_more(self, scale: float) -> None:
        """Take what a held light shows to be its target at this scale."""
        if scale > 0:
            asked = 1 + (self.target.brightness - 1) / scale
            self._aim(replace(self.target, brightness=min(asked, 255)))

    def move(self, rung: int | None, now_s: float) -> None:
        """Start on what was asked, with the rung that the budget leaves."""
        asked, self.asked = self.asked, None
        if isinstance(asked, Show):
            self.timeline = changes.after_show(
                self.timeline, asked, self.look, rung, now_s
            )
        elif isinstance(asked, Resume):
            dark = self._dark(self.timeline.tempo)
            self.timeline = resuming.resumed(dark, self.look, rung, asked.fades)
        elif rung is not None and self.timeline.rung is None:
            # The budget had kept it dark.
            self.timeline = Timeline(
                self.look or self.timeline.look, rung, tempo=self.timeline.tempo
            )

    def expire(self, now_s: float) -> None:
        """Forget the alerts and patterns that have ended."""
        self.alerts = [signal for signal in self.alerts if now_s < signal.until_s]
        self.patterns = [signal for signal in self.patterns if now_s < signal.until_s]

    def alert_demand(self) -> tuple[Demand, Mask | None]:
        """Return what the alerts draw where they can show, and the pixels left bare.

        None means all pixels.
        """
        looks: list[tuple[Look, Mask | None]] = []
        bare: Mask | None = None
        for _, equals in groupby(self.alerts, attrgetter("priority")):
            above = bare
            for signal in equals:
                if signal.look is not None:
                    looks.append((signal.look, _both(signal.pixels, above)))
                others = (
                    np.zeros(self.layout.count, bool)
                    if signal.pixels is None
                    else ~signal.pixels
                )
                bare = _both(others, bare)
        return Demand(looks), bare

    def pattern_demand(self, bare: Mask | None) -> Demand:
        """Return what the pattern draws on some pixels."""
        return Demand(
            [(s.look, _both(s.pixels, bare)) for s in self.patterns if s.look]
        )

    def _dark(self, tempo: Tempo) -> Timeline:
        return Timeline(Look(self.layout, Target((), 255)), tempo=tempo)

    def _aim(self, target: Target) -> None:
        self.target, self.look = target, self._look(target)

    def _look(self, target: Target, *, is_whole: bool = True) -> Look | None:
        if target.is_dark:
            return None
        look = Look(self.layout, target)
        return look.within_budget(self.look) if is_whole else look

    def _is_fading(self, now_s: float) -> bool:
        timeline = self.timeline
        return timeline.brightness.is_asked_at(now_s) or (
            timeline.color.runs(now_s) and not timeline.look.content.MOVES
        )

    def _is_unmoved_by(self, show: Show) -> bool:
        """Return whether a command names nothing of a lit light."""
        ours, theirs = self.target, show.target
        return (
            show.keeps_brightness
            and show.keeps_color
            and self.timeline.rung is not None
            and ours.effect is theirs.effect
            and ours.content is theirs.content is SOLID
        )

    def _set_alerts(self, alerts: tuple[Alert, ...]) -> None:
        self.asked_alerts = alerts
        highest_first = sorted(alerts, key=lambda alert: -alert.priority)
        self.alerts = [self._signal(alert, alert.priority) for alert in highest_first]

    def _follow_patterns(self, command: Command) -> None:
        plays = self._plays
        match command:
            case Play():
                plays = (command,)
            case PlayEach():
                plays = command.plays
            case SetTimer():
                self._timer = command.target
            case Show(keeps_pattern=True):
                return
            case _:
                plays, self._timer = (), None
        self._set_plays(plays)

    def _set_plays(self, plays: tuple[Play, ...]) -> None:
        self._plays = plays
        self.patterns = [self._signal(play, PATTERN_PRIORITY) for play in plays]
        if self._timer is not None:
            look = self._look(self._timer)
            timer = Signal(look, None, 0, math.inf, PATTERN_PRIORITY, None, True)
            self.patterns.append(timer)

    def _signal(self, asked: Alert | Play, priority: int) -> Signal:
        pixels = None
        if asked.pixels is not None:
            pixels = np.zeros(count := self.layout.count, bool)
            pixels[[place for place in asked.pixels if 0 <= place < count]] = True
        # Only a pattern on all pixels stands in for the light's own state.
        look = self._look(
            asked.target, is_whole=isinstance(asked, Play) and pixels is None
        )
        return Signal(
            look, asked.pattern, asked.epoch_s, asked.until_s, priority, pixels
        )
