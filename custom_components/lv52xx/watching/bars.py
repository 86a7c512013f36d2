"""The level bars of a strip: those that show a number, and those of timers."""

from dataclasses import replace
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import PERCENTAGE, STATE_IDLE, STATE_PAUSED, UnitOfTime
from homeassistant.core import Context, HomeAssistant, callback

from ..driver.timeline.span import span_until
from ..model.effects import NamedBar
from ..model.layers import TimerBar
from ..runtime.commands import async_get_queue
from ..runtime.host import async_get_host
from ..runtime.lights import async_get_lights
from ..settings.watches import BarWatch
from ..sources.countdown import Countdown, CountdownSource
from ..sources.reading import Number, NumberSource
from .watcher import Watcher


class _StripWatcher(Watcher[BarWatch]):
    """A watcher whose subentry belongs to a strip."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, key: str, watch: BarWatch
    ) -> None:
        super().__init__(hass, entry, key, watch)
        self._lights, self._queue = async_get_lights(hass), async_get_queue(hass)
        self._strip = self._lights[entry.entry_id]


class NumberWatcher(_StripWatcher):
    """Keeps a number's bar up to date in its strip's table of effects."""

    @callback
    def async_take(self, value: Number | None, context: Context | None) -> None:
        """Move the bar. A new reading alone changes no state, and is not stored."""
        name, scale, strip = self.watch.name, self.watch.scale, self._strip
        share = None
        if value is not None:
            share = (
                scale.looks.empty if value.value is None else scale.share(value.value)
            )
        old = strip.effects.bars.get(self.key)
        commands = strip.set_bar(NamedBar(name, self.key, scale.looks, share))
        if old is None or (old.name, old.looks) != (name, scale.looks):
            self._lights.async_update(strip, commands)
        elif commands:
            self._lights.async_send(strip, commands)

    @callback
    @override
    def async_show_anew(self) -> None:
        if self._strip.key in self._queue.enabled:
            self._lights.async_update(self._strip, self._strip.show_bar(self.key))

    @callback
    @override
    def async_withdraw(self) -> None:
        self._lights.async_update(self._strip, self._strip.delete_bar(self.key))

    @override
    def _make_source(self) -> NumberSource:
        return NumberSource(
            self.hass, self, self.watch.attribute, self.watch.scale.unit
        )


class TimerWatcher(_StripWatcher):
    """Keeps a timer's bar among its strip's layers, unless the timer is idle."""

    @callback
    def async_take(self, value: Countdown | None, context: Context | None) -> None:
        """Start, move or end the bar."""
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
            # Its thresholds are times, so its range is the timer's duration.
            times_s = countdown.left_s, countdown.duration_s
            left, whole = (
                scale.unit.converted("", s, UnitOfTime.SECONDS) for s in times_s
            )
            scale = replace(scale, full_at=whole)
        if countdown.state == STATE_PAUSED:
            return TimerBar(True, countdown.left_s, scale.level(left))
        now_s = async_get_host(self.hass).pool.clock.now()
        span = span_until(now_s, end_s := now_s + countdown.left_s)
        return TimerBar(False, end_s, replace(scale.level(0, left), span=span))
