"""The targets for one light."""

import asyncio
from collections.abc import AsyncIterator
from statistics import median
import time

from custom_components.lv52xx.driver.buses.worker import FRAME_S
from tests.harness.clock import ManualClock
from tests.harness.light import color_grid, hue_error

from .bench import Row, running
from .wires import i2c_write_s


async def latency() -> AsyncIterator[Row]:
    async with running() as bench:
        for chip, bus, node in (
            ("lv5217gp", "i2c", "i2c-1"),
            ("lv5239ta", "spi", "spidev0.0"),
        ):
            light = bench.lights(await bench.add(chip, bus, node))[0]
            delays_s = []
            for call in range(200):
                await asyncio.sleep(0.02)
                bench.wires.clear()
                start_s = time.monotonic()
                await bench.call(light, hs_color=(call * 47.3 % 360, 90))
                delays_s.append(bench.wires.times[0] - start_s)
            delay_ms = median(delays_s) * 1000
            work = f"From a call with a new colour to the first byte, {chip.upper()}"
            yield Row(work, "median ≤ 2 ms", f"{delay_ms:.2f} ms", delay_ms <= 2)

        delays_s = []
        for call in range(200):
            await asyncio.sleep(0.02)
            bench.wires.clear()
            start_s = time.monotonic()
            await bench.act(
                "show_alert",
                light,
                name="a",
                style="steady",
                rgb_color=(255, 50 + call, 0),
            )
            delays_s += [at_s - start_s for at_s in bench.wires.times[:1]]
        delay_ms = median(delays_s) * 1000
        work = "From `show_alert` with a new colour to the first byte, LV5239TA"
        yield Row(work, "median ≤ 2.5 ms", f"{delay_ms:.2f} ms", delay_ms <= 2.5)


async def smoothness() -> AsyncIterator[Row]:
    async with running() as bench:
        (light,) = bench.lights(await bench.add("lv5217gp", "i2c", "i2c-1"))
        bench.wires.clear()
        await bench.call(light, brightness=1)
        start_s = time.monotonic()
        await bench.call(light, brightness=255, transition=2)
        await asyncio.sleep(2.2)
        log = bench.wires.log
        levels = len({message[2] for _, message in log if message[1] == 0})
        late_s = log[-1][0] - start_s - 2
        work, limit = (
            "An LV5217GP fades from brightness 1 to 255 in 2 s",
            1 / (3 * i2c_write_s(2)),
        )
        measured = f"{levels} levels (the bus allows {limit:.0f} frames/s)"
        yield Row(work, "≥ 95 of 100 levels", measured, levels >= 95)
        yield Row(
            work,
            "ends within one frame, 8 ms",
            f"{late_s * 1000:+.1f} ms",
            abs(late_s) <= FRAME_S,
        )

        for effect in ("breathe", "blink", "candle", "colorloop"):
            await bench.call(light, effect=effect, rgb_color=(255, 160, 0))
            await asyncio.sleep(1.5)
        held, repeats = {}, 0
        for _, (_, register, value) in bench.wires.log:
            repeats += held.get(register) == value
            held[register] = value
        measured = f"{repeats} of {len(bench.wires.log)} writes"
        yield Row(
            "The LV5217GP runs that fade and all four effects",
            "no write of an unchanged register",
            measured,
            not repeats,
        )


async def burst() -> AsyncIterator[Row]:
    async with running() as bench:
        (light,) = bench.lights(await bench.add("lv5217gp", "i2c", "i2c-1"))
        bench.wires.clear()
        for call in range(999):
            data = {"entity_id": light, "brightness": 50 + call % 200}
            await bench.hass.services.async_call("light", "turn_on", data)
            await asyncio.sleep(0)
        last_s = time.monotonic()
        await bench.call(light, brightness=1)
        await asyncio.sleep(0.1)
        log = bench.wires.log
        wins = {message[1]: message[2] for _, message in log} == dict.fromkeys(
            range(3), 0x80
        )
        delay_s = log[-1][0] + i2c_write_s(2) - last_s
        measured = f"{delay_s * 1000:.1f} ms, after {len(log)} writes in all"
        yield Row(
            "1,000 calls to one light",
            "the last call reaches the chip within one frame",
            measured,
            wins and delay_s <= FRAME_S,
        )


async def counts() -> AsyncIterator[Row]:
    """Count writes and wake-ups. These run on a clock that skips the waiting."""
    clock = ManualClock()
    async with running(clock) as bench:
        entry = await bench.add("lv5223gr", "i2c", "i2c-1")
        await bench.options(entry, refresh_interval=0)
        light, writes = bench.lights(entry)[0], []
        for transition in (0.5, 1, 2, 3, 4):
            for action in ("turn_on", "turn_off"):
                bench.wires.clear()
                await bench.call(light, action, transition=transition)
                clock.advance(6)
                writes.append(len(bench.wires.log))
        measured = f"{min(writes)} to {max(writes)} writes"
        yield Row(
            "LV5223GR hardware fades, 0.5 to 4 s",
            "≤ 12 writes",
            measured,
            max(writes) <= 12,
        )

        entry = await bench.add("lv5239ta", "spi", "spidev0.0")
        await bench.call(bench.lights(entry)[0], transition=1800)
        clock.settle()
        bench.wires.clear()
        before = clock.wakeups
        clock.advance(1800.1)
        wakeups, refreshes = clock.wakeups - before, 60
        changes = len(bench.wires.log) - refreshes
        measured = f"{wakeups} wake-ups for {changes} changes and {refreshes} refreshes"
        yield Row(
            "30-minute fade, LV5239TA",
            "≤ 3 wake-ups per change of current",
            measured,
            wakeups <= 3 * changes,
        )

        await bench.act("show_alert", bench.lights(entry), name="a", style="steady")
        clock.settle()
        bench.wires.clear()
        before = clock.wakeups
        clock.advance(3600)
        wakeups, refreshes = clock.wakeups - before, len(bench.wires.log)
        measured = f"{wakeups} wake-ups for {refreshes} refreshes"
        yield Row(
            "An idle hour, with a steady alert",
            "no wake-ups except for the refreshes",
            measured,
            wakeups <= refreshes,
        )


async def hue() -> AsyncIterator[Row]:
    shares = {
        "lv5207lp": 0.9,
        "lv5213lp": 0.5,
        "lv5217gp": 1,
        "lv5223gr": 0.9,
        "lv5239ta": 1,
    }
    async with running() as bench:
        for chip, share in shares.items():
            entry = await bench.add(chip, "simulated")
            light, errors = bench.lights(entry)[0], []
            for hs_color, wanted in color_grid().items():
                worst = 0.0
                for brightness in range(1, 256):
                    await bench.call(light, hs_color=hs_color, brightness=brightness)
                    shown = list(entry.runtime_data.virtual.pins_ma().values())[:3]
                    worst = max(worst, hue_error(wanted, shown))
                errors.append(worst)
            held = sum(error <= 0.04 for error in errors)
            yield Row(
                f"Colour error while dimming, {chip.upper()}",
                f"error ≤ 0.04 for {share:.0%} of colours".replace("%", " %"),
                f"{held} of {len(errors)} colours; worst error {max(errors):.3f}",
                held >= share * len(errors),
            )
