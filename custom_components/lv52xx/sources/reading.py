"""Sources for the numbers or states that level bars and indicators show.

A source follows one entity, converts each of its states to a value, and reports that
value to a listener.
"""

from typing import NamedTuple, override

from homeassistant.const import STATE_IDLE, STATE_OFF, STATE_STANDBY, UnitOfTime
from homeassistant.core import Context, HomeAssistant, State, callback
from homeassistant.util import dt as dt_util

from ..settings.units import Unit
from ..settings.watches import IndicatorWatch
from .source import Listener, Source
from .values import ABSENT, numbers_in, plain_state, time_in, value_in

type Values = tuple[float | None, ...]


class Number(NamedTuple):
    """The value that a level bar shows."""

    # None if the attribute is missing because its entity is off.
    value: float | None
    # If the value is the time left until something finishes, this is how much the value
    # falls each second. Otherwise this is 0.
    fall_per_s: float = 0.0


class NumberSource(Source[Number | None]):
    """Reports a number, or None while the entity has no valid number."""

    def __init__(
        self,
        hass: HomeAssistant,
        listener: Listener[Number | None],
        attribute: str | None,
        unit: Unit,
    ) -> None:
        """Create a source for `attribute`, or for the state if `attribute` is None."""
        super().__init__(hass, listener)
        self._attribute, self._unit = attribute, unit

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        self._listener.async_take(self._async_read(new) if new else None, context)

    @callback
    def _async_read(self, state: State) -> Number | None:
        if (end := time_in(state, self._attribute)) is not None:
            left_s = max((end - dt_util.utcnow()).total_seconds(), 0)
            left = self._async_converted(left_s, UnitOfTime.SECONDS, self._unit)
            return None if left is None else Number(left, left / (left_s or 1))
        value = self._async_number(state, self._attribute, self._unit)
        is_off = state.state in (STATE_OFF, STATE_IDLE, STATE_STANDBY)
        return (
            Number(value) if value is not None or (is_off and self._attribute) else None
        )


class IndicatorSource(Source[Values]):
    """Reports the values that an indicator shows, as a tuple.

    The tuple is empty while the entity has no value. An indicator for numbers gets the
    entity's number, or its list of numbers. An indicator for states gets one value: the
    index of the entity's state in `watch.states`, or None if the state is not listed.
    """

    def __init__(
        self, hass: HomeAssistant, listener: Listener[Values], watch: IndicatorWatch
    ) -> None:
        """Create a source for the attribute, unit and states in `watch`."""
        super().__init__(hass, listener)
        self._attribute, self._unit = watch.attribute, watch.unit
        self._positions = {plain_state(own): n for n, own in enumerate(watch.states)}

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        self._listener.async_take(self._async_read(new) if new else (), context)

    @callback
    def _async_read(self, state: State) -> Values:
        value = value_in(state, self._attribute)
        if self._positions:
            is_absent = value is None and state.state in ABSENT
            position = self._positions.get(
                plain_state(state.state if is_absent else str(value))
            )
            return () if is_absent and position is None else (position,)
        if isinstance(value, list | tuple):
            return numbers_in(value)
        number = self._async_number(state, self._attribute, self._unit)
        return () if number is None else (number,)
