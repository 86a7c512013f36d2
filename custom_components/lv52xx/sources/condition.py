"""Whether an entity is in some state, or beyond some limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
import re
from typing import Any, Self, override

from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    CONF_ABOVE,
    CONF_BELOW,
    CONF_STATE,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import Context, HomeAssistant, State, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_translate_state

from ..driver.errors import SettingError
from ..settings.typed_values import as_text, parse_reading, parse_readings
from .reading import number_in
from .source import Listener, Source

_SYNONYMS = {"true": "on", "false": "off"}


@lru_cache(maxsize=64)
def _plain(state: str) -> str | float:
    """Return what two spellings of one state have in common."""
    text = re.sub(r"[\s_-]+", " ", state.casefold()).strip(" '\"")
    try:
        number, unit = parse_reading("", state)
    except SettingError:
        return _SYNONYMS.get(text, text)
    return text if unit else number


@dataclass(frozen=True)
class Condition:
    """Some states, or limits for a number."""

    states: frozenset[str | float]
    above: float | None
    below: float | None

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> Self:
        """Read a form or a subentry. Raise SettingError."""
        given = [
            (key, fields[key]) for key in (CONF_ABOVE, CONF_BELOW) if key in fields
        ]
        limits = dict(zip(dict(given), parse_readings(given)[0], strict=True))
        text = as_text(CONF_STATE, fields.get(CONF_STATE, STATE_ON))
        if limits and _plain(text) != STATE_ON:
            raise SettingError("state_and_limit")
        # A decimal comma makes no list.
        parts = [] if isinstance(_plain(text), float) else re.split(r"[,;]", text)
        states = frozenset(_plain(part) for part in (text, *parts) if part.strip())
        return cls(states, limits.get(CONF_ABOVE), limits.get(CONF_BELOW))

    @callback
    def async_holds(self, hass: HomeAssistant, state: State | None) -> bool | None:
        """Return whether the condition holds, or None if the entity cannot tell."""
        if self.above is not None or self.below is not None:
            return None if (value := number_in(state)) is None else self._passes(value)
        if state is None:
            return None
        if _plain(state.state) in self.states or (
            _plain(_async_as_shown(hass, state)) in self.states
        ):
            return True
        return None if state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN) else False

    def _passes(self, value: float) -> bool:
        above, below = self.above, self.below
        if above is not None and below is not None and above < below:
            return above < value < below
        return (above is not None and value > above) or (
            below is not None and value < below
        )


class ConditionSource(Source[bool]):
    """Hands over whether a condition holds. An unavailable entity changes nothing."""

    def __init__(
        self, hass: HomeAssistant, listener: Listener[bool], condition: Condition
    ) -> None:
        """Prepare to test each state against a condition."""
        super().__init__(hass, listener)
        self._condition = condition

    @callback
    @override
    def _async_follow(
        self, old: State | None, new: State | None, context: Context | None
    ) -> None:
        if (holds := self._condition.async_holds(self._hass, new)) is not None:
            self._listener.async_take(holds, context)


@callback
def _async_as_shown(hass: HomeAssistant, state: State) -> str:
    """Return a state as the frontend has it, such as Wet for on."""
    entry = er.async_get(hass).async_get(state.entity_id)
    return async_translate_state(
        hass,
        state.state,
        state.domain,
        entry.platform if entry else None,
        entry.translation_key if entry else None,
        state.attributes.get(ATTR_DEVICE_CLASS),
    )
