"""The targets for strips."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
import gc
from statistics import median, quantiles
import time
import tracemalloc
from types import SimpleNamespace

from pwmled.led.rgb import RgbLed

from custom_components.lv52xx.card import FRAME_S
from custom_components.lv52xx.view.subscription import Subscription
from e2e.core import add_chip
from homeassistant.auth.permissions import OwnerPermissions
from homeassistant.config_entries import ConfigEntry
from homeassistant.helpers.json import json_bytes
from tests.harness.clock import ManualClock

from .bench import Bench, Row, running
from .crowd import (
    LINES,
    ROUNDS,
    NullDriver,
    Window,
    against,
    calls_a_frame,
    frame_rate,
    lag_s,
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


async def full_strip() -> AsyncIterator[Row]:
    leds = [RgbLed(NullDriver([0, 1, 2], 8, 200)) for _ in range(256)]
    async with running() as bench:
        light, loads = await add_strip(bench, 1), {}
        for effect in EFFECTS:
            await bench.call(light, effect=effect)
            loads[effect] = load([await measure(bench, 2)])
        costliest = max(EFFECTS, key=loads.get)
        ours, theirs = [], []
        for _ in range(ROUNDS):
            await bench.call(light, effect=costliest)
            ours.append(await measure(bench, 2))
            await bench.call(light, "turn_off")
            theirs.append(await pwmled_window(bench, leds))
        work = f"A strip of 256 pixels, the costliest effect (`{costliest}`)"
        rate, calls = frame_rate(ours), calls_a_frame(ours)
        measured, met = (
            f"{rate:.0f} frames/s, with {calls:.2f} system calls per frame",
            rate >= 60 and calls < 1.05,
        )
        yield Row(work, "≥ 60 frames/s, one system call per frame", measured, met)
        met = load(ours) <= 0.08 * load(theirs)
        yield Row(work, "CPU ≤ 0.08 × `pwmled`", against(ours, theirs), met)

        ours, theirs = [], []
        scroll = {"colors": "red, lime, blue", "fit": "stretch", "motion": "scroll"}
        for _ in range(ROUNDS):
            await bench.act("set_pixels", light, **scroll)
            ours.append(await measure(bench, 2))
            await bench.call(light, "turn_off")
            theirs.append(await pwmled_window(bench, leds))
        work = "A strip of 256 pixels, a scrolling gradient"
        met = load(ours) <= 0.08 * load(theirs) and frame_rate(ours) > 0
        measured = f"{against(ours, theirs)}, at {frame_rate(ours):.0f} frames/s"
        yield Row(work, "CPU ≤ 0.08 × `pwmled`", measured, met)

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
        yield Row(work, "sent to the chips within 10 ms", measured, delay_ms <= 10)


async def strip_costs(buses: int) -> tuple[float, float, float]:
    """Return, for one pixel, the CPU time of a frame and memory, and the loop's lag."""
    async with running() as bench:
        light, pixels = await add_strip(bench, buses), 256 * buses
        await bench.call(light, effect="fire")
        windows = [await measure(bench, 2) for _ in range(3)]
        frame_s = median(w.cpu_s / (256 * len(w.calls)) for w in windows)
        lags_s = [await lag_s() for _ in range(2000)]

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
    work = "`fire` on 2,560 pixels and ten buses, compared with 256 pixels"
    (*one, _), (*ten, lag_ms) = await strip_costs(1), await strip_costs(10)
    names = ("time per pixel and frame", 1e6, "µs"), ("memory per pixel", 1e-3, "kB")
    for (name, factor, unit), few, many in zip(names, one, ten, strict=True):
        measured = (
            f"{many / few:.2f} × ({few * factor:.1f} → {many * factor:.1f} {unit})"
        )
        yield Row(work, f"{name} within 1.3 ×", measured, many <= 1.3 * few)
    yield Row(work, "event-loop lag p99 ≤ 5 ms", f"{lag_ms:.1f} ms", lag_ms <= 5)


