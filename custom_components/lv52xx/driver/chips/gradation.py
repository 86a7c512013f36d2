"""The timings that the LV5223GR's two fade generators can produce.

A fade generator is hardware that plays fades and repeating patterns on one group of
three channels. The datasheet calls this feature gradation.

- Position: one of the 64 equal steps of a generator's period. Each channel switches on
  at one position and off at another.
- Run: one use of a generator, from its start until it is stopped or restarted.
- Code: the number in a register field that selects a period or a fade time.
"""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from ..pattern import Pattern, Window

POSITIONS = 64
TOLERANCE = 0.1
# The periods in oscillator cycles, indexed by the code in the AT register field. At 500
# kHz they range from 0.262 s to 8.389 s.
PERIOD_CYCLES = tuple(2**power for power in range(17, 23))
# The fade times as fractions of half the period, indexed by the code in the FIN
# (fade-in) or FOUT (fade-out) register field.
SLOPES = (0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)


class Timing(NamedTuple):
    """The register codes that all channels of one generator share."""

    period: int
    fade_in: int
    fade_out: int
    one_shot: bool = False


@dataclass(eq=False, slots=True)
class Run:
    """One use of a generator, from its start until it is stopped or restarted.

    Both generators can share one run. The chip's SYNC bit then keeps them in step.
    """

    timing: Timing
    start_s: float
    # Maps each channel's index to its on position and its off position.
    positions: dict[int, tuple[int, int]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Gradation:
    """Converts between times and the register codes of a chip's fade generators."""

    # The indices of the channels that each generator drives. The second generator can
    # be synchronised to the first.
    groups: tuple[range, range]
    oscillator_hz: float

    def pattern(self, timing: Timing) -> Pattern:
        """Return a pattern with the period and fade times that `timing` selects."""
        period_s = PERIOD_CYCLES[timing.period] / self.oscillator_hz
        return Pattern(
            period_s,
            Window(0, 0),
            SLOPES[timing.fade_in] * period_s / 2,
            SLOPES[timing.fade_out] * period_s / 2,
        )

    def ramp(self, duration_s: float, *, rising: bool) -> Timing | None:
        """Return the codes for a fade from off (if `rising`) or a fade to off.

        Return None if the chip has no fade time close to `duration_s`.
        """
        fits = []
        for period, slope in product(range(len(PERIOD_CYCLES)), range(len(SLOPES))):
            error_s = abs(self.pattern(Timing(period, slope, 0)).fade_in_s - duration_s)
            if error_s <= TOLERANCE * duration_s:
                # Among equally good fits, prefer the longest period. That leaves the
                # most time to stop the generator before the fade repeats.
                fits.append((error_s, -period, slope))
        if not fits:
            return None
        _, period, slope = min(fits)
        if rising:
            return Timing(-period, slope, 0)
        return Timing(-period, 0, slope, one_shot=True)

    def loop(self, pattern: Pattern, period_tolerance: float) -> Timing | None:
        """Return the codes that make a generator play a repeating pattern.

        Return None if a generator cannot match the pattern's period or shape.
        `period_tolerance` is the largest relative error allowed in the period.
        """
        error, period = min(
            (abs(cycles / self.oscillator_hz / pattern.period_s - 1), code)
            for code, cycles in enumerate(PERIOD_CYCLES)
        )
        fade_in = _slope_code(2 * pattern.fade_in_s / pattern.period_s)
        fade_out = _slope_code(2 * pattern.fade_out_s / pattern.period_s)
        windows = (pattern.window, *pattern.color_windows.values())
        if (
            error > period_tolerance
            or pattern.pulses > 1
            or fade_in is None
            or fade_out is None
            or not all(_window_fits(window, fade_in, fade_out) for window in windows)
        ):
            return None
        return Timing(period, fade_in, fade_out)

    def snap(self, pattern: Pattern, period_tolerance: float = TOLERANCE) -> Pattern:
        """Return `pattern` with its times rounded to those that a generator can play.

        If a generator cannot play the pattern, return the pattern unchanged.
        `period_tolerance` is the largest relative error allowed in the period.
        """
        if (timing := self.loop(pattern, period_tolerance)) is None:
            return pattern
        return replace(
            self.pattern(timing),
            window=pattern.window,
            color_windows=pattern.color_windows,
        )


def _slope_code(share: float) -> int | None:
    fits = (
        c for c, slope in enumerate(SLOPES) if abs(slope - share) <= TOLERANCE * share
    )
    return next(fits, None)


def _window_fits(window: Window, fade_in: int, fade_out: int) -> bool:
    exact = window.length * POSITIONS
    lit = round(exact)
    return not exact or (
        abs(lit - exact) <= TOLERANCE * exact
        and lit < POSITIONS
        and SLOPES[fade_in] * POSITIONS / 2 <= lit
        and SLOPES[fade_out] * POSITIONS / 2 <= POSITIONS - lit
    )
