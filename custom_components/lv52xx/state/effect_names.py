"""Which effect a name means, and which names are free for a bar or a picture."""

import re

from homeassistant.components.light import EFFECT_OFF
from homeassistant.config_entries import ConfigEntry

from ..const import SUBENTRY_LEVEL
from ..driver.errors import SettingError
from ..driver.timeline.effects import Effect
from ..model.pixel_state import Mode
from ..settings.typed_values import LONGEST_TEXT

STEADY = (EFFECT_OFF, "none", "false", "")


def plain_name(effect: str) -> str:
    """Return what all spellings of one effect have in common."""
    text = re.sub(r"[\s_-]", "", effect[:LONGEST_TEXT].casefold())
    return text.replace("colour", "color")


def check_effect_name(
    strip: ConfigEntry, name: str, apart_from: str | None = None
) -> None:
    """Raise SettingError if a name is that of a built-in effect or of a level bar."""
    if (plain := plain_name(name)) in (*STEADY, *Effect, *Mode):
        raise SettingError("name_built_in", name=name)
    for key, subentry in strip.subentries.items():
        is_other_bar = subentry.subentry_type == SUBENTRY_LEVEL and key != apart_from
        if is_other_bar and plain_name(subentry.title) == plain:
            raise SettingError("name_taken", name=name)
