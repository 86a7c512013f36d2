"""Lights on the channels of a chip, and the set-up of strips."""

from collections.abc import Awaitable, Mapping
from dataclasses import replace
from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_TRANSITION,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .base_light import BaseLight
from .driver.chips.gradation import Gradation
from .driver.commands import OFF, Hold, Play, SetAlerts, StopPlaying, Target
from .driver.pattern import Pattern
from .driver.render.effects import Effect
from .driver.sending.snapshot import asked_timeline_of
from .entity import LampEntity, async_setup_lamps
from .runtime.board import Board
from .settings.lamp import LampConfig
from .settings.strip import is_strip
from .state.alert import LightAlert
from .state.alerts import DATA_ALERTS
from .state.light import ABILITIES, COLOR_ATTRIBUTES, LightState
from .strip_light import StripLight

# The board batches commands and its worker puts them in order.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's lights, or a strip."""
    if is_strip(entry):
        async_add_entities([StripLight(entry.runtime_data)])
        return
    await async_setup_lamps(
        entry.runtime_data, async_add_entities, ABILITIES, Lv52xxLight
    )


class Lv52xxLight(LampEntity, BaseLight):
    """A light on some channels of one chip."""

    def __init__(self, board: Board, key: str) -> None:
        """Start off, in the first colour of this kind of lamp."""
        self._asked = LightState.restored(ABILITIES[board.lamps[key].kind], {})
        self._pattern_look = self._asked
        self._alerts = board.hass.data[DATA_ALERTS]
        super().__init__(board, key)

    @override
    def _configure(self, config: LampConfig) -> None:
        super()._configure(config)
        self._abilities = ABILITIES[config.kind]
        self._describe(config)
        self.restore(self.save())

    @property
    @override
    def target(self) -> Target:
        return self._asked.target(self.config) if self._asked.is_on else OFF

    @property
    @override
    def _pattern_target(self) -> Target:
        look = LightState.restored(self._abilities, self._pattern_look.as_dict())
        return look.within(self.config).target(self.config)

    @property
    @override
    def _was_left_elsewhere(self) -> bool:
        return self._alerts.is_outdated(self.key)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._alerts.outdated.discard(self.key)
        self._async_listen_to_alerts()

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Have core change the ID in place, as the base class does."""

    @callback
    @override
    def _async_follow_config(self) -> None:
        super()._async_follow_config()
        self._async_take_alerts()

    @override
    def _async_send_alerts(self, alerts: list[LightAlert]) -> Awaitable[object] | None:
        if self.board.stopped:
            return None
        for_driver = tuple(self._for_driver(alert, self.config) for alert in alerts)
        return self.board.async_queue(self.key, SetAlerts(for_driver))

    @property
    @override
    def gradation(self) -> Gradation | None:
        return self.board.chip.gradation

    @override
    def save(self) -> dict[str, Any]:
        return self._asked.as_dict()

    @override
    def restore(self, saved: dict[str, Any]) -> None:
        self._set_asked(LightState.restored(self._abilities, saved))

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        state = replace(self._asked, is_on=True, black=None).with_look(kwargs)
        if ATTR_EFFECT in kwargs:
            name = self._effect_named(kwargs[ATTR_EFFECT])
            state = replace(state, effect=Effect(name) if name else None)
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs)
            return
        was_on = self._asked.is_on and self._asked.black is None
        self._set_asked(state)
        await self.async_show(
            kwargs.get(ATTR_TRANSITION, self.config.transition),
            keeps_brightness=was_on and ATTR_BRIGHTNESS not in kwargs,
            keeps_color=was_on and kwargs.keys().isdisjoint(COLOR_ATTRIBUTES.values()),
        )

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._set_asked(replace(self._asked, is_on=False, effect=None))
        await self.async_show(kwargs.get(ATTR_TRANSITION, self.config.transition))
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs)

    @override
    async def async_play(
        self,
        params: Mapping[str, Any],
        pattern: Pattern,
        epoch_s: float,
        until_s: float,
    ) -> None:
        bare = replace(self._asked, effect=None, black=None)
        self._pattern_look = bare.with_look(params)
        command = Play(self._pattern_target, pattern, epoch_s, until_s)
        await self.board.async_send(self.key, command)

    @override
    async def async_stop_playing(self) -> None:
        await self.board.async_send(self.key, StopPlaying())

    @override
    async def async_hold(self) -> None:
        asked = self._asked
        await self.board.async_send(self.key, Hold())
        timeline = asked_timeline_of(self.board.controller, self.key)
        # A call that came meanwhile has the last word.
        if timeline is not None and self._asked is asked:
            self._set_asked(asked.held_at(timeline, self.config))
            self.async_write_ha_state()
            self._memory.async_note()

    def _set_asked(self, state: LightState) -> None:
        self._asked = state = state.within(self.config)
        self._report(
            state, state.effect, has_color=state.effect is not Effect.COLORLOOP
        )
