"""Everything that chips share: workers, multiplexers and GPIO lines.

- A worker is the thread that owns one bus.
- A link is the object that sends bytes to one chip.
- A port wraps a link. It retries failed writes, and drives the chip's enable pin.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from weakref import WeakValueDictionary

from ..clock import Clock
from ..interface import Connection, EnablePin
from .framing import SelectedLink, TwoWireLink, TwoWireSpiLink
from .gathering import GatheringPort
from .gpio import BitBangLink
from .i2c import I2cLink, Selections
from .lines import Line, LineTable
from .link import Link
from .port import Port
from .spi import SpiLink
from .wiring import Wiring
from .worker import BusWorker


def muxes_beside(wiring: Wiring, neighbours: Iterable[Wiring]) -> set[int]:
    """Return the addresses of the multiplexers on the same bus as `wiring`.

    `neighbours` has the wiring of the other chips. Only the multiplexers that those
    chips use are found.
    """
    return {
        other.mux_address
        for other in neighbours
        if other.bus_id == wiring.bus_id and other.mux_address is not None
    }


class BusPool:
    """Creates workers and ports. No method of this class does I/O."""

    def __init__(self, clock: Clock) -> None:
        """Start with no bus."""
        self.clock = clock
        self._workers: WeakValueDictionary[str, BusWorker] = WeakValueDictionary()
        self._selections: defaultdict[str, Selections] = defaultdict(dict)
        self._lines = LineTable()

    def worker(self, physical_bus: str) -> BusWorker:
        """Return the worker that owns a bus, creating the worker if necessary."""
        return self._workers.setdefault(
            physical_bus, BusWorker(physical_bus, self.clock)
        )

    def port(
        self,
        wiring: Wiring,
        pin: EnablePin,
        neighbours: Iterable[Wiring],
        clocks_khz: Mapping[str, int],
    ) -> Port:
        """Return a new port for a chip. The port is not open yet.

        `pin` describes the chip's enable pin. `neighbours` has the wiring of the other
        chips. `clocks_khz` maps bus IDs to SPI clock rates.
        """
        lines = {
            name: Line(self._lines, wiring.gpio_device, wiring.gpio_label, offset)
            for name, offset in wiring.lines.items()
        }
        enable = lines.get("enable_line")
        if wiring.connection.is_spi and "select_line" not in lines:
            spi = SpiLink(wiring, clocks_khz)
            return GatheringPort(
                spi if wiring.connection.has_select else TwoWireSpiLink(spi),
                self.clock,
                pin,
                enable,
                self.worker(wiring.physical_bus).frame,
                wiring.bus_id,
            )
        # These links need a separate system call for each write, so they do not batch.
        link: Link
        if wiring.connection is Connection.I2C:
            muxes = muxes_beside(wiring, neighbours)
            link = I2cLink(wiring, self._selections[wiring.bus_id], muxes)
        else:
            if wiring.connection.is_spi:
                link = SpiLink(wiring, clocks_khz)
            else:
                link = BitBangLink(lines["clock_line"], lines["data_line"])
            if not wiring.connection.has_select:
                link = TwoWireLink(link)
            elif "select_line" in lines:
                link = SelectedLink(link, lines["select_line"])
        return Port(link, self.clock, pin, enable)
