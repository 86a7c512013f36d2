"""The targets for strips."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
import gc
from statistics import median, quantiles
import threading
import time
import tracemalloc

from pwmled.led.rgb import RgbLed

from custom_components.lv52xx.driver.clock import Clock
from e2e.core import add_chip
from homeassistant.config_entries import ConfigEntry
from tests.harness.clock import ManualClock

from .bench import Bench, Row, running
from .crowd import (
    LINES,
    ROUNDS,
    NullDriver,
    load,
    measure,
    pwmled_window,
)
from .nodes import DELAYED, GOOD_WIFI_S, with_nodes

EFFECTS = ("rainbow", "comet", "wipe", "twinkle", "fire", "colorloop", "candle")


async def add_chips(
    bench: Bench, connection: str, layout: str, **wiring: str | int
) -> list[ConfigEntry]:
    """Add LV5239TA with what the form suggests. Return all entries there are."""
    board = {"connection": connection, "led_supply": 12, "layout": layout}
    await add_chip(bench.hass, {"chip": "lv5239ta"}, board, wiring)
    return bench.hass.config_entries.async_entries("lv52xx")


async def add_strip(bench: Bench, buses: int) -> str:
    """Add a strip over some full buses, and return its light."""
    for bus in range(buses):
        device = bench.wires.node(f"spidev{bus}.0")
        await add_chips(bench, "spi", "none", device=device, address="0-31")
    forms = {"chip": "strip"}, {"name": "Row"}, {"advanced": {}}
    (light,) = bench.lights(await add_chip(bench.hass, *forms))
    return light


class CountingClock(Clock):
    """While an effect runs and nothing is asked, each wait ends in one frame."""

    waits = 0

    def wait(self, wake: threading.Event, until_s: float) -> None:
        self.waits += 1
        super().wait(wake, until_s)


async def full_strip() -> AsyncIterator[Row]:
    leds = [RgbLed(NullDriver([0, 1, 2], 8, 200)) for _ in range(256)]
    async with running(clock := CountingClock()) as bench:
        light, loads = await add_strip(bench, 1), {}
        for effect in EFFECTS:
            await bench.call(light, effect=effect)
            loads[effect] = load([await measure(bench, 2)])
        costliest = max(EFFECTS, key=loads.get)
        ours, theirs, frames = [], [], []
        for _ in range(ROUNDS):
            await bench.call(light, effect=costliest)
            before = clock.waits
            ours.append(await measure(bench, 2))
            frames.append((clock.waits - before) / ours[-1].wall_s)
            await bench.call(light, "turn_off")
            theirs.append(await pwmled_window(bench, leds))
        work = f"A strip of 256 pixels, the costliest effect (`{costliest}`)"
        rate, calls = median(frames), median(len(w.calls) / w.wall_s for w in ours)
        measured = f"{rate:.0f}, and {calls:.0f} calls"
        met = rate >= 60 and calls <= rate + 0.5 < 64
        yield Row(work, "≥ 60 frames/s, one system call each", measured, met)
        ratio = load(ours) / load(theirs)
        measured = (
            f"{ratio:.3f} × ({load(ours) * 100:.1f} % to {load(theirs) * 100:.0f} %)"
        )
        yield Row(work, "CPU ≤ 0.08 × `pwmled`", measured, ratio <= 0.08)

        delays_s = []
        for call in range(100):
            colors = [f"#{(call * 77 + n) % 256:02x}ff{n:02x}" for n in range(256)]
            await asyncio.sleep(0.03)
            bench.wires.clear()
            start_s = time.monotonic()
            await bench.act("set_pixels", light, colors=colors)
            delays_s.append(bench.wires.times[-1] - start_s)
        delay_ms = median(delays_s) * 1000
        work, measured = "`set_pixels` with 256 colours", f"{delay_ms:.1f} ms"
        yield Row(work, "on the wire within 10 ms", measured, delay_ms <= 10)


async def strip_costs(buses: int) -> tuple[float, float, float]:
    """Return, for one pixel, the CPU time of a frame and memory, and the loop's lag."""
    async with running() as bench:
        light, pixels = await add_strip(bench, buses), 256 * buses
        await bench.call(light, effect="fire")
        windows = [await measure(bench, 2) for _ in range(3)]
        frame_s = median(w.cpu_s / (256 * len(w.calls)) for w in windows)
        lags_s = []
        for _ in range(2000):
            before_s = time.monotonic()
            await asyncio.sleep(0.002)
            lags_s.append(time.monotonic() - before_s - 0.002)

        await bench.call(light, "turn_off")
        manager = bench.hass.config_entries
        tracemalloc.start()
        for entry in manager.async_entries("lv52xx"):
            await manager.async_reload(entry.entry_id)
        await bench.call(light, effect="fire")
        await asyncio.sleep(2)
        gc.collect()
        ours = tracemalloc.take_snapshot().filter_traces(
            [tracemalloc.Filter(True, "*/lv52xx/*")]
        )
        tracemalloc.stop()
    memory = sum(trace.size for trace in ours.traces)
    return frame_s, memory / pixels, quantiles(lags_s, n=100)[-1] * 1000


async def strip_scale() -> AsyncIterator[Row]:
    work = "2,560 pixels on ten buses against 256, in `fire`"
    (*one, _), (*ten, lag_ms) = await strip_costs(1), await strip_costs(10)
    names = ("time per pixel and frame", 1e6, "µs"), ("memory per pixel", 1e-3, "kB")
    for (name, factor, unit), few, many in zip(names, one, ten, strict=True):
        measured = (
            f"{many / few:.2f} × ({few * factor:.1f} → {many * factor:.1f} {unit})"
        )
        yield Row(work, f"{name} within 1.3 ×", measured, many <= 1.3 * few)
    yield Row(work, "event-loop lag p99 ≤ 5 ms", f"{lag_ms:.1f} ms", lag_ms <= 5)


async def countdown() -> AsyncIterator[Row]:
    """Count wake-ups, on a clock that skips the waiting."""
    clock = ManualClock()
    async with running(clock) as bench:
        device = bench.wires.node("spidev0.0")
        entries = await add_chips(bench, "spi", "strip", device=device, address="0-2")
        await bench.act("show_level", bench.lights(*entries), value=0, transition=600)
        clock.settle()
        bench.wires.clear()
        before = clock.wakeups
        clock.advance(600.1)
        wakeups, refreshes = clock.wakeups - before, 3 * 20
        changes = len(bench.wires.times) - refreshes
    yield Row(
        "A ten-minute countdown on 24 pixels",
        "≤ 3 wake-ups a change",
        f"{wakeups} for {changes} changes and {refreshes} refreshes",
        wakeups <= 3 * changes,
    )


async def node_strip() -> AsyncIterator[Row]:
    async with with_nodes(delays_s=GOOD_WIFI_S) as (bench, (node,)):
        *chips, strip = await add_chips(
            bench, "esphome", "strip", device=node.mac, address="0-7", **LINES
        )
        ports = [entry.runtime_data.controller.port for entry in chips]
        for port in ports:
            port.recent = deque()
        await bench.call(bench.lights(strip), effect="twinkle")
        start_s, window_s = time.monotonic() + 0.5, 5
        await asyncio.sleep(window_s + 1)
        frames = min(
            len({at_s for at_s, _ in port.recent if 0 <= at_s - start_s < window_s})
            for port in ports
        )
    rate = frames / window_s
    work = f"Node: a strip of 64 pixels in `twinkle`, {DELAYED}"
    yield Row(work, "≥ 50 frames/s", f"{rate:.0f}", rate >= 50)
