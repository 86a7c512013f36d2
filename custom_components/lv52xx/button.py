"""Buttons that restart a chip, show its wiring and clear its alerts."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from typing import override

from homeassistant.components.button import (
    ButtonDeviceClass,
    ButtonEntity,
    ButtonEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .driver.light.layout import Layout
from .driver.pattern import Pattern, Window
from .driver.timeline.commands import OFF, Layer, LayerKind, Target
from .entity import ChipEntity
from .runtime.alerts import async_get_alerts
from .runtime.board import Board, Lv52xxConfigEntry
from .runtime.commands import async_get_queue
from .runtime.lights import async_get_lights
from .settings.owners import owners_of

PARALLEL_UPDATES = 0

CHECK_TURN_S = 1.0
CHECK_LIT_SHARE = 0.8
CHECK_BRIGHTNESS = 192


async def _async_check_wiring(board: Board) -> None:
    """Light the chip's channels one by one, so that the user can check the wiring.

    Only channels that belong to an enabled light take part. They are lit in the order
    of their channel numbers.
    """
    queue, chip = async_get_queue(board.hass), board.entry.entry_id
    layouts, lights = queue.leds_on(chip), async_get_lights(board.hass)
    pixels = (p for layout in layouts.values() for p in layout.pieces[chip].channels)
    turns, now_s = (
        sorted(channel for pixel in pixels for channel in pixel),
        board.clock.now(),
    )
    await asyncio.gather(
        *(
            lights.async_ask(
                lights[key],
                lights[key].play_layers(*_in_turn(layout, chip, turns, now_s)),
            )
            for key, layout in layouts.items()
        )
    )


def _in_turn(layout: Layout, chip: str, turns: list[int], now_s: float) -> list[Layer]:
    """Return the layers that light each channel of one light in turn.

    A "layer" is a temporary pattern that is shown instead of the light's own state.
    `layout` describes the light's pixels, and `chip` is the entry ID of the chip that
    is checked. `turns` lists the channels of all the lights on that chip, in the order
    in which they are lit. The light's pixels on other chips stay dark.
    """
    period_s, piece = CHECK_TURN_S * len(turns), layout.pieces[chip]
    never, until_s = Pattern(period_s, Window(0, 0)), now_s + period_s
    elsewhere = tuple({*range(layout.count)}.difference(piece.places))
    layers = [Layer(LayerKind.PATTERN, OFF, never, now_s, until_s, elsewhere)]
    for place, channels in zip(piece.places, piece.channels, strict=True):
        windows = {
            role: Window(turn / len(turns), (turn + CHECK_LIT_SHARE) / len(turns))
            for role, turn in zip(
                layout.lamp.roles, map(turns.index, channels), strict=True
            )
        }
        target = Target((1.0,) * layout.width, CHECK_BRIGHTNESS)
        pattern = replace(never, color_windows=windows)
        layers.append(
            Layer(LayerKind.PATTERN, target, pattern, now_s, until_s, (place,))
        )
    return layers


async def _async_clear_alerts(board: Board) -> None:
    keys = [owner.key for owner in owners_of(board.hass, board.entry)]
    await async_get_alerts(board.hass).async_clear(keys)


@dataclass(frozen=True, kw_only=True)
class Lv52xxButtonDescription(ButtonEntityDescription):
    """Describes a button, and the function to call when it is pressed."""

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
    """A button that acts on the whole chip."""

    entity_description: Lv52xxButtonDescription

    @override
    async def async_press(self) -> None:
        await self.entity_description.press(self.board)