async def picture_stream() -> AsyncIterator[Row]:
    pictures = [
        [f"#{(turn * 77 + n) % 256:02x}{n // 10:02x}{turn:02x}" for n in range(2560)]
        for turn in range(200)
    ]
    lags_s: list[float] = []

    async def watch_the_loop() -> None:
        while True:
            lags_s.append(await lag_s())

    async with running() as bench:
        light = await add_strip(bench, 10)
        await bench.act("set_pixels", light, colors=pictures[-1])
        watcher, start_s = asyncio.create_task(watch_the_loop()), time.monotonic()
        for turn, colors in enumerate(pictures, 1):
            await bench.act("set_pixels", light, colors=colors)
            await asyncio.sleep(start_s + turn / 20 - time.monotonic())
        rate = len(pictures) / (time.monotonic() - start_s)
        watcher.cancel()
    work = "`set_pixels` on 2,560 pixels, 20 times a second"
    lag_ms = quantiles(lags_s, n=100)[-1] * 1000
    yield Row(work, "keeps up", f"{rate:.1f} calls a second", rate >= 19.8)
    yield Row(work, "event-loop lag p99 ≤ 25 ms", f"{lag_ms:.1f} ms", lag_ms <= 25)


async def alert_windows(bench: Bench, buses: int) -> list[Window]:
    """Measure 32 breathing alerts, of which each pixel has about eight."""
    light, pixels = await add_strip(bench, buses), 256 * buses
    for number in range(32):
        first = 1 + number * pixels * 3 // 4 // 31
        await bench.act(
            "show_alert",
            light,
            name=f"alert {number}",
            rgb_color=(255, 8 * number, 255 - 8 * number),
            pixels=f"{first}-{first + pixels // 4 - 1}",
        )
    await asyncio.sleep(1)
    windows = [await measure(bench, 2.1) for _ in range(ROUNDS)]
    assert bench.hass.states.get(light).state != "unavailable"
    await bench.act("clear_alert", light)
    return windows


async def many_alerts() -> AsyncIterator[Row]:
    leds = [RgbLed(NullDriver([0, 1, 2], 8, 200)) for _ in range(256)]
    async with running() as bench:
        few = await alert_windows(bench, 1)
        theirs = [await pwmled_window(bench, leds) for _ in range(ROUNDS)]
    async with running() as bench:
        ratio = load(await alert_windows(bench, 10)) / 10 / load(few)
    work, met = "32 overlapping breathing alerts", load(few) <= 0.15 * load(theirs)
    yield Row(
        f"{work} on 256 pixels", "CPU ≤ 0.15 × `pwmled`", against(few, theirs), met
    )
    yield Row(
        f"{work} on 2,560 pixels",
        "CPU per pixel within 1.3 × that on 256",
        f"{ratio:.2f} ×",
        ratio <= 1.3,
    )


async def open_card() -> AsyncIterator[Row]:
    async with running() as bench:
        await bench.call(await add_strip(bench, 10), effect="fire")
        *_, entry = bench.hass.config_entries.async_entries("lv52xx")
        sizes: list[int] = []
        connection = SimpleNamespace(
            hass=bench.hass,
            user=SimpleNamespace(permissions=OwnerPermissions),
            send_event=lambda _id, event: sizes.append(len(json_bytes(event))),
        )
        closed, opened = [], []
        for _ in range(ROUNDS):
            closed.append(await measure(bench, 2))
            card = Subscription(connection, 1, entry, FRAME_S)
            card.async_start()
            opened.append(await measure(bench, 2))
            card.async_stop()
    ratio, rate = load(opened) / load(closed), len(sizes) / (2 * ROUNDS)
    yield Row(
        "An open card that shows `fire` on 2,560 pixels",
        "≤ 1.5 × the CPU without it",
        f"{ratio:.2f} ×, at {rate:.0f} pictures/s",
        ratio <= 1.5,
    )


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
        "≤ 3 wake-ups per change of current",
        f"{wakeups} wake-ups for {changes} changes and {refreshes} refreshes",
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
    work = f"ESPHome: a strip of 64 pixels runs `twinkle`, {DELAYED}"
    yield Row(work, "≥ 50 frames/s", f"{rate:.0f} frames/s", rate >= 50)
