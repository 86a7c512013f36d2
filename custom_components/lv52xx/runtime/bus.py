"""Manages one bus: its thread, its watchdog, its clock speed and its chips.

- Job: a function to run on the bus's thread.
- Batch: a job that carries the pending updates of several chips.
- Watchdog: the object that detects that the bus's thread has hung.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial
from weakref import WeakValueDictionary

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..driver.buses.node import Node
from ..driver.buses.node_port import NodePort
from ..driver.buses.pool import muxes_beside
from ..driver.buses.port import Port
from ..driver.buses.wiring import Wiring
from ..driver.buses.worker import FRAME_S
from ..driver.errors import BusError
from ..driver.frames.renderer import Renderer
from ..driver.interface import Connection, EnablePin
from ..driver.sending.controller import Controller
from .batch import Batcher, Outcomes, Report
from .esphome import NodeChannel
from .health import ChipHealth
from .host import CALL_TIMEOUT_S, async_get_host, async_retire, async_run
from .watchdog import Watchdog

_DATA_BUSES: HassKey[WeakValueDictionary[str, Bus]] = HassKey(f"{DOMAIN}_buses")


class Bus:
    """One physical bus. Its thread and timers stop when the last chip has left."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        """Prepare for the first chip. This does no I/O."""
        self._hass = hass
        self._name = name
        pool = async_get_host(hass).pool
        self.worker = pool.worker(name)
        self.renderer = Renderer(FRAME_S)
        self.batcher = Batcher(
            hass, self.worker, self._async_hand_over, self._async_report
        )
        self._watchdog = Watchdog(hass, self.worker, pool.clock, self._async_stalled)
        self._chips: dict[Controller, ChipHealth] = {}
        # The clock speed of each SPI device. The open SPI connections read this
        # dictionary, so a change needs no reload.
        self._clocks_khz: dict[str, int] = {}
        # The future of an empty job that is queued when the bus hangs. The future is
        # done as soon as the bus works again.
        self._recovery: Future[None] | None = None
        self._node: tuple[Node, NodeChannel] | None = None
        self._stop_watching_node: CALLBACK_TYPE | None = None

    def port(
        self, wiring: Wiring, pin: EnablePin, neighbours: Iterable[Wiring]
    ) -> Port:
        """Return an unopened connection to a chip, at the bus's clock speed.

        `pin` describes the chip's enable pin. `neighbours` has the wiring of the other
        chips, which is used to find the multiplexers on this bus.
        """
        pool = async_get_host(self._hass).pool
        if wiring.connection is not Connection.ESPHOME:
            return pool.port(wiring, pin, neighbours, self._clocks_khz)
        if self._node is None:
            channel = NodeChannel(self._hass, wiring.device)
            self._node = Node(channel, self.worker, pool.clock), channel
            self.renderer.frame_s = Node.frame_s
        muxes = muxes_beside(wiring, neighbours)
        return NodePort(self._node[0], wiring, pin, pool.clock, muxes)

    @callback
    def async_set_clock(self, wiring: Wiring) -> None:
        """Use the clock speed in `wiring` for all chips on the same SPI device."""
        self._clocks_khz[wiring.bus_id] = wiring.clock_khz

    @callback
    def async_join(self, health: ChipHealth) -> None:
        """Add a chip to the bus."""
        self._chips[health.controller] = health
        if self._node is not None and self._stop_watching_node is None:
            node, channel = self._node
            self._stop_watching_node = channel.async_watch(
                partial(self.worker.submit, node.lose)
            )

    @callback
    def async_leave(self, controller: Controller) -> None:
        """Remove a chip from the bus."""
        self._chips.pop(controller, None)
        if not self._chips:
            self._watchdog.async_cancel()
            if self._stop_watching_node is not None:
                self._stop_watching_node()
                self._stop_watching_node = None

    async def async_retire(self) -> None:
        """Wait for the bus's thread to end, unless a chip still needs the thread."""
        if not self._chips:
            await async_retire(self._hass, self.worker)

    async def async_run[T](
        self, job: Callable[[], T], device: str, timeout_s: float = CALL_TIMEOUT_S
    ) -> T:
        """Run a job on the bus's thread after all pending work, and return its result.

        Raise BusError if the thread makes no progress for `timeout_s`. `device` is the
        device name to put in that error's message.
        """
        await self.batcher.async_drain()
        return await async_run(self.worker, job, device, timeout_s)

    @callback
    def async_watch(self) -> None:
        """Start the watchdog, unless the bus has no chips or has already hung."""
        if self._chips and not self._is_stalled:
            self._watchdog.async_check()

    @property
    def _is_stalled(self) -> bool:
        return self._recovery is not None and not self._recovery.done()

    async def _async_hand_over(self, job: Callable[[], Report]) -> Report | None:
        """Run a batch on the bus's thread, and return a future for the results.

        Return None if the bus hangs. The batch then runs when the bus works again.
        """
        if self._is_stalled:
            self.worker.submit(job)
            return None
        try:
            return await async_run(self.worker, job, self._name, CALL_TIMEOUT_S)
        except BusError:
            self._async_stalled()
            return None

    @callback
    def _async_report(self, outcomes: Outcomes) -> None:
        for controller, outcome in outcomes.items():
            if (health := self._chips.get(controller)) is not None:
                health.async_report(outcome)
        self.async_watch()

    @callback
    def _async_stalled(self) -> None:
        self._recovery = self.worker.submit(lambda: None)
        for health in list(self._chips.values()):
            health.async_stalled()


@callback
def async_get_bus(hass: HomeAssistant, name: str) -> Bus:
    """Return the shared `Bus` object with this name, and create it if needed."""
    buses = hass.data.setdefault(_DATA_BUSES, WeakValueDictionary())
    if (bus := buses.get(name)) is None:
        bus = buses[name] = Bus(hass, name)
    return bus
