"""A few frames of one chip, rendered together.

On a crowded bus, a frame's cost is mostly fetching each light's objects from memory
again after the thread has slept. Rendering several frames at once fetches them once.
"""

from typing import NamedTuple

_MOST_FRAMES = 32


def frame_times(now_s: float, frame_s: float, turn: int, end_s: float) -> list[float]:
    """Return the times of the next frames. Chips with different turns end apart."""
    count = _MOST_FRAMES - (int(now_s / frame_s) + turn) % _MOST_FRAMES
    return [t for number in range(count) if (t := now_s + frame_s * number) < end_s]


class FramesAhead(NamedTuple):
    """Levels by channel, at even intervals."""

    start_s: float
    frame_s: float
    frames: list[bytes]

    def at(self, now_s: float) -> bytes | None:
        """Return the frame nearest to a time, unless they have run out."""
        number = round((now_s - self.start_s) / self.frame_s)
        return self.frames[number] if number < len(self.frames) else None
