"""How one chip is connected to the host."""

from dataclasses import dataclass

from ..interface import Connection

DEFAULT_CLOCK_KHZ = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class Wiring:
    """A chip's bus, its address or multiplexer channel, and its GPIO lines."""

    connection: Connection
    device: str = ""
    # Identifies the bus even if the kernel renumbers its device; see discovery.py.
    bus_id: str = ""
    address: int = 0
    mux_address: int | None = None
    mux_channel: int | None = None
    clock_khz: int = DEFAULT_CLOCK_KHZ
    # The GPIO chip that all the lines are on.
    gpio_device: str = ""
    gpio_label: str = ""
    clock_line: int | None = None
    data_line: int | None = None
    select_line: int | None = None
    enable_line: int | None = None

    @property
    def protocol(self) -> Connection:
        """Return the connection type that says which protocol is on the chip's wires.

        For a chip on an ESPHome device, this is the type that the same wiring would
        have on the host: I²C, or GPIO with two or three wires.
        """
        if self.connection is not Connection.ESPHOME:
            return self.connection
        if self.clock_line is None:
            return Connection.I2C
        return Connection.GPIO_TWO_WIRE if self.select_line is None else Connection.GPIO

    @property
    def uses_spi_select(self) -> bool:
        """Return whether the chip uses the SPI controller's own chip select.

        The result is False if a separate GPIO line selects the chip.
        """
        return self.connection is Connection.SPI and self.select_line is None

    @property
    def physical_bus(self) -> str:
        """Return a name that is the same for all chips that share wires."""
        if self.connection.is_spi:
            return self.bus_id.partition(".")[0]
        if self.connection.is_gpio:
            return f"gpio {self.gpio_label}"
        return self.bus_id.partition("/")[0]

    @property
    def lines(self) -> dict[str, int]:
        """Map the name of each `*_line` field that is set to its GPIO line number."""
        names = ("clock_line", "data_line", "select_line", "enable_line")
        return {n: line for n in names if (line := getattr(self, n)) is not None}
