"""Decides which lamps a chip's gradation engines play."""

from dataclasses import dataclass
import logging
import math

from .chips.gradation import POSITIONS, TOLERANCE, Gradation, Run, Timing
from .pattern import Window
from .player import Player, Ramp
from .render.effects import Patterned

_LOGGER = logging.getLogger(__name__)

_RISING = (0, POSITIONS - 1)
_FALLING = (0, 1)
# Patterns were given the engine's own times beforehand, if they were near enough.
_EXACT = 1e-6
# A signal that is no later than this may start from its beginning all the same.
_LATE_S = 0.03


@dataclass(slots=True)
class _Ride:
    run: Run
    offer: Ramp | Patterned
    # The channels that are lit, each with its place in the lamp.
    channels: dict[int, int]


class Engines:
    """The runs on a chip's two engines, and the lamps that ride on them."""

    def __init__(self, gradation: Gradation) -> None:
        """Start with both engines free."""
        self._gradation = gradation
        self.runs: list[Run | None] = [None, None]
        self.rides: dict[Player, _Ride] = {}
        self._unstarted: set[Run] = set()

    def take(self, player: Player, offer: Ramp | Patterned, now_s: float) -> None:
        """Put a lamp on an engine, if its motion fits and the engine is free."""
        channels = {c: i for i, c in enumerate(player.indexes) if offer.peak[i]}
        groups = [
            group
            for group, members in enumerate(self._gradation.groups)
            if not channels.keys().isdisjoint(members)
        ]
        if not groups:
            return
        if (timing := self._timing(offer)) is None:
            _LOGGER.debug("The host runs %s: no timer fits", player.lamp.channels)
            return
        if isinstance(offer, Ramp):
            run = self._run_for_ramp(timing, groups, now_s)
        elif not self._misses_no_pulse(offer, groups, now_s):
            # The host plays this pulse, and offers the pattern again.
            player.offer = offer
            return
        else:
            run = self._run_for_loop(timing, groups, now_s)
        if run is None:
            _LOGGER.debug("The host runs %s: its engine is busy", player.lamp.channels)
            return
        _LOGGER.debug("The chip runs %s: %s fits", player.lamp.channels, run.timing)
        for group in groups:
            self.runs[group] = run
        ride = self.rides[player] = _Ride(run, offer, channels)
        self._place(ride)
        player.levels, player.is_riding = offer.peak, True
        player.due_s = player.overlay_until_s

    def started(self, now_s: float) -> None:
        """Note that the new runs have just been started on the chip."""
        if not self._unstarted:
            return
        for run in self._unstarted:
            run.start_s = now_s
        for player, ride in self.rides.items():
            if ride.run in self._unstarted and isinstance(ride.offer, Ramp):
                # Late enough for a slow oscillator, and long before the period ends.
                player.due_s = now_s + self._ramp_end_s(ride.run) / (1 - TOLERANCE)
        self._unstarted.clear()

    def release(self, player: Player, now_s: float) -> None:
        """Hand a lamp back to the host."""
        ride, player.is_riding = self.rides.pop(player), False
        if isinstance(ride.offer, Ramp):
            player.take_over_ramp(now_s, ride.run.start_s + self._ramp_end_s(ride.run))
        for channel in ride.channels:
            del ride.run.positions[channel]
        if not self._uses(ride.run, 1) and self.runs[1] is ride.run:
            self.runs[1] = None
        # The first engine stays on for as long as the second follows it.
        if not ride.run.positions and self.runs[0] is ride.run:
            self.runs[0] = None

    @property
    def next_ramp_end_s(self) -> float:
        """Return when the host next has to take over from a ramp."""
        ramping = (p for p, ride in self.rides.items() if isinstance(ride.offer, Ramp))
        return min((player.due_s for player in ramping), default=math.inf)

    def runs_at(self, at_s: float) -> list[Run | None]:
        """Return the runs without those whose lamps are due by then."""
        ended = {
            ride.run for player, ride in self.rides.items() if player.due_s <= at_s
        }
        return [None if run in ended else run for run in self.runs]

    def gain(self, channel: int, now_s: float) -> float:
        """Return the share of its current that a channel should be showing."""
        for run in self.runs:
            if run is not None and (positions := run.positions.get(channel)):
                elapsed_s = max(now_s - run.start_s, 0)
                if self._is_ramp(run):
                    elapsed_s = min(elapsed_s, self._ramp_end_s(run) + _EXACT)
                window = Window(positions[0] / POSITIONS, positions[1] / POSITIONS)
                return self._gradation.pattern(run.timing).gain(window, elapsed_s)[0]
        return 1.0

    def _misses_no_pulse(
        self, offer: Patterned, groups: list[int], now_s: float
    ) -> bool:
        """Return whether every signal shows whole if an engine takes this one now.

        The datasheet does not say whether a channel lights that starts between its on
        and its off position.
        """
        running = [
            (ride.run, ride.offer)
            for ride in self.rides.values()
            if isinstance(ride.offer, Patterned) and ride.run not in self._unstarted
        ]
        # Taking the first engine can restart what runs on the second alone.
        if 0 in groups and any(
            other.is_signal and other.into_pulse_s(now_s) and not self._uses(run, 0)
            for run, other in running
        ):
            return False
        timing = self._timing(offer)
        late_s = 0.0 if any(run.timing == timing for run, _ in running) else _LATE_S
        return not offer.is_signal or offer.into_pulse_s(now_s) <= late_s

    def _timing(self, offer: Ramp | Patterned) -> Timing | None:
        if isinstance(offer, Ramp):
            return self._gradation.ramp(offer.duration_s, rising=offer.rising)
        return self._gradation.loop(offer.pattern, _EXACT)

    def _ramp_end_s(self, run: Run) -> float:
        times = self._gradation.pattern(run.timing)
        return times.fade_in_s or times.period_s / POSITIONS + times.fade_out_s

    def _is_ramp(self, run: Run) -> bool:
        rides = tuple(self.rides.values())
        return any(r.run is run and isinstance(r.offer, Ramp) for r in rides)

    def _uses(self, run: Run, group: int) -> bool:
        return not run.positions.keys().isdisjoint(self._gradation.groups[group])

    def _new_run(self, timing: Timing, now_s: float) -> Run:
        run = Run(timing, now_s)
        self._unstarted.add(run)
        return run

    def _run_for_ramp(
        self, timing: Timing, groups: list[int], now_s: float
    ) -> Run | None:
        busy = {run for group in groups if (run := self.runs[group])}
        if not busy:
            return self._new_run(timing, now_s)
        # Lamps that are told together share the ramp, and so stay together.
        run = busy.pop()
        alike = run.timing == timing and run in self._unstarted and self._is_ramp(run)
        return run if alike and not busy else None

    def _run_for_loop(
        self, timing: Timing, groups: list[int], now_s: float
    ) -> Run | None:
        def alike(run: Run) -> bool:
            return run.timing == timing and not self._is_ramp(run)

        first, second = self.runs
        if (
            groups == [0]
            and first is not None
            and not (alike(first) or self._uses(first, 0) or self._is_ramp(first))
        ):
            # The first engine only keeps time for the second, which can do that itself.
            self.runs = [None, self._restart(first, now_s)]
            first, second = self.runs
        if any(run and not alike(run) for run in (self.runs[g] for g in groups)):
            return None
        if first is not None and alike(first):
            if 1 in groups and second is not None and second is not first:
                return second if groups == [1] else None
            return first
        if second is not None and alike(second):
            if groups != [1]:
                # Under SYNC the first engine keeps time, and it starts from zero.
                self.runs[1] = self._restart(second, now_s)
            return self.runs[1]
        return self._new_run(timing, now_s)

    def _restart(self, old: Run, now_s: float) -> Run:
        run = self._new_run(old.timing, now_s)
        for ride in self.rides.values():
            if ride.run is old:
                ride.run = run
                self._place(ride)
        return run

    def _place(self, ride: _Ride) -> None:
        offer = ride.offer
        for channel, index in ride.channels.items():
            if isinstance(offer, Ramp):
                ride.run.positions[channel] = _RISING if offer.rising else _FALLING
                continue
            # Turned so that the engine is in phase with the same pattern in software.
            start_s = ride.run.start_s
            if offer.is_signal and ride.run in self._unstarted:
                start_s -= offer.into_pulse_s(start_s)
            turn = (offer.epoch_s - start_s) / offer.pattern.period_s
            window = offer.windows[index]
            on = round((window.on + turn) * POSITIONS) % POSITIONS
            off = (on + round(window.length * POSITIONS)) % POSITIONS
            ride.run.positions[channel] = (on, off)
