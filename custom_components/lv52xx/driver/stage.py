"""All the lamps of one chip, and the writes that show them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import zip_longest
import logging
import math

from . import plan
from .ahead import FramesAhead, frame_times, render_ahead
from .buses.node_port import NodePort
from .buses.port import Port
from .chips.base import Chip
from .clock import Clock
from .commands import Command, Hold, Lamp, Resume, SetSegment, Show
from .engines import Engines
from .forecast import Forecast
from .levels.palette import level_below
from .output import Output
from .planner import Planner, resting_ma
from .player import Player, Ramp
from .render.effects import PATTERNS
from .render.motions import levels_to_leave
from .segment import Segment

_LOGGER = logging.getLogger(__name__)

# An effect has no exact period, so the engine's nearest one will do.
_EFFECT_PERIOD_TOLERANCE = 0.5


def _in_rounds(
    commands: Iterable[tuple[Player, Command]],
) -> Iterator[dict[Player, Command]]:
    """Yield each lamp's first command, then each one's second, and so on."""
    by_lamp: dict[Player, list[tuple[Player, Command]]] = {}
    for player, command in commands:
        by_lamp.setdefault(player, []).append((player, command))
    for pairs in zip_longest(*by_lamp.values()):
        yield dict(filter(None, pairs))


class Stage:
    """Renders lamps into levels and levels into writes. Raises BusError."""

    def __init__(self, chip: Chip, port: Port, clock: Clock) -> None:
        """Start with no lamp."""
        self._chip = chip
        self._clock = clock
        self.players: dict[str, Player] = {}
        self.segments: dict[str, Segment] = {}
        self.engines = Engines(chip.gradation) if chip.gradation else None
        self.output = Output(chip, port)
        # Called when a frame has planned the budget anew.
        self.on_plan: Callable[[], None] = lambda: None
        # The levels at which lamps have left their engines, until those are written.
        self._released: bytes | None = None
        self.planner = Planner(chip, self.output.room_ma, self._release, self._spared)
        self._ahead: FramesAhead | None = None
        self._forecast: Forecast | None = None
        if isinstance(port, NodePort):
            self._forecast = Forecast(self.output, port, self.engines)
        # The time of the last frame from ahead, which may be yet to come.
        self._shown_s = -math.inf
        self._port = port
        self._patterns = {
            effect: chip.gradation.snap(pattern, _EFFECT_PERIOD_TOLERANCE)
            if chip.gradation
            else pattern
            for effect, pattern in PATTERNS.items()
        }

    @property
    def written(self) -> bytes:
        """Return each channel's level."""
        return self.output.written

    @property
    def riders(self) -> list[Player]:
        """Return the lamps that the chip is playing by itself."""
        return list(self.engines.rides) if self.engines else []

    @property
    def dimming(self) -> float:
        """Return the share of the current asked for that the budget withholds."""
        return self.planner.dimming

    def gain(self, channel: int, now_s: float) -> float:
        """Return the share of its written current that a channel should be showing."""
        return self.engines.gain(channel, now_s) if self.engines else 1.0

    def resting_ma(self) -> float:
        """Return the total current once all fades have ended, effects at their peak."""
        return resting_ma(self.players.values(), self.segments.values())

    def configure(self, lamps: Mapping[str, Lamp]) -> None:
        """Change the set of lamps, leaving those alone that are as they were."""
        self._catch_up()
        channels = self._chip.channels
        self._chip.assign(
            {channels[i].name: s.use for s in self.segments.values() for i in s.indexes}
            | {name: lamp.use for lamp in lamps.values() for name in lamp.channels}
        )
        players, now_s = {}, self._clock.now()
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
                courses = old.timeline.straight(now_s).courses
                new.obey(Resume(old.target, courses), now_s)
                new.cover.alerts, new.cover.play = old.cover.alerts, old.cover.play
        self._release([rider for rider in self.riders if rider not in players.values()])
        self.players = players
        owners: list[Player | Segment] = [*players.values(), *self.segments.values()]
        self.output.arrange([index for owner in owners for index in owner.indexes])
        self._check_segments()
        self._plan({}, now_s)

    def obey(self, commands: Iterable[tuple[str, Command]], at_s: float) -> None:
        """Start on commands. Nothing is written before the next frame."""
        self._catch_up()
        commands = list(commands)
        if segments := {k: c.segment for k, c in commands if isinstance(c, SetSegment)}:
            self._set_segments(segments, at_s)
            commands = [(key, c) for key, c in commands if key not in segments]
        for batch in _in_rounds((self.players[key], c) for key, c in commands):
            self._release([p for p, command in batch.items() if p.is_moved_by(command)])
            held = [
                player
                for player, command in batch.items()
                if isinstance(command, Hold) and player.is_fading(at_s)
            ]
            for player, command in batch.items():
                self._spared(player, partial(player.ask, command, at_s))
            if held and self._chip.can_exceed_budget:
                plan.rest_held(self.players.values(), held, self.planner.room_ma)
            fades_s = {
                player: command.transition_s if isinstance(command, Show) else 0.0
                for player, command in batch.items()
            }
            self._plan({p: at_s + fade_s for p, fade_s in fades_s.items()}, at_s)
            for player, fade_s in fades_s.items():
                if fade_s > 0 and not (self.engines and player.offer):
                    _LOGGER.debug(
                        "The host runs %s: %s",
                        player.lamp.channels,
                        "not a plain fade from or to off"
                        if self.engines
                        else "no engine",
                    )

    def settle(self, *, dark: bool, pause: bool = False) -> None:
        """Make every lamp steady: dark, just as it is, or fit to be left alone."""
        self._catch_up()
        self._release(self.riders)
        now_s = self._now()
        self.segments = {
            key: segment.darkened() if dark else segment.settled(now_s, pause=pause)
            for key, segment in self.segments.items()
        }
        for player in self.players.values():
            if dark:
                player.settle(player.palette.dark, now_s, dark=True)
            elif pause:
                player.advance(now_s)
                player.settle(player.levels, now_s)
            else:
                player.settle(levels_to_leave(player.timeline, now_s), now_s)

    def take_back(self, players: Iterable[Player], *, write: bool = True) -> None:
        """Take lamps off their engines, held at what they show this instant."""
        self._release(players)
        levels, self._released = self._released, None
        if write and levels is not None:
            # On its own, so that nothing rises before the engine has let go.
            self._write(levels)

    def fall_back(self, memo: object) -> None:
        """Go on from an earlier frame, because the later ones were not played."""
        self.lose()
        self.output.restore(memo)

    def lose(self) -> None:
        """Stop counting on frames from ahead, and on what the chip plays."""
        self._ahead = None
        self.take_back(self.riders, write=False)
        for player in self.players.values():
            player.resume()

    def refresh(self) -> None:
        """Write all registers again, unless the chip is playing something."""
        if self.riders or (self._forecast and self._forecast.add_refresh()):
            return
        if self._forecast is not None:
            self._catch_up()
        self.output.refresh()

    def blank(self) -> None:
        """Switch every channel off."""
        self._write(bytes(len(self.written)))

    def make_room(self) -> None:
        """Darken first the lamps that a stop left at unknown levels, if it matters.

        Without knowing the registers, another lamp could rise into a full budget
        before these have come down.
        """
        players, segments = self.players.values(), self.segments.values()
        levels = self.planner.safe_start(players, segments, self._clock.now())
        if levels is not None:
            self._write(self.output.frame(levels, self.written))

    def render(self, frame_s: float | None = None, *, ahead: bool = False) -> float:
        """Write the present frame, and return when the next one is due.

        A bus whose frames come at a fixed interval can pass that, to save work. A node
        is sent frames ahead only if that is asked for, so that no command waits for it.
        """
        now_s = self._now()
        if self._ahead is not None:
            if (frame := self._ahead.at(now_s)) is not None:
                self.output.write(frame)
                self._shown_s = self._ahead.shown_s
                return now_s
            self._ahead = None
        players, forecast = self.players.values(), self._forecast
        if forecast is not None and forecast.is_ahead(now_s):
            self._advance(now_s)
            return forecast.extend(players, self.segments.values(), now_s)
        due_s = self._render_now()
        if forecast is not None and due_s < math.inf and forecast.is_possible():
            forecast.begin(now_s, due_s)
            return (
                forecast.extend(players, self.segments.values(), now_s)
                if ahead
                else -math.inf
            )
        if frame_s is not None and due_s < now_s + frame_s and not self.engines:
            times_s = frame_times(now_s, frame_s, self._chip.address, players)
            frames = render_ahead(players, self.segments.values(), self.output, times_s)
            if frames:
                self._ahead, self._shown_s = FramesAhead(now_s, frame_s, frames), now_s
        return due_s

    def _set_segments(self, new: Mapping[str, Segment | None], at_s: float) -> None:
        before = [(s.indexes, s.use) for s in self.segments.values()]
        merged = {**self.segments, **new}
        self.segments = {key: s for key, s in merged.items() if s is not None}
        if [(s.indexes, s.use) for s in self.segments.values()] != before:
            self.configure({key: player.lamp for key, player in self.players.items()})
        else:
            self._check_segments()
            self._plan({}, at_s, [s.end_s for s in new.values() if s is not None])

    def _check_segments(self) -> None:
        """Darken a strip whose levels are for other currents, until it catches up."""
        channels = self._chip.channels
        for key, segment in self.segments.items():
            if segment.tables != tuple(
                channels[i].currents_ma for i in segment.indexes
            ):
                self.segments[key] = segment.darkened()

    def _now(self) -> float:
        return max(self._clock.now(), self._shown_s)

    def _render_now(self) -> float:
        now_s, players = self._now(), self.players.values()
        if self.engines:
            self.take_back([rider for rider in self.riders if rider.due_s <= now_s])
            now_s = self._now()
        if self._advance(now_s):
            self._plan({}, now_s)
            self.take_back(())
            self._advance(now_s)
            self.on_plan()
        if self.engines:
            self._offer_to(self.engines, now_s)
        levels, due_s = [player.levels for player in players], math.inf
        for segment in self.segments.values():
            own, own_due_s = segment.sample(now_s)
            levels.append(own)
            due_s = min(due_s, own_due_s)
        self._write(self.output.frame(levels, self.written))
        # Only the write tells a rider when its ride ends.
        return min([due_s, *(player.due_s for player in players)])

    def _advance(self, now_s: float) -> bool:
        """Bring the lamps up to a time. Return whether a cover has changed."""
        has_changed = False
        for player in self.players.values():
            if player.due_s <= now_s:
                has_changed |= player.cover.until_s <= now_s
                try:
                    player.advance(now_s)
                except Exception as error:  # noqa: BLE001
                    self._give_up(player, error)
        return has_changed

    def _plan(
        self,
        ends_s: Mapping[Player, float],
        now_s: float,
        strip_ends_s: Sequence[float] = (),
    ) -> None:
        players = self.players.values()
        self.planner.plan(players, self.segments, now_s, ends_s, strip_ends_s)

    def _release(self, players: Iterable[Player]) -> None:
        if not (engines := self.engines):
            return
        if not (riders := [player for player in players if player in engines.rides]):
            return
        now_s = self._now()
        levels = bytearray(self._released or self.written)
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
        self._released = bytes(levels)

    def _catch_up(self) -> None:
        """Drop the frames ahead, and bring the lamps to what was last shown."""
        if self._ahead is not None:
            self._ahead = None
            for player in self.players.values():
                player.advance(self._shown_s)
        if self._forecast and (shown_s := self._forecast.cut()) > -math.inf:
            self._shown_s = shown_s
            self._release([rider for rider in self.riders if rider.due_s <= shown_s])
            self._advance(shown_s)

    def _offer_to(self, engines: Engines, now_s: float) -> None:
        players = self.players.values()
        for player in players:
            offer, player.offer = player.offer, None
            if offer is None or player in engines.rides:
                continue
            if isinstance(offer, Ramp) and plan.is_tight(
                players, self.planner.room_ma, now_s
            ):
                _LOGGER.debug("The host runs %s: over budget", player.lamp.channels)
            else:
                engines.take(player, offer, now_s)

    def _write(self, levels: bytes) -> None:
        engines = self.engines
        self.output.write(levels, engines.runs if engines else ())
        if engines:
            engines.started(self._clock.now() + self._port.way_s)

    def _spared(self, player: Player, work: Callable[[], None]) -> None:
        """Do one lamp's work, so that a bug in it spares the others."""
        try:
            work()
        except Exception as error:  # noqa: BLE001
            self._give_up(player, error)

    def _give_up(self, player: Player, error: Exception) -> None:
        _LOGGER.error("Cannot render %s", player.lamp.channels, exc_info=error)
        player.settle(None, self._clock.now())
        player.advance(self._clock.now())
