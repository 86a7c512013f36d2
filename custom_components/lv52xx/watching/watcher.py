"""The base class for the watchers of alerts, level bars and indicators.

- A "watcher" is the running object for one alert, level bar or indicator subentry.
- A watcher's "source" follows an entity, and converts the entity's states to values.
- A "reading" is the value that a level bar or an indicator shows.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_WATCHED
from ..runtime.repair_issues import async_report_source
from ..settings.watches import CONF_REGISTRY_ID, Watch
from ..sources.source import Problem, Source


class Watcher[W: Watch](ABC):
    """Listens to one subentry's source, and passes its values on to the lights."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, key: str, watch: W
    ) -> None:
        """Create the watcher. `key` is the subentry's ID, and `watch` its settings."""
        self.hass, self.entry, self.key, self.watch = hass, entry, key, watch
        self._source: Source[Any] | None = None

    @abstractmethod
    def _make_source(self) -> Source[Any]:
        """Create and return the source, with this watcher as its listener."""

    @abstractmethod
    def async_set_lights(self, lights: Sequence[str]) -> None:
        """Set the lights that show the alert or reading.

        `lights` has their unique IDs. The first call comes before `async_start`.
        """

    @abstractmethod
    def async_show_anew(self) -> None:
        """Show the alert or reading, even if the user had dismissed it.

        This is called when the subentry has just been saved.
        """

    @abstractmethod
    def async_withdraw(self) -> None:
        """Remove the alert or reading from the lights."""

    def carries_on(self, old: Watcher[Any]) -> bool:
        """Return whether the lights may keep showing what `old` put on them.

        `old` is the subentry's watcher from before an edit. If the result is true, the
        old alert or reading stays on the lights until this watcher updates it.
        """
        return type(old) is type(self)

    @callback
    def async_start(self) -> None:
        """Start listening, and update the lights from the entity's present state."""
        self._source = self._make_source()
        self._source.async_start(self.watch.watched)

    @callback
    def async_stop(self) -> None:
        """Stop listening, and leave the lights as they are."""
        if self._source is not None:
            self._source.async_stop()
        self.async_set_problem(None)

    @callback
    def async_identify(self, entity_id: str, registry_id: str | None) -> None:
        """Store the watched entity's ID and registry ID in the subentry."""
        subentry = self.entry.subentries.get(self.key)
        exists = self.hass.config_entries.async_get_entry(self.entry.entry_id)
        # The subentry may have just been edited or deleted, with this watcher not yet
        # replaced or stopped.
        if (
            exists
            and subentry
            and subentry.data.get(CONF_WATCHED) == self.watch.watched
        ):
            self.watch = replace(self.watch, watched=entity_id)
            data = {**subentry.data, CONF_WATCHED: entity_id}
            if registry_id is not None:
                data[CONF_REGISTRY_ID] = registry_id
            else:
                data.pop(CONF_REGISTRY_ID, None)
            self.hass.config_entries.async_update_subentry(
                self.entry, subentry, data=data
            )

    @callback
    def async_set_problem(self, problem: Problem | None) -> None:
        """Create a repair issue for a problem with the watched entity.

        If `problem` is None, delete the issue.
        """
        watch = self.watch
        async_report_source(self.hass, self.key, watch.name, watch.watched, problem)
