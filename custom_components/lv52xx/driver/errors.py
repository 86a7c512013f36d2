"""What can go wrong, named so that the caller can translate it."""

from enum import StrEnum


class Cause(StrEnum):
    """Why a bus cannot be used."""

    BOOT_EEPROM = "boot_eeprom"
    BUS_ERROR = "bus_error"
    BUS_STALLED = "bus_stalled"
    GPIO_AMBIGUOUS = "gpio_ambiguous"
    GPIO_MISSING = "gpio_missing"
    I2C_MISSING = "i2c_missing"
    KERNEL_DRIVER = "kernel_driver"
    LINE_BUSY = "line_busy"
    MUX_NO_ACKNOWLEDGE = "mux_no_acknowledge"
    NO_ACKNOWLEDGE = "no_acknowledge"
    NO_PERMISSION = "no_permission"
    NO_SUCH_LINE = "no_such_line"
    NODE_OFFLINE = "node_offline"
    NODE_UNKNOWN = "node_unknown"
    NOT_A_BUS = "not_a_bus"
    PROXY_MISSING = "proxy_missing"
    PROXY_VERSION = "proxy_version"
    PROXY_WITHOUT_I2C = "proxy_without_i2c"
    PROXY_WITHOUT_PIN = "proxy_without_pin"
    SELECT_UNSUPPORTED = "select_unsupported"
    SPI_MISSING = "spi_missing"


class DriverError(Exception):
    """An error with a cause, and the details that its message needs."""

    def __init__(self, cause: str, **details: object) -> None:
        """Keep the details as text."""
        self.cause = str(cause)
        self.details = {name: str(value) for name, value in details.items()}
        facts = ", ".join(f"{name}: {value}" for name, value in self.details.items())
        super().__init__(f"{self.cause} ({facts})" if facts else self.cause)


class BusError(DriverError):
    """A bus could not be opened or written to."""


class SettingError(DriverError):
    """A value is impossible, unsafe, or at odds with another one."""
