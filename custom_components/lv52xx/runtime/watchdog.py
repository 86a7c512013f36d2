"""Whether a chip can be reached, and telling the user when that changes."""

import asyncio
from collections.abc import Callable
import math
import re

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError

from ..const import LOGGER
from ..driver.buses.worker import BusWorker
from ..driver.clock import Clock
from ..driver.errors import BusError, Cause
from ..errors import translated
from .host import CALL_TIMEOUT_S
from .notices import async_set_repair

# These do not pass by themselves.
REPAIRABLE = (
    Cause.GPIO_AMBIGUOUS,
    Cause.GPIO_MISSING,
    Cause.I2C_MISSING,
    Cause.KERNEL_DRIVER,
    Cause.LINE_BUSY,
    Cause.NO_PERMISSION,
    Cause.PROXY_MISSING,
    Cause.PROXY_VERSION,
    Cause.PROXY_WITHOUT_I2C,
    Cause.PROXY_WITHOUT_PIN,
    Cause.SPI_MISSING,
)


@callback
def async_update_issue(
    hass: HomeAssistant, entry: ConfigEntry, fault: BusError | None
) -> None:
    """Raise the chip's repair issue if the fault needs the user, or else clear it."""
    if fault is None or fault.cause not in REPAIRABLE:
        async_set_repair(hass, entry, entry.entry_id, None)
        return
    # The details appear in Markdown; the name only in the title, which is plain.
    details = {
        k: re.sub(r"([^\w\s/-]|_)", r"\\\1", v) for k, v in fault.details.items()
    }
    async_set_repair(hass, entry, entry.entry_id, fault.cause, details)


def log_change(name: str, before: BusError | None, after: BusError | None) -> None:
    """Log one line when a chip is lost and one when it is back."""
    if before is None and after is not None:
        LOGGER.info(
            "%s is unavailable: %s", name, translated(HomeAssistantError, after)
        )
    elif before is not None and after is None:
        LOGGER.info("%s is available again", name)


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
