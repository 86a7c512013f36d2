"""The number that an entity reads."""

from contextlib import suppress
from typing import override

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import Context, HomeAssistant, State, callback

from ..driver.errors import SettingError
from ..settings.typed_values import parse_reading
from .source import Listener, Source


def number_in(state: State | None, attribute: str | None = None) -> float | None:
    """Return an entity's reading, if it has one."""
    if state is not None and state.state != STATE_UNAVAILABLE:
        value: object = state.state
        if attribute is not None:
            # As the frontend shows it, "Current temperature", or as it is.
            plain = attribute.lower().replace(" ", "_")
            value = state.attributes.get(attribute, state.attributes.get(plain))
        with suppress(SettingError):
            return parse_reading("", value)[0]
    return None


class NumberSource(Source[float | None]):
    """Hands over a number, or None while the entity has no reading."""

    def __init__(
        self,
        hass: HomeAssistant,
        listener: Listener[float | None],
        attribute: str | None,
    ) -> None:
        """Prepare to read an attribute, or else the state."""
        super().__init__(hass, listener)
        self._attribute = attribute

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        self._listener.async_take(number_in(new, self._attribute), context)
