"""Which effect a name means."""

import re

from homeassistant.components.light import EFFECT_OFF

from ..settings.typed_values import LONGEST_TEXT

STEADY = (EFFECT_OFF, "none", "false", "")


def plain_name(effect: str) -> str:
    """Return what all spellings of one effect have in common."""
    text = re.sub(r"[\s_-]", "", effect[:LONGEST_TEXT].casefold())
    return text.replace("colour", "color")
