"""How a command changes a light's timeline: only in what it names."""

from dataclasses import replace
import math

from .commands import Lamp, Show, Target
from .levels.curve import SCALES
from .levels.palette import Palette, nearest
from .render.courses import OVER, STILL, Courses, Span, Waypoint, span_until
from .render.effects import Effect
from .render.ladder import Ladder, ladder_for
from .render.timeline import Timeline


def lowest_rung(lamp: Lamp, ladder: Ladder) -> int:
    """Return the rung of brightness 1."""
    return 0 if lamp.dims_to_first_step else ladder.floor


def rung_for(lamp: Lamp, palette: Palette, target: Target) -> tuple[Ladder, int] | None:
    """Return where a target is, unless it is dark."""
    if not target.brightness or not any(target.weights):
        return None
    ladder = ladder_for(palette, target.weights, True)
    lowest = lowest_rung(lamp, ladder)
    return ladder, ladder.index_for(target.brightness, lamp.curve, lowest)


def brightness_for(
    lamp: Lamp, palette: Palette, weights: tuple[float, ...], levels: bytes
) -> float:
    """Return the brightness at which a colour comes nearest to these levels."""
    ladder, scale = ladder_for(palette, weights, True), SCALES[lamp.curve]
    bottom = scale(ladder.shares[lowest_rung(lamp, ladder)])
    if not (width := scale(1.0) - bottom):
        return 255.0
    above = scale(ladder.shares[ladder.index_like(levels)]) - bottom
    return 1 + 254 * max(above, 0) / width


def changes_nothing(old: Timeline, show: Show) -> bool:
    """Return whether a command names nothing of a lit light."""
    return (
        show.keeps_brightness
        and show.keeps_color
        and old.index is not None
        and old.effect is show.target.effect
    )


def keeps_pace(old: Timeline, show: Show, now_s: float) -> bool:
    """Return whether a brightness fade is running that a command leaves alone."""
    courses = old.courses
    return (
        show.keeps_brightness
        and old.index is not None
        and courses.brightness.runs(now_s)
        and (show.keeps_color or not courses.follows_color)
    )


def aimed(old: Timeline, lamp: Lamp, target: Target, courses: Courses) -> Timeline:
    """Return the timeline that reaches a target by these courses."""
    if rung := rung_for(lamp, old.palette, target):
        return Timeline(old.palette, old.patterns, *rung, target.effect, courses)
    if not courses.from_weights:
        return Timeline(old.palette, old.patterns, old.ladder)
    ladder = ladder_for(old.palette, courses.from_weights, True)
    fading = replace(courses, color=OVER, effect=OVER)
    return Timeline(old.palette, old.patterns, ladder, courses=fading)


def after_show(
    old: Timeline,
    lamp: Lamp,
    show: Show,
    shown: bytes,
    now_s: float,
    *,
    was_covered: bool,
) -> Timeline:
    """Return the timeline after a command. A pattern may have covered the old one."""
    new = aimed(old, lamp, show.target, STILL)
    end_s = now_s + show.transition_s
    on_pace = new.index is not None and keeps_pace(old, show, now_s)
    keeps_color = (
        show.keeps_color
        and old.index is not None
        and old.ladder.weights == new.ladder.weights
        and (old.effect is Effect.COLORLOOP) == (new.effect is Effect.COLORLOOP)
    )
    is_new_effect = new.effect is not old.effect

    if not on_pace and (
        None in (old.index, new.index)
        or was_covered
        or (is_new_effect and not new.effect)
    ):
        # The old courses do not say what is shown, so start from the pins.
        if not any(shown):
            if new.index is None:
                return new
            return _with_brightness(new, new.ladder.lightness[0], now_s, end_s)
        ladder = _ladder_through(old, shown)
        lightness = ladder.lightness[ladder.index_like(shown)]
        if new.index is None:
            return _with_brightness(
                replace(new, ladder=ladder), lightness, now_s, end_s
            )
        color_end_s = max(old.courses.color.end_s, end_s) if keeps_color else end_s
        new = _with_color(new, ladder.weights, now_s, color_end_s)
        new = _with_effect(new, 1.0, now_s, end_s if new.effect else now_s)
        return _with_brightness(new, lightness, now_s, end_s)

    new = replace(new, courses=old.courses)
    if not keeps_color:
        new = _with_color(new, old.weights(now_s), now_s, end_s)
    if is_new_effect:
        new = _with_effect(new, old.gain(now_s), now_s, end_s)
    if on_pace:
        end_s = old.courses.brightness.end_s
    follows = old.courses.follows_color if on_pace else show.keeps_brightness
    lightness = _start_lightness(old, new, now_s)
    return _with_brightness(new, lightness, now_s, end_s, follows_color=follows)


