"""The targets for many lights."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
import gc
from statistics import median, quantiles
import time
import tracemalloc
from typing import NamedTuple

from pwmled import Color
from pwmled.driver import Driver
from pwmled.led.rgb import RgbLed

from custom_components.lv52xx.driver.buses.spi import SpiLink
from custom_components.lv52xx.driver.buses.wiring import Connection, Wiring
from custom_components.lv52xx.driver.buses.worker import CROWDED_FRAME_S
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import callback
from homeassistant.helpers.event import async_track_state_change_event

from .bench import Bench, Row, running
from .wires import SPI_BIT_S

# From the bottom to over the budget, so quickly that every chip changes in every frame.
LOW, HIGH, FADE_S = 40, 255, 1.0
ROUNDS = 7
LINES = {"clock_line": 1, "data_line": 2, "select_line": 3}


class NullDriver(Driver):
    def _set_pwm(self, values: list[int]) -> None:
        """Write nothing."""


class Window(NamedTuple):
    """What was spent and sent while a fade ran."""

    cpu_s: float
    wall_s: float
    # The transfers of each system call.
    calls: list[list[bytes]]

    @property
    def messages(self) -> list[bytes]:
        return [message for call in self.calls for message in call]


async def measure(bench: Bench, duration_s: float) -> Window:
    bench.wires.clear()
    cpu_s, wall_s = time.process_time(), time.monotonic()
    await asyncio.sleep(duration_s)
    cpu_s, wall_s = time.process_time() - cpu_s, time.monotonic() - wall_s
    return Window(cpu_s, wall_s, bench.wires.transfers())


async def add_buses(bench: Bench, count: int) -> list[ConfigEntry]:
    entries = [
        await bench.add("lv5239ta", "spi", f"spidev{bus}.0", address=address)
        for bus in range(count)
        for address in range(32)
    ]
    for entry in entries:
        await bench.options(entry, refresh_interval=0)
    return entries


async def give_colors(
    bench: Bench, lights: list[str], turn: float = 0, **data: float
) -> None:
    """Give each light a colour of its own, so that no two share a table."""
    step = 47.3
    await asyncio.gather(
        *(
            bench.call(light, hs_color=((n * step + turn) % 360, 50), **data)
            for n, light in enumerate(lights)
        )
    )


async def fade_window(
    bench: Bench, lights: list[str], fade_s: float = FADE_S
) -> Window:
    await bench.call(lights, brightness=LOW)
    bench.wires.clear()
    await bench.call(lights, brightness=HIGH, transition=fade_s)
    # A call to thousands of lights returns well into the fade.
    start_s = bench.wires.times[0] if bench.wires.times else time.monotonic()
    window = await measure(bench, start_s + fade_s * 0.9 - time.monotonic())
    await asyncio.sleep(fade_s * 0.2)
    return window


async def pwmled_window(bench: Bench, leds: list[RgbLed]) -> Window:
    for led in leds:
        led.set(is_on=True, brightness=LOW / 255, color=Color(255, 190, 128))
    fades = [led.transition(FADE_S, brightness=HIGH / 255) for led in leds]
    window = await measure(bench, FADE_S * 0.9)
    await asyncio.to_thread(lambda: [fade.wait() for fade in fades])
    return window


def replay(bench: Bench, window: Window) -> Window:
    """Send a window's frames again from a bare loop, to see what sending costs."""
    device = bench.wires.node("spidev9.0")
    link = SpiLink(Wiring(connection=Connection.SPI, device=device))
    link.open()
    cpu_s = time.process_time()
    for call in window.calls:
        link.send_all(call)
    cpu_s = time.process_time() - cpu_s
    link.close()
    return window._replace(cpu_s=cpu_s)


def load(windows: list[Window]) -> float:
    return median(window.cpu_s / window.wall_s for window in windows)


def slowest_rate(windows: list[Window]) -> float:
    """Return the frames a second of the chip that got fewest."""
    return median(
        min(
            Counter(
                chip for call in window.calls for chip in {m[0] for m in call}
            ).values()
        )
        / window.wall_s
        for window in windows
    )


