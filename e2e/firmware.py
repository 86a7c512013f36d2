"""The shipped proxy as real ESPHome firmware, behind Home Assistant's own integration.

Run this only through scripts/with-nodes, which gives it a network of its own.
"""

import asyncio
from contextlib import asynccontextmanager, suppress
from functools import cache
import os
from pathlib import Path
import re
import select
import signal
import subprocess
import threading

from homeassistant import auth
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_setup_component
from tests.harness.node import NodeWires, until

HERE = Path(__file__).parent
BUILD = HERE.parent / ".venvs/firmware"
NAME, MAC = "lv52xx-node-a", bytes.fromhex("06a1b2c3d4e5")
PROXY = HERE.parent / "custom_components/lv52xx/proxy/lv52xx-proxy.yaml"
HEAP = re.compile(rb"HEAP (\d+) (\d+)")
EDGE = re.compile(rb"Setting pin (\d+) to (HIGH|LOW)")
# More than a pipe holds, whatever the size of a page.
PIPE_BYTES = 1 << 20


def esphome(*arguments: str | Path, data: Path, may_warn: bool = False) -> str:
    result = subprocess.run(
        [os.environ["LV52XX_ESPHOME"], *arguments],
        env=os.environ | {"ESPHOME_DATA_DIR": str(data), "ESPHOME_NOGITIGNORE": "1"},
        capture_output=True,
        text=True,
    )
    output = result.stdout + result.stderr
    assert (result.returncode, "WARNING" in output and not may_warn) == (0, False), (
        output
    )
    return output


@cache
def build(log_level: str, proxy: Path) -> bytes:
    data = BUILD / f"{log_level}-{proxy.stem}"
    options = ["-s", "log_level", log_level, "-s", "proxy", proxy]
    esphome(*options, "compile", HERE / "node.yaml", data=data)
    source, library = HERE / "i2c_preload.c", BUILD / "preload.so"
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", library, source], check=True)
    return next(data.glob("build/*/.pioenvs/*/program")).read_bytes()


async def set_up_esphome(hass: HomeAssistant) -> None:
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    assert await async_setup_component(hass, "esphome", {})


