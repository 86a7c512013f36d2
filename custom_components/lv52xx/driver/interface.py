"""The types that the `chips` and `buses` packages share.

They are defined here so that neither package has to import the other.
"""

from enum import StrEnum
from typing import NamedTuple, Protocol


class Connection(StrEnum):
    """The ways in which a chip can be connected."""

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
        """Return whether the host sends the bits by switching GPIO pins in software."""
        return self in (Connection.GPIO, Connection.GPIO_TWO_WIRE)

    @property
    def has_select(self) -> bool:
        """Return whether this is the 3-wire protocol, which has a chip select."""
        return self in (Connection.SPI, Connection.GPIO)


class EnablePin(NamedTuple):
    """The pin that holds a chip in reset or standby.

    `runs_when_high` is true if the chip is enabled while the pin is high.

    `after_registers` is true for a standby pin, which enables the chip after the
    registers are written. It is false for a reset pin, which must be released before
    the registers are written.
    """

    name: str
    runs_when_high: bool
    after_registers: bool


class Pause(NamedTuple):
    """A delay that the datasheet requires between two writes."""

    duration_s: float


class ChipType(Protocol):
    """The properties of a chip model that a bus needs to know."""

    @property
    def ENABLE_PIN(self) -> EnablePin:  # noqa: N802
        """Return the pin that holds the chip in reset or standby."""

    @property
    def MAX_CLOCK_KHZ(self) -> int:  # noqa: N802
        """Return the highest clock rate that the chip supports."""
