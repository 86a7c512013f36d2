"""All the lamps of one chip, and the writes that show them."""

from collections.abc import Iterable, Mapping, Sequence
import logging
import math

from .ahead import FramesAhead, frame_times
from .buses.port import Port
from .chips.base import Chip
from .clock import Clock
from .commands import Command, Lamp, Resume, Show
from .engines import Engines
from .player import Player, Ramp
from .render import budget
from .render.courses import STILL
from .render.effects import PATTERNS
from .render.motions import levels_at, levels_to_leave
from .render.palette import level_below

_LOGGER = logging.getLogger(__name__)

# An effect has no exact period, so the engine's nearest one will do.
_EFFECT_PERIOD_TOLERANCE = 0.5
_TABLE_SIZE = 256


def _most_left(player: Player) -> bytes:
    """Return the highest levels at which a stop can have left a lamp."""
    if player.is_elsewhere or player.timeline.courses != STILL:
        return bytes(len(table) - 1 for table in player.palette.tables)
    return player.resting


class Stage:
    """Renders lamps into levels and levels into writes. Raises BusError."""

    def __init__(self, chip: Chip, port: Port, clock: Clock) -> None:
        """Start with no lamp."""
        self._chip = chip
        self._port = port
        self._clock = clock
        self.players: dict[str, Player] = {}
        self.engines = Engines(chip.gradation) if chip.gradation else None
        # By channel: its level, and its place among all the lamps' levels in a row.
        self.written = bytes(len(chip.channels))
        self._places = bytes(len(chip.channels))
        self._ahead: FramesAhead | None = None
        self._shown_s = 0.0
        self._patterns = {
            effect: chip.gradation.snap(pattern, _EFFECT_PERIOD_TOLERANCE)
            if chip.gradation
            else pattern
            for effect, pattern in PATTERNS.items()
        }

    @property
    def riders(self) -> list[Player]:
        """Return the lamps that the chip is playing by itself."""
        return list(self.engines.rides) if self.engines else []

    def gain(self, channel: int, now_s: float) -> float:
        """Return the share of its written current that a channel should be showing."""
        return self.engines.gain(channel, now_s) if self.engines else 1.0

    def resting_ma(self) -> float:
        """Return the total current once all fades have ended, effects at their peak."""
        return self._total_ma(self._fit(self._resting))

    def configure(self, lamps: Mapping[str, Lamp]) -> None:
        """Change the set of lamps, leaving those alone that are as they were."""
        self._catch_up()
        self._chip.assign(
            {name: lamp.use for lamp in lamps.values() for name in lamp.channels}
        )
        players = {}
        for key, lamp in lamps.items():
            new = players[key] = Player(lamp, self._chip.channels, self._patterns)
            if (old := self.players.get(key)) is None:
                continue
            if (old.lamp, old.palette) == (new.lamp, new.palette):
                players[key] = old
            elif (old.lamp.roles, old.lamp.use.push_pull) == (
                lamp.roles,
                lamp.use.push_pull,
            ):
                new.obey(Resume(old.target, old.timeline.courses), self._clock.now())
        gone = [player for player in self.riders if player not in players.values()]
        self.players = players
        used = [index for player in players.values() for index in player.indexes]
        self._places = bytes(
            used.index(index) if index in used else _TABLE_SIZE - 1
            for index in range(len(self.written))
        )
        self.take_back(gone)

    def obey(self, commands: Iterable[tuple[str, Command]], at_s: float) -> None:
        """Start on commands. Their lamps must not be on an engine."""
        self._catch_up()
        for key, command in commands:
            player = self.players[key]
            try:
                player.obey(command, at_s)
            except Exception as error:  # noqa: BLE001
                self._give_up(player, error)
            is_fade = isinstance(command, Show) and command.transition_s > 0
            if is_fade and not (self.engines and player.offer):
                _LOGGER.debug(
                    "The host runs %s: %s",
                    player.lamp.channels,
                    "not a plain fade from or to off" if self.engines else "no engine",
                )

    def settle(self, *, dark: bool, pause: bool = False) -> None:
        """Make every lamp steady: dark, just as it is, or fit to be left alone."""
        self._catch_up()
        now_s = self._clock.now()
        for player in self.players.values():
            if dark:
                player.settle(player.palette.dark)
            elif pause:
                player.advance(now_s)
                player.settle(player.levels)
            else:
                player.settle(levels_to_leave(player.timeline, now_s))

    def take_back(self, players: Iterable[Player], *, write: bool = True) -> None:
        """Take lamps off their engines, held at what they show this instant."""
        if not (engines := self.engines):
            return
        if not (riders := [player for player in players if player in engines.rides]):
            return
        now_s = self._clock.now()
        levels = bytearray(self.written)
        for player in riders:
            for index, table in zip(player.indexes, player.palette.tables, strict=True):
                shown_ma = table[levels[index]] * engines.gain(index, now_s)
                levels[index] = level_below(table, shown_ma)
            player.levels = bytes(levels[index] for index in player.indexes)
            engines.release(player, now_s)
        for player in self.players.values():
            # An engine may be free now for a pattern that had to do without.
            if player not in engines.rides and not isinstance(player.offer, Ramp):
                player.resume()
        if write:
            # On its own, so that nothing rises before the engine has let go.
            self._write(bytes(levels))

    def blank(self) -> None:
        """Switch every channel off."""
        self._write(bytes(len(self.written)))

    def make_room(self) -> None:
        """Darken first the lamps that a stop left at unknown levels, if it matters.

        Without knowing the registers, another lamp could rise into a full budget
        before these have come down.
        """
        now_s, players = self._clock.now(), self.players.values()
        unsure = [bool(p.target.effect) or p.is_elsewhere for p in players]
        if not (any(unsure) and self._chip.can_exceed_budget):
            return
        most = [
            _most_left(player) if is_unsure else levels_at(player.timeline, now_s)
            for player, is_unsure in zip(players, unsure, strict=True)
        ]
        if (fitted := self._fit(most)) != most:
            self._write(
                self._by_channel(
                    bytes(len(levels)) if is_unsure else levels
                    for is_unsure, levels in zip(unsure, fitted, strict=True)
                )
            )

    def render(self, frame_s: float | None = None) -> float:
        """Write the present frame, and return when the next one is due.

        A bus whose frames come at a fixed interval can pass that, to save work.
        """
        now_s = self._clock.now()
        if self._ahead is not None:
            if (frame := self._ahead.at(now_s)) is not None:
                self._port.play(self._chip.show(frame))
                self.written, self._shown_s = frame, now_s
                return now_s
            self._ahead = None
        if self.engines and self.engines.rides:
            self.take_back([rider for rider in self.riders if rider.due_s <= now_s])
            now_s = self._clock.now()
        players = self.players.values()
        for player in players:
            if player.due_s <= now_s:
                try:
                    player.advance(now_s)
                except Exception as error:  # noqa: BLE001
                    self._give_up(player, error)
        if self.engines:
            self._offer_to(self.engines, now_s)
        self._write(self._frame([player.levels for player in players]))
        due_s = min([player.due_s for player in players], default=math.inf)
        if frame_s is not None and due_s < now_s + frame_s and not self.engines:
            self._render_ahead(now_s, frame_s)
        return due_s

    def _render_ahead(self, now_s: float, frame_s: float) -> None:
        times_s, by_lamp = frame_times(now_s, frame_s, self._chip.address), []
        for player in self.players.values():
            try:
                levels = player.upcoming(times_s)
            except Exception:  # noqa: BLE001
                # The frame that meets this bug will report it.
                return
            if levels is None:
                return
            by_lamp.append(levels)
        frames = [self._frame(levels) for levels in zip(*by_lamp, strict=True)]
        self._ahead, self._shown_s = FramesAhead(now_s, frame_s, frames), now_s

    def _catch_up(self) -> None:
        """Drop the frames ahead, and bring the lamps to what was last shown."""
        if self._ahead is not None:
            self._ahead = None
            for player in self.players.values():
                player.advance(self._shown_s)

    def _frame(self, by_lamp: Sequence[bytes]) -> bytes:
        fits = not self._chip.can_exceed_budget
        return self._by_channel(by_lamp if fits else self._fit(by_lamp))

    @property
    def _available_ma(self) -> float:
        return self._chip.budget_ma - self._chip.reserved_ma

    @property
    def _resting(self) -> list[bytes]:
        return [player.resting for player in self.players.values()]

    def _loads(self, by_lamp: Sequence[bytes]) -> list[budget.Load]:
        return list(map(Player.load, self.players.values(), by_lamp))

    def _fit(self, by_lamp: Sequence[bytes]) -> list[bytes]:
        return budget.fit(self._loads(by_lamp), self._available_ma)

    def _total_ma(self, by_lamp: list[bytes]) -> float:
        return budget.total_ma(self._loads(by_lamp), by_lamp)

    def _offer_to(self, engines: Engines, now_s: float) -> None:
        for player in self.players.values():
            offer, player.offer = player.offer, None
            if isinstance(offer, Ramp) and not self._has_room_for(player, offer):
                _LOGGER.debug("The host runs %s: over budget", player.lamp.channels)
            elif offer is not None:
                engines.take(player, offer, now_s)

    def _has_room_for(self, ramping: Player, ramp: Ramp) -> bool:
        """Return whether a ramp's peak leaves the other lamps as they are."""
        at_peak = [
            ramp.peak if player is ramping else player.levels
            for player in self.players.values()
        ]
        return self._total_ma(at_peak) <= self._available_ma

    def _by_channel(self, by_lamp: Iterable[bytes]) -> bytes:
        # A table look-up, since this runs in every frame. Free channels read padding.
        return self._places.translate(b"".join(by_lamp).ljust(_TABLE_SIZE, b"\0"))

    def _write(self, levels: bytes) -> None:
        engines = self.engines
        self._port.play(self._chip.show(levels, engines.runs if engines else ()))
        self.written = levels
        if engines:
            engines.started(self._clock.now())

    def _give_up(self, player: Player, error: Exception) -> None:
        _LOGGER.error("Cannot render %s", player.lamp.channels, exc_info=error)
        player.settle()
        player.advance(self._clock.now())
