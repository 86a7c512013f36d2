"""A few frames of one chip, rendered together.

On a crowded bus, a frame's cost is mostly fetching each light's objects from memory
again after the thread has slept. Rendering several frames at once fetches them once.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
import math

from .output import Output
from .player import Player
from .segment import Segment

_MOST_FRAMES = 32
_SLACK = 1e-4


def frame_times(
    now_s: float, frame_s: float, turn: int, players: Iterable[Player]
) -> list[float]:
    """Return the times of the next frames. Chips with different turns end apart."""
    end_s = min([player.motion_ends_s for player in players], default=math.inf)
    count = _MOST_FRAMES - (int(now_s / frame_s) + turn) % _MOST_FRAMES
    return [t for number in range(count) if (t := now_s + frame_s * number) < end_s]


def render_ahead(
    players: Iterable[Player],
    segments: Iterable[Segment],
    output: Output,
    times_s: Sequence[float],
) -> list[bytes]:
    """Return the frames that follow the written one."""
    if not times_s:
        return []
    try:
        by_lamp = [player.upcoming(times_s) for player in players]
    except Exception:  # noqa: BLE001
        # The frame that meets this bug will report it.
        return []
    by_lamp += [segment.upcoming(times_s) for segment in segments]
    frame = output.written
    return [frame := output.frame(row, frame) for row in zip(*by_lamp, strict=True)]


@dataclass(slots=True)
class FramesAhead:
    """Levels by channel, at even intervals. The first has been shown."""

    start_s: float
    frame_s: float
    frames: list[bytes]
    _shown: int = 0

    @property
    def shown_s(self) -> float:
        """Return the time that the last frame was for."""
        return self.start_s + self._shown * self.frame_s

    def at(self, now_s: float) -> bytes | None:
        """Return the frame for a time, unless they have run out."""
        place = (now_s - self.start_s) / self.frame_s
        # The nearest, but not one twice just because the chip's turn came early.
        number = max(round(place), self._shown + (place > self._shown + _SLACK))
        if number >= len(self.frames):
            return None
        self._shown = number
        return self.frames[number]
