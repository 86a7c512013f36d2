"""Calculates which currents a light needs in order to show a target.

- A "target" is the colour, brightness and effect that a light should show.
- A "ladder" is a colour's brightness table: the channels' currents at each step.
- A "rung" is an index into a ladder.
- A "look" is a target together with its ladder on one light.
- A "content" is what the pixels show, such as a solid colour or a picture.
- A "load" is the current that a light draws from each of its chips.
- The "budget" is the total current that a chip must never exceed.
- The "fade generator" is the LV5223GR's hardware for playing fades and patterns.
"""

from bisect import bisect_left
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from ..levels.curve import SCALES
from ..levels.ladder import Ladder, ladder_for
from ..levels.palette import nearest, unrounded
from ..levels.table import Frame
from ..light.layout import Layout, Load, Mask
from .commands import Target
from .contents import SOLID, Content, Picture, widened
from .effects import PATTERNS, Effect, Wheel

# A tolerance for floating-point error. Without it, currents that add up to exactly the
# budget could seem to exceed the budget.
BUDGET_SLACK_MA = 1e-6
# An effect needs no exact period, so it may use the nearest period that the fade
# generator supports.
_EFFECT_PERIOD_TOLERANCE = 0.5


class Look:
    """A target together with its ladder on one light. A look is immutable.

    To get a pixel's currents, take the currents of one rung, and multiply them by the
    content's value for that pixel.
    """

    def __init__(self, layout: Layout, target: Target) -> None:
        """Find the ladder for `target`, which must not be off or black."""
        self.layout, self.target = layout, target
        weights, palette = target.weights, layout.palette
        # The colour loop is turned into a content here, so that `self.effect` only ever
        # holds an effect that dims.
        self.content: Content = target.content
        self.effect = target.effect
        if self.effect is Effect.COLORLOOP:
            weights, self.content, self.effect = (), Wheel(), None
        if not weights:
            weights, palette = (1.0,) * layout.width, unrounded(palette)
        self.ladder = ladder_for(palette, weights)
        # The original look, if `within_budget()` has shortened this look's ladder.
        # Otherwise None.
        self.uncut: Look | None = None
        self._loads: dict[int, Load] = {}
        self.pattern = PATTERNS.get(self.effect) if self.effect else None
        if self.pattern and layout.gradation:
            self.pattern = layout.gradation.snap(self.pattern, _EFFECT_PERIOD_TOLERANCE)

    @classmethod
    def of_frame(cls, layout: Layout, currents_ma: Frame) -> tuple[Self, int]:
        """Return a look and a rung that show `currents_ma`, which must not be dark."""
        ladder = cls(layout, Target((), 255)).ladder
        peak = (currents_ma / ladder.palette.full_ma).max()
        rung = nearest(ladder.shares, peak)
        picture = Picture(currents_ma / ladder.currents_ma(rung))
        # Leave the target's brightness at 0, because no command asked for a brightness.
        return cls(layout, Target(content=picture)), rung

    def within_budget(self, last: Look | None = None) -> Look:
        """Return this look, without the rungs at which the light exceeds the budget.

        If those rungs stayed in the ladder, the upper part of a strip's brightness
        slider would do nothing. A light with one pixel always keeps its whole ladder.

        `last` is the light's previous look, whose cached loads are reused if possible.
        """
        layout, top = self.layout, len(self.ladder) - 1
        if layout.count == 1:
            return self
        # Reuse the previous result. For example, a bar graph has the same loads for
        # every value that it shows, so its ladder ends at the same rung.
        if last and last.layout is layout and self.is_like(last.uncut or last):
            self._loads = last._loads  # noqa: SLF001
            if last.uncut:
                return self._with_ladder(last.ladder)

        def is_over(rung: int) -> bool:
            load = self.load(rung)
            return any(
                ma > layout.rooms_ma[c] + BUDGET_SLACK_MA for c, ma in load.items()
            )

        if not is_over(top):
            return self
        fitting = bisect_left(range(top), True, key=is_over)
        return self._with_ladder(self.ladder.up_to(max(fitting - 1, 0)))

    def _with_ladder(self, shortened: Ladder) -> Look:
        cut = copy(self)
        cut.ladder, cut.uncut = shortened, self
        return cut

    @property
    def has_own_colors(self) -> bool:
        """Return whether the content has its own colours.

        If so, the ladder sets only the brightness. Each pixel's currents are later
        rounded to currents that the chip can produce.
        """
        return not self.target.weights or isinstance(self.content, Wheel)

    @property
    def shows_rungs(self) -> bool:
        """Return whether all pixels use the currents of a rung without any rounding.

        This is true for a solid colour on a light whose pixels all have the same
        possible currents and the same number of LEDs.
        """
        is_one_color = self.content is SOLID and bool(self.target.weights)
        return is_one_color and self.layout.is_uniform

    def undimmed(self) -> Self:
        """Return the look without its effect."""
        look = copy(self)
        look.effect = look.pattern = None
        return look

    def is_like(self, other: Look) -> bool:
        """Return whether this look and `other` have equal ladders and contents."""
        ours, theirs = (
            (o.weights, len(o), o.palette) for o in (self.ladder, other.ladder)
        )
        return ours == theirs and self.content == other.content

    def rung(self, scale: float = 1.0) -> int:
        """Return the rung for the target's brightness, dimmed by `scale`.

        `scale` dims the light so that it stays within the budget. A scale of 1 gives
        the requested brightness, and 0 gives brightness 1 (of 255), with a linear
        change between them. From 0 to -1, the light dims further, down to the chip's
        smallest current step, and the hue may become wrong.
        """
        if scale < 0:
            return round(self._lowest * (1 + scale))
        brightness = 1 + max(self.target.brightness - 1, 0) * scale
        if brightness >= 255:
            return len(self.ladder) - 1
        return self.ladder.index_for(brightness, self.layout.lamp.curve, self._lowest)

    def brightness_for(self, peak_ma: float) -> float:
        """Return the brightness at which the strongest channel carries `peak_ma`.

        The result is from 1 to 255.
        """
        ladder, scale = self.ladder, SCALES[self.layout.lamp.curve]
        bottom = scale(ladder.shares[self._lowest])
        if not (width := scale(1.0) - bottom):
            return 255.0
        share = min(peak_ma / self.peak_ma(len(ladder) - 1), 1.0)
        return 1 + 254 * max(scale(share) - bottom, 0) / width

    def peak_ma(self, rung: int) -> float:
        """Return the highest current of any channel at `rung`."""
        return max(self.ladder.currents_ma(rung))

    def peaks(self, shown: Mask | None = None) -> Frame:
        """Return the content's frames that draw the most current.

        A frame holds the values of the pixels at one instant. `shown` marks the visible
        pixels, and None means that all pixels are visible.
        """
        if self.content is SOLID:
            return np.ones((1, 1, 1))
        frames = np.array(self.content.peaks(self.layout.ranks(shown)))
        return widened(frames, self.layout.width)

    def load(self, rung: int) -> Load:
        """Return the highest current that the light draws from each chip at `rung`.

        All pixels are assumed to be visible.
        """
        if self.shows_rungs:
            return self.layout.rung_load(self.ladder.currents_ma(rung))
        if rung not in self._loads:
            self._loads[rung] = self.layout.load(self.draws_ma(self._peaks, rung))
        return self._loads[rung]

    def draws_ma(self, peaks: Frame, rung: int) -> Frame:
        """Return the highest current that each pixel draws at `rung`.

        `peaks` holds the frames to consider, as returned by the `peaks()` method.
        """
        draws_ma = self.layout.draws_ma(peaks * self.ladder.currents_ma(rung))
        return np.asarray(draws_ma.max(axis=0))

    @cached_property
    def _peaks(self) -> Frame:
        return self.peaks()

    @property
    def _lowest(self) -> int:
        """Return the rung of brightness 1."""
        return 0 if self.layout.lamp.dims_to_first_step else self.ladder.floor
