"""What one light keeps over a reload, a restart and a power cut."""

from collections.abc import Callable, Iterable, Mapping
import math
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.restore_state import RestoreEntity
from homeassistant.util import dt as dt_util

from ..driver.clock import Clock
from ..driver.timeline.commands import STILL, Fades
from ..driver.timeline.resuming import fades_of
from ..driver.timeline.span import OVER, Span
from ..runtime.commands import async_get_queue
from ..runtime.host import async_get_host
from .store import DATA_STATES, Record, changed_at

RESTORE_VERSION = 2
_TICK_S = 0.001
_SPANS = ("brightness", "color", "effect")
# A little over the longest transition that core allows.
_LONGEST_S = 6600
# What a colour leaves is given for the new one's brightness, which can be far lower.
_MOST_WEIGHT = 1000
_WIDEST_PIXEL = 5


class Memory:
    """Writes a light's records, and finds the latest one again."""

    def __init__(
        self,
        hass: HomeAssistant,
        key: str,
        platform: str,
        save: Callable[[], dict[str, Any]],
    ) -> None:
        """Keep the state that save returns, and the running fades."""
        self._key = key
        self._platform = platform
        self._save = save
        self._queue = async_get_queue(hass)
        self._clock = async_get_host(hass).pool.clock
        self._store = hass.data[DATA_STATES]
        # What the store last heard of, and the Unix time at which that changed.
        self._noted: tuple[dict[str, Any], list[float]] | None = None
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

    def recall(self, record: Record, width: int, count: int) -> tuple[Fades, bool]:
        """Return a record's fades that go on, and whether any has ended meanwhile.

        The light, which has count pixels of this width, has its state back by now.
        """
        fades = _fades_from_data(record.get("fades"), self._clock, width, count)
        ends_s = [span.end_s for span in fades.spans]
        self._noted, self._changed_at = self._gist(ends_s), changed_at(record)
        return fades, _have_ended(record.get("fades"), fades)

    @callback
    def async_note(self, *, force: bool = False) -> None:
        """Have the store write the light's record, if that has changed."""
        light = self._queue.planner.lights.get(self._key)
        present = self._gist(light.timeline.fade_ends_s if light else ())
        if present != self._noted or force:
            # Never earlier than the last one, whatever the wall clock says.
            now = dt_util.utcnow().timestamp()
            self._noted, self._changed_at = (
                present,
                max(now, self._changed_at + _TICK_S),
            )
            self._store.async_changed(self._key, self._short_record)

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
            "fades": _fades_as_data(self._fades(held_s), self._clock, held_s),
        }

    def _fades(self, held_s: float | None) -> Fades:
        if (light := self._queue.planner.lights.get(self._key)) is None:
            return STILL
        return fades_of(light.timeline, self._clock.now() if held_s is None else held_s)

    def _short_record(self) -> Record:
        """Return the record, in which pixels that are fading are at their targets."""
        record = self.record()
        if (fades := record["fades"]) and len(fades["from_weights"]) > _WIDEST_PIXEL:
            fades.pop("color", None)
            fades["from_weights"] = []
        return record

    def _gist(self, ends_s: Iterable[float]) -> tuple[dict[str, Any], list[float]]:
        """Return what is worth a write when it changes."""
        now_s = self._clock.now()
        return self._save(), [end_s for end_s in ends_s if end_s > now_s]


def _fades_as_data(
    fades: Fades, clock: Clock, held_s: float | None
) -> dict[str, Any] | None:
    """Return the fades in Unix time, and since when the light has been held, if so."""
    now_s, origin_s = clock.now() if held_s is None else held_s, clock.origin_s()
    spans = {
        name: [round(origin_s + at_s, 4) for at_s in span]
        for name, span in zip(_SPANS, fades.spans, strict=True)
        if span.runs(now_s)
    }
    if not spans:
        return None
    return spans | {
        "from_lightness": fades.from_lightness,
        "from_weights": list(fades.from_weights),
        "from_gain": fades.from_gain,
        "held": None if held_s is None else round(origin_s + held_s, 4),
    }


def _fades_from_data(data: Any, clock: Clock, width: int, count: int) -> Fades:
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
        weights = tuple(
            _within(weight, 0, _MOST_WEIGHT) for weight in data["from_weights"]
        )
        if (weights or color is not OVER) and not (
            len(weights) in (width, width * count) and (any(weights) or count > 1)
        ):
            return STILL
        held_s = now_s if data["held"] is None else data["held"] - origin_s
        held_s = _within(held_s, -math.inf, math.inf)
        return Fades(
            brightness.resumed(held_s, now_s),
            color.resumed(held_s, now_s),
            effect.resumed(held_s, now_s),
            _within(data["from_lightness"], -100, 100),
            weights,
            _within(data["from_gain"], 0, 1),
        )
    except KeyError, TypeError, ValueError:
        return STILL


def _have_ended(data: Any, fades: Fades) -> bool:
    """Return whether any stored fade is not among the fades that go on."""
    return isinstance(data, Mapping) and any(
        name in data and span is OVER
        for name, span in zip(_SPANS, fades.spans, strict=True)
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