async def loop_lag_ms(bench: Bench, lights: list[str]) -> float:
    """Return how late a short sleep ends while the lights fade, at the 99th centile."""
    lags_s = []
    for brightness in (LOW, HIGH) * 2:
        await bench.call(lights, brightness=brightness, transition=FADE_S)
        end_s = time.monotonic() + FADE_S
        while (before_s := time.monotonic()) < end_s:
            await asyncio.sleep(0.002)
            lags_s.append(time.monotonic() - before_s - 0.002)
    return quantiles(lags_s, n=100)[-1] * 1000


async def full_bus() -> AsyncIterator[Row]:
    work = "32 LV5239TA at 12 V, 256 lights fading over the budget"
    leds = [RgbLed(NullDriver([0, 1, 2], 8, 200)) for _ in range(256)]
    async with running() as bench:
        lights = bench.lights(*await add_buses(bench, 1))
        await give_colors(bench, lights)
        wired, bare, theirs = [], [], []
        for _ in range(ROUNDS):
            wired.append(await fade_window(bench, lights))
            bare.append(await asyncio.to_thread(replay, bench, wired[-1]))
            theirs.append(await pwmled_window(bench, leds))
        rate, limit = slowest_rate(wired), 1 / (32 * 26 * 8 * SPI_BIT_S)
        measured = f"{rate:.0f} (wire's limit: {limit:.0f})"
        yield Row(work, "≥ 60 frames/s on every chip", measured, rate >= 60)

        def against_pwmled(windows: list[Window]) -> str:
            ours, reference = 100 * load(windows), 100 * load(theirs)
            return f"{ours / reference:.2f} × ({ours:.0f} % to {reference:.0f} %)"

        calls = median(len(w.calls) / (rate * w.wall_s) for w in wired)
        yield Row(work, "one system call a frame", f"{calls:.2f}", calls < 1.05)
        met = load(wired) <= 0.15 * load(theirs)
        yield Row(work, "CPU ≤ 0.15 × `pwmled`", against_pwmled(wired), met)
        yield Row(
            "… its transfers alone, no rendering", "none", against_pwmled(bare), None
        )

        lag_ms = await loop_lag_ms(bench, lights)
        yield Row(work, "event-loop lag p99 ≤ 5 ms", f"{lag_ms:.1f} ms", lag_ms <= 5)

        await give_colors(bench, lights, 120, transition=3)
        window = await measure(bench, 2)
        rate, percent = slowest_rate([window]), 100 * load([window])
        measured = f"{rate:.0f} frames/s, {percent:.0f} % of a core"
        yield Row("The same lights, each changing colour", "none", measured, None)

        await bench.call(lights, effect="colorloop", brightness=HIGH)
        looping = [await measure(bench, 2) for _ in range(ROUNDS)]
        met = load(looping) <= 0.25 * load(theirs)
        work = "The same lights, all in `colorloop`"
        yield Row(work, "CPU ≤ 0.25 × `pwmled`", against_pwmled(looping), met)


async def slow_fades() -> AsyncIterator[Row]:
    """Measure what Adaptive Lighting sends all day, beside a light on the same bus."""
    async with running() as bench:
        *lights, other = bench.lights(*await add_buses(bench, 1))
        for transition in (30, 45, 600):
            await bench.call([*lights, other], color_temp_kelvin=2700)
            await bench.call(lights, color_temp_kelvin=2690, transition=transition)
            start_s = time.monotonic()
            await bench.call(other, "turn_off")
            wait_ms = (time.monotonic() - start_s) * 1000
            percent = 100 * load([await measure(bench, 20)])
            await bench.call([*lights, other], color_temp_kelvin=2700)
            # The worst moment: the bus has just been handed the fades.
            asked = asyncio.Event()
            stop = async_track_state_change_event(
                bench.hass, lights[-1], callback(lambda _, asked=asked: asked.set())
            )
            fade = asyncio.create_task(
                bench.call(lights, color_temp_kelvin=2690, transition=transition)
            )
            await asked.wait()
            await asyncio.sleep(0.001)
            stop()
            start_s = time.monotonic()
            await bench.call(other, "turn_off")
            wait_ms = max(wait_ms, (time.monotonic() - start_s) * 1000)
            await fade
            yield Row(
                f"The same lights, 2700 → 2690 K in {transition} s",
                "≤ 1 % of a core; another call waits ≤ 100 ms",
                f"{percent:.1f} %; {wait_ms:.0f} ms",
                percent <= 1 and wait_ms <= 100,
            )


