"""Applies a command to a light's timeline.

A command changes only the properties that it specifies. Other fades keep running.

- A "timeline" describes what one light shows over time.
- A "look" is a colour, brightness and effect, with the colour's brightness table.
- A "rung" is an index into that brightness table.
- A "content" is what the pixels show, such as a solid colour or a picture.
- A "picture" is a content that gives each pixel a fixed colour.
- A light's "own state" is what it shows when no alert, pattern or timer covers it.
- The "budget" is the total current that a chip must never exceed.
- The "fade generator" is the LV5223GR's hardware for playing fades and patterns.
"""

from dataclasses import replace

import numpy as np

from ..chips.gradation import POSITIONS
from ..levels.palette import SLACK_MA
from ..levels.table import Frame, LevelTable
from .commands import LayerKind, Show
from .contents import SOLID, Picture
from .currents import currents_of
from .gains import gain_of
from .look import Look
from .span import OVER, span_until
from .timeline import Brightness, Timeline

# The chip's outputs can lag behind the timeline by a little more than one frame.
_BEHIND_S = 0.02
_LOOKS = 7


def after_show(
    old: Timeline, show: Show, look: Look | None, rung: int | None, now_s: float
) -> Timeline:
    """Return the timeline that results from applying the command `show` to `old`.

    When its fades end, the light shows `look` at the brightness of `rung`. If `look` or
    `rung` is None, the light turns off.
    """
    end_s = now_s + show.transition_s
    if look is None or rung is None:
        return _fading_off(old, now_s, end_s)
    keeps_a_fade = _keeps_pace(old, show, now_s) or (
        show.keeps_color and (show.keeps_brightness or old.color.runs(now_s))
    )
    if now_s < end_s and _patterns(old, now_s) and not keeps_a_fade:
        old, show = _frozen(old, now_s), replace(show, keeps_brightness=False)
    if not old.is_lit(now_s):
        return _from_darkness(Timeline(look, rung, tempo=old.tempo), show, now_s)

    is_new_color = not look.is_like(old.look) or (
        not show.keeps_color and (old.color.runs(now_s) or _is_for_pixels(old, show))
    )
    new = replace(old, look=look)
    if _keeps_pace(old, show, now_s):
        new = toward(old, rung, now_s, old.brightness.end_s, look, is_asked=True)
    elif is_new_color and _keeps_brightness(old, show, now_s):
        # During a colour fade, the currents change linearly. The old and the new colour
        # are both within the budget, so every mix of them is too.
        new = replace(new, rung=rung, brightness=Brightness())
    elif is_new_color or not show.keeps_brightness or old.rung is None:
        new = toward(old, rung, now_s, end_s, look, is_asked=True)
    if is_new_color:
        new = _with_color(new, old, show, now_s)
    # To the user, a different type of content is also a different effect.
    if look.effect is not old.look.effect or (
        type(look.content) is not type(old.look.content) and old.effect.runs(now_s)
    ):
        span = span_until(now_s, end_s)
        gain = 1.0 if span is OVER else gain_of(old, now_s)
        new = replace(new, effect=span, from_gain=gain)
    return new


def toward(
    old: Timeline,
    rung: int | None,
    now_s: float,
    end_s: float,
    look: Look | None = None,
    *,
    is_asked: bool,
) -> Timeline:
    """Return a timeline that fades from the present brightness to `rung` by `end_s`.

    A `rung` of None means off. If `look` is given, it replaces the old look. `is_asked`
    is true if a command asked for the fade, and false if the fade only adapts the light
    to the current that is available in the budget.
    """
    new = replace(old, look=look or old.look, rung=rung, brightness=Brightness())
    if span_until(now_s, end_s) is OVER:
        return new
    goal = new.lightness_of(rung)
    if (start := old.lightness_to_leave(now_s, goal)) == goal:
        return new
    return replace(new, brightness=Brightness((now_s, end_s), (start, goal), is_asked))


def as_ramp(timeline: Timeline, now_s: float) -> Timeline | None:
    """Return the timeline with its brightness fade as the fade generator would play it.

    The fade must start at `now_s`, and go from off to on or from on to off. Return None
    if the light has no fade generator, if the fade has ended, or if the generator has
    no fade time close to the fade's duration.
    """
    gradation, fade = timeline.look.layout.gradation, timeline.brightness
    is_rising = timeline.rung is not None
    if gradation is None or now_s >= fade.end_s:
        return None
    if (timing := gradation.ramp(fade.end_s - now_s, rising=is_rising)) is None:
        return None
    times = gradation.pattern(timing)
    if is_rising:
        times_s, values = (now_s, now_s + times.fade_in_s), (0.0, fade.lightness[-1])
    else:
        start_s = now_s + times.period_s / POSITIONS
        peak = timeline.lightness_of(timeline.reached(now_s))
        times_s, values = (start_s, start_s + times.fade_out_s), (peak, 0.0)
    return replace(timeline, brightness=Brightness(times_s, values, True, timing))


def mix_ma(timeline: Timeline, now_s: float) -> Frame:
    """Return the currents of the light's own state at `now_s`. The light must be lit.

    Dimming by an effect is ignored. The result has one row per pixel, or a single row
    if all pixels are equal.
    """
    look = timeline.look
    if look.content is SOLID and not timeline.color.runs(now_s):
        return np.array([look.ladder.currents_ma(timeline.reached(now_s) or 0)])
    return _compact(currents_of(timeline.undimmed(), [now_s])[0])


