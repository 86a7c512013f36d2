"""The model of a light, which is the only record of what the light was asked to show.

- A "layer" is an alert, pattern or timer bar that covers the light's own state.
- A "plain light" is a light that is not a strip.
- A "pattern" is a repeating blink or pulse.
- A "picture" is a list of colours for a strip's pixels.
- A "reading" is the value and appearance of a level bar or indicator subentry.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_TRANSITION,
    EFFECT_OFF,
    FLASH_LONG,
    FLASH_SHORT,
)

from ..driver.clock import Clock
from ..driver.pattern import Pattern
from ..driver.timeline.bar import Level
from ..driver.timeline.commands import OFF, Command, Hold, Layer, SetSpeed, Show, Target
from ..driver.timeline.effects import PATTERNS, Effect
from ..driver.timeline.look import Look
from ..driver.timeline.span import OVER, span_until
from ..settings.lamp import Kind, LampConfig
from .effects import EffectTable, Entry, Mode, NamedPicture, plain_name
from .layers import Layers
from .light_state import ABILITIES, COLOR_ATTRIBUTES, LightState
from .painting import Fit, Painting
from .pixel_state import PixelState
from .readings import Reading

SPEEDS = (0.1, 5.0)
_FLASH_COUNTS = {FLASH_SHORT: 1, FLASH_LONG: 10}
# A light gets its alerts, pictures and bars before its chip or strip is set up.
_UNCONFIGURED = LampConfig(name="", kind=Kind.ON_OFF, channels=())


class Light:
    """A plain light, a strip or a switch.

    The state is what was requested, even while a fade is still running. Each method
    changes the state at once, and returns the commands that update the pins. The caller
    sends those commands to the driver, together with `driver_layers`.
    """

    def __init__(self, key: str, clock: Clock) -> None:
        """Start in the off state. `key` is the unique ID of the light's entity."""
        self.key, self._clock = key, clock
        self.config = _UNCONFIGURED
        # None unless the light is a strip.
        self.pixel_count: int | None = None
        self.state = PixelState(LightState.restored(ABILITIES[self.config.kind], {}))
        # The speed factor of a strip's own effects. 1 is the normal speed.
        self.speed = 1.0
        self.effects = EffectTable()
        self.layers = Layers()

    @property
    def target(self) -> Target:
        """Return what the light shows without its layers, once all fades have ended."""
        if not self.state.light.is_on:
            return OFF
        return self.state.target(self.config, self.pixel_count)

    @property
    def effect_names(self) -> list[str]:
        """Return the names of all effects that the light can show now."""
        return [EFFECT_OFF, *map(str, self._built_in), *self.effects.own_names]

    def knows_effect(self, name: str) -> bool:
        """Return whether `name` is one of this light's effects.

        The built-in effects of plain lights (not strips) always count, even if this
        light cannot show them.
        """
        if name not in self.effects:
            return False
        entry = self.effects[name]
        return not isinstance(entry, Mode) or entry in self._built_in

    def driver_layers(self) -> tuple[Layer, ...]:
        """Return the light's layers, with the top layer first."""
        return self.layers.for_driver(self.state.light, self.config, self.pixel_count)

    def record(self) -> dict[str, Any]:
        """Return the state to store, which excludes alerts and named pictures."""
        record = self.state.as_dict(self._clock)
        if self.pixel_count is not None:
            record["speed"] = self.speed
        if self.layers.dismissed:
            record["dismissed"] = sorted(self.layers.dismissed)
        return record

    def restore(self, record: Mapping[str, Any]) -> None:
        """Load a stored state. Each damaged part is replaced by its default."""
        if self.pixel_count is None:
            state = PixelState(LightState.restored(ABILITIES[self.config.kind], record))
        else:
            state = PixelState.restored(self.config, record, self._clock)
        if isinstance(shows := record.get("shows"), str):
            state = state.showing_again(shows, self.effects)
        self._set_state(state)
        speed, dismissed = record.get("speed"), record.get("dismissed")
        if isinstance(speed, int | float) and SPEEDS[0] <= speed <= SPEEDS[1]:
            self.speed = speed
        keys = dismissed if isinstance(dismissed, list) else ()
        self.layers.dismissed = {key for key in self.layers.timers if key in keys}
        self.layers.forget_targets()

    def configure(self, config: LampConfig, pixel_count: int | None) -> None:
        """Apply new settings, and keep as much of the state as is still valid."""
        record, old_shape = self.record(), (self.config.kind, self.pixel_count)
        if (config.kind is Kind.SWITCH) != (self.config.kind is Kind.SWITCH):
            record = {}
            self.layers.set_patterns()
        self.config, self.pixel_count = config, pixel_count
        self.restore(record)
        if (config.kind, pixel_count) != old_shape:
            self.layers.adapt_patterns(config)

    def turn_on(self, params: Mapping[str, Any]) -> list[Command]:
        """Carry out `light.turn_on`. An unsupported effect gives a steady light."""
        if ATTR_FLASH in params:
            return self._flash(params)
        old = self.state
        light = replace(old.light, is_on=True, black=None).with_look(params)
        state = old.with_light(light)
        names_color = not params.keys().isdisjoint(COLOR_ATTRIBUTES.values())
        only_dims = old.light.is_on and ATTR_BRIGHTNESS in params and not names_color
        # A bar that follows an entity will fill again by itself.
        keeps_empty = only_dims or (old.display is not None and not names_color)
        if not keeps_empty and state.is_empty(self._clock.now()):
            state = state.with_mode(None)
        if names_color:
            state = state.in_the_lights_color(self.config)
        if ATTR_EFFECT in params:
            state = state.with_effect(self._effect(params[ATTR_EFFECT]))
            # A scene includes a colour only if the bar was using the light's colour.
            if names_color and state.mode is Mode.LEVEL and state.display is None:
                state = state.in_the_lights_color(self.config)
        return self._ask(
            state,
            params.get(ATTR_TRANSITION),
            names_brightness=ATTR_BRIGHTNESS in params,
            names_color=names_color,
            keeps_timers=params.keys() - {ATTR_TRANSITION} == {ATTR_BRIGHTNESS},
        )

    def turn_off(self, params: Mapping[str, Any]) -> list[Command]:
        """Carry out `light.turn_off`."""
        commands = self._ask(self.state.turned_off(), params.get(ATTR_TRANSITION))
        return commands + (self._flash(params) if ATTR_FLASH in params else [])

    def play(
        self,
        params: Mapping[str, Any],
        pattern: Pattern,
        epoch_s: float,
        until_s: float,
    ) -> list[Command]:
        """Play a pattern in the colour given in `params`, without changing the state.

        One period starts at `epoch_s`, and the pattern ends at `until_s`.
        """
        look = replace(self.state.light, effect=None, black=None).with_look(params)
        self.layers.play(look, self.config, pattern, epoch_s, until_s)
        return []

    def play_layers(self, *layers: Layer) -> list[Command]:
        """Play pattern layers that were built for the channels the light has now."""
        self.layers.set_patterns(*layers)
        return []

    def stop_playing(self) -> list[Command]:
        """End any pattern early, and hide each timer's bar until its next start."""
        self.layers.uncover()
        return []

    def hold(self) -> list[Command]:
        """Stop all fades. Call `stay_at` when the driver knows where they stopped."""
        commands = self.stop_playing()
        level, now_s = self.state.level, self._clock.now()
        if level is not None and level.span.runs(now_s):
            level = replace(level, share=level.share_at(now_s), span=OVER)
            commands += self._update(replace(self.state, level=level))
        return [*commands, Hold()]

    def stay_at(self, look: Look) -> list[Command]:
        """Store the colour and brightness at which `hold` stopped the fades.

        `look` holds those values, as the driver reports them.
        """
        self._set_state(self.state.held_at(look, self.config, self.pixel_count))
        # Jump to the reading's colour, because a half-faded colour would mislead.
        return [Show(self.target)] if self.state.display else []

    def set_speed(self, speed: float) -> list[Command]:
        """Change how fast a strip's own effects run."""
        self.speed = speed
        return [SetSpeed(speed)]

    def show_level(
        self, level: Level, transition_s: float | None, *, has_start: bool
    ) -> list[Command]:
        """Turn on at once and show a bar, which moves to `level` during the transition.

        If `has_start` is true, the bar starts at `level.from_share`. Otherwise this
        method chooses where the bar starts.
        """
        state, now_s = self.state, self._clock.now()
        if not has_start:
            level = replace(
                level, from_share=state.start_for(level, transition_s, now_s)
            )
        level = replace(
            level, span=span_until(now_s, now_s + self._transition_s(transition_s))
        )
        return self._ask(
            replace(state.turned_on().with_mode(Mode.LEVEL), level=level), 0
        )

    def set_pixels(
        self,
        painting: Painting,
        first: int,
        transition_s: float | None,
        name: str | None,
    ) -> list[Command]:
        """Turn on with new colours, starting at pixel `first` (counted from 0).

        Pixels that get no new colour keep the picture that is showing, or go dark if
        there is no picture. If `name` is given, the whole picture is saved as an
        effect.
        """
        old, named, pixels = self.state, None, None
        if painting.fit is Fit.NONE:
            pixels = slice(first, first + len(painting.colors) // 3)
            shown = old.picture if old.mode is Mode.PICTURE else None
            painting = painting.over(shown, first, self.pixel_count or 1)
        if name is not None:
            named = self.effects.pictures[plain_name(name)] = NamedPicture(
                name, painting
            )
        state = replace(
            old.turned_on().with_mode(Mode.PICTURE, named), picture=painting
        )
        return self._ask(state, transition_s, names_color=True, pixels=pixels)

    def delete_picture(self, name: str) -> None:
        """Delete a named picture. A strip that is showing it keeps the colours."""
        if self.effects.pictures.pop(plain_name(name)) == self.state.named:
            self._set_state(self.state.with_mode(Mode.PICTURE))

    def set_reading(self, reading: Reading) -> list[Command]:
        """Add a level bar or an indicator, or update its value or settings."""
        if self.effects.readings.get(reading.slot.key) == reading:
            return []
        self.effects.readings[reading.slot.key] = reading
        return self._follow_readings()

    def show_reading(self, key: str) -> list[Command]:
        """Turn on and show the reading of subentry `key`, which has just been saved."""
        return self._update(
            self.state.turned_on().with_effect(self.effects.display_of(key))
        )

    def delete_reading(self, key: str) -> list[Command]:
        """Delete a reading. If the light was showing only that reading, turn off."""
        self.effects.readings.pop(key, None)
        return self._follow_readings()

    def _follow_readings(self) -> list[Command]:
        """Update the displayed readings from the effect table, even after a rename."""
        if (old := self.state.display) is None:
            return []
        if (new := self.effects.successor_of(old)) is None:
            self._set_state(self.state.with_mode(None).turned_off())
            return [Show(OFF)]
        if new == old:
            return []
        is_tinted = self.state.is_tinted and new.only_bar is not None
        return self._update(replace(self.state, named=new, is_tinted=is_tinted))

    @property
    def _built_in(self) -> tuple[Effect | Mode, ...]:
        modes = () if self.pixel_count is None else self.state.modes(self.config)
        return *ABILITIES[self.config.kind].effects, *modes

    def _effect(self, name: str) -> Entry:
        if name not in self.effects:
            return None
        entry = self.effects[name]
        is_lacking = isinstance(entry, Effect | Mode) and entry not in self._built_in
        return None if is_lacking else entry

    def _set_state(self, state: PixelState) -> None:
        self.state = state.with_light(state.light.within(self.config))

    def _transition_s(self, given_s: float | None) -> float:
        if given_s is None and self.config.kind is not Kind.SWITCH:
            return self.config.transition
        # Home Assistant's validation accepts NaN, which is treated as 0 here.
        return given_s if given_s is not None and given_s >= 0 else 0.0

    def _ask(
        self,
        state: PixelState,
        transition_s: float | None,
        *,
        names_brightness: bool = False,
        names_color: bool = False,
        pixels: slice | None = None,
        keeps_timers: bool = False,
    ) -> list[Command]:
        """Apply a state that the user requested, end the patterns and hide timer bars.

        `names_brightness` and `names_color` say whether the user's call gave those
        values. `pixels` is the part of a picture that the call set.
        """
        old = self.state.light
        was_lit = old.is_on and old.black is None and state.light.is_on
        # On a plain light, an indicator sets both the colour and the brightness.
        was_lit &= self.pixel_count is not None or state.display == self.state.display
        self._set_state(state)
        self.layers.uncover(keeps_timers=keeps_timers)
        show = Show(
            self.target,
            self._transition_s(transition_s),
            keeps_brightness=was_lit and not names_brightness,
            keeps_color=was_lit and not names_color,
            pixels=pixels,
        )
        return [show]

    def _update(self, state: PixelState) -> list[Command]:
        """Apply a new bar value or reading, without changing the fades or layers."""
        was_on = self.state.light.is_on
        old = None if self.pixel_count else self.target
        self._set_state(state)
        if not state.light.is_on:
            return []
        if old is None:
            return [Show(self.target, 0, was_on, was_on)]
        # A plain light shows a reading as a colour. A dark colour dims the light.
        new = self.target
        return [Show(new, 0, old.brightness == new.brightness)] if new != old else []

    def _flash(self, params: Mapping[str, Any]) -> list[Command]:
        pattern, now_s = PATTERNS[Effect.BLINK], self._clock.now()
        until_s = now_s + _FLASH_COUNTS[params[ATTR_FLASH]] * pattern.period_s
        return self.play(params, pattern, now_s, until_s)
