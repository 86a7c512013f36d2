"""A snapshot of one chip, for code that does not run on the bus's thread.

The snapshot is taken without a lock, so that it also works when the bus hangs. The
bus's thread replaces each value in one step, so at worst a snapshot mixes values from
two consecutive frames.

While a chip's frames are computed in advance (see prepared.py), the register values and
writes in its snapshot can be a second out of date. They stay up to date if the chip's
controller has a callback in `after_frame`.

- Frame: the brightness setting of each of a chip's channels at one instant.
- Pixel: one RGB LED, or one single-colour LED.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ..chips.base import Chip
from ..levels.color import Role
from ..light.layout import Layout
from .controller import Controller


class Pin(NamedTuple):
    """One output pin of the chip, and the LED that it drives."""

    name: str
    color: Role
    full_ma: float


type PixelPins = list[Pin]


class LampSnapshot(NamedTuple):
    """The pixels that one light has on this chip, and whether they are animated.

    `is_moving` is true during any animation. `run_by_chip` is true if the chip's own
    hardware plays the animation.
    """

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
    """Return the last frame that was sent to a chip, with one byte per channel."""
    sent_frame = controller.sent_frame
    return sent_frame() if sent_frame else controller.sender.output.written


def channels_ma(controller: Controller, now_s: float) -> list[float]:
    """Return the current, in mA, that each channel should be drawing at `now_s`."""
    pairs = zip(controller.chip.channels, sent_levels(controller), strict=True)
    currents_ma = [channel.currents_ma[level] for channel, level in pairs]
    if (generators := controller.sender.generators) is not None:
        return [ma * generators.gain(c, now_s) for c, ma in enumerate(currents_ma)]
    return currents_ma


def _pins(chip: Chip, layout: Layout, indexes: tuple[int, ...]) -> list[Pin]:
    channels = [chip.channels[index] for index in indexes]
    # A single-channel light does not say which colour its LED has, so guess the colour
    # from the pin's name.
    colors = layout.lamp.roles if channels[1:] else [channels[0].color]
    return [
        Pin(pin, color, full_ma)
        for channel, color, full_ma in zip(
            channels, colors, layout.palette.full_ma, strict=True
        )
        for pin in channel.pins
    ]
