"""Turns what a strip is asked into scenes that fit its chips' budgets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..commands import Play, Target
from ..levels.curve import SCALES, lightness, share_of, unscaled
from ..render.courses import OVER, STILL, Courses, span_until
from ..render.effects import Effect
from .contents import Content, Picture, Solid
from .layout import Frame, Layout
from .panels import StripAlert, panels_of
from .scene import Panel, Scene

# More than this many are frozen into one picture when yet another fade begins.
_MOST_PARTS = 3


class Look(NamedTuple):
    """What a strip should show."""

    content: Content
    # Its weights are the light's colour if the content uses that, or else empty.
    target: Target


class Director:
    """Keeps a strip's scene. After any change, plan() makes it fit again."""

    def __init__(self, layout: Layout, now_s: float) -> None:
        """Start dark."""
        self.layout = layout
        self.look = Look(Solid((0.0,) * layout.width), Target())
        self.scene = Scene(
            since_s=now_s,
            roles=layout.lamp.roles,
            first=layout.first,
            step=layout.step,
            content=self.look.content,
        )
        self.play: Play | None = None
        self.alerts: Sequence[StripAlert] = ()

    def lay_out(self, layout: Layout) -> None:
        """Go on with the same number of pixels, on other chips or currents."""
        self.layout = layout
        scene = replace(self.scene, first=layout.first, step=layout.step)
        if scene.is_on:
            top = self._top(scene.content)
            scene = replace(scene, top=top, lightness=self._lightness(self.look, top))
        self.scene = scene

    def resume(self, look: Look, courses: Courses) -> None:
        """Go on by courses that began earlier. Their weights are a whole frame."""
        self.look, is_on = look, look.target.brightness > 0
        left = np.reshape(courses.from_weights, (-1, self.layout.width))
        # A fade to off has only the frame that it leaves.
        content = look.content if is_on or not len(left) else Picture(left)
        top = self._top(content) if is_on else 1.0
        self.scene = replace(
            self.scene,
            content=content,
            top=top,
            before=((1.0, Picture(left)),) if len(left) else (),
            lightness=self._lightness(look, top) if is_on else self._dark(content, top),
            is_on=is_on,
            effect=_dimming_effect(look),
            courses=replace(courses, from_weights=()),
        )

    def courses(self, now_s: float) -> Courses:
        """Return the running fades as resume() takes them."""
        scene, left = self.scene, None
        if not any(span.runs(now_s) for span in scene.courses.spans):
            return STILL
        if not scene.is_on:
            left = scene.base(self.layout.everywhere, now_s)
        elif scene.courses.color.runs(now_s):
            left = self._frozen(scene.before, scene.courses.color.start_s)
        weights = () if left is None else tuple(np.round(left, 5).ravel().tolist())
        return replace(scene.courses, from_weights=weights)

    def show(
        self,
        look: Look,
        now_s: float,
        end_s: float,
        *,
        keeps_brightness: bool,
        keeps_color: bool,
    ) -> None:
        """Move to a look. What a call does not name stays on its own course."""
        span, courses = span_until(now_s, end_s), self.scene.courses
        goes_on = look.target.brightness and (
            (keeps_brightness and courses.brightness.runs(now_s))
            or (keeps_color and courses.color.runs(now_s))
        )
        if span != OVER and not goes_on:
            self.scene = self._as_shown(now_s)
        old, self.look, self.play = self.scene, look, None
        if not look.target.brightness:
            self._fade_off(now_s, end_s)
            return
        courses, top, before = old.courses, old.top, old.before
        was_lit = old.is_lit(now_s)
        is_retimed = not keeps_color and courses.color.runs(now_s)
        if look.content != old.content or not old.is_on or is_retimed:
            top = self._top(look.content)
            before = (
                self._fewer(old.parts(now_s), now_s) if was_lit and span != OVER else ()
            )
            courses = replace(courses, color=span if before else OVER)
        # To the user, each kind of content is an effect too.
        effect, is_alike = (
            _dimming_effect(look),
            type(look.content) is type(old.content),
        )
        if effect is not old.effect or not (is_alike and was_lit):
            fades_in = was_lit and span != OVER
            gain = old.gain(now_s) if fades_in else 1.0
            courses = replace(
                courses, effect=span if fades_in else OVER, from_gain=gain
            )
        new = self._lightness(look, top)
        if not (keeps_brightness and old.is_on and new == old.lightness):
            if keeps_brightness and old.is_on and courses.brightness.runs(now_s):
                span = span_until(now_s, courses.brightness.end_s)
            start = old.lightness_at(now_s) if was_lit else min(self._first(top), new)
            moves = span if start != new else OVER
            courses = replace(courses, brightness=moves, from_lightness=start)
        self.scene = replace(
            old,
            content=look.content,
            top=top,
            before=before,
            lightness=new,
            is_on=True,
            effect=effect,
            courses=courses,
        )

    def stop_fades(self) -> None:
        """Drop the colour's course, since the next look is where that has come."""
        if not self.scene.content.MOVES:
            self.scene = replace(
                self.scene, courses=replace(self.scene.courses, color=OVER)
            )

    def brightness_for(self, look: Look, peak: float) -> float:
        """Return the brightness at which a look's strongest channel has this share."""
        top, scale = self._top(look.content), SCALES[self.layout.lamp.curve]
        peaks = look.content.peaks(self.layout.everywhere)
        share = min(peak / max(top * max(float(p.max()) for p in peaks), 1e-9), 1.0)
        bottom = scale(self._bottom(look.target, top))
        if bottom == scale(1.0):
            return 255.0
        return 1 + 254 * max(scale(share) - bottom, 0) / (scale(1.0) - bottom)

    def plan(self, rooms_ma: Mapping[str, float], now_s: float, end_s: float) -> Loads:
        """Fit the scene into what the other lights leave, alerts first."""
        layout, scene = self.layout, self.scene
        rooms = np.array(
            [rooms_ma.get(chip, layout.hosts[chip].room_ma) for chip in layout.pieces]
        )
        alerts = [
            StripAlert(
                replace(a, target=_final(a.target, self._share(a.target, 1.0))), on
            )
            for a, on in self.alerts
            if now_s < a.until_s
        ]
        panels, asked = panels_of(alerts, layout.count, layout.width)
        served = layout.fit(asked, rooms) if asked else 1.0
        alerts_ma = layout.loads_ma(asked, served)
        bare = np.ones((layout.count, 1), np.intp)
        for panel in panels:
            bare[panel.mask] = 0
        places = layout.ranked(bare[:, 0]) if panels else layout.everywhere

        play, peaks = None, []
        top, share = scene.top, share_of(scene.lightness) if scene.is_on else 0.0
        if self.play is not None and now_s < self.play.until_s:
            color = Solid(self.play.target.weights)
            top, peaks = self._top(color), color.peaks(places)
            share = self._share(self.play.target, top)
            play = replace(self.play, target=_final(self.play.target, share * top))
        elif scene.is_lit(now_s):
            peaks = scene.content.peaks(places)
        if panels:
            peaks = [peak * bare for peak in peaks]
        room = layout.fit([peak * top for peak in peaks], rooms - alerts_ma)
        if room != scene.room:
            was_lit = scene.courses.brightness.start_s < now_s or not scene.is_on
            span = span_until(now_s, end_s) if was_lit else OVER
            scene = replace(
                scene, room=room, from_room=scene.room_at(now_s), room_span=span
            )
        self.scene = replace(
            scene,
            since_s=now_s,
            play=play,
            panels=tuple(
                Panel(
                    mask,
                    tuple(replace(a, target=_final(a.target, served)) for a in own),
                )
                for mask, own in panels
            ),
        )
        alert_ma = layout.loads_ma(asked)
        return Loads(
            alert_ma + layout.loads_ma(peaks, share),
            alerts_ma + layout.loads_ma(peaks, share * top * room),
            alert_ma,
            is_sure=len(peaks) < 2 > len(asked)
            and not (peaks and scene.content.TRADES_PEAKS)
            and play is None
            and not scene.courses.color.runs(now_s),
        )

    def _as_shown(self, now_s: float) -> Scene:
        """Return the scene to fade from: a pattern held still, and black as off."""
        scene, everywhere = self.scene, self.layout.everywhere
        if (frame := scene.played(everywhere, now_s)) is None:
            is_black = scene.content == Solid((0.0,) * self.layout.width)
            if not is_black or scene.courses.color.runs(now_s):
                return scene
            frame = scene.base(everywhere, now_s)
        peak = float(frame.max())
        content = Picture(frame / (peak or 1.0))
        top = self._top(content)
        return replace(
            scene,
            content=content,
            top=top,
            before=(),
            lightness=lightness(min(peak / max(top, 1e-9), 1.0)),
            is_on=peak > 0,
            effect=None,
            courses=STILL,
        )

    def _fade_off(self, now_s: float, end_s: float) -> None:
        """Fall from what is shown, held still so that no pixel gets brighter."""
        old = self.scene
        share = share_of(old.lightness_at(now_s)) * old.gain(now_s)
        content = Picture(old.base(self.layout.everywhere, now_s))
        dark = self._dark(content, 1.0)
        is_seen = old.is_lit(now_s) and lightness(share) > dark
        span = span_until(now_s, end_s) if is_seen else OVER
        self.scene = replace(
            old,
            content=content,
            top=1.0,
            before=(),
            lightness=dark,
            is_on=False,
            effect=None,
            courses=Courses(brightness=span, from_lightness=lightness(share)),
        )

    def _fewer(
        self, parts: list[tuple[float, Content]], now_s: float
    ) -> tuple[tuple[float, Content], ...]:
        if len(parts) <= _MOST_PARTS:
            return tuple(parts)
        return (1.0, Picture(self._frozen(parts[:-1], now_s))), parts[-1]

    def _frozen(self, parts: Sequence[tuple[float, Content]], at_s: float) -> Frame:
        places, moment = self.layout.everywhere, self.scene.moment(at_s)
        frames = (factor * content.at(places, moment) for factor, content in parts)
        return sum(frames, np.zeros((1, self.layout.width)))

    def _top(self, content: Content) -> float:
        layout = self.layout
        budgets_ma = np.array([layout.hosts[chip].room_ma for chip in layout.pieces])
        return layout.fit(content.peaks(layout.everywhere), budgets_ma)

    def _bottom(self, target: Target, top: float) -> float:
        return min(self.layout.floor(target.weights) / max(top, 1e-9), 1.0)

    def _share(self, target: Target, top: float) -> float:
        """Return the share of the top that a brightness stands for."""
        curve = self.layout.lamp.curve
        bottom, full = SCALES[curve](self._bottom(target, top)), SCALES[curve](1.0)
        along = (max(target.brightness, 1) - 1) / 254
        return unscaled(curve, bottom + (full - bottom) * along)

    def _lightness(self, look: Look, top: float) -> float:
        return lightness(self._share(look.target, top))

    def _first(self, top: float) -> float:
        return lightness(min(self.layout.first / max(top, 1e-9), 1.0))

    def _dark(self, content: Content, top: float) -> float:
        """Return the lightness just above which the last pixel goes out."""
        peak = top * max(float(p.max()) for p in content.peaks(self.layout.everywhere))
        return self._first(peak / 0.55)


class Loads(NamedTuple):
    """What a strip draws on each of its chips, as a Segment has it."""

    asked_ma: Frame
    peak_ma: Frame
    alert_ma: Frame
    is_sure: bool


def _dimming_effect(look: Look) -> Effect | None:
    effect = look.target.effect
    return None if effect is Effect.COLORLOOP else effect


def _final(target: Target, share: float) -> Target:
    return replace(target, weights=tuple(weight * share for weight in target.weights))
