"""What a chip's gradation engines could play of a plan, pixel by pixel."""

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

# Patterns were given the engine's own times beforehand, if they were near enough.
_EXACT = 1e-6
_EPOCH_DIGITS = 5


class Animation(NamedTuple):
    """One pixel's pattern, or its fade from or to darkness. Equal ones look alike."""

    channels: tuple[int, ...]
    peak: bytes
    timing: Timing
    # When some period starts, or the fade does.
    epoch_s: float
    # By channel. A fade has none.
    windows: tuple[Window, ...] = ()
    # Whether every pulse counts, the first one too.
    is_overlay: bool = False
    # The channels', for the log.
    names: tuple[str, ...] = ()

    @property
    def is_ramp(self) -> bool:
        """Return whether it is a fade."""
        return not self.windows


def animations_in(
    plan: Plan, gradation: Gradation, at_s: float
) -> tuple[list[Animation], float]:
    """Return the offers at some time, and until when there are no others."""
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
    """Return the offer for a pattern, if the timers have its times."""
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
