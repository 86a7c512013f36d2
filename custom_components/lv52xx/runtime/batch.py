"""Collects the plans and jobs for one bus's chips, and sends them as one batch.

- Plan: a description of everything that one chip should show until its next plan.
- Job: a function to run on the bus's thread.
- Controller: the driver's object that writes one chip's plan to the chip.
- Frame: one update of the LEDs.
- Current budget: the limit on the total LED current of one chip.
"""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..driver.budget.plan import Figures, Plan
from ..driver.buses.worker import BusWorker
from ..driver.errors import BusError
from ..driver.sending.controller import Controller

_GIVE_WAY_S = 0.05


class Outcome(NamedTuple):
    """The result of a batch for one chip.

    `fault` is None if the chip was reached. `figures` says how much of the chip's
    current budget is in use.
    """

    fault: BusError | None
    figures: Figures


type Outcomes = dict[Controller, Outcome]
type Report = Future[Outcomes]
type Batch = asyncio.Task[Outcomes]
type _Job = tuple[Controller, Callable[[], None]]


class Batcher:
    """Sends batches to one bus, one at a time.

    Plans that arrive while a batch is being sent are merged into the next batch, so a
    burst of plans does not build up a long queue.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        worker: BusWorker,
        hand_over: Callable[[Callable[[], Report]], Awaitable[Report | None]],
        on_outcomes: Callable[[Outcomes], None],
    ) -> None:
        """Prepare to send batches to a bus.

        `hand_over` runs a batch on the bus's thread, and returns None if the bus hangs.
        `on_outcomes` is called with the result of each batch.
        """
        self._hass = hass
        self._worker = worker
        self._hand_over = hand_over
        self._on_outcomes = on_outcomes
        self._jobs: list[_Job] = []
        self._plans: dict[Controller, Plan] = {}
        self._next: Batch | None = None
        self._lock = asyncio.Lock()

    @callback
    def async_add_plan(self, controller: Controller, plan: Plan) -> Batch:
        """Add a chip's plan to the next batch, and return that batch.

        The new plan replaces any plan for the same chip that has not been sent yet.
        """
        self._plans[controller] = plan
        return self._async_schedule()

    @callback
    def async_add_job(self, controller: Controller, job: Callable[[], None]) -> Batch:
        """Add a job to the next batch, and return that batch.

        The job runs after the batch's plans have been applied.
        """
        self._jobs.append((controller, job))
        return self._async_schedule()

    async def async_drain(self) -> None:
        """Wait until all plans and jobs added so far have been passed to the bus."""
        if self._next is not None:
            await asyncio.shield(self._next)

    @callback
    def _async_schedule(self) -> Batch:
        if self._next is None:
            # Do not start the task eagerly, so that all the chips of one action call
            # get into the same batch and start together.
            self._next = self._hass.async_create_task(
                self._async_send(), f"{DOMAIN} commands", eager_start=False
            )
        return self._next

    async def _async_send(self) -> Outcomes:
        async with self._lock:
            plans, self._plans = self._plans, {}
            jobs, self._jobs, self._next = self._jobs, [], None
            report = await self._hand_over(partial(_run, self._worker, plans, jobs))
        # `report` is None if the bus hangs. An ESPHome device replies only later, so
        # wait outside the lock. More plans can then be sent during the wait.
        outcomes: Outcomes = {}
        if report is not None:
            is_done = report.done()
            outcomes = report.result() if is_done else await asyncio.wrap_future(report)
            self._on_outcomes(outcomes)
        if self._next is not None:
            # Let the next batch go first. If the many callers that await this batch
            # resumed now, they would hold the GIL and block the bus's thread for
            # several frames.
            await asyncio.wait([self._next], timeout=_GIVE_WAY_S)
        return outcomes


def _run(worker: BusWorker, plans: dict[Controller, Plan], jobs: list[_Job]) -> Report:
    # Apply all plans before the first frame, since the chips are rendered together.
    for controller, plan in plans.items():
        controller.follow(plan)
    jobs = [*((controller, controller.show) for controller in plans), *jobs]
    with worker.frame:
        for _, job in jobs:
            job()
            # A batch for many chips on a slow bus takes long. Report progress, so that
            # the delay is not mistaken for a hang.
            worker.note_progress()
    report = Future[Outcomes]()
    report.set_running_or_notify_cancel()
    controllers = {controller for controller, _ in jobs}
    waiting = set(controllers)

    def note_shown(controller: Controller) -> None:
        waiting.remove(controller)
        if not waiting:
            report.set_result(
                {c: Outcome(c.fault, c.sender.plan.figures) for c in controllers}
            )

    for controller in controllers:
        controller.when_shown(partial(note_shown, controller))
    return report
