"""An alert that shows while an entity meets a condition.

- A "watch" is the settings of an alert subentry.
- A "watcher" is the running object that follows the entity, and starts and ends the
  alert.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
import math
from typing import Any, Self, override

from homeassistant.core import Context, callback

from ..model.alert import DEFAULTS, LONGEST_S, SHORTEST_S, LightAlert
from ..runtime.alerts import async_get_alerts
from ..runtime.host import async_get_host
from ..settings.strip import MOST_PIXELS
from ..settings.typed_values import parse_duration
from ..settings.watches import Watch, lights_in, name_and_entity
from ..sources.condition import Condition, ConditionSource, EventSource
from ..sources.source import Problem
from ..sources.values import ABSENT
from ..sources.vocabulary import Vocabulary, is_momentary
from .watcher import Watcher

CONF_DURATION = "duration"


@dataclass(frozen=True)
class AlertWatch(Watch):
    """The settings of an alert subentry: a condition, and the alert to show."""

    condition: Condition
    # The unique IDs of the lights that the user chose, which may be on any chip. If
    # this is empty, all the lights of the subentry's own config entry are used.
    lights: tuple[str, ...]
    alert: LightAlert
    # How long the alert shows each time it starts. If this is infinite, the alert shows
    # for as long as the condition is met.
    duration_s: float

    @classmethod
    def from_fields(
        cls, name: str, fields: Mapping[str, Any], most_pixels: int = MOST_PIXELS
    ) -> Self:
        """Create the settings from a form's answers or a subentry's data.

        `most_pixels` is the highest pixel number that the alert may use. Raise
        SettingError if a field is invalid.
        """
        duration_s = math.inf
        if CONF_DURATION in fields:
            duration_s = parse_duration(
                CONF_DURATION, fields[CONF_DURATION], SHORTEST_S, LONGEST_S
            )
        look = {**DEFAULTS, **fields, "name": name}
        return cls(
            *name_and_entity(name, fields),
            Condition.from_fields(fields),
            lights_in(fields),
            LightAlert.from_fields(look, most_pixels),
            duration_s,
        )

    @property
    def pixels(self) -> tuple[int, ...] | None:
        """Return which pixels of a strip show the alert, or None for all pixels."""
        return self.alert.pixels


class AlertWatcher(Watcher[AlertWatch]):
    """Shows an alert on the chosen lights while the alert's condition is met."""

    # The unique IDs of the lights that show the alert. None until `async_set_lights` is
    # first called.
    lights: Sequence[str] | None = None
    _is_met = False

    @callback
    @override
    def async_set_lights(self, lights: Sequence[str]) -> None:
        if lights == self.lights:
            return
        had_none, self.lights = not self.lights, lights
        async_get_alerts(self.hass).async_edit(self._alert(), lights)
        if had_none:
            self.async_show_anew()

    @callback
    def async_take(self, value: bool, context: Context | None) -> None:
        """Start the alert if `value` is true, and end the alert otherwise."""
        self._is_met, alerts = value, async_get_alerts(self.hass)
        if value:
            alerts.async_raise(self._alert(), self.lights or (), context)
        else:
            alerts.async_resolve(self.key, context)

    @callback
    @override
    def async_set_problem(self, problem: Problem | None) -> None:
        super().async_set_problem(problem)
        if problem is not None:
            self.async_withdraw()

    @override
    def carries_on(self, old: Watcher[Any]) -> bool:
        ours, theirs = self.watch, old.watch
        # There is no way to test a new condition while the entity is unavailable.
        can_tell = Vocabulary(self.hass, ours.watched).state.state not in ABSENT
        is_same = ours.condition == theirs.condition
        return ours.watched == theirs.watched and (is_same or can_tell)

    @callback
    @override
    def async_show_anew(self) -> None:
        if self._is_met:
            self.async_take(True, None)

    @callback
    @override
    def async_withdraw(self) -> None:
        async_get_alerts(self.hass).async_drop(self.key)

    @override
    def _make_source(self) -> ConditionSource | EventSource:
        condition = self.watch.condition
        if is_momentary(self.watch.watched, condition.attribute):
            return EventSource(self.hass, self, condition)
        self._is_met = async_get_alerts(self.hass).is_met(self.key)
        return ConditionSource(self.hass, self, condition, is_met=self._is_met)

    def _alert(self) -> LightAlert:
        until_s = async_get_host(self.hass).pool.clock.now() + self.watch.duration_s
        return replace(self.watch.alert, watch=self.key, until_s=until_s)
