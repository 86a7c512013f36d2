"""Takes control of a chip's LEDs during the check, and restores the LEDs afterwards.

Terms used here:
- check: finds out how a chip is wired, by asking the user what the LEDs show.
- search: the part of the check that tries other addresses or bit orders.
- plan: describes what the lights on one chip show over time.
- planner: turns commands for lights into plans.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.core import CALLBACK_TYPE, HassJob, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later

from ..const import DOMAIN
from ..driver.budget.plan import Candidate, Plan
from ..driver.budget.planner import Planner
from ..driver.chips.gradation import Timing
from ..driver.errors import BusError
from ..driver.light.layout import Layout
from ..driver.timeline.commands import OFF, Show, Target
from ..driver.timeline.contents import Picture
from ..driver.timeline.effects import Effect
from ..runtime.board import Board, async_get_boards
from ..runtime.commands import Handover, async_get_queue
from ..runtime.health import availability_signal
from .questions import Question, Step, Subject
from .searches import async_get_searches
from .subject import candidates_of

PATIENCE_S = 180
_BRIGHTNESS = 192
# A fade of about 2.1 s at the default oscillator frequency.
_FADE = Timing(5, 5, 0)
_REST_S = 1.5
# The limit, in mA, on the current at each address during the search. Even if chips
# respond at all 32 addresses, the total stays under 300 mA.
_SEARCH_MA = 8
# The limit, in mA, on the current at each address during the other questions. Those
# questions send data to at most two addresses.
_UNSURE_MA = 120


class Ending(StrEnum):
    """The reason why a check stopped.

    The config flow uses the value as its abort reason.
    """

    CHANGED = "check_ended"
    GAVE_WAY = "check_gave_way"
    TIMED_OUT = "check_timed_out"
    UNREACHABLE = "check_unreachable"


class _Move(NamedTuple):
    """One step of an animation: commands to give together, and then a pause.

    Each item of `shows` is a command, given as a pair: whether to switch the LEDs on
    (True) or off (False), and the fade time in seconds. `wait_s` is the time until the
    next step, or None if no step follows.
    """

    shows: tuple[tuple[bool, float], ...]
    wait_s: float | None = None


class Probe:
    """Drives the LEDs during a check, using a separate planner.

    The lights' normal plans keep running during the check, but are not sent to the
    LEDs.
    """

    def __init__(self, board: Board, subject: Subject) -> None:
        """Take control of every chip that has an LED in `subject`.

        If another check is using one of these chips, that check is ended.
        """
        leds = [*subject.leds, *subject.further_leds]
        self._board, self._key = board, board.entry.entry_id
        self._queue = queue = async_get_queue(board.hass)
        self._planner = Planner()
        layouts = {led.light: queue.planner.lights[led.light].layout for led in leds}
        chips = {self._key, *(led.chip for led in leds)}
        now_s = board.clock.now()
        self._planner.set_chips({c: queue.planner.chips[c] for c in chips}, now_s)
        for key, layout in layouts.items():
            self._planner.set_light(key, layout.lamp, layout.pixels, now_s)
        self._layouts = {chip: self._layouts_on(chip) for chip in chips}
        self._plans: dict[str, Plan] = {}
        self._outputs = queue.planner.chips[self._key]
        # The other addresses or bit orders at which the chip might respond.
        self._free = subject.candidates
        # The addresses or bit orders that the current question also writes to.
        self._candidates: tuple[Candidate, ...] = ()
        self._timers: dict[str, CALLBACK_TYPE] = {}
        # Why the check ended, or None while it is still running.
        self.ending: Ending | None = None
        # The bus error that ended the check, if a chip became unreachable.
        self.fault: BusError | None = None
        connect = partial(async_dispatcher_connect, board.hass)
        self._unsubscribes = [
            connect(availability_signal(chip), partial(self._async_lose, chip))
            for chip in chips
        ]
        self._unsubscribes.append(
            connect(SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed)
        )
        for chip in chips:
            if (earlier := queue.borrowers.get(chip)) is not None:
                earlier.async_give_back()
            queue.borrowers[chip] = self

    @property
    def is_run_by_chip(self) -> bool:
        """Return whether the chip's hardware is running a fade or a blink now."""
        generators = self._board.controller.sender.generators
        return generators is not None and bool(generators.playing)

    async def async_show(self, question: Question) -> None:
        """Light the LEDs that a question asks about.

        If a chip cannot be reached, the check ends, and `self.ending` gives the reason.
        """
        if question.candidates:
            await async_get_searches(self._board.hass).async_begin(self._key)
        if self.ending is not None:
            return
        outputs = self._outputs
        if self._free:
            is_search = question.candidates and question.step is Step.ANY
            most_ma = _SEARCH_MA if is_search else _UNSURE_MA
            outputs = outputs._replace(room_ma=min(outputs.room_ma, most_ma))
        self._planner.set_chips({self._key: outputs}, self._board.clock.now())
        self._candidates = question.candidates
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
        self._async_call_later("patience", PATIENCE_S, self._async_time_out)
        handover = self._async_move(targets, self._moves(question.step))
        await self._queue.async_faults(handover, [self._key])

    async def async_restart_chip(self) -> None:
        """Rewrite all of the chip's registers.

        This detects whether the chip is unreachable. It also restores the registers if
        the chip has lost power for a moment.
        """
        # If the chip is unreachable, _async_lose ends the check and keeps the error.
        with suppress(HomeAssistantError):
            await self._board.async_restart()

    def in_place_of(self, plan: Plan) -> Plan:
        """Return the check's plan for a chip, to use instead of the normal `plan`.

        Push-pull outputs are switches and not LEDs, so they keep their normal state. If
        the settings of the chip's lights have changed, the check ends, and `plan` is
        returned unchanged.
        """
        if self._layouts_on(plan.chip) != self._layouts[plan.chip]:
            # The user has edited the lights. The check must stop, because a pin may no
            # longer belong to a light, or a current limit may be lower.
            self.async_give_back()
            return plan
        timelines = {
            key: timeline
            for key, timeline in plan.timelines.items()
            if timeline.look.layout.lamp.use.push_pull
        }
        timelines |= self._plans.get(plan.chip, Plan()).timelines
        candidates = self._candidates if plan.chip == self._key else ()
        return replace(plan, timelines=timelines, candidates=candidates)

    @callback
    def async_give_way(self) -> None:
        """End the check, because a light has been given a command or a new alert."""
        self.async_give_back(Ending.GAVE_WAY)

    @callback
    def async_give_back(self, ending: Ending = Ending.CHANGED) -> None:
        """End the check, and let the chips show their normal lights again.

        `ending` is the reason. Nothing happens if the check has already ended.
        """
        if self.ending is not None:
            return
        self.ending = ending
        for cancel in (*self._timers.values(), *self._unsubscribes):
            cancel()
        for chip in self._layouts:
            del self._queue.borrowers[chip]
        self._queue.async_pass_on_again(self._layouts)
        async_get_searches(self._board.hass).async_finish(self._key)

    @callback
    def _async_entry_changed(
        self, _change: ConfigEntryChange, entry: ConfigEntry
    ) -> None:
        if entry.domain == DOMAIN and candidates_of(self._board) != self._free:
            self.async_give_back()

    @callback
    def _async_time_out(self, _now: object) -> None:
        self.async_give_back(Ending.TIMED_OUT)

    @callback
    def _async_lose(self, chip: str) -> None:
        """End the check when a chip's availability changes.

        The LEDs may not have shown what the question needed, so the user's answer
        cannot be trusted.
        """
        self.fault = async_get_boards(self._board.hass)[chip].fault
        self.async_give_back(Ending.UNREACHABLE)

    def _layouts_on(self, chip: str) -> list[Layout]:
        return [light.layout for light in self._queue.planner.lights_on(chip).values()]

    def _moves(self, step: Step) -> Sequence[_Move]:
        """Return the animation steps to play in a loop for this kind of question."""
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
        return self._queue.async_pass_on_again(self._layouts)

    @callback
    def _async_call_later(
        self, name: str, wait_s: float | None, action: Callable[[Any], Any]
    ) -> None:
        if (cancel := self._timers.pop(name, None)) is not None:
            cancel()
        if wait_s is not None:
            job = HassJob(action, cancel_on_shutdown=True)
            self._timers[name] = async_call_later(self._board.hass, wait_s, job)
