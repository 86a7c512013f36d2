"""Finds the animations in a plan that the LV5223GR's fade generators could play.

- Fade generator: the LV5223GR's hardware for playing fades and patterns.
- Plan: a description of what the lights on one chip show over time.
- Level: a channel's brightness setting, as an index into its table of currents.
- Pixel: one RGB LED, or one single-colour LED.
"""

from collections.abc import Iterator
import math
from typing import NamedTuple

import numpy as np

from ..budget.plan import Plan
from ..chips.gradation import Gradation, Timing
from ..levels.table import Frame, LevelTable
from ..light.layout import Piece
from ..pattern import Pattern, Window
from ..timeline.changes import mix_ma
from ..timeline.overlays import Overlays
from ..timeline.span import MARGIN_S
from ..timeline.timeline import Timeline

# The relative error allowed in a pattern's period. It can be tiny, because a period
# that is close to one of the generators' periods has already been rounded to match.
_EXACT = 1e-6
_EPOCH_DIGITS = 5


class Animation(NamedTuple):
    """An animation of one pixel: a repeating pattern, a fade-in or a fade-out.

    A fade-in starts from off, and a fade-out ends at off. `peak` holds the highest
    level that each channel reaches. Two animations that compare equal look the same.
    """

    channels: tuple[int, ...]
    peak: bytes
    timing: Timing
    # The start time of the fade, or of any one period of the pattern.
    epoch_s: float
    # The part of the period in which each channel is lit. Empty for a fade.
    windows: tuple[Window, ...] = ()
    # Whether this is an overlay: an alert, pattern or timer that is shown instead of
    # the light's own state. No pulse of an overlay may be missed, not even the first.
    is_overlay: bool = False
    # The channels' names, for the log.
    names: tuple[str, ...] = ()

    @property
    def is_ramp(self) -> bool:
        """Return whether this is a single fade, and not a repeating pattern."""
        return not self.windows


def animations_in(
    plan: Plan, gradation: Gradation, at_s: float
) -> tuple[list[Animation], float]:
    """Return the animations that the chip's fade generators could play at `at_s`.

    The second result is the earliest time at which this list may change.
    """
    animations: list[Animation] = []
    until_s = math.inf
    for timeline in plan.timelines.values():
        if timeline.overlays or timeline.look.pattern or timeline.brightness.ramp:
            piece = timeline.look.layout.pieces[plan.chip]
            for animation, own_s in _of_light(
                timeline.as_shown(), piece, gradation, at_s
            ):
                until_s = min(until_s, own_s)
                if animation and any(animation.peak):
                    place = piece.places[piece.channels.index(animation.channels)]
                    names = timeline.look.layout.pixels[place].channels
                    animations.append(animation._replace(names=names))
    return animations, until_s


def loop_animation(
    gradation: Gradation,
    pattern: Pattern,
    windows: tuple[Window, ...],
    channels: tuple[int, ...],
    peak: bytes,
    epoch_s: float,
) -> Animation | None:
    """Return the `Animation` for a repeating pattern.

    Return None if the fade generators cannot match the pattern's timing. `gradation`
    describes the timings that they can produce. The arguments after `pattern` become
    the fields of `Animation` with the same names.
    """
    if (timing := gradation.loop(pattern, _EXACT)) is None:
        return None
    return Animation(channels, peak, timing, round(epoch_s, _EPOCH_DIGITS), windows)


def _of_light(
    timeline: Timeline, piece: Piece, gradation: Gradation, at_s: float
) -> Iterator[tuple[Animation | None, float]]:
    look, fade = timeline.look, timeline.brightness
    layout, table = look.layout, LevelTable(piece.tables)

    def peak(currents_ma: Frame, pixel: int) -> bytes:
        own_ma = currents_ma if len(currents_ma) == 1 else currents_ma[piece.places]
        return bytes(table.levels(own_ma)[pixel])

    def loop(
        pattern: Pattern, peak: bytes, pixel: int, epoch_s: float
    ) -> Animation | None:
        windows = tuple(map(pattern.window_for, layout.lamp.roles))
        return loop_animation(
            gradation, pattern, windows, piece.channels[pixel], peak, epoch_s
        )

    bare = set(range(len(piece.places)))
    overlays = Overlays([(timeline, piece.places)], layout.width, at_s + MARGIN_S)
    for pixel, overlay, rung, epoch_s, until_s in overlays.turns(at_s):
        bare.remove(pixel)
        animation = None
        if overlay.pattern and overlay.look and rung is not None:
            levels = peak(np.array([overlay.look.ladder.currents_ma(rung)]), pixel)
            animation = loop(overlay.pattern, levels, pixel, epoch_s)
        yield animation and animation._replace(is_overlay=True), until_s

    still_s = max(max(timeline.fade_ends_s), look.content.end_s)
    for pixel in sorted(bare):
        if fade.ramp and layout.gradation == gradation and not timeline.moves(at_s):
            top_s = fade.times_s[0 if timeline.rung is None else -1]
            levels = peak(mix_ma(timeline, top_s), pixel)
            yield (
                Animation(piece.channels[pixel], levels, fade.ramp, fade.times_s[0]),
                math.inf,
            )
        elif look.pattern is None or timeline.rung is None or look.content.MOVES:
            continue
        elif at_s + MARGIN_S < still_s:
            yield None, still_s
        else:
            yield (
                loop(look.pattern, peak(mix_ma(timeline, at_s), pixel), pixel, 0),
                math.inf,
            )
