"""What all chips on this host share, and how a job is run on a bus.

The host is the computer that runs Home Assistant. Each bus has one thread, called its
worker. A job is a function to run on that thread.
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
# While Home Assistant starts, a thread can be starved for longer than CALL_TIMEOUT_S.
OPEN_TIMEOUT_S = 5.0
_POLL_S = 0.25
_JOIN_TIMEOUT_S = 0.25


DATA_HOST: HassKey[Host] = HassKey(DOMAIN)


@dataclass(slots=True)
class Host:
    """The state that outlasts any one config entry."""

    pool: BusPool
    # By entry ID. Like a real chip, a simulated chip keeps its registers over a reload.
    virtual_chips: dict[str, VirtualChip] = field(default_factory=dict)
    # Keeps two open forms from both claiming the same address or pins.
    placement_lock: asyncio.Lock = field(default_factory=asyncio.Lock)


@singleton(DATA_HOST)
def async_get_host(hass: HomeAssistant) -> Host:
    """Return the shared state."""
    return Host(BusPool(Clock()))


async def async_run[T](
    worker: BusWorker, job: Callable[[], T], device: str, timeout_s: float
) -> T:
    """Run a job on a bus's thread, and return the result.

    Raise BusError, naming `device`, if the worker makes no progress for `timeout_s`.
    The job still runs later. A slow worker that keeps making progress is waited for.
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
