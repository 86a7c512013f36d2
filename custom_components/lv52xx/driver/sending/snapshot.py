"""A look at one chip, for whoever is not on its bus's thread.

It is taken without a lock, so that a hung bus can be looked at too. The values
are replaced whole, so the worst case is a mix of two neighbouring frames. While its
frames are prepared, a chip's registers and writes can be a second behind, unless it has
a callback in after_frame.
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
    """One light's pixels on the chip, and who is moving them."""

    # By their index in the light.
    pixels: dict[int, PixelPins]
    run_by_chip: bool
    is_moving: bool


@dataclass(frozen=True, slots=True)
class Snapshot:
    """What a chip has been told, and should be showing."""

    lamps: dict[str, LampSnapshot]
    pins_ma: dict[str, float]
    dimming: float
    registers: dict[int, int | None]
    writes: int
    # The age in seconds, and the bytes.
    recent_writes: list[tuple[float, bytes]]
    errors: dict[str, int]


def take_snapshot(controller: Controller, now_s: float) -> Snapshot:
    """Return how a chip stands at this time."""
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
    # A lone channel has no role in a mix, so its pin's name is the best guess.
    colors = layout.lamp.roles if channels[1:] else [channels[0].color]
    return [
        Pin(pin, color, full_ma)
        for channel, color, full_ma in zip(
            channels, colors, layout.palette.full_ma, strict=True
        )
        for pin in channel.pins
    ]
