"""All that a strip shows from one command on, as a pure function of time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..commands import Alert, Play
from ..levels.color import Role
from ..levels.curve import share_of
from ..pattern import Pattern
from ..render.courses import OVER, STILL, Courses, Span
from ..render.effects import PATTERNS, Effect
from ..render.timeline import between
from ..render.waves import flicker
from ..turns import turn_at
from .contents import Content, Moment
from .layout import Frame, Places
from .sweep import Sweep


class Tempo(NamedTuple):
    """The time that effects go by."""

    speed: float = 1.0
    offset_s: float = 0.0

    def changed(self, speed: float, now_s: float) -> Tempo:
        """Return the tempo that goes on from the same place at another speed."""
        return Tempo(speed, self.offset_s + now_s * (self.speed - speed))


class Panel(NamedTuple):
    """The pixels that have the same alerts. A target's weights are final shares."""

    mask: NDArray[np.bool_]
    alerts: tuple[Alert, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Scene:
    """From the top: alerts, a pattern, and the content at its brightness."""

    since_s: float
    roles: tuple[Role, ...]
    # The layout's least share that lights a pixel, and its widest step.
    first: float
    step: float
    content: Content
    # The factor at which the content fits the chips' budgets at brightness 255.
    top: float = 1.0
    # What the colour course leaves behind, each with its factor.
    before: tuple[tuple[float, Content], ...] = ()
    # CIE L*, where 100 is the top.
    lightness: float = 0.0
    is_on: bool = False
    effect: Effect | None = None
    courses: Courses = STILL
    # What alerts and other lights leave of the top, and how that came about.
    room: float = 1.0
    from_room: float = 1.0
    room_span: Span = OVER
    tempo: Tempo = Tempo()  # noqa: RUF009
    # Its target's weights are final shares.
    play: Play | None = None
    panels: tuple[Panel, ...] = ()

    def is_lit(self, at_s: float) -> bool:
        """Return whether the strip is on, or still fading off."""
        return self.is_on or self.courses.brightness.runs(at_s)

    def lightness_at(self, at_s: float) -> float:
        """Return where the brightness is."""
        progress = self.courses.brightness.progress(at_s)
        return between(self.courses.from_lightness, self.lightness, progress)

    def room_at(self, at_s: float) -> float:
        """Return what the other lights leave."""
        return between(self.from_room, self.room, self.room_span.progress(at_s))

    def gain(self, at_s: float) -> float:
        """Return the share of the brightness that the effect lets through."""
        end = 1.0
        if self.effect is Effect.CANDLE:
            end = flicker(at_s)
        elif self.effect in PATTERNS:
            pattern = PATTERNS[self.effect]
            end = pattern.gain(pattern.window, at_s)[0]
        return between(self.courses.from_gain, end, self.courses.effect.progress(at_s))

    def parts(self, at_s: float) -> list[tuple[float, Content]]:
        """Return the contents that are blended, each with its factor."""
        if (progress := self.courses.color.progress(at_s)) == 1:
            return [(self.top, self.content)]
        old = [(factor * (1 - progress), content) for factor, content in self.before]
        return [*old, (self.top * progress, self.content)]

    def moment(self, at_s: float, share: float = 1.0) -> Moment:
        """Return what a content needs to know of a time and a brightness."""
        step = self.step / max(share * self.top, 1e-9)
        return Moment(at_s, at_s * self.tempo.speed + self.tempo.offset_s, step)

    def base(self, places: Places, at_s: float, share: float = 1.0) -> Frame:
        """Return the contents at a share of their top."""
        moment = self.moment(at_s, share)
        (factor, content), *others = self.parts(at_s)
        frame = content.at(places, moment) * (factor * share)
        for factor, content in others:
            frame = frame + content.at(places, moment) * (factor * share)
        return frame

    def played(self, places: Places, at_s: float) -> Frame | None:
        """Return what a running pattern shows, before others take their room."""
        if (play := self.play) is None or at_s >= play.until_s:
            return None
        frame = self._signal(play, at_s)
        return frame * play.mask(places, at_s) if isinstance(play, Sweep) else frame

    def frame(self, places: Places, at_s: float) -> Frame:
        """Return what some pixels show."""
        if (frame := self.played(places, at_s)) is not None:
            frame = frame * self.room_at(at_s)
        elif self.is_lit(at_s):
            frame = self.base(places, at_s, self._share(at_s))
        else:
            frame = np.zeros((1, len(self.roles)))
        for mask, alert in self._turns(at_s):
            frame = np.where(mask[places.index], self._signal(alert, at_s), frame)
        return frame

    def film(self, places: Places, times_s: Frame) -> Frame | None:
        """Return the frames at ascending times, if nothing but an effect moves."""
        at_s = float(times_s[0])
        if (
            not (self.is_on and self.content.FILMS)
            or any(span.runs(at_s) for span in (*self.courses.spans, self.room_span))
            or (self.play is not None and at_s < self.play.until_s)
            or any(self._turns(at_s))
        ):
            return None
        effect_s = times_s[:, None, None] * self.tempo.speed + self.tempo.offset_s
        moment = self.moment(at_s)._replace(effect_s=effect_s)
        return self.content.at(places, moment) * (self.top * self._share(at_s))

    def outlook(self, at_s: float) -> tuple[float, bool]:
        """Return when the next sudden change is, and whether it fades until then."""
        edges_s = [math.inf]
        for _, alert in self._turns(at_s):
            edges_s += [alert.until_s, _edge_s(alert.pattern, alert.epoch_s, at_s)]
        spans_s = [self.room_span.end_s]
        if (play := self.play) is not None and at_s < play.until_s:
            edges_s += [play.until_s, _edge_s(play.pattern, play.epoch_s, at_s)]
        elif self.is_lit(at_s):
            contents = [content for _, content in self.parts(at_s)]
            if self.effect is Effect.CANDLE or any(c.MOVES for c in contents):
                return at_s, False
            if self.effect in PATTERNS:
                edges_s.append(_edge_s(PATTERNS[self.effect], 0, at_s))
            spans_s += [span.end_s for span in self.courses.spans]
            spans_s += [content.end_s for content in contents]
        running_s = [end_s for end_s in spans_s if end_s > at_s]
        return min(edges_s + running_s), bool(running_s)

    def to_leave(self, now_s: float, *, pause: bool) -> Self:
        """Return the scene for a stop: alerts lit, and for a long one no effect."""
        panels = tuple(
            Panel(mask, (replace(alert, pattern=None),))
            for mask, alert in self._turns(now_s)
        )
        if pause:
            return replace(self, panels=panels)
        courses = replace(self.courses, effect=OVER) if self.is_on else STILL
        return replace(self, panels=panels, play=None, effect=None, courses=courses)

    def _share(self, at_s: float) -> float:
        share = share_of(self.lightness_at(at_s))
        if (room := self.room_at(at_s)) < 1:
            # Dimmed for others, a pixel stays lit if there is any room for that.
            least = min(self.first / max(self.top, 1e-9), share, room)
            share = max(share * room, least)
        return share * self.gain(at_s)

    def _turns(self, at_s: float) -> Iterator[tuple[NDArray[np.bool_], Alert]]:
        for mask, alerts in self.panels:
            if left := [alert for alert in alerts if at_s < alert.until_s]:
                yield mask, turn_at(left, at_s)

    def _signal(self, layer: Alert | Play, at_s: float) -> Frame:
        shares, pattern = np.array([layer.target.weights]), layer.pattern
        if pattern is not None:
            shares *= [
                pattern.gain(pattern.window_for(role), at_s - layer.epoch_s)[0]
                for role in self.roles
            ]
        return shares


def _edge_s(pattern: Pattern | None, epoch_s: float, at_s: float) -> float:
    """Return when a pattern next changes, which on a slope is at once."""
    if pattern is None:
        return math.inf
    windows = {pattern.window, *pattern.color_windows.values()}
    looks = (pattern.gain(window, at_s - epoch_s) for window in windows)
    return at_s + min(0.0 if rate else holds_s for _, rate, holds_s in looks)
