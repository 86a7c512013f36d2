"""The supported chips."""

from .base import Chip
from .lv5207lp import LV5207LP
from .lv5213lp import LV5213LP
from .lv5217gp import LV5217GP
from .lv5223gr import LV5223GR
from .lv5239ta import LV5239TA

__all__ = ["CHIPS", "Chip"]

CHIPS: dict[str, type[Chip]] = {
    "lv5207lp": LV5207LP,
    "lv5213lp": LV5213LP,
    "lv5217gp": LV5217GP,
    "lv5223gr": LV5223GR,
    "lv5239ta": LV5239TA,
}
