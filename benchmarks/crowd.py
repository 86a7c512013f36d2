"""The targets for many lights."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Awaitable
import gc
from itertools import pairwise
from statistics import mean, median, quantiles
import time
import tracemalloc
from typing import NamedTuple

from pwmled import Color
from pwmled.driver import Driver
from pwmled.led.rgb import RgbLed

from custom_components.lv52xx.driver.buses.spi import SpiLink
from custom_components.lv52xx.driver.buses.wiring import Wiring
from custom_components.lv52xx.driver.buses.worker import CROWDED_FRAME_S
from custom_components.lv52xx.driver.interface import Connection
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
    # How often a bus's thread woke, which it does once a frame.
    frames: int

    @property
    def messages(self) -> list[bytes]:
        return [message for call in self.calls for message in call]


async def measure(bench: Bench, duration_s: float) -> Window:
    bench.wires.clear()
    frames = bench.clock.waits
    cpu_s, wall_s = time.process_time(), time.monotonic()
    await asyncio.sleep(duration_s)
    cpu_s, wall_s = time.process_time() - cpu_s, time.monotonic() - wall_s
    return Window(cpu_s, wall_s, bench.wires.transfers(), bench.clock.waits - frames)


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
    link = SpiLink(Wiring(connection=Connection.SPI, device=device), {})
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
            window.frames,
            *Counter(
                chip for call in window.calls for chip in {m[0] for m in call}
            ).values(),
        )
        / window.wall_s
        for window in windows
    )


def frame_rate(windows: list[Window]) -> float:
    return median(window.frames / window.wall_s for window in windows)


def calls_a_frame(windows: list[Window]) -> float:
    return median(len(window.calls) / window.frames for window in windows)


def against(ours: list[Window], theirs: list[Window]) -> str:
    own, reference = 100 * load(ours), 100 * load(theirs)
    return (
        f"{own / reference:.3f} × ({own:.1f} % of a core; `pwmled` {reference:.0f} %)"
    )


async def lag_s() -> float:
    """Return how late one short sleep ends."""
    before_s = time.monotonic()
    await asyncio.sleep(0.002)
    return time.monotonic() - before_s - 0.002


async def loop_lag_ms(bench: Bench, lights: list[str]) -> float:
    """Return how late a short sleep ends while the lights fade, at the 99th centile."""
    lags_s = []
    for brightness in (LOW, HIGH) * 2:
        await bench.call(lights, brightness=brightness, transition=FADE_S)
        end_s = time.monotonic() + FADE_S
        while time.monotonic() < end_s:
            lags_s.append(await lag_s())
    return quantiles(lags_s, n=100)[-1] * 1000


async def full_bus() -> AsyncIterator[Row]:
    work = "256 lights on 32 LV5239TA fade up, limited by the current budget"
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
        measured = f"{rate:.0f} frames/s (the bus allows {limit:.0f})"
        yield Row(work, "≥ 60 frames/s on every chip", measured, rate >= 60)

        calls = calls_a_frame(wired)
        yield Row(work, "one system call per frame", f"{calls:.2f} calls", calls < 1.05)
        met = load(wired) <= 0.08 * load(theirs)
        yield Row(work, "CPU ≤ 0.08 × `pwmled`", against(wired, theirs), met)
        yield Row(
            "Sending the same bytes, without calculating the frames",
            "none",
            against(bare, theirs),
            None,
        )

        lag_ms = await loop_lag_ms(bench, lights)
        yield Row(work, "event-loop lag p99 ≤ 5 ms", f"{lag_ms:.1f} ms", lag_ms <= 5)

        blending = []
        for turn in range(ROUNDS):
            await give_colors(bench, lights, 120 * (turn + 1), transition=3)
            blending.append(await measure(bench, 2))
            await asyncio.sleep(1)
        work, rate = "The same lights, each changing colour", frame_rate(blending)
        measured = (
            f"{rate:.0f} frames/s, "
            f"with {calls_a_frame(blending):.2f} system calls per frame"
        )
        yield Row(work, "≥ 60 frames/s", measured, rate >= 60)
        met = load(blending) <= 0.1 * load(theirs)
        yield Row(work, "CPU ≤ 0.10 × `pwmled`", against(blending, theirs), met)

        await bench.call(lights, effect="colorloop", brightness=HIGH)
        looping = [await measure(bench, 2) for _ in range(ROUNDS)]
        met = load(looping) <= 0.25 * load(theirs)
        work = "The same lights, all in `colorloop`"
        yield Row(work, "CPU ≤ 0.25 × `pwmled`", against(looping, theirs), met)


async def longest_turn_s(work: Awaitable[None], step_s: float = 0) -> float:
    """Return the longest that one turn of the event loop takes during some work."""
    task, times_s = asyncio.ensure_future(work), [time.monotonic()]
    while not task.done():
        await asyncio.sleep(step_s)
        times_s.append(time.monotonic())
    return max(after_s - before_s for before_s, after_s in pairwise(times_s))


async def many_calls() -> AsyncIterator[Row]:
    """Measure a scene that gives every light a new colour.

    It has no target of its own: run it on two commits, one after the other.
    """
    async with running() as bench:
        lights, took_s, held_s = bench.lights(*await add_buses(bench, 1)), [], []
        for turn in range(3 * ROUNDS):
            await asyncio.sleep(0.1)
            start_s = time.monotonic()
            await give_colors(bench, lights, 14 * turn)
            took_s.append(time.monotonic() - start_s)
            await asyncio.sleep(0.1)
            held_s.append(
                await longest_turn_s(give_colors(bench, lights, 14 * turn + 7))
            )
    took_ms, held_ms = 1000 * median(took_s), 1000 * median(held_s)
    yield Row(
        "`light.turn_on` of those lights, with a colour each",
        "none",
        f"{took_ms:.0f} ms; longest turn {held_ms:.0f} ms",
        None,
    )


async def wait_behind_fades_s(bench: Bench, lights: list[str], fade_s: float) -> float:
    """Return how long the last light's call takes, once the others begin to fade."""
    *fading, other = lights
    asked = asyncio.Event()

    async def turn_off_s() -> float:
        start_s = time.monotonic()
        await bench.call(other, "turn_off")
        return time.monotonic() - start_s

    # The worst moment: the bus has just been handed the fades.
    await bench.call(lights, color_temp_kelvin=2700)
    stop = async_track_state_change_event(
        bench.hass, fading[-1], callback(lambda _: asked.set())
    )
    fades = asyncio.create_task(
        bench.call(fading, color_temp_kelvin=2690, transition=fade_s)
    )
    await asked.wait()
    await asyncio.sleep(0.001)
    stop()
    during_s = await turn_off_s()
    await fades

    await bench.call(lights, color_temp_kelvin=2700)
    await bench.call(fading, color_temp_kelvin=2690, transition=fade_s)
    return max(during_s, await turn_off_s())