def _keeps_pace(old: Timeline, show: Show, now_s: float) -> bool:
    """Return whether a running brightness fade should keep its end time after `show`.

    This applies only if an earlier command asked for the fade, the light is not fading
    to off, and `show` gives no brightness. It does not apply if `show` sets pixels of a
    picture that is fading in from off.
    """
    return (
        show.keeps_brightness
        and old.rung is not None
        and old.brightness.is_asked_at(now_s)
        and not _is_for_pixels(old, show)
    )


def _keeps_brightness(old: Timeline, show: Show, now_s: float) -> bool:
    """Return whether the light is on and `show` leaves its brightness unchanged.

    The brightness is unchanged if `show` gives no brightness, or gives the brightness
    that the light has already reached.
    """
    return old.rung is not None and (
        show.keeps_brightness
        or (
            show.target.brightness == old.look.target.brightness
            and not old.brightness.is_asked_at(now_s)
        )
    )


def _is_for_pixels(old: Timeline, show: Show) -> bool:
    """Return whether `show` sets pixels of a picture that is fading in from off."""
    return bool(show.pixels) and old.pixel_ends_s is not None and old.before_ma is None


def _from_darkness(new: Timeline, show: Show, now_s: float) -> Timeline:
    span = span_until(now_s, now_s + show.transition_s)
    if span is OVER or not new.rung:
        return new
    ends = new.lightness_of(0), new.lightness_of(new.rung)
    ends_s = show.pixels and np.full(new.look.layout.count, span.end_s)
    return replace(new, brightness=Brightness(span, ends, True), pixel_ends_s=ends_s)


def _fading_off(old: Timeline, now_s: float, end_s: float) -> Timeline:
    """Return a timeline that fades to off by `end_s`.

    Any animation is stopped first, so that no channel's current rises during the fade.
    """
    if now_s < end_s and (
        _patterns(old, now_s) or (old.is_lit(now_s) and old.moves(now_s))
    ):
        old = _frozen(old, now_s, at_its_dimmest=True)
    still = Timeline(old.look, old.rung, old.brightness, tempo=old.tempo)
    return toward(still, None, now_s, end_s, is_asked=True)


def _with_color(new: Timeline, old: Timeline, show: Show, now_s: float) -> Timeline:
    end_s, ends_s = now_s + show.transition_s, None
    if show.pixels is not None and isinstance(old.look.content, Picture):
        ends_s = np.full(new.look.layout.count, old.color.end_s)
        if old.pixel_ends_s is not None and now_s < max(old.fade_ends_s):
            ends_s[:] = old.pixel_ends_s
        ends_s[ends_s <= now_s] = ends_s[show.pixels] = end_s
        end_s = float(ends_s.max())
    new = replace(new, color=OVER, before_ma=None, pixel_ends_s=None)
    if (span := span_until(now_s, end_s)) is OVER:
        return new
    before_ma = mix_ma(old, now_s)
    if ends_s is not None:
        before_ma = np.where(ends_s[:, None] > now_s, before_ma, mix_ma(new, now_s))
    before_ma = before_ma / new.look.ladder.shares[new.reached(now_s) or 0]
    return replace(new, color=span, before_ma=before_ma, pixel_ends_s=ends_s)


def _patterns(timeline: Timeline, now_s: float) -> Timeline | None:
    """Return the timeline with its patterns and timers, but without its alerts.

    Return None if no pattern or timer is running.
    """
    overlays = tuple(
        (overlay, rung)
        for overlay, rung in timeline.overlays
        if overlay.kind is not LayerKind.ALERT and now_s < overlay.until_s
    )
    return replace(timeline, overlays=overlays) if overlays else None


def _frozen(old: Timeline, now_s: float, *, at_its_dimmest: bool = False) -> Timeline:
    """Return a timeline that constantly shows what `old` shows at `now_s`.

    Alerts are ignored. With `at_its_dimmest`, each channel takes the lowest current
    that it has in a short interval around `now_s`, because the chip's outputs may not
    follow the timeline exactly.
    """
    shown, layout = _patterns(old, now_s) or replace(old, overlays=()), old.look.layout
    patterns = [overlay.pattern for overlay, _ in shown.overlays] or [old.look.pattern]
    # The fade generator's phase is known only to within 1 / `POSITIONS` of a period.
    # The generator also fades smoothly, whereas the timeline changes the currents in
    # steps.
    unsure_s = 0.0
    if layout.gradation and patterns[0]:
        unsure_s = patterns[0].period_s / POSITIONS
    times_s = [now_s]
    if at_its_dimmest:
        times_s = np.linspace(
            now_s - _BEHIND_S - unsure_s, now_s + unsure_s, _LOOKS
        ).tolist()
    table = LevelTable([layout.palette.tables])
    seen = table.levels(currents_of(shown, times_s))
    levels = seen.min(axis=0)
    if unsure_s:
        levels -= (levels > 0) & (seen != levels).any()
    currents_ma = _compact(table.currents_ma(levels))
    if currents_ma.max() < SLACK_MA:
        return Timeline(old.look, tempo=old.tempo)
    return Timeline(*Look.of_frame(layout, currents_ma), tempo=old.tempo)


def _compact(frame: Frame) -> Frame:
    return (frame[:1] if (frame == frame[0]).all() else frame).astype(float)
