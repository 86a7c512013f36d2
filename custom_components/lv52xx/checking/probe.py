"""Borrows a chip's LEDs for the check's questions, and gives them back."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from homeassistant.core import CALLBACK_TYPE, HassJob, callback
from homeassistant.helpers.event import async_call_later

from ..driver.budget.plan import Echo, Plan
from ..driver.budget.planner import Planner
from ..driver.chips.gradation import Timing
from ..driver.errors import BusError
from ..driver.light.layout import Layout
from ..driver.timeline.commands import OFF, Show, Target
from ..driver.timeline.contents import Picture
from ..driver.timeline.effects import Effect
from ..runtime.board import Board
from ..runtime.lights import Handover, async_get_lights
from .questions import Led, Question, Step

PATIENCE_S = 600
_BRIGHTNESS = 192
# About 2.1 s, at the usual oscillator.
_FADE = Timing(5, 5, 0)
_REST_S = 1.5


class _Move(NamedTuple):
    """Some commands, as whether to be on and how slowly, and the wait after them."""

    shows: tuple[tuple[bool, float], ...]
    wait_s: float | None = None


class Probe:
    """Plans for the LEDs by itself. The lights' own plans go on unseen meanwhile."""

    def __init__(self, board: Board, leds: Collection[Led]) -> None:
        """Take over the chips that some LEDs are on, from any earlier check too."""
        self._board, self._key = board, board.entry.entry_id
        self._lights = lights = async_get_lights(board.hass)
        self._planner = Planner()
        layouts = {led.light: lights.planner.lights[led.light].layout for led in leds}
        chips = {self._key, *(layouts[d.light].pixels[d.place].chip for d in leds)}
        now_s = board.clock.now()
        self._planner.set_chips({c: lights.planner.chips[c] for c in chips}, now_s)
        for key, layout in layouts.items():
            self._planner.set_light(key, layout.lamp, layout.pixels, now_s)
        self._layouts = {chip: self._layouts_on(chip) for chip in chips}
        self._plans: dict[str, Plan] = {}
        self._echoes: tuple[Echo, ...] = ()
        self._timers: dict[str, CALLBACK_TYPE] = {}
        self.has_ended = False
        for chip in chips:
            if (earlier := lights.borrowers.get(chip)) is not None:
                earlier.async_give_back()
            lights.borrowers[chip] = self

    @property
    def is_run_by_chip(self) -> bool:
        """Return whether the chip's gradation plays what shows."""
        engines = self._board.controller.sender.engines
        return engines is not None and bool(engines.playing)

    async def async_show(self, question: Question) -> BusError | None:
        """Light what a question is about, and return why that failed, if it did."""
        self._echoes = question.echoes
        frames = {
            key: np.zeros((light.layout.count, light.layout.width))
            for key, light in self._planner.lights.items()
        }
        for led, pins in question.lit:
            frames[led.light][led.place, list(pins)] = 1
        effect = Effect.BLINK if question.step is Step.BLINK else None
        targets = {
            key: Target((), _BRIGHTNESS, effect, Picture(frame)) if frame.any() else OFF
            for key, frame in frames.items()
        }
        self._async_call_later("patience", PATIENCE_S, self.async_give_back)
        handover = self._async_move(targets, self._moves(question.step))
        faults = await self._lights.async_faults(handover, [self._key])
        return next(iter(faults), None)

    def in_place_of(self, plan: Plan) -> Plan:
        """Return the plan that a borrowed chip gets. Its switches go on as they are."""
        if self._layouts_on(plan.chip) != self._layouts[plan.chip]:
            # An edit may have freed a pin, or lowered a limit.
            self.async_give_back()
            return plan
        timelines = {
            key: timeline
            for key, timeline in plan.timelines.items()
            if timeline.look.layout.lamp.use.push_pull
        }
        timelines |= self._plans.get(plan.chip, Plan()).timelines
        echoes = self._echoes if plan.chip == self._key else ()
        return replace(plan, timelines=timelines, echoes=echoes)

    @callback
    def async_give_back(self, _now: object = None) -> None:
        """Let the chips show their own lights again."""
        if not self.has_ended:
            self.has_ended = True
            while self._timers:
                self._timers.popitem()[1]()
            for chip in self._layouts:
                del self._lights.borrowers[chip]
            self._lights.async_pass_on_again(self._layouts)

    def _layouts_on(self, chip: str) -> list[Layout]:
        return [light.layout for light in self._lights.planner.lights_on(chip).values()]

    def _moves(self, step: Step) -> Sequence[_Move]:
        """Return what to do, over and over."""
        on, off, gradation = (True, 0.0), (False, 0.0), self._board.chip.gradation
        if gradation is None or step not in (Step.FADE_IN, Step.FADE_OUT):
            return [_Move((on,))]
        fade_s, is_rising = gradation.pattern(_FADE).fade_in_s, step is Step.FADE_IN
        rest = off if is_rising else on
        fade = _Move((rest, (is_rising, fade_s)), fade_s + _REST_S)
        return [fade, _Move((rest,), _REST_S)]

    @callback
    def _async_move(
        self, targets: dict[str, Target], moves: Sequence[_Move], _now: object = None
    ) -> Handover:
        move, *later = moves
        commands = (
            (key, Show(target if is_on else OFF, fade_s))
            for is_on, fade_s in move.shows
            for key, target in targets.items()
        )
        self._planner.obey(commands, self._board.clock.now())
        self._plans |= self._planner.take_plans()
        again = partial(self._async_move, targets, [*later, move])
        self._async_call_later("move", move.wait_s, again)
        return self._lights.async_pass_on_again(self._layouts)

    @callback
    def _async_call_later(
        self, name: str, wait_s: float | None, action: Callable[[Any], Any]
    ) -> None:
        if (cancel := self._timers.pop(name, None)) is not None:
            cancel()
        if wait_s is not None:
            job = HassJob(action, cancel_on_shutdown=True)
            self._timers[name] = async_call_later(self._board.hass, wait_s, job)
