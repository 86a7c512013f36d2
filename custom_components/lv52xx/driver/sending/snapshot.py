"""A snapshot of one chip, for code that does not run on the bus's thread.

The snapshot is taken without a lock, so that it also works when the bus hangs. The
values are replaced whole, so the worst case is a mix of two consecutive frames. While a
chip's frames are computed in advance (see prepared.py), its registers and writes can be
a second out of date, unless its controller has a callback in `after_frame`.

A "frame" is the level of each of a chip's channels at one instant.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ..chips.base import Chip
from ..levels.color import Role
from ..light.layout import Layout
from .controller import Controller


class Pin(NamedTuple):
    """One LED of a light."""

    name: str
    color: Role
    full_ma: float


type PixelPins = list[Pin]


class LampSnapshot(NamedTuple):
    """One light's pixels on the chip, and whether the chip or host animates them."""

    # The keys are the pixels' indices in the light.
    pixels: dict[int, PixelPins]
    run_by_chip: bool
    is_moving: bool


@dataclass(frozen=True, slots=True)
class Snapshot:
    """What has been written to a chip, and what the chip should be showing."""

    lamps: dict[str, LampSnapshot]
    pins_ma: dict[str, float]
    dimming: float
    # Each register's value by address, or None if the value is unknown.
    registers: dict[int, int | None]
    writes: int
    # Each write's age in seconds, and its bytes.
    recent_writes: list[tuple[float, bytes]]
    errors: dict[str, int]


def take_snapshot(controller: Controller, now_s: float) -> Snapshot:
    """Return a snapshot of the controller's chip at `now_s`."""
    chip, sender, port = controller.chip, controller.sender, controller.port
    plan, lamps = sender.plan, {}
    played = sender.generators.channels if sender.generators else set()
    for key, timeline in plan.timelines.items():
        layout = timeline.look.layout
        places, pixels = (piece := layout.pieces[plan.chip]).places, piece.channels
        run_by_chip = any(pixel[0] in played for pixel in pixels)
        lamps[key] = LampSnapshot(
            {
                int(n): _pins(chip, layout, own)
                for n, own in zip(places, pixels, strict=True)
            },
            run_by_chip,
            run_by_chip or not timeline.is_still(now_s),
        )
    currents_ma = zip(chip.channels, channels_ma(controller, now_s), strict=True)
    return Snapshot(
        lamps=lamps,
        pins_ma={pin: ma for channel, ma in currents_ma for pin in channel.pins},
        dimming=plan.figures.dimming,
        registers=chip.registers.copy(),
        writes=port.writes,
        recent_writes=[(now_s - at_s, data) for at_s, data in port.recent.copy()],
        errors=dict(port.errors),
    )


def sent_levels(controller: Controller) -> bytes:
    """Return the last frame that was sent to a chip."""
    sent_frame = controller.sent_frame
    return sent_frame() if sent_frame else controller.sender.output.written


def channels_ma(controller: Controller, now_s: float) -> list[float]:
    """Return the current that each channel should have."""
    pairs = zip(controller.chip.channels, sent_levels(controller), strict=True)
    currents_ma = [channel.currents_ma[level] for channel, level in pairs]
    if (generators := controller.sender.generators) is not None:
        return [ma * generators.gain(c, now_s) for c, ma in enumerate(currents_ma)]
    return currents_ma


def _pins(chip: Chip, layout: Layout, indexes: tuple[int, ...]) -> list[Pin]:
    channels = [chip.channels[index] for index in indexes]
    # A single-channel light has no colour mix, so guess its colour from the pin's name.
    colors = layout.lamp.roles if channels[1:] else [channels[0].color]
    return [
        Pin(pin, color, full_ma)
        for channel, color, full_ma in zip(
            channels, colors, layout.palette.full_ma, strict=True
        )
        for pin in channel.pins
    ]
