"""Plots the simulated pins through a fade by the chip and the host, and a sunrise."""

from pathlib import Path

from matplotlib.figure import Figure

from tests.harness.clock import ManualClock

from .bench import running

STEP_S, HALF_S = 0.004, 2.6
DOWN_S = range(900, 1020)
PINS = {"RLED1": "tab:red", "GLED1": "tab:green"}


async def plot(path: Path) -> None:
    clock, figure = ManualClock(), Figure(figsize=(8, 5), layout="constrained")
    figure.suptitle("Simulated LV5223GR: orange, 2 s in and 2 s out")
    async with running(clock) as bench:
        for axes, in_hardware in zip(
            figure.subplots(2, sharex=True), (True, False), strict=True
        ):
            entry = await bench.add("lv5223gr", "simulated")
            await bench.options(entry, hardware_fades=in_hardware)
            chip, light = entry.runtime_data.virtual, bench.lights(entry)[0]
            start_s, times_s, pins, writes_s = clock.now(), [], [], []
            chip.listeners.append(lambda *_, at=writes_s: at.append(clock.now()))
            for action, data in (
                ("turn_on", {"rgb_color": (255, 160, 0)}),
                ("turn_off", {}),
            ):
                await bench.call(light, action, transition=2, **data)
                for _ in range(round(HALF_S / STEP_S)):
                    clock.advance(STEP_S)
                    times_s.append(clock.now() - start_s)
                    pins.append(chip.pins_ma())
            for pin, color in PINS.items():
                axes.plot(
                    times_s,
                    [currents[pin] for currents in pins],
                    color=color,
                    label=pin,
                )
            marks = [at_s - start_s for at_s in writes_s]
            axes.plot(marks, [-1] * len(marks), "|", color="black", label="bus write")
            by = "chip" if in_hardware else "host"
            axes.set(title=f"By the {by}: {len(marks)} writes", ylabel="mA")
    axes.set_xlabel("s")
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=100)


async def plot_sunrise(path: Path) -> None:
    """Plot the blueprint's calls, with colour calls and a restart on top."""
    clock, figure = ManualClock(), Figure(figsize=(8, 5.5), layout="constrained")
    figure.suptitle("A simulated 30-minute sunrise, with a colour call every 90 s")
    async with running(clock) as bench:
        for axes, model in zip(
            figure.subplots(2, sharex=True), ("lv5207lp", "lv5239ta"), strict=True
        ):
            entry = await bench.add(model, "simulated")
            chip, light = entry.runtime_data.virtual, bench.lights(entry)[0]
            await bench.call(light, color_temp_kelvin=2000, transition=1800)
            await bench.call(light, color_temp_kelvin=5000, transition=1800)
            pins = []
            for second in range(1900):
                if second == DOWN_S.start:
                    await entry.runtime_data.async_stop()
                elif second == DOWN_S.stop:
                    await bench.hass.config_entries.async_reload(entry.entry_id)
                elif second % 90 == 45 and second not in DOWN_S and second < 1800:
                    kelvin = 2150 + 150 * (second // 90)
                    await bench.call(light, color_temp_kelvin=kelvin, transition=45)
                clock.advance(1)
                pins.append(list(chip.pins_ma().values())[:3])
            minutes = [second / 60 for second in range(len(pins))]
            for color, pin in zip(
                ("red", "green", "blue"), zip(*pins, strict=True), strict=True
            ):
                axes.plot(minutes, pin, color=f"tab:{color}", label=color)
            down = (DOWN_S.start / 60, DOWN_S.stop / 60)
            axes.axvspan(*down, color="0.85", label="Home Assistant restarts")
            axes.set(title=model.upper(), ylabel="mA")
    axes.set_xlabel("minutes")
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=100)
