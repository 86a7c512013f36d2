"""Dims the lights that share chips, so that no chip exceeds its current budget.

This is calculated once for each command, so it need not be repeated for every frame.

- A chip's "budget" is the highest total current that its LEDs may draw.
- A "scale" says how far a light is dimmed. 1 means not dimmed, and None means off.
- A "rung" is an index into a colour's brightness table. None means off.
- A "load" is the current drawn on each chip.
- A "demand" calculates the load at any scale.
- A "timeline" describes what one light shows over time.
- An "overlay" is an alert, pattern or timer that temporarily covers a light.
- A light's "own state" is what the light shows where no overlay covers it.
- A "fade generator" is hardware in the LV5223GR that plays fades without the host.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
import logging
import math

import numpy as np

from ..light.layout import Load
from ..timeline.changes import as_ramp
from ..timeline.commands import Show
from ..timeline.look import Look
from ..timeline.timeline import Overlay
from .demand import Demand
from .fades import Mover, set_ends, set_waypoints, tight_chips
from .light import PlannedLight
from .plan import Figures
from .shares import Scales, less, share_out, total

_LOGGER = logging.getLogger(__name__)


class _Claim:
    """One light's request for current, and the scales that the light is given.

    The light's alerts, its patterns and its own state each have a separate demand.
    """

    def __init__(self, light: PlannedLight) -> None:
        self.light, look = light, light.look
        self.alerts, bare = light.alert_demand()
        self._bare = bare
        # The demand of the light's own state: `own` on all pixels, and `_own_bare` only
        # on the pixels that no alert covers.
        self.own = self._own_bare = Demand([(look, None)] if look else [])
        if bare is not None:
            self._own_bare = Demand([(look, bare)] if look and bare.any() else [])
        self.beneath = light.pattern_demand(bare) if light.patterns else self._own_bare
        self._scales: Scales = {}

    def take(self, own: Scales, shown: Scales, now_s: float) -> Mover:
        """Apply the light's pending command, at the scale that the budget allows.

        `own` and `shown` both map demands to scales. `own` was calculated as if no
        light had an overlay. `shown` was calculated for what is really visible,
        including overlays.

        Return a `Mover`, which `fades.py` uses to plan the light's fades.
        """
        light, scale = self.light, own[self.own]
        if not light.patterns and scale is not None:
            limit = shown.get(self.beneath, 1.0)
            scale = None if limit is None else min(scale, limit)
        self._scales = {d: shown.get(d, 1.0) for d in (self.alerts, self.beneath)}
        self._scales[self._own_bare] = scale
        light.move(rung := _rung(light.look, scale), now_s)
        shows = np.zeros(light.layout.count, bool) if light.patterns else self._bare
        return Mover(light.timeline, rung, shows)

    def overlays(self) -> tuple[tuple[Overlay, int | None], ...]:
        """Return the light's overlays, each paired with the highest rung it reaches.

        The rung is None if the overlay is black, or if it must stay off to fit the
        budget.
        """
        layers = (self.light.alerts, self.alerts), (self.light.patterns, self.beneath)
        return tuple(
            (overlay, _rung(overlay.look, self._scales[demand]))
            for overlays, demand in layers
            for overlay in overlays
        )

    def covers(self) -> list[Load]:
        """Return the loads of the overlays that cover the light's own state."""
        return self.shown() if self.light.patterns else self._loads(self.alerts)

    def shown(self) -> list[Load]:
        """Return the loads that the light will have after its fades end."""
        return self._loads(self.alerts, self.beneath)

    def resting(self) -> list[Load]:
        """Return the loads that the light will have after its fades and pattern end."""
        return self._loads(self.alerts, self._own_bare)

    def asked(self) -> list[Load]:
        """Return the loads that the light would have if the budget did not dim it."""
        look, beneath = self.light.look, self.beneath
        if look and look.uncut and not self.light.patterns:
            beneath = Demand([(look.uncut, self._bare)])
        return [self.alerts.at(1.0), beneath.at(1.0)]

    def _loads(self, *demands: Demand) -> list[Load]:
        return [demand.at(self._scales[demand]) for demand in demands]


