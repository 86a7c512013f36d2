"""What the random test needs to run Home Assistant from hypothesis."""

import asyncio
import errno
from functools import wraps
from unittest.mock import patch

from hypothesis import settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, run_state_machine_as_test

from homeassistant.helpers import device_registry as dr, entity_registry as er

TRANSITIONS = st.sampled_from([0, 0, 0.3, 0.5, 1, 1, 2, 2.5, 4, 8])
COLORS = st.tuples(*[st.sampled_from([0, 40, 160, 255])] * 3)
ERRNOS = st.sampled_from([errno.EREMOTEIO, errno.ENXIO, errno.EIO, errno.EAGAIN])


def on_loop(method):
    """Run a rule in Home Assistant's loop, since hypothesis itself cannot await."""

    @wraps(method)
    def run(self, **kwargs):
        asyncio.run_coroutine_threadsafe(
            method(self, **kwargs), self.rig.hass.loop
        ).result()

    return run


class Machine(RuleBasedStateMachine):
    """Takes random steps on a rig. Its invariant counts them."""

    steps_taken = 0

    def __init__(self, rig, model):
        super().__init__()
        self.rig, self.model = rig, model
        # A reload cannot know what an outage left behind, nor blank it without a blink.
        self.taking_over = False
        self.excesses_ma = []

    @classmethod
    async def run(cls, rig, model, **changes):
        """Run a tenth of the profile's examples, and return the number of steps."""
        # The loop's debug mode would double the time.
        rig.hass.loop.set_debug(False)
        cls.steps_taken = 0
        profile = settings(max_examples=settings.default.max_examples // 10, **changes)
        await asyncio.to_thread(
            run_state_machine_as_test, lambda: cls(rig, model), settings=profile
        )
        assert cls.steps_taken >= profile.max_examples * profile.stateful_step_count / 3
        return cls.steps_taken

    def watch_rises(self, bench, budget_ma):
        """Note how far a chip is over its budget whenever a write raises its total."""
        last_ma = 0

        def note(*_):
            nonlocal last_ma
            if (total_ma := bench.total) > last_ma and not self.taking_over:
                self.excesses_ma.append(total_ma - budget_ma)
            last_ma = total_ma

        bench.chip.listeners.append(note)

    async def remove_entries(self):
        hass = self.rig.hass
        for entry in hass.config_entries.async_entries("lv52xx"):
            await hass.config_entries.async_remove(entry.entry_id)
        # Core goes through all that was ever deleted at each removal.
        with (
            patch.object(er, "ORPHANED_ENTITY_KEEP_SECONDS", -1),
            patch.object(dr, "ORPHANED_DEVICE_KEEP_SECONDS", -1),
        ):
            er.async_get(hass).async_purge_expired_orphaned_entities()
            dr.async_get(hass).async_purge_expired_orphaned_devices()
