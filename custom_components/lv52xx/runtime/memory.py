"""Preserves one light's state and fades across a reload, a restart or a power cut.

A chip keeps its outputs lit while the driver is stopped. So this module also remembers
the fades and alerts that were showing when the driver stopped.

A record is the saved data of one light: its state and its fades. Both Home Assistant
and this integration's own store keep a record.
"""

from collections.abc import Iterable

from homeassistant.const import Platform
from homeassistant.core import callback

from ..driver.budget.planner import Planner
from ..driver.clock import Clock
from ..driver.timeline.commands import STILL, Fades, Resume
from ..driver.timeline.resuming import fades_of
from ..model.alert import LightAlert
from ..model.light import Light
from ..settings.lamp import Kind, Startup
from ..storage.fades import fades_as_data, fades_from_data, have_ended
from ..storage.file import Data
from ..storage.states import StateStore, changed_at

_RECORD_VERSION = 2
_WIDEST_PIXEL = 5


class Memory:
    """Saves and restores the record of one light."""

    def __init__(
        self, light: Light, planner: Planner, store: StateStore, clock: Clock
    ) -> None:
        """Prepare for a light that has not been restored yet."""
        self._light, self._planner = light, planner
        self._store, self._clock = store, clock
        self.is_restored = False
        # The state and the fades' end times that were last given to the store.
        self._stored: tuple[Data, list[float]] | None = None
        self._changed = 0.0
        # The fades and alerts that were showing when the driver last stopped.
        self._left_fades: object = None
        self._left_alerts: list[LightAlert] = []

    def restore(self, restore_data: Data) -> None:
        """Restore the light from the newer of its two records.

        `restore_data` is the record that Home Assistant saved for the entity. The other
        record comes from this integration's store. If the light is configured to start
        on or off, that setting overrides the saved on/off state.
        """
        light = self._light
        records = restore_data, self._store.records.get(light.key, {})
        # Home Assistant keeps a removed light's state by entity ID, and a new light can
        # reuse that ID. So check which light each record belongs to.
        ours = (
            record
            for record in records
            if record
            and record.get("lamp", light.key) == light.key
            and record.get("platform", self._platform) == self._platform
        )
        record = max(ours, key=changed_at, default={})
        light.restore(record)
        self._changed, self._left_fades = changed_at(record), record.get("fades")
        if (startup := light.config.startup) is not Startup.RESTORE:
            light.restore(light.record() | {"on": startup is Startup.ON})
            self._left_fades = None
        self.is_restored = True

    def suspend(self, held_s: float | None) -> None:
        """Remember the light's present fades and alerts, so that `resume` can use them.

        `held_s` is when the driver stopped, or None if the driver is running.
        """
        self._left_fades = fades_as_data(self._fades(held_s), self._clock, held_s)
        self.note_alerts()

    def note_alerts(self) -> None:
        """Remember which alerts the light shows now.

        The LEDs keep showing these alerts while the driver is stopped. `resume`
        compares them with the alerts that are active when it is called, to tell whether
        the LEDs are out of date.
        """
        self._left_alerts = self._light.layers.shown_alerts

    def resume(self, *, follows_pause: bool) -> Resume:
        """Return the command that restores the light's state and continues its fades.

        `follows_pause` is true if the light's entry is being reloaded. A fade to off is
        continued only in that case, because every other kind of stop has already
        switched the light off.
        """
        light, now_s, layers = self._light, self._clock.now(), self._light.layers
        left = self._left_fades if follows_pause or not light.target.is_dark else None
        width = len(light.config.kind.roles)
        fades = fades_from_data(left, self._clock, width, light.pixel_count or 1)
        self._stored = self._gist(span.end_s for span in fades.spans)
        layers.patterns = ()
        was_elsewhere = (
            have_ended(left, fades)
            or layers.shown_timer is not None
            or self._left_alerts
            != [a for a in layers.shown_alerts if now_s < a.until_s]
        )
        return Resume(
            light.target, fades, light.driver_layers(), light.speed, was_elsewhere
        )

    @callback
    def async_store(self) -> None:
        """Schedule a write of the light's record, if the record has changed."""
        planned = self._planner.lights.get(self._light.key)
        gist = self._gist(planned.timeline.fade_ends_s if planned else ())
        if self.is_restored and gist != self._stored:
            self._stored, self._changed = gist, self._store.next_change(self._changed)
            record = self._heading() | gist[0]
            self._store.async_set(self._light.key, record, self._short_fades)

    def record(self, held_s: float | None) -> Data:
        """Return the state to save, with its fades as they were at `held_s`.

        `held_s` is when the driver stopped, or None if the driver is running.
        """
        fades = fades_as_data(self._fades(held_s), self._clock, held_s)
        return self._heading() | self._light.record() | {"fades": fades}

    @property
    def _platform(self) -> str:
        is_switch = self._light.config.kind is Kind.SWITCH
        return (Platform.SWITCH if is_switch else Platform.LIGHT).value

    def _heading(self) -> Data:
        return {
            "version": _RECORD_VERSION,
            "lamp": self._light.key,
            "platform": self._platform,
            "changed": self._changed,
        }

    def _fades(self, held_s: float | None) -> Fades:
        if (planned := self._planner.lights.get(self._light.key)) is None:
            return STILL
        return fades_of(
            planned.timeline, self._clock.now() if held_s is None else held_s
        )

    def _short_fades(self) -> Data | None:
        """Return the light's fades as data to store, or None if there are none.

        A colour fade with separate values for each pixel is left out, because it would
        take kilobytes.
        """
        fades = fades_as_data(self._fades(None), self._clock, None)
        if fades and len(fades["from_weights"]) > _WIDEST_PIXEL:
            fades.pop("color", None)
            fades["from_weights"] = []
        return fades

    def _gist(self, ends_s: Iterable[float]) -> tuple[Data, list[float]]:
        """Return the values that are compared to decide whether to save the record.

        The values are the light's state, and the times in `ends_s` that are still in
        the future. `ends_s` has the end times of the light's fades.
        """
        now_s = self._clock.now()
        return self._light.record(), [end_s for end_s in ends_s if end_s > now_s]
