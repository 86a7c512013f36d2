"""The driver on Debian's kernel under QEMU, with i2c-stub at 0x75."""

import json
import os
from pathlib import Path
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from .demo import ROOT

# The unpacked kernel package; scripts/test-kernel sets this.
KERNEL = Path(os.environ["LV52XX_KERNEL"])
MODULES = ("virtio_pci", "9pnet_virtio", "9p", "i2c-dev", "i2c-stub")
INIT = """#!/bin/busybox sh
/bin/busybox --install /bin
{insmods}
mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 host /host
mount -t devtmpfs dev /host/dev
mount -t sysfs sys /host/sys
mount -t proc proc /host/proc
chroot /host {python} -B -P {guest}
poweroff -f
"""


def load_order():
    """Return the modules' files, each after those that it needs."""
    (version,) = (path.name for path in KERNEL.glob("lib/modules/*"))
    subprocess.run(
        ["depmod", "--basedir", KERNEL, version], check=True, capture_output=True
    )
    command = [
        "modprobe",
        "-d",
        KERNEL,
        "-S",
        version,
        "--show-depends",
        "--all",
        *MODULES,
    ]
    listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return [Path(path) for path in dict.fromkeys(re.findall(r"insmod (\S+)", listing))]


def build_initramfs(folder):
    for name in ("bin", "host"):
        (folder / "root" / name).mkdir(parents=True)
    root = folder / "root"
    shutil.copy(KERNEL / "busybox", root / "bin")
    insmods = []
    for module in load_order():
        shutil.copy(module, root)
        options = " chip_addr=0x75" if "i2c-stub" in module.name else ""
        insmods.append(f"insmod /{module.name}{options}")
    (root / "init").write_text(
        INIT.format(
            insmods="\n".join(insmods),
            python=shlex.quote(sys.executable),
            guest=shlex.quote(str(ROOT / "e2e/kernel_guest.py")),
        )
    )
    (root / "init").chmod(0o755)
    pack = "find . | cpio --quiet -o -H newc > ../initramfs"
    subprocess.run(pack, shell=True, check=True, cwd=root)
    return folder / "initramfs"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    share = (
        "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"
    )
    options = {
        "-accel": "tcg",
        # Without AVX2, on whose emulation in QEMU 7.2 numpy crashes.
        "-cpu": "Westmere",
        "-m": "768",
        "-nic": "none",
        "-kernel": next(KERNEL.glob("boot/vmlinuz-*")),
        "-initrd": build_initramfs(tmp_path_factory.mktemp("kernel")),
        "-append": "console=ttyS0 quiet panic=-1",
        "-virtfs": share,
    }
    console = subprocess.run(
        [
            "qemu-system-x86_64",
            "-nographic",
            "-no-reboot",
            *(w for o in options.items() for w in o),
        ],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        encoding="latin-1",
        timeout=600,
        check=True,
    ).stdout
    found = re.search("REPORT (.*)", console)
    assert found, console
    return json.loads(found[1])


def test_lv5207lp(report):
    assert report["lv5207lp"] == {
        "started": "40 00 00 00 00",
        "magenta": "ca 00 1f 00 1f",
        "off": "40 00 1f 00 1f",
    }


def test_lv5217gp(report):
    assert report["lv5217gp"] == {
        "started": "00 00 00",
        "magenta": "e3 00 e3",
        "off": "00 00 00",
    }


def test_lv5223gr(report):
    rest = " 3f 00" * 6 + " 00 00 00"
    # The hardware fade leaves its slope in 07 and its period in 09.
    assert report["lv5223gr"] == {
        "started": "01 80 00 00 80 00 00 00 00 00 00" + rest,
        "magenta": "17 9f 00 1f 80 00 00 04 00 05 00" + rest,
        "off": "01 9f 00 1f 80 00 00 04 00 05 00" + rest,
    }


def test_the_kernels_errors_get_their_causes(report):
    assert report["refusals"] == {
        "present": None,
        "absent": "i2c_missing",
        "null": "not_a_bus",
        "console": "not_a_bus",
        "no_mux": "mux_no_acknowledge",
        "claimed": "kernel_driver",
    }