def held(old: Timeline, now_s: float) -> Timeline:
    """Return the timeline that stays at the present brightness and colour."""
    if (index := old.reached(now_s)) is None:
        return old
    ladder = old.ladder
    courses = replace(STILL, effect=old.courses.effect, from_gain=old.courses.from_gain)
    if old.effect is Effect.COLORLOOP:
        # Its colour course is how that effect sets in, and an effect goes on.
        color, weights = old.courses.color, old.courses.from_weights
        courses = replace(courses, color=color, from_weights=weights)
    elif old.courses.color.runs(now_s):
        ladder = ladder_for(old.palette, old.weights(now_s), True)
        index = nearest(ladder.lightness, old.ladder.lightness[index])
    return replace(old, ladder=ladder, index=index, courses=courses)


def refitted(
    old: Timeline, lamp: Lamp, target: Target, shown: bytes, now_s: float, end_s: float
) -> Timeline:
    """Return the timeline that the budget leads to another brightness."""
    show = Show(target, end_s - now_s, keeps_color=True)
    new = after_show(old, lamp, show, shown, now_s, was_covered=False)
    is_unasked = not has_own_fade(old, now_s) and new.courses.brightness.runs(now_s)
    return replace(new, courses=replace(new.courses, follows_color=is_unasked))


def has_own_fade(timeline: Timeline, now_s: float) -> bool:
    """Return whether a brightness that some call named is still on its way."""
    courses = timeline.courses
    return courses.brightness.runs(now_s) and not courses.follows_color


def passing(old: Timeline, waypoint: Waypoint, now_s: float) -> Timeline:
    """Return the timeline with one more waypoint, after those that it has."""
    courses = old.courses
    end_s = courses.brightness.end_s
    if end_s <= waypoint.at_s:
        end_s = courses.color.end_s
    if not courses.waypoints:
        courses = replace(
            courses,
            brightness=Span(now_s, end_s),
            from_lightness=old.ladder.lightness[old.reached(now_s) or 0],
            follows_color=not has_own_fade(old, now_s),
        )
    courses = replace(
        courses,
        brightness=courses.brightness._replace(end_s=end_s),
        waypoints=(*courses.waypoints, waypoint),
    )
    return replace(old, courses=courses)


def taken_back(old: Timeline, shown: bytes, now_s: float, end_s: float) -> Timeline:
    """Return the timeline that ends a chip's ramp, from where that has come."""
    if old.index is None and not any(shown):
        end_s = now_s
    lightness = old.ladder.lightness[old.ladder.index_like(shown)]
    return _with_brightness(old, lightness, now_s, end_s)


def _ladder_through(old: Timeline, shown: bytes) -> Ladder:
    if old.ladder.index(shown) is not None:
        return old.ladder
    palette = old.palette
    pairs = zip(palette.currents_ma(shown), palette.full_ma, strict=True)
    shares = [current_ma / full_ma for current_ma, full_ma in pairs]
    # A share can pass 1 by rounding, where white balance lowers full output.
    strongest = min(max(shares), 1.0)
    return ladder_for(palette, tuple(share / strongest for share in shares), True)


def _start_lightness(old: Timeline, new: Timeline, now_s: float) -> float:
    """Return where the brightness is. One that turns back starts on its rung."""
    lightness, reached = old.lightness(now_s), old.reached(now_s)
    turns = old.direction(now_s) * (new.lightness(math.inf) - lightness) < 0
    return old.ladder.lightness[reached] if turns and reached is not None else lightness


def _with_brightness(
    new: Timeline,
    lightness: float,
    now_s: float,
    end_s: float,
    *,
    follows_color: bool = False,
) -> Timeline:
    span = span_until(now_s, end_s) if lightness != new.lightness(math.inf) else OVER
    moves = span is not OVER
    courses = replace(
        new.courses,
        brightness=span,
        from_lightness=lightness if moves else 0.0,
        follows_color=follows_color and moves,
        waypoints=(),
    )
    if new.index is None:
        # A dark target has no colour, so the courses carry it.
        courses = replace(courses, from_weights=new.ladder.weights if moves else ())
    return replace(new, courses=courses)


def _with_color(
    new: Timeline, weights: tuple[float, ...], now_s: float, end_s: float
) -> Timeline:
    differs = weights != new.ladder.weights or new.effect is Effect.COLORLOOP
    span = span_until(now_s, end_s) if differs else OVER
    weights = () if span is OVER else weights
    return replace(new, courses=replace(new.courses, color=span, from_weights=weights))


def _with_effect(new: Timeline, gain: float, now_s: float, end_s: float) -> Timeline:
    span = span_until(now_s, end_s)
    gain = 1.0 if span is OVER else gain
    return replace(new, courses=replace(new.courses, effect=span, from_gain=gain))
