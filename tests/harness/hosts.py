"""Each kind of host, as its /dev, /sys and device tree show it."""

from .kernel import I2cBus, SpiDevice

# GPIO8 and GPIO7, active low.
PI_SELECTS = (7, 8, 1, 7, 7, 1)


def device_tree(kernel, model, *compatible):
    base = kernel.sys / "firmware/devicetree/base"
    base.mkdir(parents=True)
    (base / "model").write_text(f"{model}\0")
    (base / "compatible").write_text("".join(f"{name}\0" for name in compatible))


def i2c(kernel, number, parent, name):
    (kernel.adapter(f"i2c-{number}", parent) / "name").write_text(f"{name}\n")
    return kernel.plug(f"i2c-{number}", I2cBus())


def spi(kernel, number, controller):
    name = f"spidev{number}.0"
    master = kernel.sys / "devices" / controller / f"spi_master/spi{number}"
    (folder := master / f"spi{number}.0/spidev" / name).mkdir(parents=True)
    (kernel.sys / "class/spidev").mkdir(parents=True, exist_ok=True)
    (kernel.sys / "class/spidev" / name).symlink_to(folder)
    (folder / "device").symlink_to(folder.parent.parent)
    return kernel.plug(name, SpiDevice())


def describe_spi(kernel, cs_gpios, select=0, *flags):
    """Put spidev0.0 into the device tree, with its controller's cs-gpios cells."""
    node = kernel.sys / "firmware/devicetree/base/soc/spi/spidev"
    node.mkdir(parents=True, exist_ok=True)
    (node / "reg").write_bytes(select.to_bytes(4))
    if cs_gpios:
        (node.parent / "cs-gpios").write_bytes(
            b"".join(c.to_bytes(4) for c in cs_gpios)
        )
    for flag in flags:
        (node / flag).touch()
    (link := kernel.sys / "class/spidev/spidev0.0/device/of_node").unlink(True)
    link.symlink_to(node)


def invert_select(kernel):
    """Do what dtoverlay=spi0-1cs-inverted does."""
    describe_spi(kernel, (7, 8, 0), 0, "spi-cs-high")


def usb_bridge(kernel, number):
    kernel.usb_bridge(name := f"i2c-{number}", "1-2", "0123")
    adapter = kernel.sys / "bus/i2c/devices" / name
    (adapter / "name").write_text("CP2112 SMBus Bridge on hidraw0\n")
    return kernel.plug(name, I2cBus())


def pi4(kernel):
    device_tree(
        kernel, "Raspberry Pi 4 Model B", "raspberrypi,4-model-b", "brcm,bcm2711"
    )
    i2c(kernel, 1, "platform/soc/fe804000.i2c", "bcm2835 (i2c@7e804000)")
    i2c(kernel, 20, "platform/soc/fef04500.i2c", "fef04500.i2c")
    i2c(kernel, 21, "platform/soc/fef09500.i2c", "fef09500.i2c")
    spi(kernel, 0, "platform/soc/fe204000.spi")
    describe_spi(kernel, PI_SELECTS)
    kernel.gpio("gpiochip0", "pinctrl-bcm2711")
    kernel.gpio("gpiochip1", "raspberrypi-exp-gpio")


def pi5_in_a_container(kernel):
    i2c(kernel, 13, "platform/soc/107d508200.i2c", "107d508200.i2c")
    i2c(kernel, 14, "platform/soc/107d508280.i2c", "107d508280.i2c")
    spi(kernel, 10, "platform/soc/107d004000.spi")
    kernel.gpio("gpiochip0", "gpio-brcmstb@107d508500")
    kernel.gpio("gpiochip4", "pinctrl-rp1")


def pi5_buses_off(kernel):
    device_tree(
        kernel, "Raspberry Pi 5 Model B", "raspberrypi,5-model-b", "brcm,bcm2712"
    )
    pi5_in_a_container(kernel)


def pi5(kernel):
    pi5_buses_off(kernel)
    rp1 = "platform/axi/1000120000.pcie"
    i2c(kernel, 1, f"{rp1}/1f00074000.i2c", "Synopsys DesignWare I2C adapter")
    spi(kernel, 0, f"{rp1}/1f00050000.spi")
    describe_spi(kernel, PI_SELECTS)


def green(kernel):
    device_tree(kernel, "Home Assistant Green", "ha,green", "rockchip,rk3566")
    i2c(kernel, 0, "platform/fdd40000.i2c", "rk3x-i2c")
    i2c(kernel, 1, "platform/fe5a0000.i2c", "rk3x-i2c")
    kernel.gpio("gpiochip0", "gpio0")


def yellow(kernel):
    compatible = ("raspberrypi,4-compute-module", "brcm,bcm2711")
    device_tree(kernel, "Home Assistant Yellow", *compatible)
    i2c(kernel, 1, "platform/soc/fe804000.i2c", "bcm2835 (i2c@7e804000)")
    i2c(kernel, 6, "platform/soc/fe205c00.i2c", "bcm2835 (i2c@7e205c00)")
    kernel.gpio("gpiochip0", "pinctrl-bcm2711")


def x86(kernel):
    (kernel.sys / "firmware/acpi").mkdir(parents=True)
    i2c(kernel, 0, "pci0000:00/0000:00:1f.4", "SMBus I801 adapter at efa0")
    i2c(kernel, 1, "pci0000:00/0000:00:02.0", "i915 gmbus dpb")
    # Known only by the class of the card that it is on.
    i2c(kernel, 2, "pci0000:00/0000:00:03.0", "i2c bit bus")
    (kernel.sys / "devices/pci0000:00/0000:00:03.0/class").write_text("0x030000\n")


def virtual_machine(kernel):
    (kernel.sys / "class/dmi").mkdir(parents=True)
    i2c(kernel, 0, "pci0000:00/0000:00:01.3", "SMBus PIIX4 adapter at 0700")
