"""The alerts, patterns and timers of one light, which cover the light's own state.

- A "layer" is an alert, pattern or timer in the form that the driver takes.
- A "pattern" is a repeating blink or pulse.
- A "timer" is a Home Assistant timer, whose remaining time is shown as a bar.
- A "dismissed" timer is one that a command has hidden until the timer next starts.
- A light's "kind" is its type, such as dimmer or RGB.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ..driver.pattern import Pattern
from ..driver.timeline.commands import Layer, LayerKind, Target
from ..settings.lamp import LampConfig
from .alert import MOST_ALERTS, LightAlert
from .effects import Mode
from .light_state import ABILITIES, LightState, target_for_rgb
from .pixel_state import PixelState
from .readings import BarReading, Display


class TimerBar(NamedTuple):
    """The bar that shows a running or paused timer."""

    is_paused: bool
    # For a running timer, the end time on the driver's clock. For a paused timer, the
    # seconds that are left.
    end_s: float
    reading: BarReading


class Layers:
    """One light's alerts, patterns and timers, and their driver `Layer` objects.

    The `Layer` of an alert or timer is built on demand and cached. While the alert or
    timer is unchanged, the planner gets the same object and can reuse its work.
    """

    def __init__(self) -> None:
        """Start with no layer."""
        # By `LightAlert.slot`. This includes the silenced alerts.
        self.alerts: dict[str, LightAlert] = {}
        # The "Alert brightness" setting, in percent. Call `forget_targets` after
        # changing this value.
        self.alert_brightness = 100.0
        self.patterns: tuple[Layer, ...] = ()
        # The pattern's colour and brightness. They are kept so that the pattern's layer
        # can be rebuilt if the light's kind changes.
        self._pattern_look: LightState | None = None
        # The timers that are not idle, by subentry ID. None means an unavailable timer.
        self.timers: dict[str, TimerBar | None] = {}
        # The subentry IDs of the dismissed timers.
        self.dismissed: set[str] = set()
        # The cache of layers, by the `id()` of the alert or timer bar. Each entry also
        # holds that object, so that its `id()` cannot be reused.
        self._made: dict[int, tuple[LightAlert | TimerBar, Layer]] = {}

    @property
    def shown_alerts(self) -> list[LightAlert]:
        """Return the alerts that are not silenced, highest priority first."""
        shown = (alert for alert in self.alerts.values() if not alert.is_silenced)
        return sorted(shown, key=lambda alert: (-alert.priority, alert.order))

    @property
    def alert_names(self) -> list[str]:
        """Return the names of the alerts that are not silenced, without duplicates."""
        return list(dict.fromkeys(alert.name for alert in self.shown_alerts))

    @property
    def shown_timer(self) -> TimerBar | None:
        """Return the bar of the timer that ends first, or None if no timer is shown.

        Dismissed timers are ignored. A paused timer is chosen only if no running timer
        can be shown.
        """
        bars = (b for key, b in self.timers.items() if b and key not in self.dismissed)
        return min(bars, key=lambda bar: (bar.is_paused, bar.end_s), default=None)

    def has_room_for(self, alert: LightAlert) -> bool:
        """Return whether an action can add `alert` without exceeding `MOST_ALERTS`."""
        if alert.slot in self.alerts:
            return True
        return sum(own.watch is None for own in self.alerts.values()) < MOST_ALERTS

    def set_patterns(self, *layers: Layer) -> None:
        """Replace the patterns with layers that the caller has built.

        These layers cannot be rebuilt, so they end if the light's kind changes.
        """
        self.patterns, self._pattern_look = layers, None

    def play(
        self,
        look: LightState,
        config: LampConfig,
        pattern: Pattern,
        epoch_s: float,
        until_s: float,
    ) -> None:
        """Replace the patterns with `pattern`, in the colour and brightness of `look`.

        One period of the pattern starts at `epoch_s`, and the pattern ends at
        `until_s`.
        """
        target = _pattern_target(look, config)
        self.patterns = (Layer(LayerKind.PATTERN, target, pattern, epoch_s, until_s),)
        self._pattern_look = look

    def adapt_patterns(self, config: LampConfig) -> None:
        """Rebuild the pattern's layer after the light's kind or length has changed.

        Layers that came from `set_patterns` cannot be rebuilt, so they are removed.
        """
        look = self._pattern_look
        self.patterns = tuple(
            replace(layer, target=_pattern_target(look, config))
            for layer in self.patterns
            if look is not None
        )

    def uncover(self, *, keeps_timers: bool = False) -> None:
        """End the patterns, and dismiss the timers unless `keeps_timers` is set."""
        self.patterns = ()
        for key, bar in self.timers.items():
            # Remove this bar's layer from the cache, so that the layer is rebuilt with
            # the light's new brightness.
            self._made.pop(id(bar), None)
            if bar is not None and not keeps_timers:
                self.dismissed.add(key)

    def end_timer(self, key: str) -> None:
        """Remove a timer, and forget whether the timer was dismissed."""
        self.timers.pop(key, None)
        self.dismissed.discard(key)

    def forget_targets(self) -> None:
        """Clear the cache of layers, because the light's settings have changed."""
        self._made = {}

    def for_driver(
        self, light: LightState, config: LampConfig, pixel_count: int | None
    ) -> tuple[Layer, ...]:
        """Return the layers for the driver, with the top layer first.

        `pixel_count` is the strip's length, or None if the light is not a strip.
        """
        known, self._made = self._made, {}

        def made(sources: Iterable[LightAlert | TimerBar]) -> Iterable[Layer]:
            for own in sources:
                self._made[id(own)] = known.get(id(own)) or (
                    own,
                    _alert_layer(
                        own,
                        config,
                        self.alert_brightness,
                        is_strip=pixel_count is not None,
                    )
                    if isinstance(own, LightAlert)
                    else _timer_layer(own, light, config, pixel_count or 1),
                )
                yield self._made[id(own)][1]

        timers = filter(None, [self.shown_timer])
        return *made(self.shown_alerts), *self.patterns, *made(timers)


def _pattern_target(look: LightState, config: LampConfig) -> Target:
    look = LightState.restored(ABILITIES[config.kind], look.as_dict())
    return look.within(config).target(config)


def _alert_layer(
    alert: LightAlert, config: LampConfig, percent: float, *, is_strip: bool
) -> Layer:
    layer = Layer(
        LayerKind.ALERT,
        target_for_rgb(config, alert.rgb_color, alert.dimmed(percent)),
        alert.style.pattern(alert.period_s),
        alert.epoch_s,
        alert.until_s,
        priority=alert.priority,
        raised_s=alert.raised_s,
    )
    # A light that is not a strip shows the alert, and ignores its pixel numbers.
    if is_strip and alert.pixels is not None:
        return replace(layer, pixels=tuple(pixel - 1 for pixel in alert.pixels))
    return layer


def _timer_layer(
    bar: TimerBar, light: LightState, config: LampConfig, count: int
) -> Layer:
    state = PixelState(light, Mode.LEVEL, named=Display((bar.reading,))).turned_on()
    return Layer(LayerKind.TIMER, state.target(config, count))
