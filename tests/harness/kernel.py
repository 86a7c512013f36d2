"""Linux's i2c-dev, spidev and GPIO character devices, at the level of ioctl.

The nodes are ordinary files, so the real bus libraries open and close them.
Request numbers and layouts are those of the kernel's user-space headers.
"""

from contextlib import suppress
import ctypes
from dataclasses import dataclass, field
import errno
import os
from pathlib import Path
import struct

from custom_components.lv52xx.simulator.wires import ThreeWireInput, TwoWireInput

I2C_SLAVE, I2C_FUNCS, I2C_SMBUS = 0x0703, 0x0705, 0x0720
QUICK, BYTE, BYTE_DATA = 0, 1, 2
ALL_FUNCS, FUNC_QUICK = 0x0EFF0009, 0x00010000
SPI_MODE, SPI_BITS, SPI_SPEED, SPI_MESSAGE = (
    0x40016B01,
    0x40016B03,
    0x40046B04,
    0x40206B00,
)
SPI_CS_HIGH = 0x04
SPIDEV_BUFFER = 4096
GPIO_CHIPINFO, GPIO_GET_LINE, GPIO_SET_VALUES = 0x8044B401, 0xC250B407, 0xC010B40F


def os_error(number):
    return OSError(number, os.strerror(number))


def spi_transfers(request, arg):
    """Return the bytes and cs_change of each transfer, if this is SPI_IOC_MESSAGE."""
    if request & ~0x3FFF0000 != SPI_MESSAGE & ~0x3FFF0000:
        return None
    fields = struct.iter_unpack("=QQIIHBBBBBB", bytes(arg)[: request >> 16 & 0x3FFF])
    return [
        (ctypes.string_at(tx_buf, length), bool(cs_change))
        for tx_buf, _, length, _, _, _, cs_change, *_ in fields
    ]


def open_paths():
    paths = []
    for link in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            paths.append(str(link.readlink()))
    return paths


class Device:
    """Lets a test make transfers fail or hang."""

    def __init__(self):
        self.failing = None
        self.glitches = []
        self.before_transfer = lambda: None

    def transfer_starts(self):
        self.before_transfer()
        if self.glitches:
            raise os_error(self.glitches.pop(0))
        if self.failing:
            raise os_error(self.failing)


@dataclass
class Mux:
    chips: dict = field(default_factory=dict)
    selected: int = 0


class I2cBus(Device):
    def __init__(self, chip=None):
        super().__init__()
        self.chip = chip
        self.muxes = {}
        self.funcs = ALL_FUNCS
        self.claimed = set()
        self.nak = errno.EREMOTEIO
        # Each transaction: the 7-bit address, then the bytes.
        self.log = []
        self._addresses = {}

    def ioctl(self, fd, request, arg):
        if request == I2C_FUNCS:
            arg.value = self.funcs
        elif request == I2C_SLAVE:
            if arg in self.claimed:
                raise os_error(errno.EBUSY)
            self._addresses[fd] = arg
        elif request == I2C_SMBUS:
            assert arg.read_write == 0, "these chips must never be read"
            assert arg.size in (BYTE, BYTE_DATA) or self.funcs & FUNC_QUICK
            data = bytes((arg.command, arg.data.contents.byte))[: arg.size]
            self.transfer(self._addresses[fd], data)
        else:
            raise os_error(errno.ENOTTY)

    def transfer(self, address, data):
        self.transfer_starts()
        chips = [self.chip] if self.chip else []
        for mux in self.muxes.values():
            chips += [
                c for channel, c in mux.chips.items() if mux.selected >> channel & 1
            ]
        if address in self.muxes:
            (self.muxes[address].selected,) = data
        elif address != 0x75 or not chips:
            raise os_error(self.nak)
        elif len(data) == 2:
            for chip in chips:
                if len(chips) > 1:
                    chip.violations.append("one write reached two chips")
                chip.receive(data)
        self.log.append(bytes((address, *data)))


@dataclass
class Plug:
    """One chip on the wires."""

    chip: object
    decoder: type
    select: str
    pins: object = None


class Wires:
    """Clock, data and select, with the chips that hang on them.

    A chip starts to listen between two frames: tests attach one while another
    thread may be in the middle of a neighbour's frame.
    """

    def __init__(self):
        self.levels = {"clock": False, "data": False}
        self._plugs = []

    def attach(self, chip, *, two_wire=False, select="select"):
        decoder = TwoWireInput if two_wire else ThreeWireInput
        self._plugs.append(Plug(chip, decoder, select))

    def forget_frame(self):
        """Drop the part of a frame that was sent before its sender died."""
        for plug in self._plugs:
            plug.pins = None

    def set(self, wire, high):
        before, self.levels = self.levels, self.levels | {wire: high}
        for plug in self._plugs:
            if plug.pins is None:
                if before.get(plug.select):
                    continue
                plug.pins = plug.decoder(plug.chip)
            plug.pins.drive(
                clock=self.levels["clock"],
                data=self.levels["data"],
                select=self.levels.get(plug.select, False),
            )


