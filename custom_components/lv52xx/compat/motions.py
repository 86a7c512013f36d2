"""The released fades and effects, each of which is now one timeline."""

from dataclasses import replace
import math
from typing import Protocol

import numpy as np

from ..driver.budget.plan import Plan
from ..driver.chips.description import Channel, Use
from ..driver.frames.levels import Part
from ..driver.frames.renderer import Renderer
from ..driver.levels.curve import lightness
from ..driver.levels.ladder import Ladder
from ..driver.levels.palette import Palette, nearest
from ..driver.light.lamp import Lamp, Outputs, Pixel
from ..driver.light.layout import Layout
from ..driver.pattern import Pattern
from ..driver.timeline.commands import Target
from ..driver.timeline.contents import Picture
from ..driver.timeline.effects import Effect
from ..driver.timeline.look import Look
from ..driver.timeline.span import MARGIN_S, Span
from ..driver.timeline.timeline import Brightness, Signal, Timeline

_FRAME_S = 0.001


class Motion(Protocol):
    """What a light does over time."""

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""


def sample(timeline: Timeline, now_s: float) -> tuple[bytes, float]:
    """Return a plain light's levels, and when they next change."""
    ((chip, piece),) = timeline.look.layout.pieces.items()
    (channels,), renderer = piece.channels, Renderer(_FRAME_S)
    renderer.set_part(chip, Part(Plan(chip, {}, {"": timeline}), max(channels) + 1))
    frame, due_s = renderer.sample(chip, now_s, now_s)
    return bytes(frame[channel] for channel in channels), due_s


def _look(palette: Palette, target: Target, ladder: Ladder | None = None) -> Look:
    """Return a look on a chip that has just this palette."""
    names = tuple(map(str, range(len(palette.roles))))
    channels = tuple(map(Channel, names, palette.roles, palette.tables, zip(names)))
    pairs = zip(palette.full_ma, palette.tables, strict=True)
    lamp = Lamp(
        names, palette.roles, tuple(ma / t[-1] for ma, t in pairs), Use(math.inf)
    )
    outputs = Outputs(channels, dict.fromkeys(names, lamp.use), math.inf)
    look = Look(Layout(lamp, [Pixel("", names)], {"": outputs}), target)
    look.ladder = ladder or look.ladder
    return look


def _on(ladder: Ladder, effect: Effect | None = None) -> Look:
    return _look(ladder.palette, Target(ladder.weights, 255, effect), ladder)


class _Played:
    _timeline: Timeline

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        return sample(self._timeline, now_s)


class Steady:
    """Levels that stay."""

    def __init__(self, levels: bytes) -> None:
        """Hold these levels."""
        self._levels = levels

    def sample(self, now_s: float) -> tuple[bytes, float]:
        """Return the levels now, and when they next change."""
        return self._levels, math.inf


class LadderFade(_Played):
    """A fade of one colour, at an even pace in lightness."""

    def __init__(
        self,
        ladder: Ladder,
        first: int,
        last: int | None,
        start_s: float,
        duration_s: float,
        *,
        from_lightness: float | None = None,
    ) -> None:
        """Fade between two rungs, or to darkness if last is None."""
        end = Timeline(_on(ladder), last)
        start = end.lightness_of(first) if from_lightness is None else from_lightness
        times_s, values = (
            (start_s, start_s + duration_s),
            (start, end.lightness_of(last)),
        )
        self._timeline = replace(end, brightness=Brightness(times_s, values))


class Crossfade(_Played):
    """A fade between any two mixes, whose currents blend in a straight line."""

    def __init__(
        self,
        palette: Palette,
        start: bytes,
        end: bytes,
        start_s: float,
        duration_s: float,
    ) -> None:
        """Fade from one set of levels to another."""
        look = _look(palette, Target((), 255))
        top = len(look.ladder) - 1
        before_ma, end_ma = (
            np.array([palette.currents_ma(own)]) for own in (start, end)
        )
        look.content = Picture(end_ma / look.ladder.currents_ma(top))
        span = Span(start_s, start_s + duration_s)
        self._timeline = Timeline(look, top, color=span, before_ma=before_ma)


def fade(
    palette: Palette,
    ladder: Ladder | None,
    start: bytes,
    end: bytes,
    *,
    start_s: float,
    duration_s: float,
) -> Motion:
    """Return the motion from start to end, along the ladder if both are on it."""
    if start == end or not duration_s > MARGIN_S:
        return Steady(end)
    if ladder is not None:
        first = ladder.index(start) if any(start) else 0
        last = ladder.index(end)
        if first is not None and first == last:
            return Steady(end)
        if first is not None and (last is not None or not any(end)):
            return LadderFade(ladder, first, last, start_s, duration_s)
    return Crossfade(palette, start, end, start_s, duration_s)


class Patterned(_Played):
    """A pattern, played with one rung of a ladder as its peak."""

    def __init__(
        self,
        palette: Palette,
        ladder: Ladder,
        index: int,
        pattern: Pattern,
        epoch_s: float = 0.0,
    ) -> None:
        """Play a pattern of which some period starts at epoch_s."""
        self.pattern, self.epoch_s, self.peak = pattern, epoch_s, ladder.rung(index)
        self.windows = [pattern.window_for(role) for role in palette.roles]
        signal = Signal(look := _on(ladder), pattern, epoch_s, math.inf, 0, None)
        self._timeline = Timeline(look, signals=((signal, index),))


class ColorLoop(_Played):
    """A walk around the colour wheel."""

    def __init__(self, palette: Palette, share: float) -> None:
        """Loop with the strongest colour at this share of full output."""
        look = _look(palette, Target((), 255, Effect.COLORLOOP))
        self._timeline = Timeline(
            look, nearest(look.ladder.lightness, lightness(share))
        )


class Candle(_Played):
    """A flicker below one rung of a ladder."""

    def __init__(self, ladder: Ladder, index: int) -> None:
        """Flicker with this rung as the peak."""
        self._timeline = Timeline(_on(ladder, Effect.CANDLE), index)