async def slow_fades() -> AsyncIterator[Row]:
    """Measure what Adaptive Lighting sends all day, beside a light on the same bus."""
    async with running() as bench:
        lights = bench.lights(*await add_buses(bench, 1))
        for transition in (30, 45, 600):
            waits_ms = [
                1000 * await wait_behind_fades_s(bench, lights, transition)
                for _ in range(ROUNDS)
            ]
            percent, wait_ms = 100 * load([await measure(bench, 20)]), median(waits_ms)
            yield Row(
                f"The same lights, fading from 2700 to 2690 K in {transition} s",
                "≤ 1 % of a core; another call waits ≤ 100 ms",
                f"{percent:.1f} % of a core; median wait {wait_ms:.0f} ms, "
                f"longest wait {max(waits_ms):.0f} ms",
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

        # Stretches of equal work, since a short one is likelier to find the host idle.
        repeats = range(10 // bus_count)
        setup_s = min([mean([await set_up_s() for _ in repeats]) for _ in range(3)])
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
    work = "Ten such buses, compared with one"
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
        "under 20 kB per light",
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
        "all chips served evenly, and on time",
        f"{min(frames):.0f} to {max(frames):.0f} frames per chip; "
        f"last write {late_s * 1000:+.0f} ms from the fade's end; "
        f"writing all chips once takes {round_s * 1000:.0f} ms",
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
