"""Constants for the LV52xx integration."""

import logging
from typing import Final

from .driver.chips.description import Quantity, Toggle

DOMAIN: Final = "lv52xx"
LOGGER = logging.getLogger(__package__)

ENTRY_VERSION: Final = 1
ENTRY_MINOR_VERSION: Final = 3

ATTR_ALERTS: Final = "alerts"
CONF_CHECK: Final = "check"
CONF_CHIP: Final = "chip"
CONF_CONNECTION: Final = "connection"
CONF_EFFECT: Final = "effect"
CONF_LAYOUT: Final = "layout"
CONF_LIGHTS: Final = "lights"
CONF_PIXELS: Final = "pixels"
CONF_STRIP: Final = "strip"
CONF_WATCHED: Final = "watched"
SUBENTRY_ALERT: Final = "alert"
SUBENTRY_INDICATOR: Final = "indicator"
SUBENTRY_LEVEL: Final = "level"
SUBENTRY_LIGHT: Final = "light"
WATCH_SUBENTRIES: Final = (SUBENTRY_ALERT, SUBENTRY_INDICATOR, SUBENTRY_LEVEL)

# The options that every chip has. Each chip model adds options of its own.
REFRESH_INTERVAL: Final = Quantity("refresh_interval", 30, 0, 86400, "s")
OFF_AT_STOP: Final = Toggle("off_at_stop")
