"""The targets for ESPHome nodes, against real firmware."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import pairwise
import math
from pathlib import Path
from statistics import median
import sys
import time

from e2e.core import add_chip
from e2e.firmware import Firmware, set_up_esphome
from homeassistant.config_entries import ConfigEntry

from .bench import Bench, Row, running
from .crowd import FADE_S, HIGH, LINES, LOW, give_colors, loop_lag_ms

DELAYED = "network round trip 30 ± 15 ms"
GOOD_WIFI_S, BAD_WIFI_S = ("0.0075", "0.0225"), ("0.005", "0.12")


class Node(Firmware):
    """A node whose messages are counted."""

    answered = 0

    def count_messages(self) -> None:
        client = self.entry.runtime_data.client
        execute = client.execute_service

        async def counted(*arguments: object, **options: object) -> object:
            answer = await execute(*arguments, **options)
            self.answered += 1
            return answer

        client.execute_service = counted

    async def add_chip(self, bench: Bench, chip: str, **wiring: int) -> ConfigEntry:
        forms = (
            {"chip": chip},
            {
                "connection": "esphome",
                **({"led_supply": 12} if chip == "lv5239ta" else {}),
            },
            {"device": self.mac, **wiring},
        )
        entry = await add_chip(bench.hass, *forms)
        await bench.options(entry, refresh_interval=0)
        return entry

    def writes(self, since_s: float) -> list[tuple[float, bytes]]:
        """Return the time and bytes of the firmware's I²C writes."""
        lines = (line.split() for line in self.log.read_bytes().splitlines())
        writes = ((float(w[1]), w[2]) for w in lines if w[:1] == [b"I2C"])
        return [(t, bytes.fromhex(data.decode())) for t, data in writes if t >= since_s]


@asynccontextmanager
async def with_nodes(
    count: int = 1, *, delays_s: tuple[str, ...] = ()
) -> AsyncIterator[tuple[Bench, list[Node]]]:
    async with running() as bench, AsyncExitStack() as stack:
        hass, nodes = bench.hass, []
        await set_up_esphome(hass)
        for number in range(count):
            node = Node(hass, Path(hass.config.config_dir), number, wired=False)
            await node.boot()
            stack.push_async_callback(node.kill)
            port = node.port + 100 * bool(delays_s)
            if delays_s:
                relay = await asyncio.create_subprocess_exec(
                    sys.executable,
                    "-m",
                    "benchmarks.relay",
                    str(port),
                    str(node.port),
                    *delays_s,
                )
                stack.push_async_callback(relay.wait)
                stack.callback(relay.kill)
            await node.add_entry(port)
            node.count_messages()
            nodes.append(node)
        yield bench, nodes


async def node_latency() -> AsyncIterator[Row]:
    async with with_nodes() as (bench, (node,)):
        (light,), starts_s = bench.lights(await node.add_chip(bench, "lv5217gp")), []
        for call in range(200):
            await asyncio.sleep(0.02)
            starts_s.append(time.monotonic())
            await bench.call(light, hs_color=(call * 47.3 % 360, 90))
        times_s = [at_s for at_s, _ in node.writes(starts_s[0])]
    delay_ms = 1000 * median(min(t for t in times_s if t > s) - s for s in starts_s)
    work = "ESPHome: from an action call to the first byte, no network delay"
    yield Row(work, "median ≤ 4 ms", f"{delay_ms:.2f} ms", delay_ms <= 4)


