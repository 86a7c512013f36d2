"""The targets for alerts and level bars that follow other entities."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from itertools import batched
from statistics import median
import time

from homeassistant.util.async_ import get_scheduled_timer_handles
from tests.harness.clock import ManualClock

from .bench import Bench, Row, add_subentry, running
from .strips import add_chips

_CHANGES = 200
_WATCHED = "sensor.watched"


async def _delays_ms(bench: Bench, states: Iterable[str]) -> list[float]:
    delays_ms = []
    for state in states:
        await asyncio.sleep(0.02)
        bench.wires.clear()
        start_s = time.monotonic()
        bench.hass.states.async_set(_WATCHED, state)
        async with asyncio.timeout(1):
            while not bench.wires.times:  # noqa: ASYNC110
                await asyncio.sleep(0.02)
        delays_ms.append((bench.wires.times[0] - start_s) * 1000)
    return delays_ms


async def _alert_delay_ms(chip: str, bus: str, node: str) -> float:
    """Return the delay of raising or of clearing, whichever is longer."""
    async with running() as bench:
        fields = {"name": "Leak", "watched": _WATCHED, "state": "on", "style": "steady"}
        await add_subentry(
            bench.hass, await bench.add(chip, bus, node), "alert", fields
        )
        delays_ms = await _delays_ms(bench, ["on", "off"] * (_CHANGES // 2))
        return max(median(delays_ms[::2]), median(delays_ms[1::2]))


async def _bar_delay_ms() -> float:
    async with running() as bench:
        wiring = {"device": bench.wires.node("spidev0.0"), "address": "0-2"}
        *_, strip = await add_chips(bench, "spi", "strip", **wiring)
        bench.hass.states.async_set(_WATCHED, "100")
        fields = {"name": "Tank", "watched": _WATCHED}
        await add_subentry(bench.hass, strip, "level", fields)
        states = (str(change * 47.3 % 100) for change in range(_CHANGES))
        return median(await _delays_ms(bench, states))


async def _panel_delay_ms() -> float:
    async with running() as bench:
        wiring = {"device": bench.wires.node("spidev0.0"), "address": "0-7"}
        *_, strip = await add_chips(bench, "spi", "strip", **wiring)
        for number, watched in enumerate(
            (_WATCHED, *(f"sensor.s{n}" for n in range(15)))
        ):
            bench.hass.states.async_set(watched, "100")
            fields = {"name": watched, "watched": watched, "effect": "Panel"}
            fields["pixels"] = f"{4 * number + 1}-{4 * number + 4}"
            fields["colors"] = "0: lime, 40: yellow, 80: red"
            kind = "indicator" if number % 2 else "level"
            await add_subentry(bench.hass, strip, kind, fields)
        states = (str(change * 47.3 % 100) for change in range(_CHANGES))
        return median(await _delays_ms(bench, states))


async def watched_latency() -> AsyncIterator[Row]:
    for what, delay_ms in {
        "an alert on one light": await _alert_delay_ms("lv5217gp", "i2c", "i2c-1"),
        "a level bar on 24 pixels": await _bar_delay_ms(),
        "one of 16 readings on 64 pixels": await _panel_delay_ms(),
    }.items():
        work = f"From a state change to the first byte, {what}"
        yield Row(work, "median ≤ 3 ms", f"{delay_ms:.2f} ms", delay_ms <= 3)
    delay_ms = await _alert_delay_ms("lv5239ta", "spi", "spidev0.0")
    work = "The same, for an alert on 8 lights that exceed their chip's budget"
    yield Row(work, "none", f"{delay_ms:.2f} ms", None)


async def _idle_cost(count: int) -> tuple[int, int, float]:
    """Return the bus's wake-ups, the loop's timers, and another state change's time."""
    clock = ManualClock()
    async with running(clock) as bench:
        hass, entry = bench.hass, await bench.add("lv5239ta", "spi", "spidev0.0")
        lights = bench.lights(entry)
        for number in range(count):
            hass.states.async_set(watched := f"binary_sensor.leak_{number}", "off")
            fields = {"name": watched, "watched": watched}
            fields["lights"] = [lights[number % len(lights)]]
            await add_subentry(hass, entry, "alert", fields)
        await hass.async_block_till_done()
        clock.settle()
        before = clock.wakeups
        clock.advance(3600)
        wakeups = clock.wakeups - before
        # Until the set-up's delayed writes are over.
        await asyncio.sleep(20)
        timers = sum(
            not timer.cancelled() for timer in get_scheduled_timer_handles(hass.loop)
        )
        times_s = []
        for change in range(100_000):
            start_s = time.perf_counter()
            hass.states.async_set("sensor.other", str(change))
            times_s.append(time.perf_counter() - start_s)
            await asyncio.sleep(0)
        # The best stretch, since a shared machine's speed drifts.
        return wakeups, timers, min(map(median, batched(times_s, 500, strict=True)))


async def idle_alerts() -> AsyncIterator[Row]:
    (wakeups, timers, change_s), loaded = await _idle_cost(1), await _idle_cost(100)
    work = "100 alerts that watch idle entities, compared with one"
    yield Row(
        work,
        "no more wake-ups in an hour, and no more timers",
        f"{wakeups} → {loaded[0]} wake-ups; {timers} → {loaded[1]} timers",
        loaded[0] <= wakeups and loaded[1] <= timers,
    )
    ratio = loaded[2] / change_s
    yield Row(
        work,
        "another entity's state change within 1.3 ×",
        f"{ratio:.2f} × ({change_s * 1e6:.1f} → {loaded[2] * 1e6:.1f} µs)",
        ratio <= 1.3,
    )