def fit(
    lights: Collection[PlannedLight],
    held: Collection[PlannedLight],
    rooms_ma: Mapping[str, float],
    now_s: float,
) -> dict[str, Figures]:
    """Give each light a timeline that stays within the budget.

    `held` lists the lights whose fade has just been stopped by a `Hold` command.
    `rooms_ma` is the current available on each chip.

    Return a summary for each chip of how much of its budget is in use.
    """
    for light in lights:
        light.expire(now_s)
    if held:
        _keep_held(lights, held, rooms_ma)
    claims = [_Claim(light) for light in lights if not light.is_idle(now_s)]
    # A light keeps the share of the budget for its own state, even while an overlay
    # hides that state. Otherwise a dark pattern would make the other lights on the chip
    # brighter.
    own = shown = share_out((), [claim.own for claim in claims], rooms_ma)
    if any(light.alerts or light.patterns for light in lights):
        alerts = [claim.alerts for claim in claims]
        shown = share_out(alerts, [claim.beneath for claim in claims], rooms_ma)

    # For each light with a pending transition: the duration of the transition, and
    # whether the light was lit before.
    calls = {
        light: (light.asked.transition_s, light.timeline.is_lit(now_s))
        for light in lights
        if isinstance(light.asked, Show) and light.asked.transition_s > 0
    }
    movers = {claim.light: claim.take(own, shown, now_s) for claim in claims}
    left_ma = less(rooms_ma, (load for claim in claims for load in claim.covers()))
    asked_s = max((transition_s for transition_s, _ in calls.values()), default=0.0)
    set_ends(movers.values(), now_s + asked_s, now_s)
    set_waypoints(movers.values(), left_ma, now_s)
    for light, (_, was_lit) in calls.items():
        if light.layout.gradation is not None:
            tight = tight_chips(movers.values(), left_ma, now_s)
            _fit_to_generator(movers[light], tight, now_s, was_lit=was_lit)
    for claim in claims:
        timeline, overlays = movers[claim.light].timeline, claim.overlays()
        if overlays != timeline.overlays:
            timeline = replace(timeline, overlays=overlays)
        claim.light.timeline = timeline
    return _figures(claims, rooms_ma)


def _fit_to_generator(
    mover: Mover, tight: set[str], now_s: float, *, was_lit: bool
) -> None:
    """Adjust a fade so that the chip's fade generator can play it, if possible.

    The fade's shape and duration may change. `mover` holds the light's timeline, which
    is replaced by the adjusted timeline. `tight` holds the chips that could exceed
    their budget during the fades. `was_lit` says whether the light was lit before the
    command.
    """
    timeline, layout = mover.timeline, mover.timeline.look.layout
    if was_lit == (mover.rung is not None) or timeline.moves(now_s):
        why = "not a plain fade from or to off"
    elif not tight.isdisjoint(layout.pieces):
        # While the generator plays a fade, each channel's current setting stays at the
        # fade's highest value.
        why = "over budget"
    elif (ramp := as_ramp(timeline, now_s)) is None:
        why = "no timer fits"
    else:
        mover.timeline = ramp
        return
    _LOGGER.debug("The host runs %s: %s", layout.pixels[0].channels, why)


def _rung(look: Look | None, scale: float | None) -> int | None:
    return None if look is None or scale is None else look.rung(scale)


def _figures(claims: list[_Claim], chips: Iterable[str]) -> dict[str, Figures]:
    until_s = min((claim.light.until_s for claim in claims), default=math.inf)
    asked, shown, resting = (
        total(load for claim in claims for load in part(claim))
        for part in (_Claim.asked, _Claim.shown, _Claim.resting)
    )
    dimming = {c: max(1 - shown.get(c, 0) / ma, 0) for c, ma in asked.items() if ma}
    return {
        c: Figures(resting.get(c, 0.0), dimming.get(c, 0.0), until_s) for c in chips
    }


def _keep_held(
    lights: Collection[PlannedLight],
    held: Collection[PlannedLight],
    rooms_ma: Mapping[str, float],
) -> None:
    """Stop the budget from dimming the lights in `held` a second time.

    `held` lists the lights whose fade has just been stopped. They must keep the
    brightness that they show now. But when a chip is short of current, all of its
    lights are dimmed. To compensate, this function raises the brightness that each held
    light requests.
    """
    demands = {light: Demand([(light.look, None)]) for light in lights if light.look}
    others = {light: demand for light, demand in demands.items() if light not in held}
    left_ma = less(rooms_ma, (demands[light].at(1.0) for light in held))
    scales = share_out((), others.values(), left_ma)
    for light in held:
        chips = light.layout.pieces.keys()
        beside = (
            scales[d] for o, d in others.items() if chips & o.layout.pieces.keys()
        )
        light.ask_for_more(min((scale or 0.0 for scale in beside), default=1.0))