class SpiDevice(Device):
    def __init__(self):
        super().__init__()
        self.wires = Wires()
        self.settings = {}
        self.has_cs_high = True
        self.log = []
        # How many transfers each SPI_IOC_MESSAGE had.
        self.calls = []
        self.alignment = 8

    def ioctl(self, fd, request, arg):
        if (transfers := spi_transfers(request, arg)) is not None:
            sizes = (len(data) + -len(data) % self.alignment for data, _ in transfers)
            if sum(sizes) > SPIDEV_BUFFER:
                raise os_error(errno.EMSGSIZE)
            self.transfer_starts()
            self.calls.append(len(transfers))
            for number, (data, cs_change) in enumerate(transfers, 1):
                self._shift_out(data, deselect=cs_change != (number == len(transfers)))
        elif request not in (SPI_MODE, SPI_BITS, SPI_SPEED):
            raise os_error(errno.ENOTTY)
        elif request == SPI_MODE and arg[0] & SPI_CS_HIGH and not self.has_cs_high:
            raise os_error(errno.EINVAL)
        else:
            self.settings[request] = arg[0]

    def _shift_out(self, data, deselect):
        assert not self.settings[SPI_MODE] & ~SPI_CS_HIGH, "mode 0, highest bit first"
        self.log.append(data)
        active = bool(self.settings[SPI_MODE] & SPI_CS_HIGH)
        self.wires.set("select", active)
        for bit in "".join(f"{byte:08b}" for byte in data):
            self.wires.set("data", bit == "1")
            self.wires.set("clock", True)
            self.wires.set("clock", False)
        if deselect:
            self.wires.set("select", not active)


class GpioChip(Device):
    def __init__(self, kernel, label):
        super().__init__()
        self._kernel = kernel
        self.label = label
        self.held_by_others = set()
        # What each line is wired to: a function of its level.
        self.wired = {}
        self.log = []

    def wire(self, wires, **lines):
        for name, line in lines.items():
            self.wired[line] = lambda high, name=name: wires.set(name, high)

    def ioctl(self, fd, request, arg):
        if request == GPIO_CHIPINFO:
            arg[:] = struct.pack("32s32sI", b"gpiochip", self.label.encode(), 54)
        elif request == GPIO_GET_LINE:
            line = arg.offsets[0]
            path = self._kernel.dev / "lines" / f"{self.label}-{line}"
            if line >= 54:
                raise os_error(errno.EINVAL)
            if line in self.held_by_others or str(path) in open_paths():
                raise os_error(errno.EBUSY)
            assert arg.config.flags == 0x8, "a plain output"
            self._kernel.plug(path, GpioLine(self, line))
            arg.fd = os.open(path, os.O_RDONLY)
            self.drive(line, bool(arg.config.attrs[0].attr.data.values))
        else:
            raise os_error(errno.ENOTTY)

    def drive(self, line, high):
        self.log.append((line, high))
        if line in self.wired:
            self.wired[line](high)


@dataclass
class GpioLine:
    chip: GpioChip
    line: int

    def ioctl(self, fd, request, arg):
        assert request == GPIO_SET_VALUES
        self.chip.transfer_starts()
        self.chip.drive(self.line, bool(arg.bits & 1))


class Kernel:
    def __init__(self, root, real_ioctl):
        self.dev, self.sys = root / "dev", root / "sys"
        (self.dev / "lines").mkdir(parents=True)
        (self.sys / "bus/i2c/devices").mkdir(parents=True)
        self._real_ioctl = real_ioctl
        self._devices = {}

    def ioctl(self, fd, request, arg=0, *rest):
        path = str(Path(f"/proc/self/fd/{fd}").readlink())
        if path.startswith(str(self.dev)) and path.endswith("(deleted)"):
            raise os_error(errno.ENODEV)
        if path not in self._devices:
            return self._real_ioctl(fd, request, arg, *rest)
        self._devices[path].ioctl(fd, request, arg)
        return 0

    def device(self, name):
        return self._devices[self.path(name)]

    def path(self, name):
        return str(self.dev / name)

    def plug(self, name, device):
        (self.dev / name).touch()
        self._devices[self.path(name)] = device
        return device

    def unplug(self, name):
        (self.dev / name).unlink()
        (self.sys / "bus/i2c/devices" / name).unlink(missing_ok=True)
        return self._devices.pop(self.path(name))

    def gpio(self, name="gpiochip0", label="pinctrl-bcm2711"):
        return self.plug(name, GpioChip(self, label))

    def open_devices(self):
        return [path for path in open_paths() if path.startswith(str(self.dev))]

    def adapter(self, name, parent):
        """Put an I²C adapter into sysfs, below a device."""
        folder = self.sys / "devices" / parent / name
        folder.mkdir(parents=True, exist_ok=True)
        (self.sys / "bus/i2c/devices" / name).symlink_to(folder)
        return folder

    def usb_bridge(self, name, port, serial):
        folder = self.adapter(name, f"usb1/{port}/{port}:1.0/0003:10C4:EA90.{name[4:]}")
        usb = folder.parents[2]
        for key, value in {
            "idVendor": "10c4",
            "idProduct": "ea90",
            "serial": serial,
        }.items():
            if value:
                (usb / key).write_text(f"{value}\n")

    def mux_channel(self, name, address, channel, idle_state=-1):
        """Put a channel of a kernel multiplexer on i2c-1 into sysfs."""
        folder = self.adapter(name, "soc/i2c-1")
        mux = folder.parent / f"1-00{address:x}"
        mux.mkdir(exist_ok=True)
        (mux / "idle_state").write_text(f"{idle_state}\n")
        for link, target in (
            (mux / f"channel-{channel}", folder),
            (folder / "mux_device", mux),
        ):
            link.unlink(missing_ok=True)
            link.symlink_to(target)
