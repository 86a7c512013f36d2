"""The number that an entity reads, in the unit that was asked for."""

from typing import NamedTuple, override

from homeassistant.const import STATE_IDLE, STATE_OFF, STATE_STANDBY
from homeassistant.core import Context, HomeAssistant, State, callback

from ..settings.units import Unit
from .source import Listener, Source


class Number(NamedTuple):
    """A reading."""

    # None for an attribute that is gone because its entity is off.
    value: float | None


class NumberSource(Source[Number | None]):
    """Hands over a number, or None while the entity has no reading."""

    def __init__(
        self,
        hass: HomeAssistant,
        listener: Listener[Number | None],
        attribute: str | None,
        unit: Unit,
    ) -> None:
        """Prepare to read an attribute, or else the state."""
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
        value = self._async_number(state, self._attribute, self._unit)
        is_off = state.state in (STATE_OFF, STATE_IDLE, STATE_STANDBY)
        return (
            Number(value) if value is not None or (is_off and self._attribute) else None
        )
