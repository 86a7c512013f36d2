"""Stores what one light was asked to show, and what it will really show.

The two differ when the light has to be dimmed to stay within the budget.

- The "budget" is the highest total current that the LEDs on a chip may draw.
- A "layout" maps the light's pixels to the channels of its chips.
- A "target" is the colour, brightness and effect that a command asked for.
- A "timeline" describes what the light shows over time.
- A "rung" is a brightness step: an index into a colour's brightness table.
- A "layer" is an alert, pattern or timer that is shown instead of the light's target.
  An "overlay" is a layer whose colours and pixels have been calculated for this light.
- A "demand" calculates the current that would be drawn at any amount of dimming.
"""

from dataclasses import replace
from itertools import groupby
import math
from operator import attrgetter

import numpy as np

from ..light.layout import Layout, Mask
from ..timeline import changes, resuming
from ..timeline.commands import (
    OFF,
    Command,
    Hold,
    Layer,
    LayerKind,
    Resume,
    SetLayers,
    SetSpeed,
    Show,
    Target,
)
from ..timeline.contents import SOLID
from ..timeline.effects import Tempo
from ..timeline.look import Look
from ..timeline.timeline import Overlay, Timeline
from .demand import Demand


def _both(ones: Mask | None, others: Mask | None) -> Mask | None:
    if ones is None or others is None:
        return others if ones is None else ones
    return ones & others


