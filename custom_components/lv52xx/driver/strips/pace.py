"""How a strip's current moves in its fades, for the lamps that share its chips."""

from dataclasses import dataclass
import math
from typing import NamedTuple

from ..levels.curve import share_of
from .scene import Scene


class _Fade(NamedTuple):
    start: float
    end: float
    end_s: float


@dataclass(frozen=True, slots=True)
class ScenePace:
    """Follows the two fades that scale a scene: its brightness and its room."""

    scene: Scene

    @property
    def falls_until_s(self) -> float:
        """Return when the last fade from above the peak ends."""
        ends_s = (fade.end_s for fade in self._fades() if fade.start > fade.end)
        return max(ends_s, default=-math.inf)

    @property
    def rise_ends_s(self) -> list[float]:
        """Return when each fade from below the peak ends."""
        return [fade.end_s for fade in self._fades() if fade.start < fade.end]

    def risen(self, at_s: float) -> float:
        """Return the share of the peak that those fades have reached."""
        scene = self.scene
        share = _part(scene.room_at(at_s), scene.room)
        if scene.play is not None:
            return share
        brightness = share_of(scene.lightness_at(at_s))
        return share * _part(brightness, share_of(scene.lightness))

    def _fades(self) -> list[_Fade]:
        scene, courses = self.scene, self.scene.courses
        return [
            _Fade(courses.from_lightness, scene.lightness, courses.brightness.end_s),
            _Fade(scene.from_room, scene.room, scene.room_span.end_s),
        ]


def _part(reached: float, end: float) -> float:
    return reached / end if reached < end else 1.0
