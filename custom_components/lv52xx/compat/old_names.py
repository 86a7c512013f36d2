"""The table of released names that have moved, and where each is now."""

from functools import reduce
from importlib import import_module
import sys

_PACKAGE = __name__.rsplit(".", 2)[0]

# By old path: the module that stands for it.
_MODULES = {
    "board": "runtime.board",
    "driver.commands": "driver.timeline.commands",
    "driver.controller": "driver.sending.controller",
    "driver.engines": "compat.player",
    "driver.player": "compat.player",
    "driver.render": "compat",
    "driver.render.budget": "compat.budget",
    "driver.render.color": "driver.levels.color",
    "driver.render.curve": "driver.levels.curve",
    "driver.render.effects": "compat.motions",
    "driver.render.fades": "compat.motions",
    "driver.render.ladder": "driver.levels.ladder",
    "driver.render.palette": "driver.levels.palette",
    "driver.render.pattern": "driver.pattern",
    "driver.stage": "compat.stage",
    "health": "runtime.health",
    "host": "runtime.host",
    "lamp_config": "settings.lamp",
    "light_state": "state.light",
    "snapshot": "view.picture",
    "typed_values": "settings.typed_values",
}
# The old owner, the new one, and the names that went from one to the other.
_NAMES = (
    ("driver.commands", "driver.light.lamp", "Lamp"),
    ("driver.controller.Controller", "compat.stage", "configure obey stage"),
    ("driver.render.effects", "driver.timeline.effects", "COLORLOOP_PERIOD_S PATTERNS"),
    ("entity", "runtime.lifecycle", "async_register_chip"),
    ("entity", "state.memory", "RESTORE_VERSION"),
    ("health", "runtime.notices", "REPAIRABLE async_update_issue"),
    ("health", "runtime.watchdog", "Watchdog"),
    ("host", "settings.chip", "other_placements wiring_as_data wiring_from_data"),
    ("light", "base_light", "FLASH_COUNTS"),
    ("services", "actions.patterns", "NUMBERS"),
)


def install() -> None:
    """Put the old names back. This imports modules, and so blocks."""
    for old, new in _MODULES.items():
        module = sys.modules[f"{_PACKAGE}.{old}"] = import_module(f"{_PACKAGE}.{new}")
        parent, _, name = f"{_PACKAGE}.{old}".rpartition(".")
        setattr(import_module(parent), name, module)
    for old, new, names in _NAMES:
        first, *rest = old.split(".")
        owner = reduce(getattr, rest, import_module(f"{_PACKAGE}.{first}"))
        for name in names.split():
            setattr(owner, name, getattr(import_module(f"{_PACKAGE}.{new}"), name))
