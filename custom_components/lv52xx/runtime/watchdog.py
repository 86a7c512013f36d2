"""Detects that a bus's worker has hung.

The worker is the thread that makes all the writes to one bus.
"""

import asyncio
from collections.abc import Callable
import math

from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..driver.buses.worker import BusWorker
from ..driver.clock import Clock
from .host import CALL_TIMEOUT_S

_CONFIRMATIONS = 5
_CONFIRMATION_S = 0.1


class Watchdog:
    """Detects that a worker hangs in a write. A hung worker cannot report that."""

    def __init__(
        self,
        hass: HomeAssistant,
        worker: BusWorker,
        clock: Clock,
        on_stall: Callable[[], None],
    ) -> None:
        """Prepare to watch a worker. `on_stall` is called if the worker hangs."""
        self._hass = hass
        self._worker = worker
        self._clock = clock
        self._on_stall = on_stall
        self._timer: asyncio.TimerHandle | asyncio.Task[None] | None = None

    @callback
    def async_check(self) -> None:
        """Check whether the worker has been busy with one piece of work for too long.

        If not, check again when its present or next piece of work would time out.
        """
        self.async_cancel()
        left_s = self._worker.busy_from_s + CALL_TIMEOUT_S - self._clock.now()
        if left_s <= 0:
            self._timer = self._hass.async_create_background_task(
                self._async_confirm(), f"{DOMAIN} watchdog", eager_start=False
            )
        elif math.isfinite(left_s):
            self._timer = self._hass.loop.call_later(left_s, self.async_check)

    async def _async_confirm(self) -> None:
        """Report a hang, unless the worker makes progress during a short wait.

        The worker may be late only because the whole process was paused.
        """
        turns, busy_from_s = self._worker.turns, self._worker.busy_from_s
        # Use several short sleeps. If the process were paused again, a single long
        # sleep could end before the worker has had any time to run.
        for _ in range(_CONFIRMATIONS):
            await asyncio.sleep(_CONFIRMATION_S)
            if (self._worker.turns, self._worker.busy_from_s) != (turns, busy_from_s):
                self._timer = None
                self.async_check()
                return
        self._timer = None
        self._on_stall()

    @callback
    def async_cancel(self) -> None:
        """Stop watching."""
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