class PlannedLight:
    """The planner's record of one light.

    A command is handled in two steps. `ask()` records the command, and `move()` applies
    it to the timeline. Between the steps, the planner divides the budget among the
    lights.
    """

    def __init__(self, layout: Layout) -> None:
        """Start with the light off."""
        self.layout = layout
        self.target = OFF
        # The target, with its brightness table for this light's channels. None while
        # the target is off or black.
        self.look: Look | None = None
        self.timeline = self._dark(Tempo())
        self.alerts: list[Overlay] = []
        # The patterns, followed by the bar graph of a timer if one is running.
        self.patterns: list[Overlay] = []
        # True if the timeline starts with the same output that the chip was left with
        # when the driver last stopped.
        self.is_sure = True
        # The pending command, or None if there is none. `move()` applies the command
        # when the planner has chosen the light's rung.
        self.asked: Show | Resume | None = None
        self._overlays: dict[Layer, Overlay] = {}
        # Cache for `alert_demand`: the alerts, and the result for those alerts.
        self._demand: tuple[list[Overlay], tuple[Demand, Mask | None]] | None = None

    @property
    def layers(self) -> tuple[Layer, ...]:
        """Return the layers that the light was last given."""
        return tuple(self._overlays)

    @property
    def until_s(self) -> float:
        """Return when the light's next overlay ends, or infinity if none will end."""
        overlays = self.alerts + self.patterns
        return min((overlay.until_s for overlay in overlays), default=math.inf)

    def is_idle(self, now_s: float) -> bool:
        """Return whether the light is dark and has no overlay or pending command."""
        timeline = self.timeline
        return not (
            self.look
            or self.asked
            or self.alerts
            or self.patterns
            or timeline.overlays
            or timeline.is_lit(now_s)
        )

    def lay_out(self, layout: Layout, now_s: float) -> None:
        """Switch to a new layout, and keep the light's target, fades and layers.

        The new layout has the same pixel count and colours, but its chips or currents
        may differ.
        """
        if not isinstance(self.asked, Resume):
            self.asked = Resume(self.target, resuming.fades_of(self.timeline, now_s))
        self.layout = layout
        self._aim(self.target)
        layers, self._overlays = self.layers, {}
        self._set_layers(layers)

    def ask(self, command: Command, now_s: float) -> bool:
        """Record a command for this light.

        Return True only if the command is a `Hold` and it stopped a running fade.
        """
        if isinstance(command, SetLayers) and command.layers == self.layers:
            return False
        self.is_sure = isinstance(command, Resume) and not command.was_elsewhere
        tempo = self.timeline.tempo
        match command:
            case SetLayers(layers):
                self._set_layers(layers)
            case SetSpeed(speed):
                self.timeline = replace(
                    self.timeline, tempo=tempo.changed(speed, now_s)
                )
            case Resume(target, _, layers, speed):
                self.asked = command
                self.timeline = self._dark(tempo.changed(speed, now_s))
                self._aim(target)
                self._set_layers(layers)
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
        """Raise the target's brightness, to compensate for dimming by the budget.

        `scale` is the factor by which the light will be dimmed. The brightness is
        raised so that, after the dimming, it has the value that it had before this
        call. The brightness is never raised above 255.
        """
        if scale > 0:
            asked = 1 + (self.target.brightness - 1) / scale
            self._aim(replace(self.target, brightness=min(asked, 255)))

    def move(self, rung: int | None, now_s: float) -> None:
        """Apply the pending command to the timeline.

        `rung` is the brightness step that the budget allows. None means off.
        """
        asked, self.asked = self.asked, None
        if isinstance(asked, Show):
            self.timeline = changes.after_show(
                self.timeline, asked, self.look, rung, now_s
            )
        elif isinstance(asked, Resume):
            dark = self._dark(self.timeline.tempo)
            self.timeline = resuming.resumed(dark, self.look, rung, asked.fades)
        elif rung is not None and self.timeline.rung is None:
            # The budget had kept the light off until now.
            self.timeline = Timeline(
                self.look or self.timeline.look, rung, tempo=self.timeline.tempo
            )

    def expire(self, now_s: float) -> None:
        """Forget the alerts and patterns that have ended."""
        self.alerts = [overlay for overlay in self.alerts if now_s < overlay.until_s]
        self.patterns = [
            overlay for overlay in self.patterns if now_s < overlay.until_s
        ]

    def alert_demand(self) -> tuple[Demand, Mask | None]:
        """Return the visible alerts' demand, and a mask of the pixels with no alert.

        The mask is None if the light has no alerts.
        """
        if self._demand is None or self._demand[0] != self.alerts:
            self._demand = self.alerts, self._new_alert_demand()
        return self._demand[1]

    def pattern_demand(self, bare: Mask | None) -> Demand:
        """Return the demand of the light's patterns and timer.

        Only the pixels in the mask `bare` count: those that no alert covers. If `bare`
        is None, all pixels count.
        """
        return Demand(
            [(s.look, _both(s.pixels, bare)) for s in self.patterns if s.look]
        )

    def _new_alert_demand(self) -> tuple[Demand, Mask | None]:
        looks: list[tuple[Look, Mask | None]] = []
        bare: Mask | None = None
        for _, group in groupby(self.alerts, attrgetter("priority")):
            equals = list(group)
            looks += [(s.look, _both(s.pixels, bare)) for s in equals if s.look]
            masks = [s.pixels for s in equals if s.pixels is not None]
            if len(masks) < len(equals):
                # One of these alerts covers all pixels, so it hides every alert of
                # lower priority.
                return Demand(looks), np.zeros(self.layout.count, bool)
            bare = _both(~np.any(masks, axis=0), bare)
        return Demand(looks), bare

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
        """Return whether the command `show` can be ignored because it changes nothing.

        This is only true for a light that is on and shows a single colour.
        """
        ours, theirs = self.target, show.target
        return (
            show.keeps_brightness
            and show.keeps_color
            and self.timeline.rung is not None
            and ours.effect is theirs.effect
            and ours.content is theirs.content is SOLID
        )

    def _set_layers(self, layers: tuple[Layer, ...]) -> None:
        known = self._overlays
        self._overlays = {own: known.get(own) or self._overlay(own) for own in layers}
        overlays = self._overlays.values()
        self.alerts = [s for s in overlays if s.kind is LayerKind.ALERT]
        self.patterns = [s for s in overlays if s.kind is not LayerKind.ALERT]

    def _overlay(self, layer: Layer) -> Overlay:
        pixels = None
        if layer.pixels is not None:
            pixels = np.zeros(count := self.layout.count, bool)
            pixels[[place for place in layer.pixels if 0 <= place < count]] = True
        # A pattern or timer on all pixels replaces the light's target completely. Only
        # for such a layer is the brightness table shortened to fit the budget.
        is_whole = layer.kind is not LayerKind.ALERT and pixels is None
        return Overlay(
            layer.kind,
            self._look(layer.target, is_whole=is_whole),
            layer.pattern,
            layer.epoch_s,
            layer.until_s,
            layer.priority,
            pixels,
            layer.raised_s,
        )
