"""The board, which represents one chip and its lights in the event loop.

- Lamp: one light or switch that is configured on the chip.
- Controller: the driver's object that writes to the chip.
- Plan: a description of everything that the chip should show.
- Batch: the work that is sent to the bus's thread together.
- Frame: the brightness codes of all the chip's channels at one instant.
"""

import asyncio
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.hass_dict import HassKey

from ..const import CONF_CHIP, DOMAIN, LOGGER, OFF_AT_STOP, REFRESH_INTERVAL
from ..driver.budget.plan import Plan
from ..driver.buses.port import Port
from ..driver.chips import CHIPS
from ..driver.errors import BusError
from ..driver.interface import Connection
from ..driver.sending.controller import Controller
from ..errors import translated
from ..settings.chip import other_placements, wiring_from_data
from ..settings.lamp import LampConfig
from ..simulator import VIRTUAL_CHIPS, VirtualChip
from ..simulator.link import SimulatedLink
from .batch import Batch
from .bus import async_get_bus
from .commands import async_get_queue
from .devices import async_register_lamp
from .health import ChipHealth
from .host import OPEN_TIMEOUT_S, async_get_host
from .lights import async_get_lights

type Lv52xxConfigEntry = ConfigEntry[Board]

_DATA_BOARDS: HassKey[dict[str, Board]] = HassKey(f"{DOMAIN}_boards")


@callback
def async_get_boards(hass: HomeAssistant) -> dict[str, Board]:
    """Return the boards by entry ID.

    The result includes stopped boards, because their chips may still be lit.
    """
    return hass.data.setdefault(_DATA_BOARDS, {})


