"""Notices a bus whose thread hangs."""

import asyncio
from collections.abc import Callable
import math

from homeassistant.core import HomeAssistant, callback

from ..driver.buses.worker import BusWorker
from ..driver.clock import Clock
from .host import CALL_TIMEOUT_S


class Watchdog:
    """Notices a worker that hangs in a write, which it cannot report itself."""

    def __init__(
        self,
        hass: HomeAssistant,
        worker: BusWorker,
        clock: Clock,
        on_stall: Callable[[], None],
    ) -> None:
        """Prepare to watch a worker."""
        self._loop = hass.loop
        self._worker = worker
        self._clock = clock
        self._on_stall = on_stall
        self._timer: asyncio.TimerHandle | None = None

    @callback
    def async_check(self) -> None:
        """Check now, and again when the worker's next work would be overdue."""
        self.async_cancel()
        left_s = self._worker.busy_from_s + CALL_TIMEOUT_S - self._clock.now()
        if left_s <= 0:
            self._on_stall()
        elif math.isfinite(left_s):
            self._timer = self._loop.call_later(left_s, self.async_check)

    @callback
    def async_cancel(self) -> None:
        """Stop watching."""
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