class Firmware(NodeWires):
    """One node. Its bytes and edges go to the wires, or else only to a file."""

    def __init__(
        self,
        hass: HomeAssistant,
        folder: Path,
        number: int = 0,
        *,
        wired: bool = True,
        proxy: Path = PROXY,
    ) -> None:
        # Patched in, because both are fixed when the firmware is compiled.
        self._mac = MAC[:3] + bytes((number,)) + MAC[4:]
        self._name = f"{NAME[:-3]}{number:02}a"
        super().__init__(self._mac.hex(":"))
        self.hass, self.port, self.entry = hass, 16000 + number, None
        self.log = folder / f"node{number}.log"
        # Each I²C write and each turn of ESPHome's loop, in order.
        self.happenings: list[str] = []
        self._proxy = proxy
        # The proxy as it was first released has none.
        self.has_queue = "room=" in proxy.read_text()
        self._folder, self._wired = folder, wired
        self._program = folder / f"node{number}"
        self._process: subprocess.Popen[bytes] | None = None
        self._listener: threading.Thread | None = None
        # The start of a line whose end has yet to come.
        self._rest, self._decoding = b"", threading.Lock()

    async def boot(self, name: str | None = None) -> None:
        """Start the node, and return once Home Assistant has connected to it."""
        await asyncio.to_thread(self._start, name or self._name)
        if self.entry is not None:
            await until(lambda: self.entry.runtime_data.available, 90)

    def _start(self, name: str) -> None:
        program = build("DEBUG" if self._wired else "INFO", self._proxy)
        assert MAC[:4] in program
        program = program.replace(MAC[:4], self._mac[:4])
        self._program.write_bytes(program.replace(NAME.encode(), name.encode()))
        self._program.chmod(0o755)
        environment = {
            "HOME": str(self._folder),
            "LD_PRELOAD": str(BUILD / "preload.so"),
            "LV52XX_PORT": str(self.port),
        }
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [self._program],
                env=environment,
                stdin=subprocess.PIPE if self._wired else subprocess.DEVNULL,
                stdout=subprocess.PIPE if self._wired else log,
            )
        if self._wired:
            self._rest = b""
            os.set_blocking(self._process.stdout.fileno(), False)
            self._listener = threading.Thread(target=self._listen, args=[self._process])
            self._listener.start()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        while not process.stdout.closed:
            select.select([process.stdout], [], [])
            if not self.catch_up():
                with self._decoding:
                    process.stdout.close()
                    process.stdin.close()

    def catch_up(self) -> bool:
        """Put all that the node has done on the wires. Return whether it still runs.

        Its answer can overtake its edges, which take Python longer to decode.
        """
        with self._decoding:
            if (output := self._process.stdout).closed:
                return False
            try:
                chunk = os.read(output.fileno(), PIPE_BYTES)
            except BlockingIOError:
                return True
            *lines, self._rest = (self._rest + chunk).split(b"\n")
            for line in lines:
                self._decode(line)
            return bool(chunk)

    def _decode(self, line: bytes) -> None:
        if edge := EDGE.search(line):
            self.gpio.drive(int(edge[1]), edge[2] == b"HIGH")
        elif line.startswith(b"TURN") and self.happenings[-1:] != ["turn"]:
            self.happenings.append("turn")
        elif line.startswith(b"I2C "):
            self.happenings.append("write")
            message, number = bytes.fromhex(line.split()[2].decode()), 0
            try:
                self.i2c.transfer(message[0], message[1:])
            except OSError as error:
                number = error.errno
            with suppress(BrokenPipeError):
                os.write(self._process.stdin.fileno(), bytes((number,)))

    async def kill(self) -> None:
        self._process.kill()
        await asyncio.to_thread(self._process.wait)
        if self._listener is not None:
            # Its last edges may still be in the pipe.
            await asyncio.to_thread(self._listener.join)
        for wires in (self.three_wires, self.two_wires):
            wires.forget_frame()
        if self.entry is not None and hasattr(self.entry, "runtime_data"):
            await until(lambda: not self.entry.runtime_data.available)

    @asynccontextmanager
    async def frozen(self):
        """Be as silent as a node that has dropped off the network."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    async def lose_answers(self, count: int) -> None:
        """Drop the next answers, as ESPHome does while its send buffer is full."""
        for _ in range(count):
            self._process.send_signal(signal.SIGRTMIN)
        await asyncio.sleep(0.01)

    async def heap_bytes(self) -> tuple[int, int]:
        """Return the heap in use, and its peak since the last look. It is not wired."""
        seen = len(HEAP.findall(self.log.read_bytes()))
        self._process.send_signal(signal.SIGRTMIN + 1)
        await until(lambda: len(HEAP.findall(self.log.read_bytes())) > seen)
        now, peak = HEAP.findall(self.log.read_bytes())[-1]
        return int(now), int(peak)

    async def add_entry(self, port: int | None = None) -> None:
        flows = self.hass.config_entries.flow
        result = await flows.async_init("esphome", context={"source": "user"})
        for _ in range(50):
            answers = {"host": "127.0.0.1", "port": port or self.port}
            result = await flows.async_configure(result["flow_id"], answers)
            if "result" in result:
                break
            await asyncio.sleep(0.1)
        self.entry = result["result"]
        await self._connected()

    async def _connected(self) -> None:
        data = self.entry.runtime_data
        await until(lambda: data.available and data.services, 30)

    async def unload_entry(self) -> None:
        await self.hass.config_entries.async_unload(self.entry.entry_id)

    async def reload_entry(self) -> None:
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        await self._connected()

    async def remove_entry(self) -> None:
        await self.hass.config_entries.async_remove(self.entry.entry_id)
        self.entry = None

    async def send(self, text: str) -> str:
        """Give the proxy any text, and return its answer."""
        data = self.entry.runtime_data
        (action,) = data.services.values()
        answer = await data.client.execute_service(
            action, {"steps": text}, return_response=False, timeout=10
        )
        return answer.error_message
