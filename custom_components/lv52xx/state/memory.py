"""What one light keeps over a reload, a restart and a power cut."""

from collections.abc import Callable, Container, Mapping
import math
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.restore_state import RestoreEntity
from homeassistant.util import dt as dt_util

from ..driver.clock import Clock
from ..driver.commands import OFF, Resume, Target
from ..driver.render.courses import OVER, STILL, Courses, Span
from ..driver.sending.snapshot import is_elsewhere, timeline_of
from ..runtime.board import Board
from ..runtime.host import async_get_host
from .store import DATA_STATES, Record, changed_at

RESTORE_VERSION = 2
_TICK_S = 0.001
_SPANS = ("brightness", "color", "effect")
# A little over the longest transition that core allows.
_LONGEST_S = 6600


class Memory:
    """Writes a light's records, and finds the latest one again."""

    def __init__(
        self,
        hass: HomeAssistant,
        key: str,
        platform: str,
        save: Callable[[], dict[str, Any]],
        courses: Callable[[], Courses],
    ) -> None:
        """Keep the state that save returns, and the running fades."""
        self._key = key
        self._platform = platform
        self._save = save
        self._courses = courses
        self._clock = async_get_host(hass).pool.clock
        self._store = hass.data[DATA_STATES]
        # What the store last heard of, and the Unix time at which that changed.
        self._noted: tuple[dict[str, Any], Courses] | None = None
        self._changed_at = 0.0

    async def async_latest(self, entity: RestoreEntity) -> Record:
        """Return the newer of Home Assistant's restore data and our own store's."""
        records = []
        stored = await entity.async_get_last_extra_data()
        last_state = await entity.async_get_last_state()
        if last_state and stored and isinstance(data := stored.as_dict(), dict):
            # Version 1 has no time of its own.
            records.append({"changed": last_state.last_updated.timestamp(), **data})
        if (own := self._store.get(self._key)) is not None:
            records.append(dict(own))
        # A removed light's state outlives it, under an ID that is free again.
        ours = (
            record
            for record in records
            if record.get("lamp", self._key) == self._key
            and record.get("platform", self._platform) == self._platform
        )
        return max(ours, key=changed_at, default={})

    def recall(self, record: Record, sizes: Container[int]) -> tuple[Courses, bool]:
        """Return a record's fades that go on, and whether any has ended meanwhile.

        The light has its state back by now. Its weights come in one of these numbers,
        and with 0 among them they may all be dark.
        """
        courses = _fades_from_data(record.get("fades"), self._clock, sizes)
        self._noted, self._changed_at = (self._save(), courses), changed_at(record)
        return courses, _have_ended(record.get("fades"), courses)

    @callback
    def async_note(self, *, force: bool = False) -> None:
        """Have the store write the light's record, if that has changed."""
        if (present := (self._save(), self._courses())) != self._noted or force:
            # Never earlier than the last one, whatever the wall clock says.
            now = dt_util.utcnow().timestamp()
            self._noted, self._changed_at = (
                present,
                max(now, self._changed_at + _TICK_S),
            )
            self._store.async_changed(self._key, self.record)

    @callback
    def async_close(self) -> None:
        """Let the store go on without the light."""
        self._store.async_freeze(self._key)

    def record(self, held_s: float | None = None) -> Record:
        """Return the record, given since when a stop has held the light."""
        return {
            "version": RESTORE_VERSION,
            "lamp": self._key,
            "platform": self._platform,
            "changed": self._changed_at,
            **self._save(),
            "fades": _fades_as_data(self._courses(), self._clock, held_s),
        }


class LampMemory(Memory):
    """The memory of a light or switch on one chip."""

    def __init__(
        self, board: Board, key: str, platform: str, save: Callable[[], dict[str, Any]]
    ) -> None:
        """Keep the state that save returns, and the lamp's running fades."""
        super().__init__(board.hass, key, platform, save, self._lamp_courses)
        self._board = board

    def resume(self, record: Record, target: Target) -> Resume:
        """Return the command that goes on from a record, whose state is restored."""
        # Unless the chip was only paused, a fade to off has been finished.
        if target == OFF and not self._board.follows_pause:
            record = record | {"fades": None}
        courses, ended = self.recall(
            record, {len(self._board.lamps[self._key].channels)}
        )
        return Resume(target, courses, ended or "in_pattern" in record)

    def restore_data(self) -> Record:
        """Return the record for Home Assistant, which also asks for it at a stop."""
        board, held_s = self._board, self._board.held_s
        if board.hass.is_stopping and not board.stopped:
            held_s = board.clock.now()
        record = self.record(held_s)
        if board.paused and is_elsewhere(board.controller, self._key):
            record["in_pattern"] = True
        return record

    def _lamp_courses(self) -> Courses:
        timeline = timeline_of(self._board.controller, self._key)
        if timeline is None:
            return STILL
        return timeline.straight(self._board.clock.now()).courses


def _fades_as_data(
    courses: Courses, clock: Clock, held_s: float | None
) -> dict[str, Any] | None:
    """Return the fades in Unix time, and since when the light has been held, if so."""
    now_s, origin_s = clock.now(), clock.origin_s()
    spans = {
        name: [round(origin_s + at_s, 4) for at_s in span]
        for name, span in zip(_SPANS, courses.spans, strict=True)
        if span.runs(now_s)
    }
    if not spans:
        return None
    return spans | {
        "from_lightness": courses.from_lightness,
        "from_weights": list(courses.from_weights),
        "from_gain": courses.from_gain,
        "held": None if held_s is None else round(origin_s + held_s, 4),
    }


def _fades_from_data(data: Any, clock: Clock, sizes: Container[int]) -> Courses:
    """Return the fades that still run. Damaged ones have ended."""
    if not isinstance(data, Mapping):
        return STILL
    now_s, origin_s = clock.now(), clock.origin_s()
    try:
        if data["held"] is not None:
            # A host without a clock battery can start up before it stopped.
            origin_s = max(origin_s, data["held"] - now_s)
        brightness, color, effect = (
            _span(data[name], origin_s, now_s) if name in data else OVER
            for name in _SPANS
        )
        weights = tuple(_within(weight, 0, 2) for weight in data["from_weights"])
        if (weights or color is not OVER) and not (
            len(weights) in sizes and (any(weights) or 0 in sizes)
        ):
            return STILL
        courses = Courses(
            brightness=brightness,
            from_lightness=_within(data["from_lightness"], -100, 100),
            color=color,
            from_weights=weights,
            effect=effect,
            from_gain=_within(data["from_gain"], 0, 1),
        )
        held_s = now_s if data["held"] is None else data["held"] - origin_s
        return courses.resumed(_within(held_s, -math.inf, math.inf), now_s)
    except KeyError, TypeError, ValueError:
        return STILL


def _have_ended(data: Any, courses: Courses) -> bool:
    """Return whether any stored fade is not among the courses that go on."""
    return isinstance(data, Mapping) and any(
        name in data and span is OVER
        for name, span in zip(_SPANS, courses.spans, strict=True)
    )


def _span(times: Any, origin_s: float, now_s: float) -> Span:
    start_s, end_s = (at_s - origin_s for at_s in times)
    # With a clock that is behind, a fade that has yet to start is taken to be over.
    if start_s < end_s < now_s + _LONGEST_S and -math.inf < start_s <= now_s + 1:
        return Span(start_s, end_s)
    return OVER


def _within(value: Any, lowest: float, highest: float) -> float:
    if not lowest <= value <= highest:
        raise ValueError(value)
    return float(value)
