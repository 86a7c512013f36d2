"""Decides which animations the LV5223GR's two fade generators play.

- Fade generator: hardware in the chip that plays fades and repeating patterns.
- Host: the computer that runs this code. It plays every animation that gets no
  generator.
- Overlay: an alert, pattern or timer that is shown instead of a light's own state.
- Run: one use of a generator, from its start until it stops.
- Position: one of the 64 equal steps of a generator's period.
- Level: a channel's brightness setting, as an index into its table of currents.
"""

from collections.abc import Collection
from dataclasses import dataclass
import logging
import math

from ..chips.gradation import POSITIONS, TOLERANCE, Gradation, Run, Timing
from ..pattern import Window
from ..timeline.span import MARGIN_S
from .animations import Animation

_LOGGER = logging.getLogger(__name__)

_RISING = (0, POSITIONS - 1)
_FALLING = (0, 1)
# If an overlay's pulse began at most this long ago, the chip may still play the pulse
# from its beginning.
_LATE_S = 0.03
# The chip may still play a fade that began at most this long ago. The host plays any
# older fade, such as a fade whose beginning was hidden by an alert.
_LATE_FADE_S = 0.05


@dataclass(slots=True)
class _Playing:
    run: Run
    # When the host must stop the generator and drive the pixel itself.
    due_s: float = math.inf


def _lit(animation: Animation) -> dict[int, int]:
    """Return the channels that the animation lights.

    Each key is a channel's index on the chip. The value is its index within the pixel.
    """
    return {
        c: place for place, c in enumerate(animation.channels) if animation.peak[place]
    }