async def node_fades() -> AsyncIterator[Row]:
    async with with_nodes(delays_s=GOOD_WIFI_S) as (bench, (node,)):
        entry = await node.add_chip(bench, "lv5217gp")
        (light,), start_s = bench.lights(entry), time.monotonic()
        await bench.call(light, brightness=1)
        fade_s = time.monotonic()
        await bench.call(light, brightness=255, transition=2)
        await asyncio.sleep(2.3)
        writes = node.writes(start_s)
        levels = len({data[2] for _, data in writes if data[1] == 0})
        late_ms = (writes[-1][0] - fade_s - 2) * 1000
        work = f"ESPHome: an LV5217GP fades from 1 to 255 in 2 s, {DELAYED}"
        yield Row(work, "≥ 85 of 100 levels", f"{levels} levels", levels >= 85)
        yield Row(work, "ends within 60 ms", f"{late_ms:+.0f} ms", abs(late_ms) <= 60)

        await bench.hass.config_entries.async_remove(entry.entry_id)
        light, counts = bench.lights(await node.add_chip(bench, "lv5223gr"))[0], []
        for action in ("turn_on", "turn_off"):
            node.answered = 0
            await bench.call(light, action, transition=1)
            await asyncio.sleep(1.8)
            counts.append(node.answered)
        work = "ESPHome: LV5223GR hardware fade"
        yield Row(work, "≤ 3 messages", f"{max(counts)} messages", max(counts) <= 3)

        entries = [
            await node.add_chip(bench, "lv5239ta", address=n, **LINES) for n in range(8)
        ]
        lights = bench.lights(*entries)
        ports = [entry.runtime_data.controller.port for entry in entries]
        for port in ports:
            port.recent = deque()
        await give_colors(bench, lights)
        await bench.call(lights, brightness=LOW)
        await bench.call(lights, brightness=HIGH, transition=FADE_S)
        node.answered, start_s = 0, time.monotonic()
        await asyncio.sleep(window_s := FADE_S * 0.85)
        frames = min(
            len({at_s for at_s, _ in port.recent if 0 <= at_s - start_s < window_s})
            for port in ports
        )
        rate, each = frames / window_s, node.answered / frames
        work = f"ESPHome: 8 LV5239TA, 64 lights fading, {DELAYED}"
        yield Row(work, "≥ 50 frames/s", f"{rate:.0f} frames/s", rate >= 50)
        yield Row(
            work, "at most one message per frame", f"{each:.2f} messages", each < 1.1
        )


async def node_jitter() -> AsyncIterator[Row]:
    async with with_nodes(delays_s=BAD_WIFI_S) as (bench, (node,)):
        (light,), counts = bench.lights(await node.add_chip(bench, "lv5217gp")), []
        for _ in range(5):
            start_s = time.monotonic()
            await bench.call(light, brightness=1)
            await bench.call(light, brightness=255, transition=2)
            await asyncio.sleep(2.4)
            reds_s = [at_s for at_s, data in node.writes(start_s) if data[1] == 0]
            counts.append(sum(b - a >= 0.004 for a, b in pairwise([*reds_s, math.inf])))
    yield Row(
        "ESPHome: an LV5217GP fades from 1 to 255 in 2 s, delayed 5 to 120 ms each way",
        "≥ 80 levels each show for at least 4 ms",
        f"{min(counts)} to {max(counts)} levels",
        min(counts) >= 80,
    )


async def node_costs(count: int) -> tuple[float, float]:
    """Return the CPU time for one light's frame, and the event loop's lag."""
    async with with_nodes(count) as (bench, nodes):
        entries = [await node.add_chip(bench, "lv5239ta", **LINES) for node in nodes]
        lights, costs_s = bench.lights(*entries), []
        ports = [entry.runtime_data.controller.port for entry in entries]
        await give_colors(bench, lights)
        for _ in range(5):
            await bench.call(lights, brightness=LOW)
            await bench.call(lights, brightness=HIGH, transition=FADE_S)
            cpu_s, before = time.process_time(), sum(port.writes for port in ports)
            await asyncio.sleep(FADE_S * 0.85)
            frames = sum(port.writes for port in ports) - before
            costs_s.append((time.process_time() - cpu_s) / (8 * frames))
        return median(costs_s), await loop_lag_ms(bench, lights)


async def node_scale() -> AsyncIterator[Row]:
    (one_s, _), (ten_s, lag_ms) = await node_costs(1), await node_costs(10)
    work = "Ten ESPHome devices, compared with one"
    measured = f"{ten_s / one_s:.2f} × ({one_s * 1e6:.0f} → {ten_s * 1e6:.0f} µs)"
    met = ten_s <= 1.3 * one_s
    yield Row(work, "time per light and frame within 1.3 ×", measured, met)
    yield Row(work, "event-loop lag p99 ≤ 5 ms", f"{lag_ms:.1f} ms", lag_ms <= 5)
