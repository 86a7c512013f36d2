"""The part of a strip that is on one chip."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
import math
from typing import Protocol, Self

from .chips.description import Use


class Source(Protocol):
    """The levels of all of a strip's pixels on one bus. Only its thread may ask."""

    def sample(self, at_s: float) -> tuple[bytes, float]:
        """Return the levels at a time, and when they next change."""

    def upcoming(self, times_s: Sequence[float]) -> list[bytes]:
        """Return the levels at some times."""

    def to_leave(self, now_s: float, *, pause: bool) -> bytes:
        """Return the levels at which a stop leaves the pixels."""


class Pace(Protocol):
    """How the current of a strip's own state moves toward its peak."""

    @property
    def falls_until_s(self) -> float:
        """Return when the last fade from above the peak ends."""

    @property
    def rise_ends_s(self) -> list[float]:
        """Return when each fade from below the peak ends."""

    def risen(self, at_s: float) -> float:
        """Return the share of the peak that those fades have reached."""


@dataclass(frozen=True, slots=True)
class _Fixed:
    levels: bytes

    def sample(self, at_s: float) -> tuple[bytes, float]:
        return self.levels, math.inf

    def upcoming(self, times_s: Sequence[float]) -> list[bytes]:
        return [self.levels] * len(times_s)

    def to_leave(self, now_s: float, *, pause: bool) -> bytes:
        return self.levels


@dataclass(frozen=True, slots=True, kw_only=True)
class Segment:
    """Some of a chip's channels, and where their levels come from."""

    indexes: tuple[int, ...]
    use: Use
    # The currents that the levels were found for, by channel.
    tables: tuple[tuple[float, ...], ...]
    source: Source
    part: slice
    # What it draws with everything at full, and at its peak without and with a budget.
    full_ma: float
    asked_ma: float
    peak_ma: float
    # What its alerts would draw without a budget.
    alert_ma: float
    # When the change that brings it has ended.
    end_s: float
    pace: Pace
    # Whether any mix of these levels with those that a stop left fits the budget.
    is_sure: bool

    def sample(self, at_s: float) -> tuple[bytes, float]:
        """Return the levels at a time, and when they next change."""
        levels, due_s = self.source.sample(at_s)
        return levels[self.part], due_s

    def upcoming(self, times_s: Sequence[float]) -> list[bytes]:
        """Return the levels at some times."""
        return [levels[self.part] for levels in self.source.upcoming(times_s)]

    def peak_ma_at(self, at_s: float) -> float:
        """Return how much of its peak it needs by some time."""
        return min(self.alert_ma + self.peak_ma * self.pace.risen(at_s), self.peak_ma)

    def darkened(self) -> Self:
        """Return the segment with every pixel off."""
        dark = _Fixed(bytes(self.part.stop))
        return replace(self, source=dark, asked_ma=0, peak_ma=0, alert_ma=0)

    def settled(self, now_s: float, *, pause: bool) -> Self:
        """Return the segment that stays as a stop leaves it."""
        levels = self.source.to_leave(now_s, pause=pause)
        return replace(self, source=_Fixed(levels), is_sure=True)
