"""Gathers what is asked of one bus's chips, so that it travels together."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple, Self

from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..driver.buses.worker import BusWorker
from ..driver.commands import Command, Play, SetAlerts, SetSegment, Show, StopPlaying
from ..driver.errors import BusError
from ..driver.sending.controller import Controller

_GIVE_WAY_S = 0.05


class Outcome(NamedTuple):
    """How a chip stands after a batch."""

    fault: BusError | None
    resting_ma: float
    dimming: float
    # The current that each strip may draw here, and by when it should keep to that.
    strip_rooms_ma: Mapping[str, float]
    settled_s: float
    # When the last lamp that was asked for more needs its room.
    needed_s: float
    # When the last fade that may give room back ends.
    freed_s: float

    @classmethod
    def of(cls, controller: Controller) -> Self:
        """Look at a chip, from its bus's thread."""
        stage = controller.stage
        return cls(
            controller.fault,
            stage.resting_ma(),
            stage.dimming,
            stage.planner.strip_rooms_ma,
            stage.planner.settled_s,
            stage.planner.needed_s,
            stage.planner.freed_s,
        )


type Outcomes = dict[Controller, Outcome]
type Report = Future[Outcomes]
type _Job = tuple[Controller, Callable[[], None]]


class Batcher:
    """Sends one batch at a time, so that a burst collapses instead of queueing up."""

    def __init__(
        self,
        hass: HomeAssistant,
        worker: BusWorker,
        now: Callable[[], float],
        hand_over: Callable[[Callable[[], Report]], Awaitable[Report | None]],
        on_outcomes: Callable[[Outcomes], None],
    ) -> None:
        """Prepare to hand batches to a bus."""
        self._hass = hass
        self._worker = worker
        self._now = now
        self._hand_over = hand_over
        self._on_outcomes = on_outcomes
        self._jobs: list[_Job] = []
        self._commands: dict[Controller, dict[str, list[Command]]] = {}
        self._next: asyncio.Task[Outcomes] | None = None
        self._lock = asyncio.Lock()

    @callback
    def async_add_command(
        self, controller: Controller, key: str, command: Command
    ) -> asyncio.Task[Outcomes]:
        """Add a lamp's command, in place of those that it makes pointless."""
        by_lamp = self._commands.setdefault(controller, {})
        kept = [c for c in by_lamp.get(key, ()) if not _supersedes(command, c)]
        by_lamp[key] = [*kept, command]
        return self._async_schedule()

    @callback
    def async_add_job(
        self, controller: Controller, job: Callable[[], None]
    ) -> asyncio.Task[Outcomes]:
        """Add a job, which no command overtakes in either direction."""
        self._seal_commands()
        self._jobs.append((controller, job))
        return self._async_schedule()

    async def async_drain(self) -> None:
        """Wait until all that was added so far has been handed to the bus."""
        if self._next is not None:
            await asyncio.shield(self._next)

    @callback
    def _async_schedule(self) -> asyncio.Task[Outcomes]:
        if self._next is None:
            # Not eagerly, so that the lights of one call start together.
            self._next = self._hass.async_create_task(
                self._async_send(), f"{DOMAIN} commands", eager_start=False
            )
        return self._next

    async def _async_send(self) -> Outcomes:
        async with self._lock:
            self._seal_commands()
            jobs, self._jobs, self._next = self._jobs, [], None
            report = await self._hand_over(partial(_run, self._worker, jobs))
        # A hang has no outcome. A node answers later, and takes commands meanwhile.
        outcomes: Outcomes = {}
        if report is not None:
            is_done = report.done()
            outcomes = report.result() if is_done else await asyncio.wrap_future(report)
            self._on_outcomes(outcomes)
        if self._next is not None:
            # The newest commands go first. Finishing a burst of earlier calls would
            # keep the interpreter from the bus's thread for several frames.
            await asyncio.wait([self._next], timeout=_GIVE_WAY_S)
        return outcomes

    def _seal_commands(self) -> None:
        now_s = self._now()
        for controller, by_lamp in self._commands.items():
            commands = [(key, c) for key, own in by_lamp.items() for c in own]
            self._jobs.append((controller, partial(controller.obey, commands, now_s)))
        self._commands = {}


def _supersedes(later: Command, earlier: Command) -> bool:
    """Return whether a command leaves no trace of one from the same instant."""
    if isinstance(later, SetAlerts | SetSegment) or isinstance(earlier, SetAlerts):
        return type(later) is type(earlier)
    if isinstance(earlier, Play | StopPlaying):
        return True
    if not isinstance(later, Show) or not isinstance(earlier, Show):
        return False
    return (
        later.keeps_brightness <= earlier.keeps_brightness
        and later.keeps_color <= earlier.keeps_color
        # A fade starts from wherever a jump has taken the light.
        and (earlier.transition_s > 0 or not later.transition_s > 0)
    )


def _run(worker: BusWorker, jobs: list[_Job]) -> Report:
    last_jobs = dict(jobs)
    with worker.frame:
        for controller, job in jobs:
            controller.expects_more = job is not last_jobs[controller]
            job()
            # A batch for many chips on a slow bus is long, but not hung.
            worker.note_progress()
    report = Future[Outcomes]()
    report.set_running_or_notify_cancel()
    waiting = set(last_jobs)

    def note_shown(controller: Controller) -> None:
        waiting.remove(controller)
        if not waiting:
            report.set_result({c: Outcome.of(c) for c in last_jobs})

    for controller in last_jobs:
        controller.when_shown(partial(note_shown, controller))
    return report
