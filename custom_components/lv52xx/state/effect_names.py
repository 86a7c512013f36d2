"""Which effect a name means, and which names are free for a picture."""

import re

from homeassistant.components.light import EFFECT_OFF

from ..driver.errors import SettingError
from ..driver.timeline.effects import Effect
from ..settings.typed_values import LONGEST_TEXT
from .pixels import Mode

STEADY = (EFFECT_OFF, "none", "false", "")


def plain_name(effect: str) -> str:
    """Return what all spellings of one effect have in common."""
    text = re.sub(r"[\s_-]", "", effect[:LONGEST_TEXT].casefold())
    return text.replace("colour", "color")


def check_effect_name(name: str) -> None:
    """Raise SettingError if a name is that of a built-in effect."""
    if plain_name(name) in (*STEADY, *Effect, *Mode):
        raise SettingError("name_built_in", name=name)
