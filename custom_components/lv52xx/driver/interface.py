"""The few types in which chips and buses meet, so that neither imports the other."""

from enum import StrEnum
from typing import NamedTuple, Protocol


class Connection(StrEnum):
    """The transports."""

    I2C = "i2c"
    SPI = "spi"
    SPI_TWO_WIRE = "spi_two_wire"
    GPIO = "gpio"
    GPIO_TWO_WIRE = "gpio_two_wire"
    ESPHOME = "esphome"
    SIMULATED = "simulated"

    @property
    def is_spi(self) -> bool:
        """Return whether an SPI controller sends the bits."""
        return self in (Connection.SPI, Connection.SPI_TWO_WIRE)

    @property
    def is_gpio(self) -> bool:
        """Return whether the host sends each bit itself."""
        return self in (Connection.GPIO, Connection.GPIO_TWO_WIRE)

    @property
    def has_select(self) -> bool:
        """Return whether this is the 3-wire protocol."""
        return self in (Connection.SPI, Connection.GPIO)


class EnablePin(NamedTuple):
    """The pin that holds a chip in reset or standby."""

    name: str
    runs_when_high: bool
    after_registers: bool


class Pause(NamedTuple):
    """A wait that the datasheet asks for between two writes."""

    duration_s: float


class ChipType(Protocol):
    """What a bus needs to know of a kind of chip."""

    @property
    def ENABLE_PIN(self) -> EnablePin:  # noqa: N802
        """Return the pin that holds it in reset or standby."""

    @property
    def MAX_CLOCK_KHZ(self) -> int:  # noqa: N802
        """Return the fastest clock that it takes."""
