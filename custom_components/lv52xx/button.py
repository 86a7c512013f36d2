"""Buttons that restart a chip, show its wiring and clear its alerts."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import override

from homeassistant.components.button import (
    ButtonDeviceClass,
    ButtonEntity,
    ButtonEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .driver.commands import Play, Target
from .driver.pattern import Pattern, Window
from .driver.strips.sweep import Sweep
from .entity import ChipEntity
from .runtime.board import Board, Lv52xxConfigEntry
from .runtime.strip import Strip
from .runtime.strips import async_get_strips
from .settings.lamp import Kind
from .settings.strip import strips_on
from .state.alerts import DATA_ALERTS

PARALLEL_UPDATES = 0

CHECK_TURN_S = 1.0
CHECK_LIT_SHARE = 0.8
CHECK_BRIGHTNESS = 192


async def _async_check_wiring(board: Board) -> None:
    """Light each channel in turn, in the chip's order."""
    lamps = {
        key: lamp
        for key, lamp in board.lamps.items()
        if key in board.enabled_lamps and lamp.kind is not Kind.SWITCH
    }
    chip = board.entry.entry_id
    strips = [s for s in async_get_strips(board.hass).on(chip) if s.is_published]
    # Never a free channel: the datasheets have unused pins tied to the supply.
    used = {name for lamp in lamps.values() for name in lamp.channels}
    used.update(name for strip in strips for name in strip.config.channels[chip])
    turns = [channel.name for channel in board.chip.channels if channel.name in used]
    windows = {
        name: Window(turn / len(turns), (turn + CHECK_LIT_SHARE) / len(turns))
        for turn, name in enumerate(turns)
    }
    now_s, period_s = board.clock.now(), CHECK_TURN_S * len(turns)
    sends = []
    for key, lamp in lamps.items():
        own = dict(
            zip(lamp.kind.roles, (windows[c] for c in lamp.channels), strict=True)
        )
        pattern = Pattern(period_s, Window(0, 0), color_windows=own)
        target = Target((1.0,) * len(own), CHECK_BRIGHTNESS)
        sends.append(
            board.async_send(key, Play(target, pattern, now_s, now_s + period_s))
        )
    for strip in strips:
        strip.async_set_play(_sweep(strip, chip, turns, now_s))
        sends.append(strip.async_show())
    await asyncio.gather(*sends)


def _sweep(strip: Strip, chip: str, turns: list[str], now_s: float) -> Sweep:
    places = {
        name: (place, color)
        for place, (own_chip, names) in enumerate(strip.config.pixels)
        for color, name in enumerate(names)
        if own_chip == chip
    }
    return Sweep(
        Target((1.0,) * strip.director.layout.width, CHECK_BRIGHTNESS),
        Pattern(CHECK_TURN_S, Window(0, CHECK_LIT_SHARE)),
        now_s,
        now_s + CHECK_TURN_S * len(turns),
        tuple(map(places.get, turns)),
    )


async def _async_clear_alerts(board: Board) -> None:
    strips = (
        strip.entry_id for strip, _ in strips_on(board.hass, board.entry.entry_id)
    )
    await board.hass.data[DATA_ALERTS].async_clear([*board.entry.subentries, *strips])


@dataclass(frozen=True, kw_only=True)
class Lv52xxButtonDescription(ButtonEntityDescription):
    """A button and what it does."""

    press: Callable[[Board], Awaitable[None]]


BUTTONS = (
    Lv52xxButtonDescription(
        key="restart",
        device_class=ButtonDeviceClass.RESTART,
        entity_category=EntityCategory.CONFIG,
        press=Board.async_restart,
    ),
    Lv52xxButtonDescription(
        key="check_wiring",
        translation_key="check_wiring",
        entity_category=EntityCategory.DIAGNOSTIC,
        press=_async_check_wiring,
    ),
    Lv52xxButtonDescription(
        key="clear_alerts",
        translation_key="clear_alerts",
        entity_category=EntityCategory.CONFIG,
        press=_async_clear_alerts,
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: Lv52xxConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's buttons."""
    async_add_entities(Lv52xxButton(entry.runtime_data, button) for button in BUTTONS)


class Lv52xxButton(ChipEntity, ButtonEntity):
    """A button of the chip as a whole."""

    entity_description: Lv52xxButtonDescription

    @override
    async def async_press(self) -> None:
        await self.entity_description.press(self.board)
