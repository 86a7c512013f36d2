"""Plots the simulated pins through one fade in and out, by the chip and by the host."""

from pathlib import Path

from matplotlib.figure import Figure

from tests.harness.clock import ManualClock

from .bench import running

STEP_S, HALF_S = 0.004, 2.6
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
