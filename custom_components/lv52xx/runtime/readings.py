"""The values of a chip's sensors, with a rate limit on their updates.

A single change is reported at once. Frequent changes are reported at intervals.
"""

import math

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later

from .host import async_get_host

_INTERVAL_S = 10


class Reading:
    """One sensor's value, and the signal that tells the sensor of a change."""

    def __init__(self, hass: HomeAssistant, signal: str, value: float) -> None:
        """Start with `value`, the sensor's value while all the chip's LEDs are off."""
        self._hass = hass
        self._clock = async_get_host(hass).pool.clock
        self.signal = signal
        self.value = value
        self._free_s = -math.inf
        self._cancel: CALLBACK_TYPE | None = None

    @callback
    def async_follow(self, value: float, *, is_command: bool) -> None:
        """Set a new value, and notify the sensor as soon as the rate limit allows.

        `is_command` is false while the chip is starting. Such a value is reported at
        once and does not count towards the rate limit. So the value that results from
        the first command is not delayed.
        """
        if value == self.value:
            return
        self.value = value
        if not is_command:
            async_dispatcher_send(self._hass, self.signal)
        elif (wait_s := self._free_s - self._clock.now()) <= 0:
            self._async_tell()
        elif self._cancel is None:
            job = HassJob(self._async_tell, cancel_on_shutdown=True)
            self._cancel = async_call_later(self._hass, wait_s, job)

    @callback
    def async_stop(self) -> None:
        """Cancel the pending notification, if there is one."""
        if self._cancel is not None:
            self._cancel()
            self._cancel = None

    @callback
    def _async_tell(self, _now: object = None) -> None:
        self.async_stop()
        self._free_s = self._clock.now() + _INTERVAL_S
        async_dispatcher_send(self._hass, self.signal)
