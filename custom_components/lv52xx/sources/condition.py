"""Tests whether an entity is in a given state, or beyond a given limit.

A source follows one entity, and reports the results of the test to a listener.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, override

from homeassistant.const import (
    CONF_ABOVE,
    CONF_BELOW,
    CONF_FOR,
    CONF_STATE,
    STATE_UNAVAILABLE,
)
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    HassJob,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from ..driver.errors import SettingError
from ..model.alert import LONGEST_S
from ..settings.typed_values import as_text, parse_duration
from ..settings.units import Unit, parse_quantities, parse_quantity
from ..settings.watches import attribute_in
from .source import Listener, Source
from .values import ABSENT, EVENT_TYPE, plain_state, quantity_in, value_in

CONF_HYSTERESIS = "hysteresis"
CONF_NEGATE = "negate"


@dataclass(frozen=True, kw_only=True)
class Condition:
    """A test of an entity's value: against a set of states, or against limits.

    `passes` explains what it means if both `above` and `below` are given.
    """

    attribute: str | None
    states: frozenset[str | float]
    above: float | None
    below: float | None
    hysteresis: float
    unit: Unit
    negate: bool
    for_s: float

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> Self:
        """Create the condition from a form's answers or a subentry's data.

        Raise SettingError if a field is invalid.
        """
        given = {key: fields[key] for key in (CONF_ABOVE, CONF_BELOW) if key in fields}
        numbers, unit = parse_quantities(given.items(), Unit.from_fields(fields))
        limits = dict(zip(given, numbers, strict=True))
        width, symbol = parse_quantity(
            CONF_HYSTERESIS, fields.get(CONF_HYSTERESIS, 0), unit
        )
        # The hysteresis is a difference, so the offset between temperature scales such
        # as °C and °F must not be added. To cancel the offset, convert both zero and
        # the hysteresis, and subtract the results.
        if width:
            zero, end = (unit.converted(CONF_HYSTERESIS, x, symbol) for x in (0, width))
            width = end - zero
        if not isinstance(states := fields.get(CONF_STATE, []), list):
            raise TypeError(CONF_STATE)
        return cls(
            attribute=attribute_in(fields),
            states=frozenset(plain_state(as_text(CONF_STATE, own)) for own in states),
            above=limits.get(CONF_ABOVE),
            below=limits.get(CONF_BELOW),
            hysteresis=width,
            unit=unit,
            negate=fields.get(CONF_NEGATE) is True,
            for_s=parse_duration(CONF_FOR, fields.get(CONF_FOR, 0), 0, LONGEST_S),
        )

    @property
    def has_limits(self) -> bool:
        """Return whether the condition compares a number with one or two limits."""
        return self.above is not None or self.below is not None

    def check(self) -> None:
        """Raise SettingError if the limits or the hysteresis are unusable.

        An example is a hysteresis so wide that the condition, once met, could never
        end.
        """
        above, below = self.above, self.below
        if self.hysteresis < 0 or (self.hysteresis and not self.has_limits):
            raise SettingError("hysteresis_unusable", field=CONF_HYSTERESIS)
        if above is None or below is None:
            return
        if above == below:
            raise SettingError("equal_limits", field=CONF_BELOW)
        ends_between = (above < below) == self.negate
        if ends_between and 2 * self.hysteresis >= abs(above - below):
            maximum = abs(above - below) / 2
            raise SettingError(
                "hysteresis_too_wide", field=CONF_HYSTERESIS, maximum=maximum
            )

    def passes(self, value: float, *, is_met: bool) -> bool:
        """Return whether a number meets the condition.

        `is_met` says whether the previous number met the condition. This is needed to
        apply the hysteresis.

        If both limits are given and `above` is less than `below`, the number must lie
        between the limits. If `above` is the greater, the number must lie outside them.
        """
        margin = is_met * self.hysteresis * (-1 if self.negate else 1)
        above, below = self.above, self.below
        is_above = above is not None and value > round(above - margin, 9)
        is_below = below is not None and value < round(below + margin, 9)
        is_range = above is not None and below is not None and above < below
        return (
            is_above and is_below if is_range else is_above or is_below
        ) != self.negate

    def matches(self, state: State) -> bool | None:
        """Return whether a state meets the condition, or None if that is unknown."""
        value = value_in(state, self.attribute)
        if value is None and (self.attribute is None or state.state in ABSENT):
            if self.states.isdisjoint(ABSENT):
                return None
            value = state.state
        return (
            value is not None and plain_state(str(value)) in self.states
        ) != self.negate


class ConditionSource(Source[bool]):
    """Reports when a condition starts and stops being met.

    The source reports True once the condition has been met for `for_s` seconds. It
    reports False as soon as the condition is no longer met.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        listener: Listener[bool],
        condition: Condition,
        *,
        is_met: bool,
    ) -> None:
        """Create the source.

        `is_met` says whether to assume that the condition is met, until the entity's
        state can first be tested.
        """
        super().__init__(hass, listener)
        self._condition, self._is_met = condition, is_met
        self._cancel_delay: CALLBACK_TYPE | None = None

    @callback
    @override
    def async_stop(self) -> None:
        super().async_stop()
        self._async_cancel_delay()

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        if new is None or (is_met := self._async_test(new)) in (None, self._is_met):
            return
        if not is_met:
            self._async_end(context)
            return
        self._is_met = True
        # The condition may already have been met for a while before the user saved the
        # alert. That time counts towards the delay, `for_s`.
        since = new.last_updated if self._condition.attribute else new.last_changed
        held_s = max((dt_util.utcnow() - since).total_seconds(), 0)
        if (left_s := self._condition.for_s - held_s) > 0:
            job = HassJob(self._async_delay_is_over, cancel_on_shutdown=True)
            self._cancel_delay = async_call_later(self._hass, left_s, job)
        else:
            self._listener.async_take(True, context)

    @callback
    @override
    def _async_lose(self) -> None:
        if self._is_met:
            self._async_end(None)

    @callback
    def _async_test(self, state: State) -> bool | None:
        condition = self._condition
        if not condition.has_limits:
            return condition.matches(state)
        if quantity := quantity_in(self._hass, state, condition.attribute):
            value = self._async_converted(*quantity, condition.unit)
            return value is not None and condition.passes(value, is_met=self._is_met)
        # An attribute can be missing, such as the brightness of a light that is off. A
        # missing attribute meets no limit.
        is_lacking = condition.attribute and state.state not in ABSENT
        return condition.negate if is_lacking else None

    @callback
    def _async_delay_is_over(self, _now: object) -> None:
        self._cancel_delay = None
        self._listener.async_take(True, None)

    @callback
    def _async_end(self, context: Context | None) -> None:
        self._is_met = False
        self._async_cancel_delay()
        self._listener.async_take(False, context)

    @callback
    def _async_cancel_delay(self) -> None:
        if self._cancel_delay is not None:
            self._cancel_delay()
            self._cancel_delay = None


class EventSource(Source[bool]):
    """Reports True and then False for each event, such as a doorbell's ring."""

    def __init__(
        self, hass: HomeAssistant, listener: Listener[bool], condition: Condition
    ) -> None:
        """Create the source. The condition's states are the event types to report.

        If the condition has no states, all events are reported.
        """
        super().__init__(hass, listener)
        self._types = condition.states

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        # The state is the time of the last event. A restart restores an old time, which
        # must not count as a new event.
        if old is None or new is None or new.state in (old.state, *ABSENT):
            return
        if old.state == STATE_UNAVAILABLE:
            time = dt_util.parse_datetime(new.state)
            if time is None or dt_util.as_utc(time) < old.last_changed:
                return
        kind = new.attributes.get(EVENT_TYPE)
        if kind is None or not self._types or plain_state(str(kind)) in self._types:
            self._listener.async_take(True, context)
            self._listener.async_take(False, context)