async def costs(bus_count: int) -> tuple[float, float, float]:
    """Return, for one light, the CPU time of a frame, set-up time and memory."""
    async with running() as bench:
        entries = await add_buses(bench, bus_count)
        lights, manager = bench.lights(*entries), bench.hass.config_entries
        await give_colors(bench, lights)
        windows = [await fade_window(bench, lights, 3) for _ in range(3)]
        frame_s = median(w.cpu_s / (8 * len(w.messages)) for w in windows)

        async def set_up_s() -> float:
            for entry in entries:
                await manager.async_unload(entry.entry_id)
            gc.collect()
            start_s = time.perf_counter()
            for entry in entries:
                await manager.async_setup(entry.entry_id)
            return time.perf_counter() - start_s

        setup_s = min([await set_up_s() for _ in range(3)])
        tracemalloc.start()
        await set_up_s()
        await fade_window(bench, lights)
        await bench.call(lights, brightness=LOW, transition=600)
        gc.collect()
        ours = tracemalloc.take_snapshot().filter_traces(
            [tracemalloc.Filter(True, "*/lv52xx/*")]
        )
        tracemalloc.stop()
        memory = sum(trace.size for trace in ours.traces)
    return frame_s, setup_s / len(lights), memory / len(lights)


async def scale() -> AsyncIterator[Row]:
    work = "10 such buses against 1"
    one, ten = await costs(1), await costs(10)
    names = (
        ("time per light and frame", 1e6, "µs"),
        ("set-up per light", 1e3, "ms"),
        ("memory per light", 1e-3, "kB"),
    )
    for (name, factor, unit), few, many in zip(names, one, ten, strict=True):
        measured = (
            f"{many / few:.2f} × ({few * factor:.1f} → {many * factor:.1f} {unit})"
        )
        yield Row(work, f"{name} within 1.3 ×", measured, many <= 1.3 * few)
    most = max(one[2], ten[2])
    yield Row(
        work,
        "under 20 kB a light in our objects",
        f"{most / 1000:.1f} kB",
        most < 20000,
    )


async def overload(bench: Bench, work: str, entries: list[ConfigEntry]) -> Row:
    for entry in entries:
        await bench.options(entry, refresh_interval=0)
    lights, ports = (
        bench.lights(*entries),
        [e.runtime_data.controller.port for e in entries],
    )
    # Writes count as frames only if each changes a level, which white over a budget
    # and the dark end do not.
    per_frame = 3 if len(lights) == len(entries) else 1
    color = (255, 255, 255) if per_frame == 3 else (255, 0, 0)
    await bench.call(lights, brightness=128, rgb_color=color)
    before = [port.writes for port in ports]
    bench.wires.clear()
    await bench.call(lights, brightness=HIGH, transition=0.5)
    await asyncio.sleep(1.5)
    frames = [
        (port.writes - old) / per_frame for port, old in zip(ports, before, strict=True)
    ]
    # A backlog would show as writes that go on after the fade's end.
    late_s = max(port.recent[-1][0] for port in ports) - bench.wires.times[0] - 0.5
    round_s = 0.5 / min(frames)
    return Row(
        work,
        "even, on time, no backlog",
        f"{min(frames):.0f} to {max(frames):.0f} frames a chip; "
        f"last write {late_s * 1000:+.0f} ms, at {round_s * 1000:.0f} ms a round",
        max(frames) - min(frames) <= 2 and late_s <= 1.5 * round_s + CROWDED_FRAME_S,
    )


async def slow_bus() -> AsyncIterator[Row]:
    async with running() as bench:
        entries = [
            await bench.add(
                "lv5217gp", "i2c", "i2c-1", mux_address="0x70", mux_channel=n
            )
            for n in range(8)
        ]
        yield await overload(
            bench, "8 LV5217GP behind a multiplexer, 0.5 s fade", entries
        )
        entries = [
            await bench.add("lv5239ta", "gpio", "gpiochip0", address=n, **LINES)
            for n in range(16)
        ]
        yield await overload(bench, "16 bit-banged LV5239TA, 0.5 s fade", entries)
