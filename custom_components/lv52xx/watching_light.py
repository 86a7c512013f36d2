"""A strip's light, with the level bars and timers that watch other entities."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, override

from homeassistant.core import callback

from .driver.timeline.commands import SetTimer, Show
from .model.pixel_state import Mode, PixelState
from .runtime.strip import Strip
from .settings.lamp import LampConfig
from .state.bars import BarNews, Bars, async_listen_to_bars
from .state.effect_names import plain_name
from .strip_light import StripLight


class WatchingLight(StripLight):
    """A number's bar is one of its effects. A timer's covers whatever it shows."""

    def __init__(self, strip: Strip) -> None:
        """Start off."""
        self._bars = Bars(strip.hass, strip.entry)
        self._shows_timer = False
        super().__init__(strip)

    @override
    def save(self) -> dict[str, Any]:
        return super().save() | self._bars.as_dict()

    @override
    def restore(self, saved: dict[str, Any]) -> None:
        super().restore(saved)
        self._bars.restore(saved)
        state, shows = self._asked, saved.get("shows")
        if isinstance(shows, str) and (bar := self._showing_bar(state, shows)):
            self._set_asked(replace(bar, is_tinted=state.is_tinted))

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            async_listen_to_bars(self.hass, self.strip.entry, self._async_follow_bar)
        )
        # It may have missed some news.
        self._async_follow_bar(BarNews.EDITED, None)

    @override
    async def async_stop_playing(self) -> None:
        self._async_dismiss_timers()
        await super().async_stop_playing()

    @override
    async def async_hold(self) -> None:
        self._async_dismiss_timers()
        await super().async_hold()

    @property
    @override
    def _modes(self) -> Sequence[str]:
        return [*super()._modes, *(bar.name for bar in self._bars.numbers.values())]

    @override
    def _with_effect(self, state: PixelState, effect: str) -> PixelState:
        for key, bar in self._bars.numbers.items():
            if plain_name(bar.name) == plain_name(effect):
                steady = state.with_light(replace(state.light, effect=None))
                return self._showing_bar(steady, key) or state
        return super()._with_effect(state, effect)

    @override
    async def _async_send_show(self, show: Show) -> None:
        self._async_dismiss_timers()
        await super()._async_send_show(show)

    @callback
    @override
    def _async_follow_config(self, config: LampConfig) -> None:
        super()._async_follow_config(config)
        self._async_show_timer()

    def _showing_bar(self, state: PixelState, key: str | None) -> PixelState | None:
        named = self._bars.reading(key)
        return None if named is None else state.with_mode(Mode.LEVEL, named)

    @callback
    def _async_follow_bar(self, news: BarNews, key: str | None) -> None:
        bars, old = self._bars, self._asked
        if news is BarNews.EDITED:
            bars.read_settings()
        if news is BarNews.WANTED and (new := self._showing_bar(old.turned_on(), key)):
            self._async_show_unasked(new)
        elif old.bar is not None and key in (None, old.bar):
            named = bars.reading(old.bar)
            self._async_show_unasked(
                replace(old, named=named) if named else old.with_mode(None)
            )
        if news is BarNews.WANTED:
            bars.dismissed.discard(key)
        if key not in bars.numbers:
            self._async_show_timer()
        if news is not BarNews.READING or key not in bars.numbers:
            self._async_follow_names()
            self._memory.async_note()

    @callback
    def _async_show_unasked(self, state: PixelState) -> None:
        """Move the level, and leave fades, patterns and timers alone."""
        old, was_on = self._asked, self._asked.light.is_on
        self._set_asked(state)
        # Two levels are equal whatever their values.
        is_new = state != old or state.shown_level.share != old.shown_level.share
        if state.light.is_on and is_new:
            show = Show(self.target, 0, was_on, was_on, keeps_pattern=True)
            self._queue.async_queue(self.key, show)

    @callback
    def _async_show_timer(self) -> None:
        level, target = self._bars.countdown(self._clock.now()), None
        if level is not None:
            state = PixelState(self._asked.light, Mode.LEVEL, level).turned_on()
            target = state.target(self.config, self._pixel_count)
        if target is not None or self._shows_timer:
            self._shows_timer = target is not None
            self._queue.async_queue(self.key, SetTimer(target))

    @callback
    def _async_dismiss_timers(self) -> None:
        if self._shows_timer:
            self._shows_timer = False
            self._bars.dismiss_timers()
            self._memory.async_note()
