"""Detects the kind of host computer, and which of its buses are for internal use."""

import os
from pathlib import Path
import re

from . import discovery
from .discovery import adapter_folder, folder_by_number, read_sysfs

# Matches boards with the 40-pin header. Compute modules are left out, because their
# carrier boards can have any connectors.
_PI_WITH_HEADER = re.compile(
    r"raspberrypi,(\d-model-|model-zero|model-[ab]-plus|[45]00)"
)
_PI_GPIO_LABELS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
# The Raspberry Pi 5's SPI controller for its boot flash. It is not on the pin header.
_BOOT_SPI = "7d004000.spi"
# Graphics drivers give their I²C adapters recognisable names. A Raspberry Pi's display
# adapters are recognised by their hardware addresses.
_DISPLAY_OR_SMBUS = re.compile(
    r"hdmi|ddc|smbus|gmbus|i915|amdgpu|radeon|nvidia|nvkm|dpmst|\baux\b"
    r"|7e805000|fef0[49]500|7d5082[08]0",
    re.IGNORECASE,
)
_DISPLAY_OR_SMBUS_PCI_CLASSES = ("0x03", "0x0c05")


def _device_tree(name: str) -> str:
    return read_sysfs(discovery.SYS / "firmware/devicetree/base" / name)


def has_pi_header() -> bool:
    """Return whether the host is known to be a Raspberry Pi with the 40-pin header."""
    return _PI_WITH_HEADER.search(_device_tree("compatible")) is not None


def is_pi_gpio(label: str) -> bool:
    """Return whether the GPIO chip with this label drives a Raspberry Pi's header."""
    return label in _PI_GPIO_LABELS


def is_boot_eeprom(device: str) -> bool:
    """Return whether an SPI device is the flash that a Raspberry Pi 5 boots from."""
    node = Path(os.path.realpath(device))
    folders = (
        folder_by_number(device),
        discovery.SYS / "class/spidev" / node.name,
        discovery.SYS / "bus/spi/devices" / node.name.replace("spidev", "spi"),
    )
    return any(folder and _BOOT_SPI in str(folder.resolve()) for folder in folders) or (
        node.name.startswith("spidev10.") and "bcm2712" in _device_tree("compatible")
    )


def has_active_low_select(device: str) -> bool | None:
    """Return whether an SPI device's chip select is fixed as active low.

    If the chip select is a GPIO line, as on a Raspberry Pi, the kernel takes its
    polarity from the device tree and ignores a request for active high.

    Return None if the device tree cannot be read, for example inside a container.
    """
    name = Path(os.path.realpath(device)).name
    node = discovery.SYS / "class/spidev" / name / "device/of_node"
    if not node.exists():
        return None if node.is_symlink() or has_pi_header() else False
    selects = node.resolve().parent / "cs-gpios"
    if (node / "spi-cs-high").exists() or not selects.exists():
        return False
    # In cs-gpios, a GPIO line takes three 32-bit cells. A chip select that is built
    # into the controller takes one cell, which is zero.
    cells = selects.read_bytes()
    for _ in range(int.from_bytes((node / "reg").read_bytes())):
        cells = cells[12 if any(cells[:4]) else 4 :]
    return any(cells[:4])


def _folders(device: str) -> list[Path]:
    """Return an I²C adapter's folder in sysfs, and those of its parent devices."""
    adapter = adapter_folder(Path(os.path.realpath(device)))
    return [adapter, *(p for p in adapter.parents if p.is_relative_to(discovery.SYS))]


def is_usb_bridge(device: str) -> bool:
    """Return whether an I²C bus is on a USB adapter that is not a display adapter."""
    folders = _folders(device)
    return any((folder / "idVendor").exists() for folder in folders) and not any(
        (folder / "drm").exists() for folder in folders
    )


def serves_the_host(device: str) -> bool:
    """Return whether an I²C bus leads to a screen or to the host's internal parts."""
    # Check this first, because the CP2112 USB adapter has "SMBus" in its name.
    if is_usb_bridge(device):
        return False
    model = _device_tree("model")
    # A Home Assistant Green has no pin header, so all its built-in buses are internal.
    if "Home Assistant Green" in model:
        return True
    # On a Home Assistant Yellow, only i2c-1 is on the pin header. The board's real-time
    # clock is on another bus.
    if "Home Assistant Yellow" in model:
        return all(folder.name != "i2c-1" for folder in _folders(device))
    return any(
        _DISPLAY_OR_SMBUS.search(f"{folder.name} {read_sysfs(folder / 'name')}")
        or read_sysfs(folder / "class").startswith(_DISPLAY_OR_SMBUS_PCI_CLASSES)
        or (folder / "drm").exists()
        for folder in _folders(device)
    )
