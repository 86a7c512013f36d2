"""One chip and its lamps, as the event loop sees them."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)

from .const import CONF_CHIP, DOMAIN, OFF_AT_STOP, REFRESH_INTERVAL
from .driver.buses.port import Port
from .driver.buses.wiring import Connection
from .driver.chips import CHIPS
from .driver.commands import Command, Show
from .driver.controller import Controller
from .driver.errors import BusError, Cause
from .errors import translated
from .health import Watchdog, async_update_issue, log_change
from .host import (
    CALL_TIMEOUT_S,
    OPEN_TIMEOUT_S,
    async_get_host,
    async_retire,
    async_run,
    other_placements,
    wiring_from_data,
)
from .lamp_config import LampConfig
from .simulator import VIRTUAL_CHIPS, VirtualChip
from .simulator.link import SimulatedLink

type Lv52xxConfigEntry = ConfigEntry[Board]


class Board:
    """Passes work to the chip's controller, on the thread of its bus."""

    def __init__(self, hass: HomeAssistant, entry: Lv52xxConfigEntry) -> None:
        """Prepare to drive the entry's chip. This does no I/O."""
        self.hass = hass
        self.entry = entry
        # What this board was built from; a change in either takes a new one.
        self.data, self.options = entry.data, entry.options
        self.wiring = wiring_from_data(entry.data)
        self.chip = CHIPS[entry.data[CONF_CHIP]](entry.options, self.wiring.address)
        self.virtual: VirtualChip | None = None
        self.lamps: dict[str, LampConfig] = {}
        # By platform and lamp: the state for the entity that takes over after an edit.
        self.saved_states: dict[tuple[str, str], dict[str, Any]] = {}
        self.lamp_listeners: list[Callable[[], Awaitable[None]]] = []
        self.estimated_ma = 0.0
        self.fault: BusError | None = None
        self.running = False
        self._stopped = False
        self.signal_availability = f"{DOMAIN}_{entry.entry_id}_availability"
        self.signal_current = f"{DOMAIN}_{entry.entry_id}_current"

        pool = async_get_host(hass).pool
        bus = self.wiring.physical_bus or entry.entry_id
        self.clock = pool.clock
        self._worker = pool.worker(bus)
        self.controller = Controller(
            self.chip,
            self._make_port(),
            self._worker,
            self.clock,
            refresh_s=entry.options.get(REFRESH_INTERVAL.key, REFRESH_INTERVAL.default),
            on_fault=self._report_fault,
        )
        self._signal_stall = f"{DOMAIN}_{bus}_stall"
        self._unsubscribe: CALLBACK_TYPE | None = None
        self._watchdog = Watchdog(
            hass, self._worker, self.clock, self._async_announce_stall
        )
        self._pending: dict[tuple[str, bool], Command] = {}
        self._next_batch: asyncio.Task[BusError | None] | None = None
        self._batch_lock = asyncio.Lock()
        self._lamps_lock = asyncio.Lock()

    @property
    def available(self) -> bool:
        """Return whether the chip shows what it is told."""
        return self.running and self.fault is None

    async def async_open(self) -> None:
        """Take hold of the bus, or raise BusError."""
        await self._async_run(self.controller.port.open, OPEN_TIMEOUT_S)

    async def async_start(self) -> None:
        """Make the first writes, with what the lamps were told so far."""
        if self._next_batch is not None:
            await self._next_batch
        await self._async_run(self.controller.start, OPEN_TIMEOUT_S)
        self.running = True
        self._unsubscribe = async_dispatcher_connect(
            self.hass, self._signal_stall, self._async_stalled
        )
        self._async_set_fault(self.controller.fault)

    async def async_stop(self, *, dark: bool = False) -> None:
        """Leave the chip steady, and let go of the bus. Only the first call acts."""
        if self._stopped:
            return
        self._stopped, self.running = True, False
        self._watchdog.async_cancel()
        if self._unsubscribe is not None:
            self._unsubscribe()
        if self._pending:
            self._worker.submit(self._take_pending())
        dark = dark or self.options.get(OFF_AT_STOP.key, OFF_AT_STOP.default)
        with suppress(BusError):
            await self._async_run(partial(self.controller.stop, dark=dark))
            await async_retire(self.hass, self._worker)

    async def async_set_lamps(self, lamps: dict[str, LampConfig]) -> None:
        """Add, change and remove lamps, without touching the rest."""
        async with self._lamps_lock:
            self.lamps = lamps
            for_driver = {key: config.lamp for key, config in lamps.items()}
            await self._async_change(partial(self.controller.configure, for_driver))
            for listener in self.lamp_listeners:
                await listener()

    async def async_restart(self) -> None:
        """Run the chip's whole start-up sequence."""
        self._raise_for(await self._async_change(self.controller.restart))

    async def async_send(self, key: str, command: Command) -> None:
        """Give a lamp a command, and return once its first write is on the bus."""
        if not self.running:
            raise HomeAssistantError(
                translation_domain=DOMAIN, translation_key="stopped"
            )
        self._raise_for(await asyncio.shield(self.async_queue(key, command)))

    @callback
    def async_queue(self, key: str, command: Command) -> asyncio.Task[BusError | None]:
        """Add a command to the next batch, in place of any that it supersedes.

        Commands from one call travel together, so their lamps start together.
        """
        self._pending.pop((key, False), None)
        self._pending[key, isinstance(command, Show)] = command
        if self._next_batch is None:
            self._next_batch = self.hass.async_create_task(
                self._async_send_batch(), f"{DOMAIN} commands", eager_start=False
            )
        return self._next_batch

    def _make_port(self) -> Port:
        host = async_get_host(self.hass)
        if self.wiring.connection is not Connection.SIMULATED:
            others = (other.wiring for other in other_placements(self.hass, self.entry))
            return host.pool.port(self.wiring, self.chip.ENABLE_PIN, others)
        self.virtual = host.virtual_chips.setdefault(
            self.entry.entry_id, VIRTUAL_CHIPS[self.data[CONF_CHIP]](self.clock.now)
        )
        self.virtual.parts = {**self.options, "address": self.wiring.address}
        return Port(SimulatedLink(self.virtual), self.clock, self.chip.ENABLE_PIN)

    def _take_pending(self) -> Callable[[], None]:
        commands = [(key, command) for (key, _), command in self._pending.items()]
        self._pending = {}
        return partial(self.controller.obey, commands, self.clock.now())

    async def _async_send_batch(self) -> BusError | None:
        # One batch at a time, so that a burst collapses instead of queueing up.
        async with self._batch_lock:
            self._next_batch = None
            return await self._async_change(self._take_pending())

    async def _async_change(self, job: Callable[[], None]) -> BusError | None:
        """Run a job that holds even in an outage, and return the fault if any."""

        def run() -> tuple[BusError | None, float]:
            job()
            return self.controller.fault, self.controller.stage.resting_ma()

        if self.fault is not None:
            # The bus may hang, and the answer is known already.
            self._worker.submit(job)
            return self.fault
        try:
            fault, estimated_ma = await self._async_run(run)
        except BusError as error:
            self._async_announce_stall()
            return error
        self._async_set_estimate(estimated_ma)
        if fault is not None:
            # The worker's report may be on its way, or already outdated by a recovery.
            self._async_set_fault(self.controller.fault)
        elif self.available:
            self._watchdog.async_check()
        return fault

    async def _async_run[T](
        self, job: Callable[[], T], timeout_s: float = CALL_TIMEOUT_S
    ) -> T:
        return await async_run(self._worker, job, self.wiring.device, timeout_s)

    @staticmethod
    def _raise_for(fault: BusError | None) -> None:
        if fault is not None:
            raise translated(HomeAssistantError, fault) from fault

    def _report_fault(self, fault: BusError | None) -> None:
        """Pass news from the worker's thread to the event loop."""
        loop = self.hass.loop
        loop.call_soon_threadsafe(self._async_set_fault, fault)
        loop.call_soon_threadsafe(
            self._async_set_estimate, self.controller.stage.resting_ma()
        )

    @callback
    def _async_set_estimate(self, estimated_ma: float) -> None:
        if (estimated_ma := round(estimated_ma, 2)) != self.estimated_ma:
            self.estimated_ma = estimated_ma
            async_dispatcher_send(self.hass, self.signal_current)

    @callback
    def _async_set_fault(self, fault: BusError | None) -> None:
        if not self.running:
            return
        log_change(self.entry.title, self.fault, fault)
        self.fault = fault
        async_update_issue(self.hass, self.entry, fault)
        async_dispatcher_send(self.hass, self.signal_availability)
        if fault is None:
            self._watchdog.async_check()

    @callback
    def _async_announce_stall(self) -> None:
        async_dispatcher_send(self.hass, self._signal_stall)

    @callback
    def _async_stalled(self) -> None:
        if self.fault is None:
            error = BusError(Cause.BUS_STALLED, device=self.wiring.device)
            self._async_set_fault(error)
            # Runs when the bus lets go, and leads to a fresh start of the chip.
            self._worker.submit(partial(self.controller.fail, error))
