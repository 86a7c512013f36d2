"""Home Assistant's ESPHome entry and a node's proxy, without either.

Written from docs/proxy-protocol.md. scripts/test-esphome runs the same tests on the
real proxies.
"""

import asyncio
from contextlib import asynccontextmanager
import errno
from functools import partial
import time
from types import SimpleNamespace

from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.config_entries import ConfigEntryState

from .node import PINS, NodeWires

CHIP, RESUME, I2C, I2C_ANYWAY, SHIFT, PAUSE, PIN, MARK, LATER, CUT = range(1, 11)
QUEUE_BYTES = 8192
ACTION = SimpleNamespace(name="lv52xx_proxy", args=[SimpleNamespace(name="steps")])


def split(data):
    while data:
        yield data[0], data[2 : 2 + data[1]]
        data = data[2 + data[1] :]


class StandIn(NodeWires):
    def __init__(self, hass, mac="06:a1:b2:c3:d4:e5", *, has_queue=True):
        super().__init__(mac)
        # The proxy as it was first released has none.
        self.has_queue = has_queue
        self.room, self._to_lose = f"{QUEUE_BYTES}:12288:40", 0
        self.queue, self._marks, self._failures, self._player = [], {}, {}, None
        self.hass, self.entry = hass, None
        self.version, self.has_i2c, self.round_trip_s = 1, True, 0
        # Off where a test counts messages, to which a pause of the host would add.
        self.keeps_deadlines = True
        # How long each list waits for its turn.
        self.turn_s = 0
        self.services = {1: ACTION}
        self.messages, self._answer_s = [], 0
        self._awake, self._in_order = asyncio.Event(), asyncio.Lock()
        self._awake.set()
        self._running, self._halted, self._boot_s = True, set(), time.monotonic()

    async def add_entry(self):
        self.entry = MockConfigEntry(domain="esphome", title="Node", unique_id=self.mac)
        self.entry.add_to_hass(self.hass)
        self._load()

    def _load(self):
        listeners = self._listeners = set()
        self.entry.runtime_data = SimpleNamespace(
            available=self._running,
            services=self.services,
            client=self,
            async_subscribe_device_updated=lambda listener: (
                listeners.add(listener) or partial(listeners.remove, listener)
            ),
        )
        self.entry.mock_state(self.hass, ConfigEntryState.LOADED)

    async def unload_entry(self):
        self.entry.mock_state(self.hass, ConfigEntryState.NOT_LOADED)

    async def finish(self):
        self.queue = []
        if self._player is not None:
            await self._player
        # No one waits for a probe, so one may still be in line.
        async with self._in_order:
            await asyncio.sleep(self._answer_s - time.monotonic() + 0.01)
        await self.unload_entry()

    async def reload_entry(self):
        await self.unload_entry()
        self._load()

    async def remove_entry(self):
        await self.unload_entry()
        del self.hass.config_entries._entries[self.entry.entry_id]  # noqa: SLF001

    async def kill(self):
        self.queue, self._marks, self._failures = [], {}, {}
        self._set_running(False)

    async def boot(self, name=None):
        self._halted, self._boot_s = set(), time.monotonic()
        self._set_running(True)

    def _set_running(self, running):
        self._running = self.entry.runtime_data.available = running
        for listener in list(self._listeners):
            listener()

    @asynccontextmanager
    async def frozen(self):
        self._awake.clear()
        try:
            yield
        finally:
            self._awake.set()

    async def lose_answers(self, count):
        self._to_lose = count

    async def execute_service(self, service, data, *, return_response, timeout):  # noqa: ASYNC109
        assert (service, return_response) == (ACTION, False)
        self.messages.append(message := bytes.fromhex(data["steps"]))
        # Like a message in a socket's buffer, it stays on its way when we give up.
        work = asyncio.shield(self._receive(message))
        async with asyncio.timeout(timeout):
            return SimpleNamespace(error_message=await work or await asyncio.Future())

    async def _receive(self, message):
        async with self._in_order:
            await self._awake.wait()
            if self.turn_s:
                await asyncio.sleep(self.turn_s)
            news = self._run(message)
        ms, room = self._ms, f" room={self.room}" if self.has_queue else ""
        if self._to_lose:
            self._to_lose -= 1
            return None
        self._answer_s = max(
            self._answer_s + 1e-6, time.monotonic() + self.round_trip_s
        )
        if (wait_s := self._answer_s - time.monotonic()) > 1e-4:
            await asyncio.sleep(wait_s)
        return f"v={self.version} ms={ms}{room} pins={','.join(map(str, PINS))}{news}"

    @property
    def _ms(self):
        return round((time.monotonic() - self._boot_s) * 1000)

    def _run(self, message):
        assert len(message) <= 1536
        if message[0] != self.version:
            return " refused=version"
        steps, deadline = list(split(message[5:])), int.from_bytes(message[1:5])
        for kind, step in steps:
            if kind >= MARK and not self.has_queue:
                return " refused=malformed"
            pins = {SHIFT: step[:3], PIN: step[:1]}.get(kind, ())
            if not set(pins) <= {*PINS, 255}:
                return " refused=pin"
            if kind == I2C and not self.has_i2c:
                return " refused=i2c"
        groups = []
        for kind, step in steps:
            groups += [[]] if kind in (CHIP, LATER) else []
            groups[-1].append((kind, step))
        for group in groups:
            self._take(group, deadline)
        named = {group[0][1][0] for group in groups} | self._failures.keys()
        failures, self._failures = self._failures, {}
        news = {
            "marks": [f"{c}:{m}" for c, m in self._marks.items() if c in named],
            "failed": [f"{chip}:{error}" for chip, error in failures.items()],
        }
        return "".join(f" {k}={','.join(items)}" for k, items in news.items() if items)

    def _take(self, group, deadline):
        (kind, (chip, *_)), (first, step) = [*group, (None, b"")][:2]
        if kind == LATER:
            self.queue += [] if chip in self._halted else [group]
            sizes = (2 + len(step) for queued in self.queue for _, step in queued)
            assert sum(sizes) <= 1.2 * QUEUE_BYTES
            if self._player is None or self._player.done():
                self._player = asyncio.create_task(self._play())
            return
        if self.keeps_deadlines and 0 < deadline < self._ms:
            self._halt(chip, "0:0")
        if first == CUT:
            if self._marks.get(chip, 0) > int.from_bytes(step):
                self._halt(chip, "0:0")
            self._play_while(lambda head, c=chip: head[0] == c and head[5:] <= step)
        if first in (CUT, RESUME):
            self.queue = [queued for queued in self.queue if queued[0][1][0] != chip]
        self._run_group(group)

    async def _play(self):
        while self.queue:
            await asyncio.sleep(0.001)
            await self._awake.wait()
            self._play_while(lambda head: int.from_bytes(head[1:5]) <= self._ms)

    def _play_while(self, is_due):
        for group in list(self.queue):
            if is_due(head := group[0][1]):
                self.queue.remove(group)
                if self._ms - int.from_bytes(head[1:5]) > 250:
                    self._halt(head[0], "0:0")
                self._run_group(group)

    def _halt(self, chip, error):
        if chip not in self._halted:
            self._halted.add(chip)
            self._failures[chip] = error
            if error != "0:0":
                self._marks.pop(chip, None)

    def _run_group(self, group):
        chip = group[0][1][0]
        for kind, step in group:
            if kind == RESUME:
                self._halted.discard(chip)
                self._failures.pop(chip, None)
            elif kind == I2C_ANYWAY:
                self._write(step)
            elif chip in self._halted or kind in (CHIP, CUT):
                continue
            elif kind in (MARK, LATER):
                self._marks[chip] = int.from_bytes(step[-2:])
            elif error := self._carry_out(kind, step):
                self._halt(chip, error)

    def _carry_out(self, kind, step):
        if kind == I2C:
            return self._write(step)
        if kind == PAUSE:
            time.sleep(int.from_bytes(step) / 1e6)
        elif kind == PIN:
            self.gpio.drive(step[0], bool(step[1]))
        elif step[3:]:
            clock, data, select = step[:3]
            self.gpio.drive(select, True)
            for bit in "".join(f"{byte:08b}" for byte in step[3:]):
                for pin, high in ((data, bit == "1"), (clock, True), (clock, False)):
                    self.gpio.drive(pin, high)
            self.gpio.drive(select, False)
        return None

    def _write(self, step):
        for _ in range(3):
            try:
                return self.i2c.transfer(step[0], step[1:])
            except OSError as error:
                code = 2 if error.errno == errno.ENXIO else 3
        return f"{step[0]}:{code}"
