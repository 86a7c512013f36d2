"""Tracks whether one chip can be reached, and reports each change.

- Controller: the driver's object that writes to the chip.
- Worker: the thread of the chip's bus, on which the controller runs.
- Fault: the error that makes the chip unreachable.
"""

from collections.abc import Callable
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_send

from ..const import DOMAIN, LOGGER
from ..driver.buses.worker import BusWorker
from ..driver.errors import BusError, Cause
from ..driver.sending.controller import Controller
from ..errors import translated
from .batch import Outcome
from .readings import Reading
from .repair_issues import async_update_issue


def availability_signal(chip: str) -> str:
    """Return the name of the signal that is sent when a chip's availability changes.

    `chip` is the chip's entry ID. A strip's entry ID gives the signal for that strip.
    """
    return f"{DOMAIN}_{chip}_availability"


class ChipHealth:
    """Holds one chip's fault and estimated LED current, for use in the event loop."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        controller: Controller,
        worker: BusWorker,
        on_recovery: Callable[[], None],
    ) -> None:
        """Prepare to track a controller that has not been started yet.

        `on_recovery` is called when the chip has started without a fault, and whenever
        the chip recovers from a fault.
        """
        self._hass = hass
        self._entry = entry
        self.controller = controller
        self._worker = worker
        self._on_recovery = on_recovery
        self.running = False
        self.fault: BusError | None = None
        self.current = Reading(hass, f"{DOMAIN}_{entry.entry_id}_current", 0.0)
        self.dimming = Reading(hass, f"{DOMAIN}_{entry.entry_id}_dimming", 0)
        self.stall_error = BusError(Cause.BUS_STALLED, device=entry.data.get("device"))
        self.signal_availability = availability_signal(entry.entry_id)

    @callback
    def async_started(self) -> None:
        """Record that the first writes to the chip have been made."""
        self.running = True
        self._async_set_fault(self.controller.fault)

    @callback
    def async_stopped(self) -> None:
        """Record that the chip gets no more commands."""
        self.running = False
        self.current.async_stop()
        self.dimming.async_stop()

    def hear_from_worker(self, fault: BusError | None) -> None:
        """Pass a fault from the worker to the event loop.

        `fault` is None if the chip has recovered.
        """
        self._hass.loop.call_soon_threadsafe(self._async_set_fault, fault)

    @callback
    def async_report(self, outcome: Outcome) -> None:
        """Update the chip's sensors and fault after a batch of writes to its bus."""
        figures, running = outcome.figures, self.running
        self.current.async_follow(round(figures.resting_ma, 2), is_command=running)
        self.dimming.async_follow(round(100 * figures.dimming), is_command=running)
        if outcome.fault is not None:
            # Use the controller's latest fault. The worker's own report may not have
            # arrived yet, or the chip may have recovered since the batch.
            self._async_set_fault(self.controller.fault)

    @callback
    def async_stalled(self) -> None:
        """Mark the chip as unavailable, because its bus hangs."""
        if self.running and self.fault is None:
            self._async_set_fault(self.stall_error)
            # The worker runs `fail` when the bus works again. The chip then restarts.
            self._worker.submit(partial(self.controller.fail, self.stall_error))

    @callback
    def _async_set_fault(self, fault: BusError | None) -> None:
        if not self.running:
            return
        _log_change(self._entry.title, self.fault, fault)
        self.fault = fault
        async_update_issue(self._hass, self._entry, fault)
        async_dispatcher_send(self._hass, self.signal_availability)
        if fault is None:
            self._on_recovery()


def _log_change(name: str, before: BusError | None, after: BusError | None) -> None:
    """Log one line when a chip becomes unavailable, and one when it recovers."""
    if before is None and after is not None:
        LOGGER.warning(
            "%s is unavailable: %s", name, translated(HomeAssistantError, after)
        )
    elif before is not None and after is None:
        LOGGER.info("%s is available again", name)