class Board:
    """Passes work to one chip's controller, which runs on the bus's thread."""

    def __init__(self, hass: HomeAssistant, entry: Lv52xxConfigEntry) -> None:
        """Prepare to drive the entry's chip. This does no I/O."""
        self.hass = hass
        self.entry = entry
        # The entry's data and options at the time when this board was created.
        self.data, self.options = entry.data, entry.options
        self.wiring = wiring_from_data(entry.data)
        self.chip = CHIPS[entry.data[CONF_CHIP]](entry.options, self.wiring.address)
        self.virtual: VirtualChip | None = None
        self.lamps: dict[str, LampConfig] = {}
        self._queue = async_get_queue(hass)
        self._lamp_listeners: list[Callable[[], None]] = []
        self.stopped = False
        # Whether the set-up could not reach the chip.
        self.has_failed = False
        # `held_s` is the time when `async_stop` froze the lights. `paused` is true if a
        # new start was expected to follow that stop, as in a reload.
        self.held_s: float | None = None
        self.paused = False
        previous = async_get_boards(hass).get(entry.entry_id)
        self.follows_pause: bool = previous is not None and previous.paused

        self.clock = async_get_host(hass).pool.clock
        self.bus = async_get_bus(hass, self.wiring.physical_bus or entry.entry_id)
        self.controller: Controller = Controller(
            self.chip,
            self._make_port(),
            self.bus.worker,
            self.clock,
            refresh_s=entry.options.get(REFRESH_INTERVAL.key, REFRESH_INTERVAL.default),
            on_fault=lambda fault: self._health.hear_from_worker(fault),
            renderer=self.bus.renderer,
        )
        self.controller.left_frames = previous.left_frames if previous else ()
        self.controller.on_expiry = partial(
            hass.loop.call_soon_threadsafe,
            self._queue.async_share_anew,
            entry.entry_id,
        )
        self._health = ChipHealth(
            hass, entry, self.controller, self.bus.worker, self.bus.async_watch
        )
        self.signal_availability = self._health.signal_availability
        self.current, self.dimming = self._health.current, self._health.dimming

    @property
    def running(self) -> bool:
        """Return whether the chip has been started, and not stopped since."""
        return self._health.running

    @property
    def fault(self) -> BusError | None:
        """Return the error that makes the chip unreachable, or None."""
        return self._health.fault

    @property
    def available(self) -> bool:
        """Return whether the chip is running and can be reached."""
        return self.running and self.fault is None

    @property
    def left_frames(self) -> Collection[bytes]:
        """Return the frames that the chip may still show after a stop.

        Each channel may have its brightness code from a different one of these frames.
        The result is empty if it is not known what the chip shows.
        """
        controller = self.controller
        return controller.sender.output.possible_frames or controller.left_frames

    @callback
    def async_listen_to_lamps(self, listener: Callable[[], None]) -> None:
        """Call `listener` whenever lamps are added, changed or removed."""
        self._lamp_listeners.append(listener)

    async def async_open(self) -> None:
        """Add the chip to its bus and open the connection, or raise BusError.

        The connection to a chip on an ESPHome device is not opened here.
        """
        self.bus.async_join(self._health)
        self.bus.async_set_clock(self.wiring)
        if not self._comes_and_goes:
            await self._async_run_patiently(self.controller.port.open)

    async def async_start(self) -> None:
        """Start the chip. The first writes include all commands given so far."""
        controller = self.controller
        self._queue.async_hand_over()
        await self._async_run_patiently(
            controller.start_when_reachable
            if self._comes_and_goes
            else controller.start
        )
        self._health.async_started()

    async def async_stop(self, *, dark: bool = False, pause: bool = False) -> None:
        """Stop driving the chip, leave its outputs steady, and release the bus.

        `dark` switches the outputs off. `pause` keeps the outputs exactly as they are,
        because a new start is about to follow. Only the first call has any effect.
        """
        if self.stopped:
            return
        self._queue.async_let_go(self.entry.entry_id, self)
        self.stopped = True
        self._health.async_stopped()
        dark = dark or self.options.get(OFF_AT_STOP.key, OFF_AT_STOP.default)
        if not dark:
            self.held_s, self.paused = self.clock.now(), pause
        LOGGER.debug("%s stops (dark: %s, pause: %s)", self.entry.title, dark, pause)
        stop = partial(self.controller.stop, dark=dark, pause=pause)
        with suppress(BusError):
            try:
                await self.bus.async_run(stop, self.wiring.device)
            finally:
                self.bus.async_leave(self.controller)
            await self.bus.async_retire()

    async def async_set_lamps(self, lamps: dict[str, LampConfig]) -> None:
        """Add, change and remove lamps, without disturbing the unchanged lamps."""
        old, self.lamps, chip = self.lamps, lamps, self.entry.entry_id
        handover = self._queue.async_set_lamps(chip, self, lamps)
        for key, config in lamps.items():
            if config != old.get(key):
                async_register_lamp(self.hass, self.entry, key, config)
                async_get_lights(self.hass).async_configure(chip, key, config)
        for listener in self._lamp_listeners:
            listener()
        await self._queue.async_faults(handover, [chip])

    async def async_restart(self) -> None:
        """Run the chip's whole start-up sequence again. Raise an error if it fails."""
        batch = self.bus.batcher.async_add_job(self.controller, self.controller.restart)
        if (fault := await self.async_fault_after(batch)) is not None:
            raise translated(HomeAssistantError, fault) from fault

    @callback
    def async_show(self, plan: Plan) -> Batch:
        """Add a plan to the bus's next batch, and return that batch."""
        return self.bus.batcher.async_add_plan(self.controller, plan)

    async def async_fault_after(self, batch: Batch) -> BusError | None:
        """Wait for a batch. Return None if it reached the chip, or else the error."""
        outcome = (await asyncio.shield(batch)).get(self.controller)
        return self._health.stall_error if outcome is None else outcome.fault

    @property
    def _comes_and_goes(self) -> bool:
        """Return whether the set-up should succeed even if the chip is unreachable.

        This is true for a chip on an ESPHome device. The driver then waits for the
        chip, and starts it within seconds of the device coming back. Home Assistant
        would retry a failed set-up too slowly, at growing intervals.
        """
        return self.wiring.connection is Connection.ESPHOME

    async def _async_run_patiently(self, job: Callable[[], None]) -> None:
        try:
            await self.bus.async_run(job, self.wiring.device, OPEN_TIMEOUT_S)
        except BusError:
            self.has_failed = True
            raise

    def _make_port(self) -> Port:
        if self.wiring.connection is not Connection.SIMULATED:
            # A generator avoids needless work: the other chips' wiring is read only for
            # a bus that can have multiplexers.
            others = (other.wiring for other in other_placements(self.hass, self.entry))
            return self.bus.port(self.wiring, self.chip.ENABLE_PIN, others)
        self.virtual = async_get_host(self.hass).virtual_chips.setdefault(
            self.entry.entry_id, VIRTUAL_CHIPS[self.data[CONF_CHIP]](self.clock.now)
        )
        parts = {**self.options, "address": self.wiring.address}
        self.virtual.parts = parts | self.virtual.miswiring
        return Port(SimulatedLink(self.virtual), self.clock, self.chip.ENABLE_PIN)
