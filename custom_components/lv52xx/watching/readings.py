"""The watchers of level bars, timers and indicators.

- A "watcher" is the running object that passes an entity's values to lights.
- A watcher's "source" converts the entity's states to those values.
- A "reading" is the latest value of a level bar or an indicator, together with the
  colours and pixels that show the value.
- A light's "model" is the `Light` object that holds the light's state.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import PERCENTAGE, STATE_IDLE, STATE_PAUSED, UnitOfTime
from homeassistant.core import Context, HomeAssistant, callback

from ..driver.timeline.span import span_until
from ..model.layers import TimerBar
from ..model.light import Light
from ..model.readings import BarReading, ColorReading, Reading, Slot
from ..runtime.commands import async_get_queue
from ..runtime.host import async_get_host
from ..runtime.lights import async_get_lights
from ..settings.scale import Scale
from ..settings.watches import BarWatch, IndicatorWatch, ReadingWatch
from ..sources.countdown import Countdown, CountdownSource
from ..sources.reading import IndicatorSource, Number, NumberSource, Values
from .watcher import Watcher


def slot_of(key: str, watch: ReadingWatch) -> Slot:
    """Return a reading's `Slot`, which holds its effect name and its pixels.

    `watch` is the settings of a level bar or indicator, and `key` is its subentry's ID.
    """
    return Slot(key, watch.effect, watch.pixels, watch.former_names)


class _ModelWatcher[W: ReadingWatch](Watcher[W]):
    """A watcher that changes the lights' models directly."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, key: str, watch: W
    ) -> None:
        super().__init__(hass, entry, key, watch)
        self._lights, self._queue = async_get_lights(hass), async_get_queue(hass)
        self._clock = async_get_host(hass).pool.clock
        self._slot = slot_of(key, watch)


class ReadingWatcher[W: ReadingWatch, V](_ModelWatcher[W]):
    """Keeps a reading up to date on each light that has it in its effect list."""

    _models: Sequence[Light] = ()
    _reading: Reading | None = None

    @callback
    @override
    def async_set_lights(self, lights: Sequence[str]) -> None:
        old, self._models = self._models, [self._lights[key] for key in lights]
        for model in set(old).difference(self._models):
            self._lights.async_update(model, model.delete_reading(self.key))
        for model in set(self._models).difference(old) if self._reading else ():
            self._async_pass_on(model, is_edit=True)

    @callback
    def async_take(self, value: V, context: Context | None) -> None:
        """Pass a new value from the source to the lights.

        A new value does not change the state of the light entities, and is not stored.
        """
        is_first, self._reading = self._reading is None, self._read(value)
        for model in self._models:
            self._async_pass_on(model, is_edit=is_first)

    @callback
    @override
    def async_show_anew(self) -> None:
        for model in self._models:
            if model.key in self._queue.enabled:
                self._lights.async_update(model, model.show_reading(self.key))

    @callback
    @override
    def async_withdraw(self) -> None:
        self.async_set_lights(())

    @abstractmethod
    def _read(self, value: V) -> Reading:
        """Return the reading for a value from the source."""

    @callback
    def _async_pass_on(self, model: Light, *, is_edit: bool) -> None:
        assert self._reading is not None
        commands = model.set_reading(self._reading)
        if is_edit:
            self._lights.async_update(model, commands)
        elif commands:
            self._lights.async_send(model, commands)


class NumberWatcher(ReadingWatcher[BarWatch, Number | None]):
    """Follows a number, or the time left until something ends, for a level bar."""

    @override
    def _make_source(self) -> NumberSource:
        return NumberSource(
            self.hass, self, self.watch.attribute, self.watch.scale.unit
        )

    @override
    def _read(self, value: Number | None) -> BarReading:
        scale = self.watch.scale
        if value is None or value.value is None:
            return BarReading(self._slot, scale.looks, value and scale.looks.empty)
        return _falling(
            self._slot, scale, value.value, value.fall_per_s, self._clock.now()
        )


class IndicatorWatcher(ReadingWatcher[IndicatorWatch, Values]):
    """Follows a number, a list of numbers or a state, for an indicator."""

    @override
    def carries_on(self, old: Watcher[Any]) -> bool:
        return super().carries_on(old) and old.watch.lights == self.watch.lights

    @override
    def _make_source(self) -> IndicatorSource:
        return IndicatorSource(self.hass, self, self.watch)

    @override
    def _read(self, value: Values) -> ColorReading:
        watch = self.watch
        starts = watch.starts or tuple(range(len(watch.states)))
        return ColorReading(self._slot, watch.colors, starts, value)


class TimerWatcher(_ModelWatcher[BarWatch]):
    """Shows a timer's countdown as a bar on a strip.

    Until the timer is idle, the bar is drawn over what the strip would otherwise show.
    """

    _strip: Light

    @callback
    @override
    def async_set_lights(self, lights: Sequence[str]) -> None:
        self._strip = self._lights[self.entry.entry_id]

    @callback
    def async_take(self, value: Countdown | None, context: Context | None) -> None:
        """Start, update or remove the bar, to match the timer's new state."""
        if value is not None and value.state == STATE_IDLE:
            self.async_withdraw()
            return
        self._strip.layers.timers[self.key] = value and self._bar(value)
        if value is not None and value.has_started:
            self.async_show_anew()
        self._lights.async_update(self._strip)

    @callback
    @override
    def async_show_anew(self) -> None:
        self._strip.layers.dismissed.discard(self.key)
        if self._strip.layers.timers.get(self.key):
            self._queue.async_reclaim(self._strip.key)
        self._lights.async_update(self._strip)

    @callback
    @override
    def async_withdraw(self) -> None:
        self._strip.layers.end_timer(self.key)
        self._lights.async_update(self._strip)

    @override
    def _make_source(self) -> CountdownSource:
        return CountdownSource(self.hass, self)

    def _bar(self, countdown: Countdown) -> TimerBar:
        scale, left = self.watch.scale, 100 * countdown.left_s / countdown.duration_s
        if scale.unit.symbol not in ("", PERCENTAGE):
            # The colour thresholds are times, so the range is the timer's duration.
            times_s = countdown.left_s, countdown.duration_s
            left, whole = (
                scale.unit.converted("", s, UnitOfTime.SECONDS) for s in times_s
            )
            scale = replace(scale, full_at=whole)
        is_paused, now_s = countdown.state == STATE_PAUSED, self._clock.now()
        fall_per_s = 0.0 if is_paused else left / (countdown.left_s or 1)
        reading = _falling(self._slot, scale, left, fall_per_s, now_s)
        return TimerBar(is_paused, countdown.left_s + now_s * (not is_paused), reading)


def _falling(
    slot: Slot, scale: Scale, value: float, fall_per_s: float, now_s: float
) -> BarReading:
    """Return the reading for a value that is constant, or falls linearly to zero.

    `value` is the value at the time `now_s`. It falls by `fall_per_s` each second, or
    is constant if `fall_per_s` is 0.
    """
    lowest, highest = sorted((scale.empty_at, scale.full_at))
    # The bar moves only while the value is within its range.
    first, last = min(value, highest), max(lowest, 0)
    if not fall_per_s or first <= last:
        return BarReading(slot, scale.looks, scale.share(value))
    start_s, end_s = (now_s + (value - own) / fall_per_s for own in (first, last))
    span = span_until(start_s, end_s)
    return BarReading(slot, scale.looks, scale.share(last), scale.share(first), span)
