"""One strip, as the event loop sees it: its scene, and the chips that show it."""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
import math

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_call_later

from ..const import DOMAIN
from ..driver.commands import Play, SetSegment
from ..driver.errors import BusError
from ..driver.render.courses import span_until
from ..driver.segment import Segment
from ..driver.strips.director import Director
from ..driver.strips.layout import Host, Layout
from ..driver.strips.segments import Cutter
from ..errors import translated
from ..settings.strip import StripConfig
from .board import Board, async_get_boards
from .host import async_get_host

SPEEDS = (0.1, 5.0)

type Writes = list[asyncio.Task[BusError | None]]


class Strip:
    """Plans in the event loop. Each bus's thread renders its own pixels."""

    def __init__(
        self,
        hass: HomeAssistant,
        key: str,
        config: StripConfig,
        hosts: Mapping[str, Host],
    ) -> None:
        """Prepare a dark strip. No chip hears of it before it is first published."""
        self.hass = hass
        self.key = key
        self.config = config
        self.clock = async_get_host(hass).pool.clock
        self.director = Director(self._layout(hosts), self.clock.now())
        self._cutter = Cutter(self.director.layout)
        # What other lights leave on each chip, where that is less than its budget.
        self.rooms_ma: dict[str, float] = {}
        # When that has come free, on each chip.
        self._freed_s: dict[str, float] = {}
        self._segments: dict[str, Segment] = {}
        # The chips that may be showing something else than they were last sent.
        self.outdated: set[str] = set()
        self.follows_reload = False
        # Each is called when the strip's availability or speed may have changed.
        self.listeners: set[Callable[[], None]] = set()
        self._cancel_timer: CALLBACK_TYPE | None = None

    @property
    def boards(self) -> list[Board]:
        """Return the chips that are set up."""
        boards = async_get_boards(self.hass)
        return [
            board
            for chip in self.director.layout.pieces
            if (board := boards.get(chip)) is not None and not board.stopped
        ]

    @property
    def available(self) -> bool:
        """Return whether any of the pixels show what they are told."""
        return any(board.available for board in self.boards)

    @property
    def is_published(self) -> bool:
        """Return whether it has its pixels, which it has not with a disabled light."""
        return bool(self._segments)

    @property
    def speed(self) -> float:
        """Return how fast the strip's own effects run, where 1 is usual."""
        return self.director.scene.tempo.speed

    def set_speed(self, speed: float) -> None:
        """Let the effects go on from where they are, at another speed."""
        scene = self.director.scene
        tempo = scene.tempo.changed(speed, self.clock.now())
        self.director.scene = replace(scene, tempo=tempo)

    def take_over(self, old: Strip) -> None:
        """Go on with what a reload would lose: the pattern, the tempo and the rooms."""
        director, self.rooms_ma = self.director, old.rooms_ma
        director.scene = replace(director.scene, tempo=old.director.scene.tempo)
        if old.config.light.kind is self.config.light.kind:
            director.play = old.director.play
        self.follows_reload = True

    @callback
    def async_set_play(self, play: Play | None) -> None:
        """Start or end a pattern. Once it is over, other lights get their room back."""
        self.async_cancel_timer()
        self.director.play = play
        if play is not None and play.until_s < math.inf:
            job = HassJob(self._async_end_play, cancel_on_shutdown=True)
            delay_s = play.until_s - self.clock.now()
            self._cancel_timer = async_call_later(self.hass, delay_s, job)

    @callback
    def async_cancel_timer(self) -> None:
        """Stop waiting for the pattern's end."""
        if self._cancel_timer is not None:
            self._cancel_timer()
            self._cancel_timer = None

    @callback
    def _async_end_play(self, _now: object) -> None:
        self.director.play = None
        self.async_publish()

    @callback
    def async_notify(self) -> None:
        """Tell the strip's entities and cards to look again."""
        for listener in tuple(self.listeners):
            listener()

    @callback
    def async_set_hosts(self, hosts: Mapping[str, Host]) -> None:
        """Take on what is known of the chips now."""
        if hosts != self.director.layout.hosts:
            self.director.lay_out(self._layout(hosts))
            self._cutter = Cutter(self.director.layout)
            if self.is_published:
                self._async_fit(-math.inf)

    @callback
    def async_set_room(self, chip: str, room_ma: float, end_s: float) -> None:
        """Keep to what the other lights on a chip leave, by a given time."""
        if (host := self.director.layout.hosts.get(chip)) is not None:
            room_ma = min(room_ma, host.room_ma)
            if not math.isclose(
                room_ma, self.rooms_ma.get(chip, host.room_ma), abs_tol=1e-5
            ):
                self.rooms_ma[chip] = room_ma
                if room_ma == host.room_ma:
                    del self.rooms_ma[chip]
                self._async_fit(end_s)

    @callback
    def async_make_way(self, chip: str, room_ma: float, by_s: float) -> None:
        """End a slow dimming sooner, if a light on this chip cannot wait for it."""
        scene, segment = self.director.scene, self._segments.get(chip)
        if segment is not None and (
            segment.peak_ma * scene.room_at(self.clock.now()) >= room_ma * scene.room
        ):
            self._async_reach_room(by_s)

    @callback
    def async_take_back(self, chip: str, freed_s: float) -> None:
        """End a slow brightening sooner, if no chip has a fade left to wait for."""
        self._freed_s[chip], scene = freed_s, self.director.scene
        if self.is_published and scene.from_room < scene.room:
            # Another colour leaves another share, and so has its own pace.
            self._async_reach_room(
                max(scene.courses.color.end_s, *self._freed_s.values())
            )

    @callback
    def _async_reach_room(self, by_s: float) -> None:
        scene, now_s = self.director.scene, self.clock.now()
        if scene.room_span.end_s > max(by_s, now_s):
            self.director.scene = replace(
                scene, from_room=scene.room_at(now_s), room_span=span_until(now_s, by_s)
            )
            self._async_fit(by_s)

    @callback
    def async_publish(self, end_s: float = -math.inf) -> Writes:
        """Send the chips the director's scene, whose changes end at a given time."""
        self.outdated |= self._segments.keys() - {b.entry.entry_id for b in self.boards}
        return self._async_fit(end_s)

    @callback
    def _async_fit(self, end_s: float) -> Writes:
        loads = self.director.plan(self.rooms_ma, self.clock.now(), end_s)
        self._segments = self._cutter.cut(self.director.scene, loads, end_s)
        return self.async_send(self.boards)

    @callback
    def async_send(self, boards: Iterable[Board]) -> Writes:
        """Send some chips their segments, or free the channels of those with none."""
        writes = []
        for board in boards:
            segment = self._segments.get(chip := board.entry.entry_id)
            if segment is not None and chip in self.outdated:
                segment = replace(segment, is_sure=False)
            if board.running:
                self.outdated.discard(chip)
            writes.append(board.async_queue(self.key, SetSegment(segment)))
        return writes

    @callback
    def async_withdraw(self, boards: Iterable[Board]) -> Writes:
        """Leave some chips' pixels dark, and show nothing until published again."""
        self._segments = {}
        return self.async_send(boards)

    async def async_show(self, end_s: float = -math.inf) -> None:
        """Publish, and return once it is on the buses. Raise if it reached no chip."""
        faults = await asyncio.gather(*self.async_publish(end_s))
        if not faults:
            raise HomeAssistantError(
                translation_domain=DOMAIN, translation_key="stopped"
            )
        if (fault := faults[0]) is not None and all(faults):
            raise translated(HomeAssistantError, fault) from fault

    def _layout(self, hosts: Mapping[str, Host]) -> Layout:
        return Layout(self.config.light.lamp, self.config.pixels, hosts)
