"""Saves a light's running fades, restores them, and stops them for a `Hold` command.

- A "timeline" describes what one light shows over time.
- A "target" is the colour, brightness and effect that a light should show.
- A "look" is a target together with its colour's brightness table on one light.
- A "rung" is an index into that brightness table.
- A "picture" gives each pixel a fixed colour.
"""

from dataclasses import replace
import math

import numpy as np

from ..levels.table import Frame
from .changes import mix_ma
from .commands import STILL, Fades, Target
from .contents import SOLID, Picture
from .look import Look
from .span import OVER, Span
from .timeline import Brightness, Timeline

_DIGITS = 5


def fades_of(timeline: Timeline, now_s: float) -> Fades:
    """Return the timeline's running fades, in a form that can be saved.

    Only the remaining part of the brightness fade is returned, so that fade starts at
    `now_s`. The result is `STILL` if no fade is running.
    """
    if now_s >= max(timeline.fade_ends_s):
        return STILL
    look, fade, ladder = timeline.look, timeline.brightness, timeline.look.ladder
    full_ma, left = look.layout.palette.full_ma, np.zeros(0)
    if timeline.rung is None and look.content is SOLID:
        top = look.peak_ma(len(ladder) - 1)
        whole = look.uncut or look
        left = np.multiply(ladder.weights, top / whole.peak_ma(len(whole.ladder) - 1))
    elif timeline.rung is None:
        share = ladder.shares[timeline.reached(now_s) or 0]
        left = np.round(mix_ma(timeline, now_s) / share / full_ma, _DIGITS)
    elif timeline.before_ma is not None and timeline.color.runs(now_s):
        left = np.round(timeline.before_ma / full_ma, _DIGITS)
    goal = timeline.lightness_of(timeline.rung)
    return Fades(
        Span(now_s, fade.end_s) if now_s < fade.end_s else OVER,
        timeline.color,
        timeline.effect,
        timeline.lightness_to_leave(now_s, goal),
        tuple(left.ravel().tolist()),
        timeline.from_gain,
    )


def resumed(
    dark: Timeline, look: Look | None, rung: int | None, fades: Fades
) -> Timeline:
    """Return a timeline that continues the stored `fades`.

    `dark` is a timeline in which the light is off. It supplies the light's pixel layout
    and effect speed. When the fades end, the light shows `look` at the brightness of
    `rung`. If `look` or `rung` is None, the light ends up off.
    """
    layout, new = dark.look.layout, dark
    left = np.reshape(fades.from_weights, (-1, layout.width))
    if look is not None and rung is not None:
        new = replace(
            dark, look=look, rung=rung, effect=fades.effect, from_gain=fades.from_gain
        )
        if len(left):
            before_ma = left * layout.palette.full_ma
            new = replace(new, color=fades.color, before_ma=before_ma)
    elif not left.any():
        return dark
    elif len(left) == 1:
        new = replace(dark, look=Look(layout, Target(fades.from_weights, 255)))
    else:
        new = replace(dark, look=Look(layout, Target((), 255, content=Picture(left))))
    if fades.brightness.end_s == -math.inf:
        return new
    ends = fades.from_lightness, new.lightness_of(new.rung)
    return replace(new, brightness=Brightness(fades.brightness, ends, True))


def held(timeline: Timeline, now_s: float) -> Timeline:
    """Return a timeline that stays at the present brightness and colour.

    The timeline's look gets a new target, which describes that brightness and colour.
    An effect keeps running, and continues to fade in if it was doing so.
    """
    look, rung = timeline.look, timeline.reached(now_s) or 0
    layout, target = look.layout, look.target
    peak_ma = look.peak_ma(rung)
    new = replace(timeline, brightness=Brightness())
    is_picture = isinstance(look.content, Picture)
    is_blending = timeline.color.runs(now_s) and (is_picture or look.content is SOLID)
    # If the light is fading to off, any animation was already replaced by a picture.
    if is_blending or (is_picture and timeline.rung is None):
        shares = mix_ma(timeline, now_s) / layout.palette.full_ma
        may_be_solid = not is_picture or timeline.rung is None
        target, peak_ma = _target_for(look, rung, shares, may_be_solid=may_be_solid)
        new = replace(new, color=OVER, before_ma=None, pixel_ends_s=None)
    brightness = Look(layout, target).within_budget().brightness_for(peak_ma)
    look = Look(layout, replace(target, brightness=brightness)).within_budget()
    return replace(new, look=look, rung=look.rung())


def _target_for(
    look: Look, rung: int, shares: Frame, *, may_be_solid: bool
) -> tuple[Target, float]:
    """Return a target that shows `shares`, and a current that sets its brightness.

    `shares` gives each channel's share of full output, with one row per pixel or a
    single row for all pixels. If `may_be_solid` is true, a single row becomes a solid
    colour instead of a picture. `look` and `rung` are what the light shows now.

    To show `shares`, use the target at the rung whose strongest channel carries the
    returned current.
    """
    full_ma, effect = look.layout.palette.full_ma, look.target.effect
    if may_be_solid and len(shares) == 1 and shares.any():
        weights = tuple((shares[0] / shares.max()).tolist())
        return Target(weights, 255, effect), float((shares * full_ma).max())
    # Keep the present brightness if possible, so that pixels set later are not dimmer.
    share = max(float(shares.max()), look.peak_ma(rung) / max(full_ma))
    return Target((), 255, effect, Picture(shares / share)), share * max(full_ma)
