"""Holds the state that all chips on this host share, and runs jobs on their buses.

- Host: the computer that runs Home Assistant.
- Worker: the thread that makes all the writes to one bus.
- Job: a function to run on a worker.
"""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field

from homeassistant.core import HomeAssistant
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.buses.pool import BusPool
from ..driver.buses.worker import BusWorker
from ..driver.clock import Clock
from ..driver.errors import BusError, Cause
from ..simulator import VirtualChip

CALL_TIMEOUT_S = 1.5
# While Home Assistant starts, a thread may get no CPU time for more than
# CALL_TIMEOUT_S.
OPEN_TIMEOUT_S = 5.0
_POLL_S = 0.25
_JOIN_TIMEOUT_S = 0.25


DATA_HOST: HassKey[Host] = HassKey(DOMAIN)


@dataclass(slots=True)
class Host:
    """The state that all config entries share. It is kept when an entry is unloaded."""

    pool: BusPool
    # The simulated chips, by entry ID. They are kept here so that they keep their
    # registers during a reload, as a real chip does.
    virtual_chips: dict[str, VirtualChip] = field(default_factory=dict)
    # Prevents two open configuration forms from claiming the same address or pins.
    placement_lock: asyncio.Lock = field(default_factory=asyncio.Lock)


@singleton(DATA_HOST)
def async_get_host(hass: HomeAssistant) -> Host:
    """Return the shared state."""
    return Host(BusPool(Clock()))


async def async_run[T](
    worker: BusWorker, job: Callable[[], T], device: str, timeout_s: float
) -> T:
    """Run a job on a bus's thread, and return the result.

    Raise BusError if the worker makes no progress for `timeout_s`. The error names
    `device`, and the job still runs later. There is no time limit while the worker
    keeps making progress.
    """
    future = asyncio.wrap_future(worker.submit(job))
    try:
        turns, stuck_s = worker.turns, 0.0
        while stuck_s < timeout_s:
            await asyncio.wait([future], timeout=_POLL_S)
            if future.done():
                return future.result()
            stuck_s = stuck_s + _POLL_S if worker.turns == turns else 0.0
            turns = worker.turns
    finally:
        future.cancel()
    raise BusError(Cause.BUS_STALLED, device=device)


async def async_retire(hass: HomeAssistant, worker: BusWorker) -> None:
    """Wait for a worker's thread to end, if no chip needs it any more."""
    await hass.async_add_executor_job(worker.join_if_idle, _JOIN_TIMEOUT_S)
