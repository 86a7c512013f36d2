"""A look at one chip, for whoever is not on its bus's thread.

It is taken without a lock, so that a hung bus can be looked at too. The values
are replaced whole, so the worst case is a mix of two neighbouring frames. A chip
in a playback can be a second behind, unless it has a callback in after_frame.
"""

from dataclasses import dataclass
import math
from typing import NamedTuple

from ..changes import aimed
from ..chips.base import Chip
from ..commands import Play
from ..levels.color import Role
from ..player import Player
from ..render.courses import STILL
from ..render.timeline import Timeline
from .controller import Controller


class Pin(NamedTuple):
    """One LED of a lamp."""

    name: str
    color: Role
    full_ma: float


class LampSnapshot(NamedTuple):
    """One lamp, and who is moving it."""

    pins: tuple[Pin, ...]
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
    chip, stage, port = controller.chip, controller.stage, controller.port
    riders = stage.riders
    return Snapshot(
        lamps={
            key: LampSnapshot(
                _pins(chip, player),
                run_by_chip=player in riders,
                is_moving=player in riders or player.due_s < math.inf,
            )
            for key, player in stage.players.items()
        },
        pins_ma={
            pin: channel.currents_ma[level] * stage.gain(index, now_s)
            for index, (channel, level) in enumerate(
                zip(chip.channels, stage.written, strict=True)
            )
            for pin in channel.pins
        },
        dimming=stage.dimming,
        registers=chip.registers.copy(),
        writes=port.writes,
        recent_writes=[(now_s - at_s, data) for at_s, data in port.recent.copy()],
        errors=dict(port.errors),
    )


def _pins(chip: Chip, player: Player) -> tuple[Pin, ...]:
    channels = [chip.channels[index] for index in player.indexes]
    # A lone channel has no role in a mix, so its pin's name is the best guess.
    colors = player.lamp.roles if channels[1:] else [channels[0].color]
    return tuple(
        Pin(pin, color, full_ma)
        for channel, color, full_ma in zip(
            channels, colors, player.palette.full_ma, strict=True
        )
        for pin in channel.pins
    )


def timeline_of(controller: Controller, key: str) -> Timeline | None:
    """Return what a lamp is doing, if the chip knows that lamp."""
    player = controller.stage.players.get(key)
    return None if player is None else player.timeline


def asked_timeline_of(controller: Controller, key: str) -> Timeline | None:
    """Return where a lamp would be without a budget."""
    if (player := controller.stage.players.get(key)) is None:
        return None
    if player.scale == 1:
        return player.timeline
    return aimed(player.timeline, player.lamp, player.target, STILL)


def pattern_of(controller: Controller, key: str) -> Play | None:
    """Return the pattern that a lamp is playing."""
    player = controller.stage.players.get(key)
    return None if player is None else player.cover.play


def is_elsewhere(controller: Controller, key: str) -> bool:
    """Return whether a stop has left a lamp in the middle of a pattern."""
    player = controller.stage.players.get(key)
    return player is not None and player.is_elsewhere
