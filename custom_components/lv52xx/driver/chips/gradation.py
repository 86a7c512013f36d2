"""The timings that the LV5223GR's two fade generators can produce.

The datasheet calls this feature gradation. Each generator drives one group of three
channels. Its period has 64 steps, called positions, and each channel has an on position
and an off position. A slope is a fade-in or fade-out time. A run is one use of a
generator, from its start until it is stopped or restarted.
"""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from ..pattern import Pattern, Window

POSITIONS = 64
TOLERANCE = 0.1
# Periods in oscillator cycles, by AT code: 0.262 s to 8.389 s at 500 kHz.
PERIOD_CYCLES = tuple(2**power for power in range(17, 23))
# Fade times as fractions of half the period, by FIN and FOUT code.
SLOPES = (0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)


class Timing(NamedTuple):
    """The register codes that all channels of one generator share."""

    period: int
    fade_in: int
    fade_out: int
    one_shot: bool = False


@dataclass(eq=False, slots=True)
class Run:
    """One run of a generator. A run on both generators uses the SYNC bit."""

    timing: Timing
    start_s: float
    # On and off position, by channel index.
    positions: dict[int, tuple[int, int]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Gradation:
    """Converts between times and the register codes of a chip's fade generators."""

    # The channel indices of each generator. The second can be synchronised to the
    # first.
    groups: tuple[range, range]
    oscillator_hz: float

    def pattern(self, timing: Timing) -> Pattern:
        """Return a pattern with the period and fade times that the codes stand for."""
        period_s = PERIOD_CYCLES[timing.period] / self.oscillator_hz
        return Pattern(
            period_s,
            Window(0, 0),
            SLOPES[timing.fade_in] * period_s / 2,
            SLOPES[timing.fade_out] * period_s / 2,
        )

    def ramp(self, duration_s: float, *, rising: bool) -> Timing | None:
        """Return the codes for a fade from or to off, or None if no time is close."""
        fits = []
        for period, slope in product(range(len(PERIOD_CYCLES)), range(len(SLOPES))):
            error_s = abs(self.pattern(Timing(period, slope, 0)).fade_in_s - duration_s)
            if error_s <= TOLERANCE * duration_s:
                # Prefer the longest period. The host then has the most time to stop the
                # generator before the fade repeats.
                fits.append((error_s, -period, slope))
        if not fits:
            return None
        _, period, slope = min(fits)
        if rising:
            return Timing(-period, slope, 0)
        return Timing(-period, 0, slope, one_shot=True)

    def loop(self, pattern: Pattern, period_tolerance: float) -> Timing | None:
        """Return the codes for a pattern, or None if its period or shape does not fit.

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
        """Round a pattern to the generator's times if it fits, or else keep it."""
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
