"""Runs inside the virtual machine: the driver on a real /dev/i2c-N, read back.

The i2c-stub module stands in for the chip and, unlike it, can be read.
"""

from concurrent.futures import Future
from functools import partial
import json
from pathlib import Path
import sys
import time

from smbus2 import SMBus

# As a package of its own, which shows that the driver needs no Home Assistant.
sys.path.append(str(Path(__file__).parent.parent / "custom_components/lv52xx"))

from driver.budget.planner import Planner
from driver.buses import discovery
from driver.buses.pool import BusPool
from driver.buses.wiring import Wiring
from driver.buses.worker import FRAME_S
from driver.chips import CHIPS
from driver.chips.description import Use
from driver.clock import Clock
from driver.errors import BusError
from driver.frames.renderer import Renderer
from driver.interface import Connection
from driver.levels.color import Role
from driver.light.lamp import Lamp, Outputs, Pixel
from driver.sending.controller import Controller
from driver.timeline.commands import OFF, Show, Target

MAGENTA = Target((1.0, 0.0, 1.0), 255)
pool = BusPool(Clock())
devices = discovery.list_devices(Connection.I2C)
(device,) = (path for path, name in devices.items() if "stub" in name)
wiring = discovery.identify(Wiring(connection=Connection.I2C, device=device))
worker = pool.worker(wiring.physical_bus)


def drive(model: str) -> dict[str, str]:
    chip = CHIPS[model]({})
    port = pool.port(wiring, chip.ENABLE_PIN, (), {})
    controller = Controller(
        chip,
        port,
        worker,
        pool.clock,
        refresh_s=0,
        on_fault=print,
        renderer=Renderer(FRAME_S),
    )
    lamp = Lamp(
        chip.LIGHTS[0].channels, (Role.RED, Role.GREEN, Role.BLUE), (1, 1, 1), Use()
    )
    planner, uses = Planner(), dict.fromkeys(lamp.channels, lamp.use)
    planner.set_chips({"chip": Outputs.of(chip, uses)}, 0)
    planner.set_light("rgb", lamp, [Pixel("chip", lamp.channels)], 0)

    def show(target: Target, transition_s: float = 0) -> Future[None]:
        planner.obey([("rgb", Show(target, transition_s))], pool.clock.now())
        worker.submit(partial(controller.follow, planner.take_plans()["chip"]))
        return worker.submit(controller.show)

    with SMBus(device) as bus:

        def read(done: Future[None]) -> str:
            done.result()
            return bytes(bus.read_byte_data(0x75, r) for r in chip.registers).hex(" ")

        for register in chip.registers:
            bus.write_byte_data(0x75, register, 0xFF)
        worker.submit(port.open).result()
        show(OFF).result()
        seen = {"started": read(worker.submit(controller.start))}
        fading = show(MAGENTA, 1)
        fading.result()
        while controller.due_s < float("inf"):
            time.sleep(0.1)
        seen["magenta"] = read(fading)
        seen["off"] = read(show(OFF))
        worker.submit(lambda: controller.stop(dark=True)).result()
    return seen


def refusal(**changes: object) -> str | None:
    try:
        tried = discovery.identify(
            Wiring(**{"connection": Connection.I2C, "device": device, **changes})
        )
        pool.port(tried, CHIPS["lv5217gp"].ENABLE_PIN, (), {}).check()
    except BusError as error:
        return error.cause
    return None


report = {model: drive(model) for model in ("lv5207lp", "lv5217gp", "lv5223gr")}
report["refusals"] = {
    "present": refusal(),
    "absent": refusal(device="/dev/i2c-99"),
    "null": refusal(device="/dev/null"),
    "console": refusal(device="/dev/console"),
    "no_mux": refusal(mux_address=0x70, mux_channel=0),
}
adapter = Path("/sys/bus/i2c/devices") / Path(device).name
(adapter / "new_device").write_text("dummy 0x75\n")
report["refusals"]["claimed"] = refusal()
print("REPORT", json.dumps(report))
