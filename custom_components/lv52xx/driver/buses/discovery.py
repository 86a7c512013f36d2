"""Finds the host's buses, even after the kernel has renumbered their devices.

In this module, a variable called `node` is a device file in /dev.
"""

from contextlib import suppress
from dataclasses import replace
import fcntl
import os
from pathlib import Path
import re
import struct

from ..errors import BusError, Cause
from ..interface import Connection
from .link import open_error
from .wiring import Wiring

DEV = Path("/dev")
SYS = Path("/sys")

# python-periphery reports a GPIO chip's label only after claiming one of its lines, so
# this module makes the ioctl call itself.
_GPIO_GET_CHIPINFO = 0x8044B401
_GPIO_CHIPINFO = struct.Struct("32s32sI")
# Just opening a device of these kinds can reset the host, or reset a board that is
# connected to a serial port.
_UNSAFE_TO_OPEN = ("watchdog", "misc", "tty")


def _nodes(pattern: str) -> list[Path]:
    return sorted(DEV.glob(pattern), key=lambda path: (len(path.name), path.name))


def read_sysfs(path: Path) -> str:
    """Return a file's text, or an empty string if the file cannot be read."""
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def list_devices(connection: Connection) -> dict[str, str]:
    """Return the host's devices for this type of connection, as paths with names.

    The name is the I²C adapter's name or the GPIO chip's label. It is empty for an SPI
    device, and if it cannot be read.
    """
    if connection.is_spi:
        return {str(node): "" for node in _nodes("spidev*")}
    if connection is Connection.I2C:
        return {
            str(node): read_sysfs(adapter_folder(node) / "name")
            for node in _nodes("i2c-*")
        }
    labels = {}
    for node in _nodes("gpiochip*"):
        labels[str(node)] = ""
        with suppress(BusError):
            labels[str(node)] = gpio_label(str(node))
    return labels


def identify(wiring: Wiring) -> Wiring:
    """Return the wiring with its `bus_id`, `gpio_device` and `gpio_label` filled in.

    The bus ID and the label stay the same when the kernel renumbers its devices.
    """
    if wiring.connection.is_gpio:
        wiring = replace(wiring, gpio_device=wiring.device)
    else:
        _refuse_unsafe(wiring.device)
        node = Path(os.path.realpath(wiring.device))
        bus_id = (
            node.name if wiring.connection.is_spi else _i2c_id(adapter_folder(node))
        )
        wiring = replace(wiring, bus_id=bus_id)
    if not wiring.lines:
        return replace(wiring, gpio_device="")
    by_label = {label: path for path, label in list_devices(Connection.GPIO).items()}
    path = by_label.get(wiring.gpio_device, wiring.gpio_device)
    _refuse_unsafe(path)
    label = gpio_label(path)
    # This raises BusError if the label alone is not enough to find the GPIO chip again.
    locate_gpio(path, label)
    return replace(wiring, gpio_device=path, gpio_label=label)


def folder_by_number(device: str) -> Path | None:
    """Return a device file's folder in sysfs, found by its major and minor number.

    Return None if the device file is missing or cannot be accessed.
    """
    try:
        number = Path(device).stat().st_rdev
    except OSError:
        # The cause is reported later, when the device is opened.
        return None
    return SYS / "dev/char" / f"{os.major(number)}:{os.minor(number)}"


def _refuse_unsafe(device: str) -> None:
    if (folder := folder_by_number(device)) is None:
        return
    kind = (folder / "subsystem").resolve().name
    if Path(device).is_fifo() or kind in _UNSAFE_TO_OPEN:
        raise BusError(Cause.NOT_A_BUS, device=device)


def adapter_folder(node: Path) -> Path:
    """Return an I²C adapter's folder in sysfs."""
    return (SYS / "bus/i2c/devices" / node.name).resolve()


def _i2c_id(adapter: Path) -> str:
    """Return an ID for an I²C bus that survives renumbering by the kernel.

    Examples are i2c-1 for a built-in bus, i2c-1/70:3 for channel 3 of the multiplexer
    at 0x70 on that bus, and usb-10c4:ea90-SERIAL for a USB adapter.
    """
    mux = (adapter / "mux_device").resolve()
    for channel in mux.glob("channel-*"):
        if channel.resolve() == adapter:
            address = mux.name.rpartition("-")[2].removeprefix("00")
            number = channel.name.removeprefix("channel-")
            return f"{_i2c_id(adapter.parent)}/{address}:{number}"
    for parent in adapter.parents:
        if vendor := read_sysfs(parent / "idVendor"):
            # A USB bridge without a serial number is identified by its USB port.
            unit = re.sub(r"\W", "_", read_sysfs(parent / "serial")) or parent.name
            return f"usb-{vendor}:{read_sysfs(parent / 'idProduct')}-{unit}"
    return adapter.name


def locate_i2c(device: str, bus_id: str) -> str:
    """Return the device path that the I²C bus with this `bus_id` has now.

    `device` is the path that the bus had when it was configured.
    """
    if "/" not in bus_id and not bus_id.startswith("usb-"):
        return device
    for node in (Path(os.path.realpath(device)), *_nodes("i2c-*")):
        if _i2c_id(adapter_folder(node)) == bus_id:
            return str(node)
    raise BusError(Cause.I2C_MISSING, device=device)


def disconnects_when_idle(wiring: Wiring) -> bool:
    """Return whether the kernel's multiplexer disconnects this bus after each write."""
    try:
        node = Path(locate_i2c(wiring.device, wiring.bus_id))
    except BusError:
        return False
    return read_sysfs(adapter_folder(node) / "mux_device/idle_state") == "-2"


def gpio_label(device: str) -> str:
    """Return a GPIO chip's label."""
    info = bytearray(_GPIO_CHIPINFO.size)
    try:
        descriptor = os.open(device, os.O_RDONLY)
        try:
            fcntl.ioctl(descriptor, _GPIO_GET_CHIPINFO, info)
        finally:
            os.close(descriptor)
    except OSError as error:
        raise open_error(error, device, Cause.GPIO_MISSING) from error
    name, label, _ = _GPIO_CHIPINFO.unpack(info)
    text: bytes = label.rstrip(b"\0") or name.rstrip(b"\0")
    return text.decode(errors="replace")


def locate_gpio(device: str, label: str) -> str:
    """Return the device path that the GPIO chip with this label has now.

    `device` is the path that the GPIO chip had when it was configured.
    """
    error = BusError(Cause.GPIO_MISSING, device=label)
    found = {}
    for node in (device, *map(str, _nodes("gpiochip*"))):
        try:
            if gpio_label(node) == label:
                found[os.path.realpath(node)] = node
        except BusError as failure:
            if failure.cause == Cause.NO_PERMISSION:
                error = failure
    if len(found) > 1:
        # GPIO chips with the same label can swap numbers at any boot, and nothing else
        # distinguishes them.
        raise BusError(Cause.GPIO_AMBIGUOUS, device=label)
    if found:
        return found.popitem()[1]
    raise error
