"""Measure the performance targets, and print them as a Markdown table."""

import argparse
import asyncio
import logging
from pathlib import Path

from . import bursts, crowd, nodes, single, strips, watching
from .plot import plot, plot_sunrise

CASES = {
    case.__name__: case
    for case in (
        single.latency,
        single.smoothness,
        single.counts,
        crowd.full_bus,
        crowd.many_calls,
        crowd.slow_fades,
        crowd.scale,
        crowd.slow_bus,
        single.burst,
        single.hue,
        nodes.node_latency,
        nodes.node_fades,
        nodes.node_jitter,
        nodes.node_scale,
        strips.full_strip,
        strips.strip_scale,
        strips.picture_stream,
        strips.many_alerts,
        strips.open_card,
        strips.countdown,
        strips.node_strip,
        watching.watched_latency,
        watching.idle_alerts,
        bursts.bursts,
        bursts.last_alert,
    )
}
VERDICTS = {True: "yes", False: "**no**", None: ""}


async def print_rows(name: str) -> None:
    async for row in CASES[name]():
        print(
            f"| {row.work} | {row.target} | {row.measured} | {VERDICTS[row.met]} |",
            flush=True,
        )


parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
parser.add_argument("names", nargs="*", choices=CASES, help="default: all")
parser.add_argument("--plot", type=Path, help="also draw a fade into this picture")
parser.add_argument("--plot-sunrise", type=Path, help="also draw a sunrise")
arguments = parser.parse_args()
logging.basicConfig(level=logging.ERROR)
# The ESPHome integration's neighbours miss ffmpeg and libturbojpeg, which is harmless.
for name in ("haffmpeg", "homeassistant.components.camera"):
    logging.getLogger(name).setLevel(logging.CRITICAL)

print("| Work | Target | Measured | Met |\n|---|---|---|---|")
for name in arguments.names or CASES:
    asyncio.run(print_rows(name))
if arguments.plot:
    asyncio.run(plot(arguments.plot))
if arguments.plot_sunrise:
    asyncio.run(plot_sunrise(arguments.plot_sunrise))