class Generators:
    """Tracks each fade generator's run, and the animations that the run plays."""

    def __init__(self, gradation: Gradation) -> None:
        """Start with both generators free."""
        self._gradation = gradation
        # Each generator's run, or None if the generator is free.
        self.runs: list[Run | None] = [None, None]
        self.playing: dict[Animation, _Playing] = {}
        self._unstarted: set[Run] = set()
        self._seen: set[Animation] = set()
        # Whether a pattern is waiting to be handed to the chip. The handover must wait
        # until the pulse that is now lit has ended.
        self.is_waiting = False

    @property
    def channels(self) -> set[int]:
        """Return the channels of all pixels that the generators are animating."""
        return {
            channel
            for animation in tuple(self.playing)
            for channel in animation.channels
        }

    @property
    def due_s(self) -> float:
        """Return when the host must next stop a generator whose fade has finished."""
        return min((own.due_s for own in self.playing.values()), default=math.inf)

    def take_all(self, animations: Collection[Animation], now_s: float) -> None:
        """Assign each of the animations to a generator, if one is available."""
        self.is_waiting = False
        for animation in animations:
            # The chip plays a fade from its start, or not at all.
            if animation in self.playing or (
                animation.is_ramp and animation in self._seen
            ):
                continue
            self.take(animation, now_s)
            if animation in self.playing:
                _LOGGER.debug(
                    "The chip runs %s: %s fits", animation.names, animation.timing
                )
            elif animation not in self._seen:
                _LOGGER.debug(
                    "The host runs %s: its fade generator is busy, or it is under way",
                    animation.names,
                )
        self._seen = set(animations)

    def take(self, animation: Animation, now_s: float) -> None:
        """Assign an animation to its channels' generators, if they can play it."""
        groups = [
            group
            for group, members in enumerate(self._gradation.groups)
            if not _lit(animation).keys().isdisjoint(members)
        ]
        if not groups:
            return
        if animation.is_ramp:
            if self._is_under_way(animation, now_s):
                return
            run = self._run_for_ramp(animation.timing, groups, now_s)
        elif self._misses_no_pulse(animation, groups, now_s):
            run = self._run_for_loop(animation.timing, groups, now_s)
        else:
            self.is_waiting = True
            return
        if run is None:
            return
        for group in groups:
            self.runs[group] = run
        self.playing[animation] = _Playing(run)
        self._place(animation, run)

    def started(self, now_s: float) -> None:
        """Record that the newly assigned runs were started on the chip at `now_s`."""
        for run in self._unstarted:
            run.start_s = now_s
        for animation, own in self.playing.items():
            if own.run in self._unstarted and animation.is_ramp:
                # Stop the generator late enough that the fade finishes even if the
                # chip's oscillator is slow, but long before the fade would repeat.
                own.due_s = now_s + self._ramp_end_s(animation.timing) / (1 - TOLERANCE)
        self._unstarted.clear()

    def release(self, animation: Animation) -> None:
        """Take an animation off its generator, so that the host drives the pixel."""
        run = self.playing.pop(animation).run
        for channel in _lit(animation):
            del run.positions[channel]
        if not self._uses(run, 1) and self.runs[1] is run:
            self.runs[1] = None
        # The first generator stays on for as long as the second is synchronised to it.
        if not run.positions and self.runs[0] is run:
            self.runs[0] = None

    def over_by(self, at_s: float) -> list[Animation]:
        """Return the finished fades whose generators must be stopped by `at_s`."""
        return [
            animation for animation, own in self.playing.items() if own.due_s <= at_s
        ]

    def restarts_s(self, after_s: float, interval_s: float) -> dict[Run, float]:
        """Return when to send the start command again for each repeating pattern.

        The command is repeated in case the chip has lost power. Each returned time is
        later than `after_s`, and is the beginning of a period, so that the pattern
        stays in phase. A pattern's restarts are at most `interval_s` apart, or one
        period apart if the period is longer.
        """
        times_s = {}
        for animation, own in self.playing.items():
            if not animation.is_ramp and interval_s < math.inf:
                start_s = own.run.start_s
                period_s = self._gradation.pattern(animation.timing).period_s
                step_s = period_s * max(interval_s // period_s, 1)
                done = max(after_s + MARGIN_S - start_s, 0) // step_s
                times_s[own.run] = start_s + step_s * (done + 1)
        return times_s

    def with_peaks(self, frame: bytes, at_s: float) -> bytes:
        """Return `frame`, with each channel that a generator plays at its peak level.

        `frame` holds one level per channel. The registers must hold the peak levels,
        because a generator dims its channels down from there. The channels of a
        fade-out that is over by `at_s` keep their levels from `frame`.
        """
        levels = bytearray(frame)
        for animation, own in self.playing.items():
            if at_s < own.due_s or not animation.timing.one_shot:
                for channel, level in zip(
                    animation.channels, animation.peak, strict=True
                ):
                    levels[channel] = level
        return bytes(levels)

    def runs_at(self, at_s: float) -> list[Run | None]:
        """Return each generator's run, or None if the generator is idle at `at_s`."""
        ended = {self.playing[animation].run for animation in self.over_by(at_s)}
        return [None if run in ended else run for run in self.runs]

    def gain(self, channel: int, now_s: float) -> float:
        """Return the factor, from 0 to 1, by which a generator dims a channel."""
        for run in self.runs:
            if run is not None and (positions := run.positions.get(channel)):
                elapsed_s = max(now_s - run.start_s, 0)
                if self._is_ramp(run):
                    elapsed_s = min(elapsed_s, self._ramp_end_s(run.timing) + MARGIN_S)
                window = Window(positions[0] / POSITIONS, positions[1] / POSITIONS)
                return self._gradation.pattern(run.timing).gain(window, elapsed_s)[0]
        return 1.0

    def _is_under_way(self, fade: Animation, now_s: float) -> bool:
        """Return whether a fade has progressed too far for the chip to play it.

        The chip can only play a fade from its beginning.
        """
        times = self._gradation.pattern(fade.timing)
        # In a fade-out, the chip stays at the peak level for one position before it
        # begins to dim.
        start_s = fade.epoch_s - fade.timing.one_shot * times.period_s / POSITIONS
        return now_s - start_s > min(_LATE_FADE_S, self._ramp_end_s(fade.timing) / 2)

    def _into_pulse_s(self, animation: Animation, now_s: float) -> float:
        """Return how long ago the pulse that is lit at `now_s` began.

        If several channels are lit, return the longest time. If none is lit, return 0.
        """
        times, into_s = self._gradation.pattern(animation.timing), 0.0
        elapsed_s = now_s - animation.epoch_s + 10 * MARGIN_S
        for window in (animation.windows[place] for place in _lit(animation).values()):
            since_on_s = (elapsed_s - window.on * times.period_s) % times.period_s
            lit_s = window.length * times.period_s
            if lit_s and since_on_s < lit_s + times.fade_out_s:
                into_s = max(into_s, since_on_s)
        return into_s

    def _misses_no_pulse(
        self, animation: Animation, groups: list[int], now_s: float
    ) -> bool:
        """Return whether `animation` can start now without harming an overlay's pulse.

        A pulse could be cut short or missed: the datasheet does not say whether a
        channel lights if its generator starts between the channel's on and off
        positions. `groups` lists the generators that the animation needs.
        """
        running = [
            (own.run, other)
            for other, own in self.playing.items()
            if not other.is_ramp and own.run not in self._unstarted
        ]
        # Starting the first generator can restart a run that is on the second only.
        if 0 in groups and any(
            other.is_overlay
            and self._into_pulse_s(other, now_s)
            and not self._uses(run, 0)
            for run, other in running
        ):
            return False
        late_s = (
            0.0 if any(r.timing == animation.timing for r, _ in running) else _LATE_S
        )
        return (
            not animation.is_overlay or self._into_pulse_s(animation, now_s) <= late_s
        )

    def _ramp_end_s(self, timing: Timing) -> float:
        times = self._gradation.pattern(timing)
        return times.fade_in_s or times.period_s / POSITIONS + times.fade_out_s

    def _is_ramp(self, run: Run) -> bool:
        playing = tuple(self.playing.items())
        return any(own.run is run and animation.is_ramp for animation, own in playing)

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
        # Pixels whose fades start together share one run, so they stay in step.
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
            # The first generator only provides the timing for the second. Let the
            # second run by itself, which frees the first.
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
                # When the generators are synchronised, the first one provides the
                # timing, and starts at position zero.
                self.runs[1] = self._restart(second, now_s)
            return self.runs[1]
        return self._new_run(timing, now_s)

    def _restart(self, old: Run, now_s: float) -> Run:
        run = self._new_run(old.timing, now_s)
        for animation, own in self.playing.items():
            if own.run is old:
                own.run = run
                self._place(animation, run)
        return run

    def _place(self, animation: Animation, run: Run) -> None:
        for channel, place in _lit(animation).items():
            if animation.is_ramp:
                run.positions[channel] = (
                    _FALLING if animation.timing.one_shot else _RISING
                )
                continue
            # Shift the positions, so that the pattern has the same phase as it would
            # have if the host played it.
            start_s, window = run.start_s, animation.windows[place]
            if animation.is_overlay and run in self._unstarted:
                start_s -= self._into_pulse_s(animation, start_s)
            turn = (animation.epoch_s - start_s) / self._gradation.pattern(
                run.timing
            ).period_s
            on = round((window.on + turn) * POSITIONS) % POSITIONS
            off = (on + round(window.length * POSITIONS)) % POSITIONS
            run.positions[channel] = (on, off)
