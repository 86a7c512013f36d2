"""The driver's errors.

Each error has a "cause": a key that the caller uses to look up a translated message.
"""

from enum import StrEnum

_LONGEST_DETAIL = 255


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
    SELECT_ACTIVE_LOW = "select_active_low"
    SELECT_UNSUPPORTED = "select_unsupported"
    SPI_MISSING = "spi_missing"


def plain_number(value: float) -> str:
    """Format a number with at most four decimals, and without an exponent."""
    return f"{value:.4f}".rstrip("0").rstrip(".")


def _shown(value: object) -> str:
    text = plain_number(value) if isinstance(value, float) else str(value)
    # Replace unpaired Unicode surrogates, which cannot be encoded as UTF-8.
    shown = text[:_LONGEST_DETAIL].encode(errors="replace").decode()
    return shown if len(text) <= _LONGEST_DETAIL else f"{shown}…"


class DriverError(Exception):
    """An error with a cause, and the details that its message needs."""

    def __init__(self, cause: str, **details: object) -> None:
        """Store the cause, and convert each detail to text of limited length."""
        self.cause = str(cause)
        self.details = {name: _shown(value) for name, value in details.items()}
        facts = ", ".join(f"{name}: {value}" for name, value in self.details.items())
        super().__init__(f"{self.cause} ({facts})" if facts else self.cause)


class BusError(DriverError):
    """A bus could not be opened or written to."""


class SettingError(DriverError):
    """A setting is invalid, unsafe, or in conflict with another setting."""
