"""Virtual chips, which compute each pin's current from the bytes sent on a bus.

A virtual chip also records each violation of its datasheet's rules. This package is
written from the datasheets, independently of the driver. It imports nothing from the
driver, because a mistake in shared code would go unnoticed.
"""

from .base import VirtualChip
from .lv5207lp import VirtualLV5207LP
from .lv5213lp import VirtualLV5213LP
from .lv5217gp import VirtualLV5217GP
from .lv5223gr import VirtualLV5223GR
from .lv5239ta import VirtualLV5239TA

__all__ = ["VIRTUAL_CHIPS", "VirtualChip"]

VIRTUAL_CHIPS: dict[str, type[VirtualChip]] = {
    "lv5207lp": VirtualLV5207LP,
    "lv5213lp": VirtualLV5213LP,
    "lv5217gp": VirtualLV5217GP,
    "lv5223gr": VirtualLV5223GR,
    "lv5239ta": VirtualLV5239TA,
}
